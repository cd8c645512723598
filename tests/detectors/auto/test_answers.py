"""Networks whose right answer is known."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cascade_graphdb as cg
from tests.data import ROOT, assert_same, clustered, node_sets, reference
from tests.measures.shuffling import shuffled

ADDRESSES = [("ann", "ip1"), ("bob", "ip1"), ("cy", "ip1"), ("dee", "ip2"), ("ed", "ip2"), ("fay", "ip3")]
GRAPHS = {
    "carol": ("christmas_carol_relationships.parquet", "source", "target"),
    "starwars": ("starwars.csv", "source", "target"),
    "movies": ("movies.csv", "person", "movie"),
    "northwind": ("northwind.csv", "customer", "product"),
}
SMALL = ["classic-football", "classic-karate", "ego-0", "ego-348", "ego-414", "ego-698", "protein-krogan-core"]
LARGE = ["classic-email", "classic-polblogs", "ego-1684", "protein-collins", "snap-amazon-7k", "snap-dblp-37k"]


def read(name):
    file, source, target = GRAPHS[name]
    return cg.read_graph(reference(f"graphs/{file}"), source=source, target=target)


def with_weights(graph, weights):
    return cg.Graph.from_positions(graph.node_ids, graph.edges.sources, graph.edges.targets, weights=weights)


def test_accounts_that_share_an_address_are_a_community():
    result = cg.cascade(ADDRESSES, "auto")
    assert result.to_sets(significant=True) == [{"ann", "bob", "cy", "ip1"}, {"dee", "ed", "ip2"}, {"fay", "ip3"}]
    assert len(result.to_sets()) == 3
    assert cg.cascade(ADDRESSES, "lca").to_sets() == []


def test_two_cliques_share_a_node():
    pairs = [*combinations([1, 2, 3, 4], 2), *combinations([4, 5, 6, 7], 2)]
    assert node_sets(cg.cascade(pairs, "auto")) == [[1, 2, 3, 4], [4, 5, 6, 7]]


def test_one_edge_is_a_community():
    assert cg.cascade([(1, 2)], "auto").to_sets() == [{1, 2}]


def test_no_edges_give_none():
    result = cg.cascade(cg.Graph.from_positions([1, 2, 3], *np.empty((2, 0), np.int32)), "auto")
    assert (result.to_sets(), result.summary.status) == ([], "complete")


def test_a_path_falls_into_stretches():
    found = node_sets(cg.cascade(nx.path_graph(1000), "auto"))
    assert all(each == list(range(each[0], each[-1] + 1)) and len(each) <= 500 for each in found)
    assert set().union(*found) == set(range(1000))


@pytest.mark.parametrize("leaves", [20_000, pytest.param(200_000, marks=pytest.mark.slow)])
def test_a_star_is_one_community(leaves):
    star = cg.Graph.from_ends(np.zeros(leaves, np.int64), np.arange(1, leaves + 1))
    assert cg.cascade(star, "auto").to_sets() == [set(range(leaves + 1))]


@pytest.mark.parametrize("size", [4, 5, 120, pytest.param(1200, marks=pytest.mark.slow)])
def test_a_clique_is_one_community(size):
    assert cg.cascade(cg.Graph.from_ends(*np.triu_indices(size, 1)), "auto").to_sets() == [set(range(size))]


def test_weights_split_a_clique():
    pairs = combinations(range(1, 13), 2)
    graph = nx.Graph((a, b, {"weight": 10 if (a <= 6) == (b <= 6) else 0.1}) for a, b in pairs)
    assert node_sets(cg.cascade(graph, "auto")) == [[1, 2, 3, 4, 5, 6], [7, 8, 9, 10, 11, 12]]
    assert node_sets(cg.cascade(graph, "auto", weighted=False)) == [list(range(1, 13))]


@pytest.mark.parametrize("name", ["made up", "starwars", "carol"])
def test_the_unit_of_the_weights_does_not_matter(name):
    graph = cg.read_graph(clustered(1)) if name == "made up" else read(name)
    weights = np.random.default_rng(0).lognormal(size=graph.edge_count) if name == "made up" else graph.weights
    first, second = (cg.cascade(with_weights(graph, weights * unit), "auto") for unit in (1, 1000))
    assert len(first.communities) > 1
    pd.testing.assert_frame_equal(first.communities, second.communities)
    pd.testing.assert_frame_equal(first.memberships, second.memberships)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_karate_club_has_a_few_communities_that_cover_everyone(weighted):
    found = cg.cascade(nx.karate_club_graph(), "auto", weighted=weighted).to_sets()
    assert 2 <= len(found) <= 4
    assert set().union(*found) == set(range(34))


@pytest.mark.parametrize("name", SMALL + [pytest.param(name, marks=pytest.mark.slow) for name in LARGE])
def test_a_shuffled_network_has_next_to_nothing_significant(name):
    graph = shuffled(cg.read_graph(reference(f"truth/{name}.edges.txt.gz")), seed=0)
    whole = set(map(frozenset, nx.connected_components(graph.to_networkx())))
    found = [each for each in cg.cascade(graph, "auto").to_sets(significant=True) if frozenset(each) not in whole]
    assert len(set().union(*found)) < 0.01 * graph.node_count


@pytest.mark.parametrize("name", GRAPHS)
def test_the_names_of_the_nodes_hardly_matter(name):
    graph = read(name)
    names = np.random.default_rng(0).permutation(graph.node_count)
    renamed = cg.Graph.from_ends(names[graph.edges.sources], names[graph.edges.targets], weights=graph.weights)
    new = dict(zip(graph.node_ids.tolist(), names.tolist(), strict=True))
    before = [{new[node] for node in each} for each in cg.cascade(graph, "auto").to_sets()]
    assert before or name == "northwind"  # Its customers buy much the same.
    assert cg.measures.nmi_max(before, cg.cascade(renamed, "auto").to_sets()) >= 0.9


@pytest.mark.parametrize("name", ["carol", "starwars"])
def test_a_story_is_covered_with_its_main_characters(name):
    graph = read(name)
    result = cg.cascade(graph, "auto")
    covered = set().union(*result.to_sets())
    assert len(covered) >= 0.94 * graph.node_count
    assert covered >= set(graph.node_ids[np.argsort(-graph.edges.degrees())[:20]])
    assert max(map(len, result.to_sets())) <= graph.node_count / 2


def test_a_nearly_complete_network_gets_an_answer():
    orders = nx.from_pandas_edgelist(table := pd.read_csv(reference("graphs/northwind.csv")), "customer", "product")
    customers = nx.bipartite.weighted_projected_graph(orders, set(table["customer"]))
    result = cg.cascade(customers, "auto")
    assert result.summary.status == "complete"
    assert len(set().union(*result.to_sets())) > len(customers) / 2


def test_refine_changes_nothing():
    assert_same(cg.cascade(clustered(2), "auto", refine=True), cg.cascade(clustered(2), "auto"))


@pytest.mark.parametrize("count", [500, 5000, pytest.param(50_000, marks=pytest.mark.slow)])
def test_cliques_on_one_hub_stay_apart(count):
    cliques = [[0, first, first + 1, first + 2] for first in range(1, 3 * count, 3)]
    ends = np.array([pair for clique in cliques for pair in combinations(clique, 2)])
    assert sorted(map(sorted, cg.cascade(cg.Graph.from_ends(*ends.T), "auto").to_sets())) == cliques


def test_weighted_flow_stops_at_the_halves_of_a_clique():
    graph = nx.Graph((a, b, {"weight": 10 if (a < 6) == (b < 6) else 0.1}) for a, b in combinations(range(12), 2))
    assert node_sets(cg.cascade(graph, "flow", weighted=True)) == [list(range(6)), list(range(6, 12))]


def test_a_clique_that_is_most_of_the_network_is_found_beside_a_small_one():
    edges = [*combinations(range(50), 2), *combinations(range(50, 55), 2), (0, 50)]
    assert node_sets(cg.cascade(edges, "auto")) == [list(range(50)), list(range(50, 55))]


def test_a_later_iteration_finds_the_committees_across_the_teams_and_the_shift_within_one():
    result = cg.cascade(ROOT / "examples" / "office.csv", "auto")
    teams = [{node.split("-")[0] for node in nodes} for nodes in result.to_sets()]
    assert result.communities.loc[6, ["size", "level", "parent"]].tolist() == [7, -1, 1]
    assert (
        list(zip(result.communities["iteration"], map(len, teams), strict=True))
        == [(1, 1)] * 6 + [(2, 1)] + [(2, 5)] * 2
    )
