"""Every cookbook query, against answers worked out in plain Python from a run in memory."""

import io
import json
from collections import Counter
from itertools import combinations
from types import SimpleNamespace

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.queries.recipes import recipes
from cascade_graphdb.store.queries.via import needs_via
from cascade_graphdb.store.runs.state import StoredState
from tests.data import BOWTIE, clustered
from tests.database.support import create_graph, error_line, hits_of, plain_driver

GRAPH = clustered(1)
RELATIVES = "children", "ancestors"
"""These need levels, and are in test_levels.py."""


def plain(detector, iterations=None):
    result = cg.cascade(GRAPH, detector, iterations=iterations)
    ends = list(map(tuple, result.graph.to_pandas().to_numpy().tolist()))
    members = result.memberships.groupby("community")["node"].agg(set)
    claims = result.findings.cover.claims.to_lists()
    communities = [
        SimpleNamespace(**row, id=row["community"], nodes=members[row["community"]], claims=[ends[e] for e in edges])
        for row, edges in zip(result.communities.to_dict("records"), claims, strict=True)
    ]
    homes = result.memberships.query("primary").set_index("node")["community"].to_dict()
    return SimpleNamespace(communities=communities, ends=ends, iterations=result.iterations, homes=homes)


def jaccard(c, d):
    return len(c.nodes & d.nodes) / len(c.nodes | d.nodes)


def answers(found, other):
    """Return, for each query, its parameters and the leading columns of its rows."""
    every = found.communities
    late = max(every, key=lambda c: (c.iteration, c.size))
    node, neighbour = late.claims[0]
    touching = [c for c in every if c is not late and c.nodes & late.nodes]

    def rows(communities, key, limit=None):
        return [[c.id, c.iteration, c.size, c.density] for c in sorted(communities, key=key)[:limit]]

    def by_iteration(c):
        return c.iteration, -c.size, c.id

    def best_match(c):
        d = min(other.communities, key=lambda d: (-jaccard(c, d), d.id))
        return [c.id, c.size, d.id, d.size, len(c.nodes & d.nodes), jaccard(c, d)]

    def revealed(i):
        own = [c for c in every if c.iteration == i.iteration]
        new = set().union(*(c.nodes for c in own)).difference(*(c.nodes for c in every if c.iteration < i.iteration))
        figures = len(own), sum(c.significant for c in own), max((c.size for c in own), default=None), len(new)
        return [i.iteration, i.detector, i.resolution, *figures, i.assigned_edges, i.remaining_edges]

    def inner(a, nodes):
        return len(nodes.intersection(GRAPH[a]))

    def strength(a, c):
        return inner(a, c.nodes) / len(GRAPH[a]) if a in c.nodes else None

    def link(c, d):
        return [sum(inner(a, d.nodes - c.nodes) for a in c.nodes - d.nodes), len(c.nodes & d.nodes)]

    def ranked(links):
        return sorted((row for row in links if sum(row[-2:])), key=lambda row: (-sum(row[-2:]), row[:-2]))[:10]

    def difference(name, c, rivals):
        d = min(rivals, key=lambda d: (-jaccard(c, d), d.id))
        shared = len(c.nodes & d.nodes)
        return -c.size * (1 - jaccard(c, d)), [name, c.id, d.id, shared, c.size - shared, d.size - shared]

    near = max(touching, key=lambda c: sum(link(late, c)))
    across = [
        [a, a in late.nodes & near.nodes, inner(a, late.nodes - near.nodes), inner(a, near.nodes - late.nodes)]
        for a in late.nodes | near.nodes
    ]
    bridges = [row for row in across if (row[0] in late.nodes or row[2]) and (row[0] in near.nodes or row[3])]
    members = [[a, strength(a, late), inner(a, late.nodes)] for a in late.nodes]
    own = [[c.id, found.homes[node] == c.id, strength(node, c)] for c in every if node in c.nodes]
    differences = [difference("gce", c, other.communities) for c in every]
    differences += [difference("lca", c, every) for c in other.communities if any(c.nodes & d.nodes for d in every)]
    overlaps = [[c.id, c.iteration, c.size, len(c.nodes & late.nodes), jaccard(c, late)] for c in touching]
    pairs = [[c.id, d.id, len(c.nodes & d.nodes), jaccard(c, d)] for c, d in combinations(every, 2)]
    memberships = Counter(node for c in every for node in c.nodes)
    one = {"community": late.id}
    return {
        "node-communities": ({"node": node}, rows([c for c in every if node in c.nodes], by_iteration)),
        "shared-communities": (
            {"node": node, "other_node": neighbour},
            rows([c for c in every if {node, neighbour} <= c.nodes], by_iteration),
        ),
        "node-home": ({"node": node}, sorted(own, key=lambda r: (not r[1], -r[2], r[0]))),
        "community-core": (one, sorted(members, key=lambda r: (-r[2], -r[1], r[0]))[:10]),
        "community-rim": (one, [[*r, found.homes[r[0]]] for r in sorted(members, key=lambda r: (*r[1:], r[0]))[:10]]),
        "bridges": (
            {**one, "other_community": near.id},
            sorted(bridges, key=lambda r: (not r[1], -r[2] * r[3], r[0]))[:10],
        ),
        "community-links": (one, ranked([c.id, *link(late, c)] for c in every if c is not late)),
        "linked-pairs": ({}, ranked([c.id, d.id, *link(c, d)] for c, d in combinations(every, 2))),
        "analysis-differences": ({"other_analysis": "lca", "limit": 3}, [row for _, row in sorted(differences)[:3]]),
        "community-members": (one, [[node] for node in sorted(late.nodes)]),
        "community-edges": (one, sorted(map(list, late.claims))),
        "shadowed-by": (
            one,
            sorted((r[:4] for r in overlaps if r[1] < late.iteration), key=lambda r: (-r[3], -r[2], r[0]))[:10],
        ),
        "overlaps": ({**one, "limit": 999}, sorted(overlaps, key=lambda r: (-r[3], -r[4], r[0]))),
        "overlapping-pairs": ({}, sorted(pairs, key=lambda r: (-r[2], -r[3], r[0], r[1]))[:10]),
        "tree": ({}, [[c.id, None, 0, 0, c.size] for c in sorted(every, key=lambda c: (-c.size, c.id))]),
        "largest": ({}, rows(every, lambda c: (-c.size, c.id), 10)),
        "densest": ({}, rows([c for c in every if c.size >= 4], lambda c: (-c.density, -c.size, c.id), 10)),
        "most-surprising": ({"limit": 3}, rows(every, lambda c: (-c.surprise, c.id), 3)),
        "most-memberships": ({}, sorted(map(list, memberships.items()), key=lambda r: (-r[1], r[0]))[:10]),
        "iterations": ({}, [revealed(i) for i in found.iterations.itertuples()]),
        "unassigned-edges": ({}, sorted(map(list, set(found.ends).difference(*(c.claims for c in every))))),
        "compare-analyses": (
            {"other_analysis": "lca"},
            [best_match(c) for c in sorted(every, key=lambda c: (-c.size, c.id))[:10]],
        ),
    }


