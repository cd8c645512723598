import copy
import math
import random
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from tests.data import BOWTIE, assert_same, clustered, node_sets

DETECTORS = ["lca", "cpa", "gce"]


def test_bowtie_has_a_node_view_and_an_edge_view():
    result = cg.cascade(BOWTIE)
    assert node_sets(result) == [["a", "b", "c"], ["c", "d", "e"]]
    assert result.edges.to_numpy().tolist() == [
        [*ends, 1, 1 + ("d" in ends or "e" in ends)] for ends in sorted(map(list, BOWTIE))
    ]
    assert result.communities[["community", "size", "edges", "density"]].to_numpy().tolist() == [
        [1, 3, 3, 1],
        [2, 3, 3, 1],
    ]


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize(
    ("graph", "expected"),
    [(nx.complete_graph(4), [[0, 1, 2, 3]]), (nx.path_graph(2), []), (nx.empty_graph(3), []), (nx.Graph(), [])],
)
def test_tiny_graphs(detector, graph, expected):
    result = cg.cascade(graph, detector)
    assert (node_sets(result), result.status) == (expected, "complete")
    assert len(result.communities) == len(result.iterations) == len(expected)
    assert len(result.edges) == graph.number_of_edges()


@pytest.mark.parametrize("detector", DETECTORS)
def test_order_direction_and_threads_change_nothing(detector):
    edges = [
        (9 * row + column, 9 * (row + down) + column + right)
        for row in range(8)
        for column in range(8)
        for down, right in [(0, 1), (1, 0), (1, 1)]
    ]
    flipped = [edge[::-1] for edge in random.Random(1).sample(edges, len(edges))]
    result = cg.cascade(edges, detector, threads=1, k=3)
    assert len(result.communities)
    assert_same(result, cg.cascade(flipped, detector, threads=2, k=3))


def test_the_callers_objects_stay_as_they_were():
    graph = nx.les_miserables_graph()
    frame = nx.to_pandas_edgelist(graph)
    graph_before, frame_before = copy.deepcopy(graph), frame.copy()
    assert_same(cg.cascade(graph), cg.cascade(frame))
    assert nx.utils.graphs_equal(graph, graph_before)
    pd.testing.assert_frame_equal(frame, frame_before)


def test_nodes_may_be_any_hashable():
    graph = nx.relabel_nodes(nx.complete_graph(4), {0: (0, 1), 1: "b", 2: 2.5})
    assert set(cg.cascade(graph).memberships["node"]) == set(graph)


@pytest.mark.parametrize("detector", DETECTORS)
def test_figures_follow_their_definitions(detector):
    graph = clustered(3)
    result = cg.cascade(graph, detector)
    members = result.memberships.groupby("community")["node"].agg(list)
    for row in result.communities.itertuples():
        nodes = members[row.community]
        assert row.size == len(nodes)
        assert row.density == sum(graph.has_edge(*pair) for pair in combinations(nodes, 2)) / math.comb(row.size, 2)
    left = graph.number_of_edges()
    for row in result.iterations.itertuples():
        sizes = result.communities.query(f"iteration == {row.iteration}")["size"]
        left -= (result.edges["assigned_iter"] == row.iteration).sum()
        assert (row.remaining_edges, row.communities) == (left, len(sizes))
        assert row.size_cv == pytest.approx(sizes.std(ddof=0) / sizes.mean())


@pytest.mark.parametrize("detector", DETECTORS)
def test_holding_the_chosen_resolutions_gives_the_same_result(detector):
    result = cg.cascade(clustered(1), detector)
    assert len(result.iterations) > 1
    assert_same(result, cg.cascade(clustered(1), detector, resolutions=result.iterations["resolution"]))


def test_a_held_iteration_stays_even_when_empty():
    result = cg.cascade(clustered(1), resolutions=[1.0, 1.0])
    assert result.iterations["communities"][1] == 0
    assert result.iterations["communities"][2] > 0


def test_a_threshold_holds_for_the_first_iteration_alone():
    resolutions = cg.cascade(clustered(1), threshold=0.6).iterations["resolution"].tolist()
    assert resolutions[0] == 0.6
    assert resolutions[1] < 0.6


def test_iterations_pauses():
    whole, paused = cg.cascade(clustered(1)), cg.cascade(clustered(1), iterations=1)
    assert paused.status == "paused"
    pd.testing.assert_frame_equal(paused.iterations, whole.iterations[:1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"detector": "louvain"}, "no detector 'louvain'"),
        ({"detector": "lca:0"}, "cap of 1"),
        ({"detector": []}, "at least one"),
        ({"preset": "best"}, "--preset default or paper"),
        ({"threshold": 1.5}, "--threshold must be a number from 0 to 1"),
        ({"threshold": float("nan")}, "--threshold must be"),
        ({"threshold": "0.3"}, "--threshold must be"),
        ({"detector": "cpa", "k": 2}, "--k must be"),
        ({"iterations": 0}, "--iterations must be"),
        ({"threads": 0}, "--threads must be"),
        ({"treshold": 0.3}, "no setting 'treshold'"),
        ({"resolutions": [4]}, "fits no stage"),
    ],
)
def test_bad_settings_are_named(options, message):
    with pytest.raises(cg.UsageError, match=message):
        cg.cascade(BOWTIE, **options)


def test_a_setting_of_another_detector_gets_a_notice(caplog):
    assert len(cg.cascade(BOWTIE, alpha=2).communities) == 2
    assert "--alpha is ignored" in caplog.text
