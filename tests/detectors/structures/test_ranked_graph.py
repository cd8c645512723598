import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.detectors.structures import ranked_graph
from cascade_graphdb.model.cover import Groups
from tests.detectors.graphs import pairs_of, small_graphs, weighted_graphs

from . import plain


def linked_graphs():
    """Draw at least one edge, and weights or None."""
    return (st.tuples(small_graphs(), st.none()) | weighted_graphs()).filter(lambda drawn: len(drawn[0].sources))


def networkx_of(edges, weights):
    weights = [1.0] * len(edges.sources) if weights is None else weights.tolist()
    return nx.Graph((*pair, {"weight": weight}) for pair, weight in zip(pairs_of(edges), weights, strict=True))


@given(linked_graphs())
def test_the_order_agrees_with_the_plain_one(drawn):
    found = ranked_graph.ranked_graph_of(*drawn, Workers(1))
    assert found.nodes.tolist() == plain.by_structure(networkx_of(*drawn), ranked_graph._GENERATIONS)


@given(linked_graphs())
def test_it_is_the_same_graph_in_other_numbers(drawn):
    (edges, weights), graph = drawn, networkx_of(*drawn)
    found = ranked_graph.ranked_graph_of(edges, weights, Workers(1))
    nodes, pairs, arcs = found.nodes.tolist(), pairs_of(found.edges), found.arcs
    graph = nx.relabel_nodes(graph, {node: number for number, node in enumerate(nodes)})
    assert nx.utils.graphs_equal(networkx_of(found.edges, found.weights), graph)
    for node in graph:
        own, others = slice(*arcs.offsets[node : node + 2]), sorted(graph[node])
        assert arcs.neighbours[own].tolist() == others
        assert [set(pairs[edge]) for edge in arcs.edges[own]] == [{node, other} for other in others]
    assert found.outward(found.inward(Groups.of([range(edges.node_count)]))).to_lists() == [sorted(nodes)]