def assert_rows(frame, expected):
    assert expected
    frame = frame.drop(columns=["name"], errors="ignore")
    assert [row[: len(expected[0])] for row in frame.astype(object).to_numpy().tolist()] == expected


@pytest.fixture(scope="module")
def expected():
    return answers(plain("gce"), plain("lca"))


@pytest.fixture(scope="module")
def networks(db, cypher):
    """The same edges loaded, with GCE as the first analysis, and attached, under two odd labels, with it second."""
    loaded = db.load(GRAPH, name="cookbook")
    loaded.run("gce")
    loaded.run("lca")
    create_graph(cypher, "`Cook book`", [*GRAPH.edges, *((b, a) for a, b in list(GRAPH.edges)[::3]), (1, 1)], "`IN IT`")
    cypher("MATCH (n:`Cook book`) WHERE n.id % 2 = 0 SET n:Recipe, n.code = n.id REMOVE n:`Cook book`, n.id")
    attached = db.attach("attached cookbook", ["Cook book", "Recipe"], "IN IT", ["id", "Recipe.code"])
    attached.run("lca")
    attached.run("gce")
    return loaded, attached


@pytest.mark.parametrize(
    "query",
    [name for name, each in recipes().items() if not (needs_via(each) or each.reads_history or name in RELATIVES)],
)
@pytest.mark.every_server
def test_by_name_pasted_and_as_shown(db, driver, networks, expected, query):
    parameters, rows = expected[query]

    def pasted(text, network):
        values = {**recipes()[query].parameters, **parameters, "network": network.name, "analysis": "gce"}
        records, _, keys = driver.execute_query(text, values)
        return pd.DataFrame(map(list, records), columns=keys)

    assert_rows(pasted(recipes()[query].text, networks[0]), rows)
    for network in networks:
        assert_rows(network.query(query, analysis="gce", **parameters), rows)
    assert_rows(pasted(db.query_text(query, network=networks[1].name, analysis="gce"), networks[1]), rows)


