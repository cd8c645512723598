"""Levels in memory: on graphs that can be judged by eye, and what holds on any."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.detectors.levels.evidence import Weighed
from cascade_graphdb.detectors.levels.moves import settled
from cascade_graphdb.model.graph import Graph
from tests.detectors.auto.test_hidden import with_hidden_groups
from tests.detectors.levels.trees import assert_a_tree, groups_of_cliques, leaves_of


def sorted_sets(result):
    return sorted(map(sorted, result.to_sets()))


def random_graph(seed):
    random = np.random.default_rng(seed)
    sizes = random.integers(2, 16, random.integers(1, 12)).tolist()
    graph = nx.Graph(nx.random_partition_graph(sizes, random.uniform(0.2, 1), random.uniform(0, 0.1), seed=seed).edges)
    graph.add_edges_from((0, 500 + leaf) for leaf in range(random.integers(1, 30)))
    if seed % 2:
        nx.set_edge_attributes(graph, {edge: int(random.integers(0, 9)) for edge in graph.edges}, "weight")
    return graph


@pytest.mark.parametrize("links", [1, 2, 4, 8, 16])
def test_four_groups_of_four_cliques_are_two_adjacent_levels(links):
    result = cg.cascade(groups_of_cliques(links), "auto", levels=True)
    fine, coarse = sorted(set(result.communities["level"]))
    for level, size in (fine, 8), (coarse, 32):
        assert sorted_sets(result.at_level(level)) == [list(range(i, i + size)) for i in range(0, 128, size)]
    assert (len(result.communities), result.summary.analysis) == (20, "auto-levels")
    assert result.communities["significant"].all()
    assert_a_tree(result)


@pytest.mark.parametrize("graph", [nx.complete_graph(30), nx.star_graph(500), nx.path_graph(500)], ids=str)
def test_a_cap_divides_what_has_no_parts(graph):
    result = cg.cascade(graph, "auto", max_size=10)
    assert_a_tree(result)
    assert not result.communities.set_index("community")["significant"][list(leaves_of(result))].any()
    assert len(leaves_of(result)) <= len(graph) / 4


@pytest.mark.parametrize(
    "graph",
    [nx.ring_of_cliques(30, 6), nx.complete_graph(30), nx.path_graph(500), nx.gnm_random_graph(400, 1600, seed=1)],
    ids=str,
)
def test_one_scale_gives_no_level(graph):
    assert sorted_sets(cg.cascade(graph, "auto", levels=True)) == sorted_sets(cg.cascade(graph, "auto"))


def test_the_rest_of_a_community_stands_beside_its_tight_group():
    plain, result = (cg.cascade(with_hidden_groups(), "auto", levels=each) for each in (False, True))
    assert_a_tree(result)
    assert result.communities.query("level < 0")[["size", "significant"]].values.tolist() == [[9, True], [31, False]]
    assert len(plain.at_level(-1).communities) == len(plain.communities)


@given(st.integers(0, 10**6), st.sampled_from([None, 2, 3, 5, 10]))
@settings(max_examples=60, deadline=None)
def test_any_graph_gets_a_tree_around_the_same_cascade(seed, cap):
    graph = random_graph(seed)
    plain, result = cg.cascade(graph, "auto"), cg.cascade(graph, "auto", levels=True, max_size=cap)
    assert_a_tree(result)
    assert result.to_sets()[: len(plain.communities)] == plain.to_sets()
    assert result.edges.equals(plain.edges)
    assert result.iterations.equals(plain.iterations)
    for level in set(result.communities["level"]):
        cut = result.at_level(level)
        assert not cut.communities["parent"].isin(cut.communities["community"]).any()
        assert sorted(cut.memberships.query("primary")["node"]) == sorted(set(result.memberships["node"]))


def test_a_cut_is_scored_whole():
    result, groups = cg.cascade(groups_of_cliques(), "auto", levels=True), [range(i, i + 32) for i in range(0, 128, 32)]
    assert [each.score(groups)["communities"].iloc[0] for each in (result, result.at_level(1))] == [16, 4]
    assert result.at_level(1).score(groups)["nmi_max"].iloc[0] == pytest.approx(1)


def test_the_hero_is_the_most_important_member_of_his_community():
    members = cg.cascade(nx.les_miserables_graph(), "auto").memberships
    home = members.query("node == 'Valjean' and primary")["community"].item()
    assert members[members["community"] == home].nlargest(1, "importance")["node"].item() == "Valjean"


@pytest.mark.parametrize(
    ("detector", "options", "said"),
    [
        ("auto", {"max_size": 1}, "--max-size must be a whole number of at least 2"),
        ("auto", {"max_size": 2.5}, "--max-size must be a whole number"),
        ("lca", {"levels": True}, "--levels needs a refined analysis.*--detector auto, or add --refine"),
        ("auto", {"max_size": 9, "shards": 2}, "--max-size does not work with --shards"),
    ],
)
def test_an_error_says_what_would_do(detector, options, said):
    with pytest.raises(cg.UsageError, match=said):
        cg.cascade(nx.karate_club_graph(), detector, **options)


@pytest.mark.parametrize("level", [9, -1, 0.5, "1"])
def test_a_level_that_is_not_there_is_refused(level):
    with pytest.raises(cg.UsageError, match="Give one from 0 to 1"):
        cg.cascade(groups_of_cliques(), "auto", levels=True).at_level(level)


def weighed(seed):
    graph = Graph.from_ends(*zip(*nx.gnm_random_graph(14, 40, seed=seed).edges, strict=True))
    weights = np.random.default_rng(seed).uniform(0.2, 2, graph.edge_count)
    pairs = dict(
        zip(zip(graph.edges.sources.tolist(), graph.edges.targets.tolist(), strict=True), weights, strict=True)
    )
    return Weighed.of(graph.edges, weights, np.zeros(graph.node_count, np.int64)), pairs


@given(st.integers(0, 10**6))
@settings(deadline=None)
def test_evidence_follows_its_formula(seed):
    (network, pairs), rate = weighed(seed), lambda w, mu: (w and w * math.log(w / mu)) - w + mu
    nodes, total = range(len(network.chances)), sum(pairs.values())
    labels, degrees = np.arange(len(nodes)) % 3, [sum(w for pair, w in pairs.items() if i in pair) for i in nodes]
    products = {(i, j): degrees[i] * degrees[j] for i, j in combinations(nodes, 2)}
    found, expected = (
        np.array([sum(w for (i, j), w in of.items() if labels[i] == labels[j] == part) for part in range(3)])
        * (total / sum(of.values()))
        for of in (pairs, products)
    )
    between = rate(min(total - found.sum(), total - expected.sum()), total - expected.sum())
    shares = np.bincount(labels) / len(nodes)
    plain = [
        rate(max(w, mu), mu) + share * (between + len(nodes) * math.log(share))
        for w, mu, share in zip(found, expected, shares, strict=True)
    ]
    assert network.evidence(labels, simple=False) == pytest.approx(plain, abs=1e-6)


@given(st.integers(0, 10**6), st.integers(2, 14))
@settings(deadline=None)
def test_no_two_settled_parts_would_gain_by_a_merge_that_fits(seed, cap):
    network, pairs = weighed(seed)
    ones, chances = np.ones(len(network.chances), np.int64), network.chances
    labels = settled(network, np.arange(len(ones)), ones > 0, ones, cap * ones)
    assert np.bincount(labels).max() <= cap
    for one, other in combinations(set(labels), 2):
        if np.isin(labels, [one, other]).sum() <= cap:
            between = sum(w for (i, j), w in pairs.items() if {labels[i], labels[j]} == {one, other})
            assert between <= chances[labels == one].sum() * chances[labels == other].sum() + 1e-6
