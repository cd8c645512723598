from unittest.mock import patch

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.detectors.auto import seeds
from tests.detectors.graphs import pairs_of, small_graphs


@given(small_graphs(), st.integers(0, 12), st.integers(0, 200))
def test_the_highest_degrees_go_until_the_paths_are_few(edges, per_edge, spare):
    with patch.multiple(seeds, PATHS_PER_EDGE=per_edge, SPARE_PATHS=spare):
        left, count = seeds.without_busiest(edges)
    pairs = pairs_of(edges)
    kept = degrees = dict(nx.Graph(pairs).degree)
    while sum(degree**2 for degree in kept.values()) > per_edge * len(pairs) + spare:
        kept = {node: degree for node, degree in kept.items() if degree < max(kept.values())}
    assert pairs_of(left) == [pair for pair in pairs if kept.keys() >= set(pair)]
    assert (left.node_count, count) == (edges.node_count, len(degrees) - len(kept))
