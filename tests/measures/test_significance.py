from itertools import combinations
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.measures import inside, significance
from cascade_graphdb.measures.significance import Totals, assess
from cascade_graphdb.model.cover import Groups
from tests.data import LES_MISERABLES, clustered, reference

from . import plain


def judge(graph, cover, iterations=None, totals=None):
    """Assess node sets of a networkx graph on integers."""
    ours = cg.read_graph(graph)
    members = Groups.of([np.searchsorted(ours.node_ids, list(each)) for each in cover])
    iterations = np.ones(len(cover), np.int64) if iterations is None else np.array(iterations)
    return assess(ours, members, iterations, totals or Totals.of(ours))


def candidates(seed):
    """A graph with a hub, and what the detectors find in it, with parts of those and random sets."""
    random = np.random.default_rng(seed)
    graph = nx.compose(clustered(seed, 60), nx.random_partition_graph([8, 20, 6, 30, 10], 0.7, 0.01, seed=seed))
    graph.add_edges_from((0, leaf) for leaf in range(100, 100 + 300 * (seed % 2)))
    cover = [each for detector in ("lca", "gce") for each in cg.cascade(graph, detector).to_sets()]
    cover += [set(sorted(each)[start:]) for each in cover for start in (2, len(each) - 6) if len(each) > 6]
    cover += [set(random.choice(60, size).tolist()) for size in (1, 2, 5, 30)] + [set(graph)]
    cover = list(map(set, dict.fromkeys(map(frozenset, cover))))
    return graph, cover, random.integers(1, 4, len(cover))


@settings(max_examples=20, deadline=None)
@given(st.integers(0, 10_000), st.sampled_from([None, (0, 0), (50, 200), (5000, 30_000)]), st.sampled_from([40, 10**6]))
def test_the_rule_agrees_with_the_plain_one(seed, held, block):
    graph, cover, iterations = candidates(seed)
    totals = Totals(*held) if held else Totals.of(cg.read_graph(graph))
    with patch.object(inside, "_AT_ONCE", block), patch.object(significance, "_AT_ONCE", block):
        found = judge(graph, cover, iterations, totals)
    sides = [plain.sides(each, graph, *totals) for each in cover]
    assert found.surprise == pytest.approx([evidence - cost for evidence, cost in sides], abs=1e-6)
    assert found.density == pytest.approx([nx.density(graph.subgraph(each)) for each in cover])
    assert set(np.flatnonzero(found.significant)) == plain.significant(cover, iterations, graph, found.surprise, totals)


@pytest.mark.parametrize("seed", range(4))
def test_order_isolated_nodes_and_other_communities_do_not_matter(seed):
    graph, cover, iterations = candidates(seed)
    found, order = judge(graph, cover, iterations), np.random.default_rng(seed).permutation(len(cover))
    assert found.significant.any()
    assert (found.surprise[found.significant] > 0).all()
    assert judge(graph, cover[::3]).surprise.tolist() == found.surprise[::3].tolist()
    graph.add_nodes_from([-2, -1, 1000])
    again = judge(graph, [cover[place] for place in order], iterations[order])
    assert [column.tolist() for column in again] == [column[order].tolist() for column in found]


def test_no_community():
    assert [len(column) for column in judge(nx.path_graph(3), [])] == [0, 0, 0, 0]
    nothing = cg.Graph.from_ends([], [])
    assert len(assess(nothing, Groups.of([]), np.empty(0, np.int64), Totals.of(nothing)).surprise) == 0


def test_too_few_edges_are_no_surprise():
    graph, side = nx.complete_bipartite_graph(40, 40), set(range(40))
    surprises = []
    for pair in combinations(range(12), 2):
        surprises += judge(graph, [side]).surprise.tolist()
        graph.add_edge(*pair)
    assert surprises == sorted(surprises)
    assert surprises[-1] < 0


def test_a_copy_a_union_and_a_fragment_are_not_marked():
    graph = nx.ring_of_cliques(40, 20)
    first, second, fragment = set(range(20)), set(range(20, 40)), set(range(40, 48))
    found = judge(graph, [first | second, first, second, first, fragment], [1, 2, 2, 1, 1])
    assert (found.surprise > 0).all()
    assert found.significant.tolist() == [False, False, True, True, False]


def test_many_communities_around_one_hub():
    cliques = np.arange(1, 100_001).reshape(-1, 4)
    cliques = np.column_stack([np.zeros(len(cliques), np.int64), cliques])
    firsts, seconds = np.triu_indices(5, 1)
    graph = cg.Graph.from_ends(cliques[:, firsts].ravel(), cliques[:, seconds].ravel())
    found = assess(graph, Groups.of(cliques), np.ones(len(cliques), np.int64), Totals.of(graph))
    assert (found.density == 1).all()
    assert cg.measures.omega(cliques, cliques[1:]) == pytest.approx(1, abs=1e-4)
    assert cg.measures.statistics(cliques, graph)["mixing"] == 0


@pytest.mark.parametrize("detector", ["lca", "gce", "cpa"])
def test_a_dense_random_graph_has_none(detector):
    assert not cg.cascade(nx.gnp_random_graph(80, 0.5, seed=1), detector).communities["significant"].any()


def test_the_cores_of_the_karate_club():
    marked = cg.cascade(nx.karate_club_graph(), "cpa").to_sets(significant=True)
    assert marked == [{0, 1, 2, 3, 7, 13}, {0, 4, 5, 6, 10, 16}]


@pytest.mark.parametrize("detector", ["lca", "gce", "cpa"])
def test_the_circles_of_les_miserables(detector):
    marked = cg.cascade(LES_MISERABLES, detector).to_sets(significant=True)
    for circle in [{"Enjolras", "Courfeyrac", "Bossuet"}, {"Tholomyes", "Dahlia"}, {"Champmathieu", "Brevet"}]:
        assert any(circle <= each and len(each) < 25 for each in marked)


@pytest.mark.parametrize("detector", ["lca", "gce", "cpa"])
def test_football_conferences(detector):
    graph = cg.read_graph(reference("formats/football.gml"))
    conferences = [graph.node_ids[rows] for rows in graph.attributes.groupby("value").indices.values()]
    last = cg.cascade(graph, detector).score(conferences).iloc[-1]
    assert 11 <= last["communities"] <= 13
    assert last["average_f1"] > 0.85
