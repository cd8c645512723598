from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.detectors.claims import claiming
from cascade_graphdb.model.cover import Groups
from tests.detectors.graphs import FineWorkers, pairs_of, small_graphs


@given(small_graphs(), st.lists(st.sets(st.integers(0, 29), max_size=20), max_size=6), st.integers(1, 3))
def test_a_community_claims_the_edges_inside_it(edges, sets, threads):
    sets = [{node for node in each if node < edges.node_count} for each in sets]
    with FineWorkers(threads) as workers:
        found = claiming(Groups.of(sets), edges, workers)
    inner = [(sorted(each), [edge for edge, ends in enumerate(pairs_of(edges)) if each >= set(ends)]) for each in sets]
    assert list(zip(found.members.to_lists(), found.claims.to_lists(), strict=True)) == inner
