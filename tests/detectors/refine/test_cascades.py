"""Refinement through the whole loop."""

import random
from unittest.mock import patch

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from tests.data import assert_same, clustered, node_sets
from tests.detectors.graphs import FineWorkers
from tests.detectors.own_detectors import largest_clique

BLOCKS = [list(range(first, first + 12)) for first in range(0, 72, 12)]


def blocks():
    return nx.Graph(nx.planted_partition_graph(6, 12, 0.8, 0.02, seed=1).edges)


def with_weights(graph):
    rng = random.Random(0)
    return nx.Graph((a, b, {"weight": rng.lognormvariate(0, 1)}) for a, b in graph.edges)


def faint():
    return nx.Graph(nx.planted_partition_graph(8, 30, 0.25, 0.04, seed=1).edges)


@pytest.mark.parametrize("detector", ["auto", "lca", "gce", "flow", largest_clique])
def test_a_detector_settles_on_plain_blocks(detector):
    result = cg.cascade(blocks(), detector, refine=True)
    assert node_sets(result) == BLOCKS
    assert result.communities["significant"].all()
    assert result.summary.status == "complete"


def test_poor_seeds_of_a_users_function_grow_to_their_blocks():
    def halves(graph):
        return [nodes for block in BLOCKS if graph.subgraph(nodes := block[:6]).size()]

    assert node_sets(cg.cascade(blocks(), halves)) == [block[:6] for block in BLOCKS]
    assert node_sets(cg.cascade(blocks(), halves, refine=True)) == BLOCKS


@pytest.mark.parametrize(
    "detector", ["auto", "lca", "cpa", "gce", "flow", ["cpa:1", "lca"], ["gce:1", nx.find_cliques]]
)
def test_an_edge_is_marked_by_the_first_community_that_holds_both_ends(detector):
    result = cg.cascade(clustered(3), detector, refine=True)
    communities = list(zip(result.communities["iteration"], result.to_sets(), strict=True))
    assert communities
    for a, b, mark in result.edges[["source", "target", "assigned_iter"]].itertuples(index=False):
        first = min((iteration for iteration, nodes in communities if {a, b} <= nodes), default=None)
        assert (None if pd.isna(mark) else mark) == first


def test_one_iteration_is_the_start_of_the_whole():
    first, whole = (cg.cascade(blocks(), largest_clique, refine=True, iterations=limit) for limit in (1, None))
    assert len(whole.iterations) > 1
    assert (len(first.iterations), first.summary.status) == (1, "paused")
    assert first.to_sets() == whole.to_sets()[: whole.iterations["communities"].iloc[0]]


def test_one_iteration_of_auto_finds_the_blocks():
    result = cg.cascade(blocks(), "auto", iterations=1)
    assert (len(result.iterations), node_sets(result)) == (1, BLOCKS)


@pytest.mark.parametrize("detector", ["auto", "lca", "gce", "flow"])
def test_an_edge_of_weight_zero_is_absent(detector):
    graph = with_weights(clustered(4))
    padded, rng = graph.copy(), random.Random(0)
    absent = [*rng.sample(sorted(nx.non_edges(graph)), 200), (0, 1000), (1001, 1002)]
    padded.add_edges_from(absent, weight=0.0)
    without, found = (cg.cascade(each, detector, refine=True, weighted=True) for each in (graph, padded))
    assert found.to_sets() == without.to_sets() != []
    assert found.edges["assigned_iter"].count() == without.edges["assigned_iter"].count()
    verdicts = ["surprise", "significant", "evidence"]
    pd.testing.assert_frame_equal(found.communities[verdicts], without.communities[verdicts])


def test_weights_that_are_all_zero_give_no_community():
    graph = nx.Graph((a, b, {"weight": 0.0}) for a, b in blocks().edges)
    assert cg.cascade(graph, "auto").to_sets() == []


@pytest.mark.parametrize(
    ("detector", "graph", "weighted"),
    [("auto", faint(), False), ("auto", clustered(5), True), ("lca", clustered(6), False)],
)
def test_the_result_is_the_same_on_any_threads_and_in_any_edge_order(detector, graph, weighted):
    graph, rng = with_weights(graph), random.Random(0)
    edges = [(*rng.sample([a, b], 2), data) for a, b, data in graph.edges(data=True)]
    mixed = nx.Graph(rng.sample(edges, len(edges)))
    with patch("cascade_graphdb.analysis.memory.Workers", FineWorkers):
        first, *others = (
            cg.cascade(each, detector, refine=True, weighted=weighted, threads=threads)
            for each, threads in [(graph, 1), (graph, 2), (mixed, 3)]
        )
    assert len(first.communities) > 1
    for other in others:
        assert_same(first, other)


def test_faint_blocks_are_found():
    found = cg.cascade(faint(), "auto").to_sets()
    assert cg.measures.nmi_max(found, [set(range(first, first + 30)) for first in range(0, 240, 30)]) > 0.6