def test_significant_leaves_out_the_other_communities(db, cypher, name):
    network = db.load(GRAPH, name=name)
    found = {detector: plain(detector) for detector in ("gce", "lca")}
    for detector, each in found.items():
        network.run(detector)
        each.communities = [c for c in each.communities if c.id % 3]
    cypher("MATCH (c:CascadeCommunity {network: $n}) SET c.significant = c.id % 3 > 0", n=name)
    filtered = {query for query, recipe in recipes().items() if "significant" in recipe.parameters}
    for query, (parameters, rows) in answers(found["gce"], found["lca"]).items():
        if query in filtered:
            assert_rows(network.query(query, analysis="gce", significant=True, **parameters), rows)


def test_no_query_shows_an_unfinished_iteration(db, name, monkeypatch):
    network, save = db.load(GRAPH, name=name), StoredState._save
    network.run("lca")
    network.run("gce", iterations=2)

    def no_commit_mark(self, **changes):
        if "history" in changes:
            raise KeyboardInterrupt
        save(self, **changes)

    monkeypatch.setattr(StoredState, "_save", no_commit_mark)
    with pytest.raises(KeyboardInterrupt):
        network.run("gce")
    for query, (parameters, rows) in answers(plain("gce", 2), plain("lca")).items():
        assert_rows(network.query(query, analysis="gce", **parameters), rows)


@pytest.mark.slow
@pytest.mark.every_server
@pytest.mark.parametrize("kind", ["loaded", "attached"])
def test_queries_on_one_node_or_community_do_not_grow_with_the_graph(empty, expected, kind):
    if kind == "attached":
        empty.cypher("CREATE CONSTRAINT person FOR (p:Person) REQUIRE p.id IS UNIQUE")
        create_graph(empty.cypher, "Person", list(GRAPH.edges))
    network = empty.db.load(GRAPH, name="n") if kind == "loaded" else empty.db.attach("n", "Person", "KNOWS")
    network.run("gce")
    local = {query: given for query, (given, _) in expected.items() if given.keys() & {"node", "community"}}

    def hits():
        empty.cypher("CALL db.clearQueryCaches()")
        with plain_driver(empty.address) as driver:
            for query, given in local.items():
                values = {**recipes()[query].parameters, **given, "network": "n", "analysis": "gce"}
                plan = driver.execute_query("PROFILE " + empty.db.query_text(query), values).summary.profile
                assert "IndexSeek" in str(plan)
                assert "AllNodesScan" not in str(plan)
                yield hits_of(plan)

    before = list(hits())
    rest = list(nx.relabel_nodes(nx.caveman_graph(500, 5), lambda node: node + 1000).edges)
    if kind == "attached":
        create_graph(empty.cypher, "Person", rest)
    assert len(network.update(add=rest if kind == "loaded" else None).analyses["gce"].born) == 500
    assert len(before) == len(local) > 6
    assert all(now <= then * 1.1 for then, now in zip(before, hits(), strict=True))


def test_the_command(cli, db, name):
    graph = nx.relabel_nodes(nx.Graph(BOWTIE), {"a": "007", "b": "7", "d": "=1+1"})
    nx.set_node_attributes(graph, {"c": "Knot", "007": "Twin", "7": "Twin"}, "name")
    db.load(graph, name=name).run()

    def communities(node):
        printed = cli("query", "node-communities", "--network", name, "--param", f"node={node}", "--json").stdout
        return [row["community"] for row in json.loads(printed)]

    assert [communities(node) for node in ("007", "7", "Knot", "e")] == [[1], [1], [1, 2], [2]]
    members = ["query", "community_members", "--param", f"network={name}", "--param", "community=2"]
    assert pd.read_csv(io.StringIO(cli(*members, "--format", "csv").stdout))["node"].tolist() == ["'=1+1", "c", "e"]
    assert "Knot" in cli(*members).stdout
    assert f'// :param {{network: "{name}", analysis: "lca", community: 2}}' in cli(*members, "--show").stdout
    assert [row["name"] for row in json.loads(cli("query", "--json").stdout)] == list(recipes())
    for arguments, status, message in [
        (["node-communities", "--param", "node=Twin"], 2, "'007', '7'"),
        (["node-communities", "--param", "node=z"], 1, "no node with the id or name 'z'"),
        (["node-communities"], 2, "--param node="),
        (["overlaps", "--param", "community=9"], 1, "no community 9"),
        (["largest", "--param", "limit=many"], 2, "whole number"),
        (["largest", "--param", "size=3"], 2, "It takes"),
        (["biggest"], 1, "largest"),
    ]:
        assert message in error_line(cli("query", *arguments, "--network", name, status=status))
