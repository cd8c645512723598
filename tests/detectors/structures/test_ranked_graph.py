from unittest.mock import patch

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.detectors.structures import ranked_graph
from cascade_graphdb.model.cover import Groups
from tests.detectors.graphs import FineWorkers, pairs_of
from tests.detectors.refine.scenes import linked_graphs, networkx_of

from . import plain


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
    assert [tuple(sorted((nodes[a], nodes[b]))) for a, b in pairs] == pairs_of(edges.select(found.origins))
    for node in graph:
        own, others = slice(*arcs.offsets[node : node + 2]), sorted(graph[node])
        assert arcs.neighbours[own].tolist() == others
        assert arcs.weights[own].tolist() == [graph[node][other]["weight"] for other in others]
        assert [set(pairs[edge]) for edge in arcs.edges[own]] == [{node, other} for other in others]
        assert arcs.degrees[node] == graph.degree(node, weight="weight")
    assert found.outward(found.inward(Groups.of([range(edges.node_count)]))).to_lists() == [sorted(nodes)]
    assert found.flags_of(np.arange(0, len(pairs), 2)).tolist() == [edge % 2 == 0 for edge in found.origins]


@given(linked_graphs(), st.integers(1, 60))
def test_lanes_hold_each_node_once_whatever_the_threads(drawn, arcs):
    with patch.object(ranked_graph, "LANE_ARCS", arcs), FineWorkers(3) as workers:
        found = ranked_graph.ranked_graph_of(*drawn, workers)
        assert found.lanes == ranked_graph.ranked_graph_of(*drawn, Workers(1)).lanes
    assert [node for lane in found.lanes for node in range(*lane)] == list(range(len(found.nodes)))
    assert len(found.lanes) <= ranked_graph.MOST_LANES
    assert all(start < stop for start, stop in found.lanes)
