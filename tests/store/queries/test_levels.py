"""The cookbook on an analysis with levels, against its result in memory and the same analysis without levels."""

import json
from collections import Counter
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.queries import cookbook
from cascade_graphdb.store.queries.recipes import recipes
from tests.data import ROOT
from tests.database.support import create_graph, error_line

LEVELS = "auto-levels"
EVERY = 10_000


def nested_graph():
    """Four groups of four cliques, an office with a tight group in it, and noise that the cascade leaves out."""
    cliques = nx.random_partition_graph([32] * 4, 0.08, 0.002, seed=1)
    cliques.add_edges_from(nx.caveman_graph(16, 8).edges)
    office = nx.Graph(pd.read_csv(ROOT / "examples" / "office.csv").iloc[:, :2].to_numpy().tolist())
    graph = nx.disjoint_union_all([cliques, office, nx.star_graph(12), nx.path_graph(2)])
    count = len(graph)
    graph.add_edges_from((count + i, (37 * i + 91 * j) % count) for i in range(20) for j in range(3))
    return graph


@pytest.fixture(scope="module")
def network(db, cypher):
    """It is attached, and the user has linked some of the communities too."""
    create_graph(cypher, "Nested", list(nested_graph().edges), "NESTS")
    network = db.attach("nested", "Nested", "NESTS", "id")
    network.run("auto")
    network.run("auto", max_size=6)
    cypher(
        """MATCH (c:CascadeCommunity {network: 'nested'})
        MATCH (first:CascadeCommunity {network: 'nested', analysis: c.analysis, id: 1}) WHERE c.id % 2 = 0
        CREATE (c)-[:SUBCOMMUNITY_OF]->(first)"""
    )
    return network


@pytest.fixture(scope="module")
def result(network):
    found = network.result(LEVELS)
    kinds = set(zip(found.communities["level"], found.communities["iteration"] > 0, strict=True))
    assert kinds >= {(1, False), (0, True), (0, False), (-1, True), (-1, False), (-2, True), (-2, False)}
    return found


@pytest.fixture
def ask(network):
    def answer(query, analysis=LEVELS, **given):
        limit = {"limit": EVERY} if "limit" in recipes()[query].parameters else {}
        return network.query(query, analysis=analysis, **limit, **given)

    return answer


def members_of(result):
    return result.memberships.groupby("community")["node"].agg(set).to_dict()


def one_of_each_kind(result):
    table = result.communities
    return list(table.groupby(["level", table["iteration"] > 0]).head(1).itertuples())


@pytest.mark.every_server
def test_the_tree_children_and_ancestors(ask, result):
    table = result.communities.fillna({"parent": 0}).sort_values(["size", "community"], ascending=[False, True])
    parents = table.set_index("community")["parent"].to_dict()

    def children(parent):
        return [child for child in parents if parents[child] == parent]

    def ancestors(child):
        return [parents[child], *ancestors(parents[child])] if parents[child] else []

    def below(parent):
        return [each for child in children(parent) for each in (child, *below(child))]

    rows = ask("tree").fillna({"parent": 0})[["community", "parent", "depth"]].to_numpy().tolist()
    assert rows == [[each, parents[each], len(ancestors(each))] for each in below(0)]
    assert set(ask("tree", min_size=9)["community"]) == set(table.query("size >= 9")["community"])
    for each in one_of_each_kind(result):
        assert ask("children", community=each.community)["community"].tolist() == children(each.community)
        assert ask("ancestors", community=each.community)["community"].tolist() == ancestors(each.community)


@pytest.mark.every_server
def test_listings_hold_all_levels_or_one_cut(ask, result):
    for level in [None, *set(result.communities["level"])]:
        cut = result if level is None else result.at_level(level)
        levels, members = cut.communities.set_index("community")["level"].to_dict(), members_of(cut)
        for query, given, nodes in [
            ("largest", {}, set()),
            ("most-surprising", {}, set()),
            ("densest", {"min_size": 0}, set()),
            ("node-communities", {"node": 0}, {0}),
            ("shared-communities", {"node": 0, "other_node": 1}, {0, 1}),
        ]:
            rows = ask(query, level=level, **given)[["community", "level"]].to_numpy().tolist()
            assert sorted(rows) == [[id, levels[id]] for id in sorted(members) if nodes <= members[id]]


def test_pairs_and_counts_take_a_level(ask, result):
    graph = nested_graph()
    for level in 1, -1:
        members = members_of(result.at_level(level))
        pairs = [(c, d, members[c], members[d]) for c, d in combinations(sorted(members), 2)]
        for query, wanted in [
            ("overlapping-pairs", [[c, d] for c, d, one, two in pairs if one & two]),
            ("linked-pairs", [[c, d] for c, d, one, two in pairs if one & two or nx.cut_size(graph, one, two)]),
        ]:
            assert sorted(ask(query, level=level).iloc[:, :2].to_numpy().tolist()) == wanted
        counts = Counter(node for nodes in members.values() for node in nodes)
        assert dict(ask("most-memberships", level=level)[["node", "communities"]].to_numpy()) == counts


