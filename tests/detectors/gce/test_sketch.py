import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.detectors import gce
from tests.detectors.gce.plain import expand, plain_seeds
from tests.detectors.graphs import FineWorkers, pairs_of, small_graphs


def plain_sketch(graph, most):
    accepted = []

    def overlaps(nodes):
        return any(len(nodes & other) / min(len(nodes), len(other)) >= 0.6 for other in accepted)

    for seed in plain_seeds(graph, 3, 0.75):
        if not overlaps(seed) and not overlaps(grown := expand(graph, seed, 1.0, most)):
            accepted.append(grown)
    return list(map(sorted, accepted))


@given(small_graphs(), st.integers(3, 12) | st.just(60), st.integers(1, 3))
def test_the_sketch_agrees_with_the_plain_one(edges, most, threads):
    with FineWorkers(threads) as workers:
        assert gce.sketch(edges, most, workers).to_lists() == plain_sketch(nx.Graph(pairs_of(edges)), most)
