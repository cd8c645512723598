import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.detectors.ordering import ordered
from cascade_graphdb.detectors.structures.adjacency import adjacency_of
from cascade_graphdb.detectors.structures.disjoint_sets import find_root, join_roots, singletons
from cascade_graphdb.model.cover import Cover, Groups
from tests.detectors.graphs import FineWorkers, mixed_graph, pairs_of, small_graphs


@given(small_graphs() | st.just(mixed_graph(0, 500, 5, 2, 900)), st.booleans())
def test_adjacency_lists_each_edge_at_both_ends_in_order(edges, by_degree):
    plain = nx.Graph((*pair, {"number": number}) for number, pair in enumerate(pairs_of(edges)))
    nodes = sorted(plain, key=lambda node: (by_degree * plain.degree[node], node))
    with FineWorkers(2) as workers:
        graph = adjacency_of(edges, workers, by_degree=by_degree)
    arcs = [(new, plain[node][old]["number"]) for node in nodes for new, old in enumerate(nodes) if old in plain[node]]
    assert graph.nodes.tolist() == nodes
    assert np.diff(graph.offsets).tolist() == [plain.degree[node] for node in nodes]
    assert list(zip(graph.neighbours.tolist(), graph.edges.tolist(), strict=True)) == arcs


@given(small_graphs())
def test_disjoint_sets_are_the_components(edges):
    sets = singletons(edges.node_count)
    for pair in pairs_of(edges):
        first, second = (find_root(sets, node) for node in pair)
        if first != second:
            assert join_roots(sets, first, second) == find_root(sets, first)
    for component in nx.connected_components(nx.Graph(pairs_of(edges))):
        (root,) = {find_root(sets, node) for node in component}
        assert -sets[root] == len(component)


def test_a_cover_goes_by_size_then_by_lowest_edge():
    cover = ordered(Cover(Groups.of([[0, 1, 2], [3, 4, 5], [5, 6, 7, 8]]), Groups.of([[4, 5], [1, 9], [6, 7, 8]])))
    assert cover.members.to_lists() == [[5, 6, 7, 8], [3, 4, 5], [0, 1, 2]]
    assert cover.claims.to_lists() == [[6, 7, 8], [1, 9], [4, 5]]
