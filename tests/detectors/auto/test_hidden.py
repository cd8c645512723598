"""Nothing stays in shadow, and nothing is found in noise."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from benchmarks.hidden import weighted_noise
from tests.data import node_sets, reference

RING = [list(range(first, first + 6)) for first in range(0, 36, 6)]
PIECES = "0-1 1-2 2-15 4-7 4-8 5-8 5-15 9-10 9-12 10-12 11-12 11-15 13-15 13-17 14-15 14-17 15-16 15-17 16-17"


def auto(data, **settings):
    return cg.cascade(data, "auto", **settings)


def assert_connected(graph, result):
    assert [each for each in result.to_sets() if not nx.is_connected(graph.subgraph(each))] == []


def with_hidden_groups():
    """Eight loose groups of 40, with a clique inside the first and another across them all."""
    graph = nx.Graph(nx.planted_partition_graph(8, 40, 0.22, 0.004, seed=1).edges)
    graph.add_edges_from([*combinations(range(0, 36, 4), 2), *combinations(range(1, 320, 40), 2)])
    return graph


def test_two_triangles_and_an_edge_between_them_are_two():
    assert node_sets(auto(nx.barbell_graph(3, 0))) == [[0, 1, 2], [3, 4, 5]]


def test_a_table_of_similarities_falls_into_its_blocks():
    result = auto([(a, b, 9 if a // 5 == b // 5 else 1) for a, b in combinations(range(10), 2)])
    assert node_sets(result.significant()) == node_sets(result) == [[0, 1, 2, 3, 4], [5, 6, 7, 8, 9]]


@pytest.mark.parametrize("noise", [0.1, 0.3, 0.5])
@pytest.mark.parametrize("seed", range(3))
def test_so_does_one_with_noise(noise, seed):
    draws = random.Random(seed)
    rows = [
        (a, b, (3 if a // 25 == b // 25 else 1) * draws.lognormvariate(0, noise))
        for a, b in combinations(range(100), 2)
    ]
    assert node_sets(auto(rows).significant()) == [list(range(first, first + 25)) for first in range(0, 100, 25)]


def test_a_light_clique_stands_beside_a_heavy_one():
    rows = [
        *((*pair, 100) for pair in combinations(range(5), 2)),
        *((*pair, 1) for pair in combinations(range(5, 9), 2)),
    ]
    assert node_sets(auto([*rows, (4, 5, 1)])) == [[0, 1, 2, 3, 4], [5, 6, 7, 8]]


@pytest.mark.parametrize("weight", [100, 1e6, 1e300])
def test_one_heavy_clique_does_not_hide_the_others(weight):
    rows = [(a, b, weight if max(a, b) < 6 else 1) for a, b in nx.ring_of_cliques(6, 6).edges]
    assert node_sets(auto(rows).significant()) == RING


def test_a_node_may_be_in_twenty_communities():
    graph = nx.ring_of_cliques(200, 12)
    graph.add_edges_from((0, node) for node in range(1, 240))
    expected = [sorted({*range(first, first + 12), *[0] * (first < 240)}) for first in range(0, 2400, 12)]
    assert node_sets(auto(graph)) == sorted(expected)


def test_a_sparse_graph_gives_no_community_in_pieces():
    graph = nx.Graph(tuple(map(int, edge.split("-"))) for edge in PIECES.split())
    assert_connected(graph, result := auto(graph))
    assert len(result.communities)


@settings(max_examples=150)
@given(st.integers(0, 2**30), st.integers(5, 80), st.floats(0.6, 4), st.booleans(), st.sampled_from(["auto", "lca", 2]))
def test_no_community_is_ever_in_pieces(seed, nodes, edges_each, weighted, manner):
    graph, draws = nx.gnm_random_graph(nodes, int(nodes * edges_each), seed=seed), random.Random(seed)
    for _ in range(seed % 4):
        graph.add_edges_from(combinations(draws.sample(range(nodes), 5), 2))
    nx.set_edge_attributes(graph, {edge: draws.choice([1, 2, 50]) for edge in graph.edges}, "weight")
    chosen = {"detector": "auto", "shards": 2} if manner == 2 else {"detector": manner, "refine": True}
    assert_connected(graph, result := cg.cascade(graph, **chosen, weighted=weighted))
    assert result.communities["significant"].equals(result.communities["evidence"] > 0)


@pytest.mark.parametrize("seed", range(3))
def test_heavy_tails_on_a_random_graph_are_no_structure_but_a_heavy_ring_is(seed):
    graph = weighted_noise(seed)
    assert len(set().union(*auto(graph).to_sets(significant=True))) < 15
    ring = random.Random(seed).sample(sorted(graph), 7)
    nx.add_cycle(graph, ring, weight=800 * np.median([weight for *_, weight in graph.edges(data="weight")]))
    assert set(ring) in auto(graph).to_sets(significant=True)


@pytest.mark.parametrize(
    "graph",
    [nx.path_graph(1000), nx.path_graph(100), *(nx.random_labeled_tree(size, seed=size) for size in (100, 300, 3000))],
    ids=["long path", "path", "small tree", "tree", "large tree"],
)
def test_nothing_in_a_path_or_a_tree_is_significant(graph):
    assert auto(graph).to_sets(significant=True) == []


@pytest.mark.parametrize("seed", range(3))
def test_a_clique_over_strangers_leaves_their_communities_as_they_were(seed):
    graph = cg.read_graph(reference("truth/snap-amazon-7k.edges.txt.gz")).to_networkx()
    before, strangers = node_sets(auto(graph)), sorted(random.Random(seed).sample(sorted(graph), 8))
    graph.add_edges_from(combinations(strangers, 2))
    after = node_sets(auto(graph))
    assert strangers in after
    after.remove(strangers)
    theirs = [set(each) for each in before if not set(each).isdisjoint(strangers)]
    kept = [max(len(old & set(new)) / len(old | set(new)) for new in after) for old in theirs]
    # A fresh run takes its steps in another order, and so may settle a close split the other way.
    assert min(kept) > 0.5
    assert sum(share == 1 for share in kept) > len(kept) / 2
    assert cg.measures.nmi_max(before, after) > 0.97


def test_those_who_span_the_trilogies_are_in_each_cast():
    casts = auto(reference("graphs/starwars.csv")).to_sets()
    for name in "R2-D2", "C-3PO", "OBI-WAN":
        assert any({name, "ANAKIN", "PADME"} <= each and "HAN" not in each for each in casts)
        assert any({name, "LUKE", "LEIA"} <= each and "PADME" not in each for each in casts)


@pytest.mark.parametrize("name", ["mu0.1-tau1.5-f0.1", "mu0.1-tau1.5-f0.5", "mu0.1-tau3-f0.1", "mu0.6-tau1.5-f0.1"])
def test_a_planted_network_has_no_hidden_group(name):
    assert (auto(reference(f"planted/{name}.edges.txt.gz")).communities["level"] == 0).all()


def test_a_later_iteration_finds_groups_across_communities_and_within_one():
    result = auto(with_hidden_groups())
    table, sets = result.communities.set_index("community"), dict(enumerate(result.to_sets(), 1))
    inner, across = (
        next(id for id in sets if sets[id] == set(nodes)) for nodes in (range(0, 36, 4), range(1, 320, 40))
    )
    assert table.loc[[inner, across], ["iteration", "level", "significant"]].to_numpy().tolist() == [
        [2, -1, True],
        [2, 0, True],
    ]
    assert (table.at[inner, "edges"], table["parent"].dropna().index.tolist()) == (0, [inner])
    assert sets[table.at[inner, "parent"]] > sets[inner]
    homes = result.memberships.query("primary")
    assert (homes["level"] == 0).all()
    assert homes["node"].is_unique
    assert result.score()["communities"].iloc[-1] == len(table) - 1