def test_the_cascades_own_questions_are_answered_as_without_levels(ask, result, network, db):
    sunk = result.communities.query("iteration > 0 and level == -2")["community"].iloc[0]
    tight = network.result("auto").communities.set_index("community", drop=False).loc[sunk]
    asked = [(query, {}) for query in ("overlapping-pairs", "linked-pairs", "most-memberships", "iterations")]
    asked += [("unassigned-edges", {})]
    for community in tight["community"], tight["parent"]:
        asked += [(query, {"community": community}) for query in ("overlaps", "community-links", "shadowed-by")]
    for query, given in asked:
        one, other = (
            ask(query, each, **given).drop(columns=["level", "some_shared"], errors="ignore")
            for each in (LEVELS, "auto")
        )
        assert one.equals(other), query
    wanted = result.memberships.query("node == 0 and (iteration > 0 or level == 0)")["community"]
    assert set(ask("node-home", node=0)["community"]) == set(wanted)
    for one, other in (LEVELS, "auto"), ("auto", LEVELS):
        assert ask("analysis-differences", one, other_analysis=other).empty
        compared = ask("compare-analyses", one, other_analysis=other)
        assert compared["best_match"].equals(compared["community"])
    assert ask("shadowed-by", community=tight["community"]).query("parent")["community"].tolist() == [tight["parent"]]
    assert ask("largest", "auto", level=-1)["community"].count() == len(network.result("auto").at_level(-1).communities)
    suggested = cookbook.first_try(network._connection, network.name)
    counts = (db.query(suggested, network=network.name, analysis=each)["communities"] for each in (LEVELS, "auto"))
    assert next(counts).equals(next(counts))


@pytest.mark.every_server
def test_a_community_that_the_levels_made_is_seen_among_its_peers(ask, result):
    graph, homes = nested_graph(), result.memberships.query("primary").set_index("node")["community"]
    for each in [each for each in one_of_each_kind(result) if not each.iteration]:
        peers, one = members_of(result.at_level(each.level)), {"community": each.community}
        own = peers.pop(each.community)
        near = own | nx.node_boundary(graph, own)
        assert set(ask("overlaps", **one)["community"]) == {id for id in peers if peers[id] & own}
        assert set(ask("community-links", **one)["community"]) == {id for id in peers if peers[id] & near}
        assert ask("community-edges", **one).iloc[:, :2].to_numpy().tolist() == sorted(
            map(sorted, graph.subgraph(own).edges)
        )
        assert ask("shadowed-by", **one).empty
        assert dict(ask("community-rim", **one)[["node", "home"]].to_numpy()) == homes[list(own)].to_dict()
        assert ask("node-home", node=min(own))["community"][0] == homes[min(own)]
        core = ask("community-core", **one)
        assert core["importance"].tolist() == pytest.approx(core["inner_edges"] / core["inner_edges"].sum())
        assert core["importance"].is_monotonic_decreasing
        assert ask("community-members", **one)["importance"].tolist() == core.sort_values("node")["importance"].tolist()


def test_levels_show_only_while_the_analysis_is_complete(ask, result, cypher):
    status = f"MATCH (a:CascadeAnalysis {{network: 'nested', name: '{LEVELS}'}}) SET a.status = $status"
    made = result.communities.query("iteration == 0")["community"].iloc[0]
    cypher(status, status="running")
    try:
        for query, given in ("tree", {}), ("largest", {}), ("node-communities", {"node": 0}):
            assert ask(query, **given)["community"].tolist() == ask(query, "auto", **given)["community"].tolist()
        for each in [each for each in one_of_each_kind(result) if each.iteration]:
            for query in "children", "ancestors":
                assert 0 not in ask(query, community=each.community)["iteration"].tolist()
        with pytest.raises(cg.NotFoundError, match=f"no community {made}"):
            ask("community-members", community=made)
        with pytest.raises(cg.UsageError, match="no level 1"):
            ask("largest", level=1)
    finally:
        cypher(status, status="complete")


def test_the_command(cli, cypher, ask, result):
    where = "--network", "nested", "--analysis", LEVELS
    wanted = ask("largest", level=-1)["community"].tolist()[:10]
    printed = json.loads(cli("query", "largest", *where, "--level", -1, "--json").stdout)
    assert [row["community"] for row in printed] == wanted
    text = cli("query", "largest", *where, "--level", -1, "--show").stdout
    assert "level: -1}" in text
    values = {"network": "nested", "analysis": LEVELS, "significant": False, "limit": 10, "level": -1}
    assert [row[0] for row in cypher(text, **values)] == wanted
    heading, *lines = cli("query", "tree", *where).stdout.splitlines()
    indents = [len(text) - len(text.lstrip()) for text in (line[heading.index("caption") :] for line in lines)]
    assert indents == (2 * ask("tree")["depth"]).tolist()
    lowest, highest = result.communities["level"].agg(["min", "max"])
    assert f"from {lowest} to {highest}" in error_line(cli("query", "largest", *where, "--level", 9, status=2))
    assert "no parameter 'level'" in error_line(cli("query", "iterations", *where, "--level", 0, status=2))
