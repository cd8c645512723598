import random
from contextlib import contextmanager
from itertools import combinations, count

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.detectors import cpa
from cascade_graphdb.detectors.cliques import BUDGET
from cascade_graphdb.detectors.cpa import overlaps, routes
from cascade_graphdb.detectors.cpa.by_k_cliques import ByKCliques
from cascade_graphdb.detectors.cpa.by_maximal_cliques import ByMaximalCliques
from cascade_graphdb.detectors.runtime import budget
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.errors import BudgetError, UsageError
from cascade_graphdb.model.graph import Graph
from tests.detectors.graphs import BOWTIE, FineWorkers, edge_list, pairs_of, small_graphs

from . import plain

ROUTES = ["maximal cliques", "flood fill", "k-cliques"]


@contextmanager
def forced(route, slice_steps=200):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(routes, "plan", lambda _: [(ByKCliques if route == "k-cliques" else ByMaximalCliques, BUDGET)])
        patch.setattr(budget, "SLICE_STEPS", slice_steps)
        if route.startswith("flood"):
            patch.setattr(overlaps, "MOST_PAIRWISE", 2)
        yield


def detect(edges, k=None, preset="default", ratio=0.5, workers=None):
    with workers or Workers(1) as pool:
        return cpa.detect(edges, preset=preset, k=k, extensive_ratio=ratio, workers=pool)


def listed(found):
    return list(zip(found.cover.members.to_lists(), found.cover.claims.to_lists(), strict=True))


def sizes(found):
    return found.cover.members.sizes.tolist()


def groups_of_three(groups):
    return edge_list([(a, b) for a, b in combinations(range(3 * groups), 2) if a // 3 != b // 3])


@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=60, deadline=None, derandomize=True)
@given(edges=small_graphs())
def test_every_k_agrees_with_the_plain_version(route, edges):
    with forced(route):
        for k in count(3):
            expected = plain.communities(edges, k)
            assert listed(detect(edges, k, workers=FineWorkers(2))) == expected
            if not expected:
                break


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(("nodes", "density"), [(22, 0.75), (40, 0.45), (90, 0.2)])
def test_every_k_agrees_with_networkx(route, nodes, density):
    for seed in range(2):
        graph = nx.gnp_random_graph(nodes, density, seed)
        cliques = list(nx.find_cliques(graph))
        with forced(route, 2000):
            for k in range(3, max(map(len, cliques)) + 2):
                expected = sorted(map(sorted, nx.community.k_clique_communities(graph, k, cliques)))
                assert sorted(detect(edge_list(graph.edges), k).cover.members.to_lists()) == expected


def test_routes_agree_where_sets_span_several_words():
    edges = edge_list(nx.gnp_random_graph(260, 0.3, 1).edges)
    answers = []
    for route in ROUTES:
        with forced(route, 1_000_000):
            answers.append([listed(detect(edges, 6)), listed(detect(edges, ratio=0.1, workers=Workers(2)))])
    assert len(answers[0][0]) > 10
    assert answers[0] == answers[1] == answers[2]


@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=100, deadline=None, derandomize=True)
@given(edges=small_graphs(), preset=st.sampled_from(["default", "paper"]), ratio=st.sampled_from([0.25, 0.5, 0.9]))
def test_the_choice_of_k_agrees_with_the_plain_version(route, edges, preset, ratio):
    k = plain.chosen_k(edges, preset, ratio)
    with forced(route):
        found = detect(edges, None, preset, ratio, FineWorkers(2))
    assert (found and found.resolution) == k
    if found:
        assert listed(found) == plain.communities(edges, k) == listed(detect(edges, found.resolution))


def test_the_paper_wants_three_distinct_sizes():
    cliques = [*combinations(range(5), 2), *combinations(range(5, 9), 2)]
    assert detect(edge_list(cliques), preset="paper") is None
    assert sizes(detect(edge_list([*cliques, *combinations(range(9, 12), 2)]), preset="paper")) == [5, 4, 3]


def test_where_no_k_passes_unclaimed_edges_count_towards_density():
    strip = [(node, node + step) for step in (1, 2) for node in range(8 - step)]  # 13 of the 28 pairs
    assert detect(edge_list(strip)) is None
    assert detect(edge_list([*strip, (0, 7)])).cover.claims.sizes.tolist() == [13]


def test_tiny_graphs():
    assert listed(detect(edge_list(BOWTIE))) == [([0, 1, 2], [0, 1, 2]), ([2, 3, 4], [3, 4, 5])]
    assert sizes(detect(edge_list(combinations(range(4), 2)))) == [4]
    for edges in edge_list([(0, 1)]), edge_list([]), edge_list([], 5):
        assert detect(edges) is None
        assert sizes(detect(edges, 3)) == []
    assert sizes(detect(edge_list(BOWTIE), 10**30)) == []


@pytest.mark.parametrize("k", [2, 0, -1, 3.5, float("nan"), float("inf")])
def test_a_wrong_k_is_refused(k):
    with pytest.raises(UsageError, match="whole number from 3"):
        detect(edge_list(BOWTIE), k)


def test_half_a_million_maximal_cliques():
    found = detect(groups_of_three(12), 3)
    assert listed(found) == [(list(range(36)), list(range(594)))]


@pytest.mark.parametrize(("k", "expected"), [(10, [70]), (51, [70]), (52, [60, 60]), (61, []), (None, [60, 60])])
def test_two_large_cliques(k, expected):
    assert sizes(detect(edge_list([*combinations(range(1, 61), 2), *combinations(range(11, 71), 2)]), k)) == expected


@pytest.mark.parametrize("route", ROUTES)
def test_hubs(route):
    leaves = range(2, 50_002)
    star = [(0, leaf) for leaf in leaves]
    book = edge_list([(0, 1), *star, *((1, leaf) for leaf in leaves), *((leaf, leaf + 1) for leaf in leaves[::2])])
    with forced(route, budget.SLICE_STEPS):
        assert detect(edge_list(star)) is None
        assert sizes(detect(book, 3)) == [50_002]
        found = detect(book)
    assert found.resolution == 4
    assert found.cover.members.to_lists() == [[0, 1, leaf, leaf + 1] for leaf in leaves[::2]]


def test_edge_order_and_threads_change_nothing():
    grid = nx.grid_2d_graph(20, 20)
    grid.add_edges_from(((x, y), (x + 1, y + 1)) for x in range(19) for y in range(19) if (x * y) % 3)
    pairs = pairs_of(edge_list(nx.convert_node_labels_to_integers(grid).edges))
    flipped = [pair[::-1] for pair in random.Random(0).sample(pairs, len(pairs))]
    first, second = (Graph.from_ends(*zip(*each, strict=True)).edges for each in (pairs, flipped))
    assert listed(detect(first)) == listed(detect(second, workers=FineWorkers(2))) == plain.communities(first, 3)


def test_past_the_budget_the_error_names_it_and_the_ways_on(monkeypatch):
    monkeypatch.setattr(routes, "BUDGET", budget.Budget(steps=1_000_000, size=1_000_000))
    edges = groups_of_three(12)
    assert sizes(detect(edges, 4)) == [36]
    with pytest.raises(BudgetError, match=r"k = 5.*1,000,000 steps and 1 MB.*--k \(4 at most\).*--detector lca"):
        detect(edges)
    with pytest.raises(BudgetError, match=r"k = 9.*lower --k.*--detector lca"):
        detect(edges, 9)
