"""Networks whose links we derive, from shared nodes or by the user's query."""

import itertools
import json
import subprocess
import sys
from types import SimpleNamespace

import networkx as nx
import pytest

import cascade_graphdb as cg
from cascade_graphdb.model import projection
from cascade_graphdb.report.snippets import fetching_code
from cascade_graphdb.store.commands import update
from cascade_graphdb.store.locking.writer import Writer
from tests.database.support import create_graph

pytestmark = pytest.mark.same_name

CASTS = {"F": "abc", "G": "ab", "H": "defg", "I": "gxy"}


@pytest.fixture
def films(db, cypher, name):
    """People with the label `name`, and the films that they act in."""
    film = f"{name}Film"

    def cast(casts, type="ACTS"):
        cypher(
            f"""UNWIND $roles AS role MERGE (p:{name} {{id: role[0]}}) MERGE (f:{film} {{title: role[1]}})
            CREATE (p)-[:{type}]->(f)""",
            roles=[[person, title] for title, people in casts.items() for person in people],
        )

    def attach(network=name, type="ACTS", **options):
        return db.attach(network, name, type, "id", via=film, **options)

    def links(network=name):
        rows = cypher("MATCH (a)-[r:CASCADE_LINK {network: $n}]->(b) RETURN a.id, b.id, r.shared, r.weight", n=network)
        found = {"".join(sorted(map(str, row[:2]))): tuple(row[2:]) for row in rows}
        assert len(found) == len(rows)
        return found

    def state():
        return cypher(
            f"""MATCH (n:{name}|{film}|{name}Gone) OPTIONAL MATCH (n)-[r]->()
            RETURN elementId(n) AS a, properties(n), elementId(r) AS b, properties(r) ORDER BY a, b"""
        )

    return SimpleNamespace(label=film, cast=cast, attach=attach, links=links, state=state)


def communities(cypher, network):
    rows = cypher("MATCH (n)-[:IN_COMMUNITY]->(c:CascadeCommunity {network: $n}) RETURN c.id, collect(n.id)", n=network)
    return {"".join(sorted(members)): id for id, members in rows}


def test_links_count_and_weigh_what_is_shared(films, name):
    films.cast({"F": "abc", "G": "ab"})
    films.cast({"F": "a"}, "DIRECTS")
    start = films.state()
    assert films.attach(dry_run=True)["edges"] == 3
    assert films.state() == start
    every, close = films.attach(type=["ACTS", "DIRECTS"]), films.attach(f"{name}close", min_shared=2)
    assert films.links() == {"ab": (2, 1.5), "ac": (1, 0.5), "bc": (1, 0.5)}
    assert films.links(close.name) == {"ab": (2, 1.5)}
    every.drop()
    assert films.links(close.name) == {"ab": (2, 1.5)}
    close.drop()
    assert films.state() == start


@pytest.mark.parametrize("seed", range(3))
def test_via_agrees_with_networkx(films, cypher, name, seed):
    graph = nx.bipartite.random_graph(25, 12, 0.2, seed=seed)
    films.cast({film: list(graph[film]) for film in range(25, 37)})
    films.attach()
    expected = nx.bipartite.collaboration_weighted_projected_graph(graph, range(25))
    rows = cypher(f"MATCH (a:{name})-[r:CASCADE_LINK]->(b) RETURN a.id, b.id, r.weight, r.shared")
    assert len(rows) == expected.number_of_edges() > 0
    for a, b, weight, shared in rows:
        assert weight == pytest.approx(expected[a][b]["weight"])
        assert shared == len(set(graph[a]) & set(graph[b]))


@pytest.mark.parametrize("crowd", [1001, pytest.param(100_000, marks=pytest.mark.slow)])
def test_an_address_that_everyone_shares_is_named_and_left_out(films, cypher, cli, name, crowd):
    films.cast({"F": "abc"})
    cypher(
        f"""CREATE (office:{films.label} {{address: '1 High St'}}) WITH office
        UNWIND range(1, $crowd) AS i CREATE (:{name} {{id: i}})-[:ACTS]->(office)""",
        crowd=crowd,
    )
    said = cli("attach", name, "--label", name, "--type", "ACTS", "--via", films.label, "--id-property", "id")
    assert f"'1 High St' ({crowd:,})" in said.stderr
    assert set(films.links()) == {"ab", "ac", "bc"}
    cypher(f"MATCH (n:{name}|{films.label}) DETACH DELETE n")


def test_too_many_links_are_refused_with_nothing_written(films, db, cypher, name, monkeypatch):
    films.cast(CASTS)
    start = films.state()
    monkeypatch.setattr(projection, "MAX_LINKS", 5)
    query = f"MATCH (a:{name})-->()<--(b) RETURN a AS source, b AS target"
    for attempt in films.attach, lambda: db.attach(name, name, id_property="id", edges=query):
        with pytest.raises(cg.UsageError, match=r"--max-via-degree.*--min-shared"):
            attempt()
    assert films.state() == start
    assert cypher("MATCH (n:CascadeNetwork {name: $name}) RETURN n", name=name) == []


def test_update_equals_a_fresh_attach(films, cypher, name):
    films.cast(CASTS)
    network = films.attach()
    network.run("cpa")
    before = communities(cypher, name)
    films.cast({"F": "z"})
    cypher(f"MATCH (f:{films.label} {{title: 'I'}}) DETACH DELETE f")
    stale = films.links()
    planned = network.update(dry_run=True)
    assert films.links() == stale
    changes = network.update(retune=True)
    assert (changes.added_edges, changes.removed_edges) == (planned.added_edges, planned.removed_edges) == (3, 3)
    fresh = films.attach(f"{name}fresh")
    fresh.run("cpa")
    assert films.links() == films.links(fresh.name)
    assert films.links()["ab"] == (2, pytest.approx(4 / 3))
    after = communities(cypher, name)
    assert after.keys() == communities(cypher, fresh.name).keys() == {"abcz", "defg"}
    assert after["defg"] == before["defg"]
    state = films.state()
    network.update()
    assert films.state() == state


@pytest.mark.parametrize("updating", [False, True])
def test_links_go_with_ends_that_left(films, cypher, name, updating):
    films.cast(CASTS)
    start = films.state()
    network = films.attach(where="n.closed IS NULL")
    network.run("cpa")
    cypher(f"MATCH (n:{name}) WHERE n.id IN ['a', 'b'] REMOVE n:{name} SET n:{name}Gone")
    cypher(f"MATCH (n:{name} {{id: 'e'}}) SET n.closed = true")
    if updating:
        network.update()
        assert set(films.links()) == {"df", "dg", "fg", "gx", "gy", "xy"}
    network.drop()
    cypher(f"MATCH (n:{name}) REMOVE n.closed")
    assert films.state() == start


def test_edge_where_chooses_the_ties(films, cypher, name):
    films.cast({"F": "abc"})
    cypher(f"MATCH (n:{name})-[r]->() SET r.minutes = CASE n.id WHEN 'c' THEN 1 ELSE 90 END")
    films.attach(edge_where="r.minutes > 5")
    assert films.links() == {"ab": (1, 1.0)}


@pytest.mark.every_server
def test_networks_over_the_same_nodes_keep_apart(films, db, cypher, name):
    films.cast(CASTS)
    every, small = films.attach(), films.attach(f"{name}small", max_via_degree=3)
    for network in every, small:
        network.run("cpa", iterations=1)
        network.run()
    assert set(communities(cypher, small.name)) == {"abc", "gxy"}
    for network in every, small:
        for members, id in communities(cypher, network.name).items():
            edges = db.query("community-edges", network=network.name, community=id)
            assert list(zip(edges["source"], edges["target"], strict=True)) == list(itertools.combinations(members, 2))
            assert len(cypher(str(id).join(fetching_code(network.show())))) == len(edges)
    small.rewind(0)
    assert len(db.query("unassigned-edges", network=small.name)) == 6
    assert db.query("unassigned-edges", network=name).empty


@pytest.mark.parametrize("pattern", ["--", "-[r]-", "-[*1..1]-", "-[:!NOTHING]-"])
def test_a_query_does_not_read_our_links_back(films, db, cypher, name, pattern):
    create_graph(cypher, name, ["ab", "bc", "ac", "cd"])
    query = f"MATCH (a:{name}){pattern}(b:{name}) RETURN a AS source, b AS target"
    network = db.attach(name, name, id_property="id", edges=query)
    network.run("cpa")
    cypher(f"MATCH (:{name} {{id: 'c'}})-[r:KNOWS]->({{id: 'd'}}) DELETE r")
    assert [network.update().removed_edges for _ in range(2)] == [1, 0]
    assert films.links() == dict.fromkeys(["ab", "ac", "bc"], (None, None))


def test_a_query_gives_weights_and_is_shown(films, db, cypher, cli, name):
    films.cast({"F": "abc", "G": "ab"})
    query = f"MATCH (a:{name})-->(f)<--(b) WHERE a.id < b.id RETURN a AS source, b AS target, 2 AS weight"
    cli("attach", name, "--label", name, "--id-property", "id", "--edges", query, "--combine", "sum")
    assert films.links() == {"ab": (None, 4.0), "ac": (None, 2.0), "bc": (None, 2.0)}
    assert db.network(name).info()["edges_query"] == query
    assert query in cli("show", name).stdout
    cli("run", name, "--detector", "cpa")
    assert query in cli("show", name).stdout
    assert json.loads(cli("show", name, "--json").stdout)["selection"]["edges_query"] == query


def test_replacing_and_dropping_without_a_record(films, db, cypher, name):
    films.cast(CASTS)
    start = films.state()
    films.attach().run("cpa")
    with pytest.raises(cg.ConflictError, match="--replace"):
        films.attach(min_shared=2)
    films.attach(min_shared=2, replace=True)
    assert cypher(f"MATCH (:{name})-[r:CASCADE_LINK]->() RETURN r.network, r.shared") == [[name, 2]]
    cypher("MATCH (n:CascadeNetwork {name: $name}) DETACH DELETE n", name=name)
    db.drop(name)
    assert films.state() == start


class Cut(BaseException):
    pass


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", ["attach", *(pytest.param(each, marks=pytest.mark.slow) for each in ("update", "drop", "replace"))]
)
def test_a_command_cut_off_before_any_transaction_is_mended(films, db, cypher, name, monkeypatch, command):
    films.cast({"F": "abc", "G": "ab"})
    start, fenced, left = films.state(), Writer._fenced, [-1]
    monkeypatch.setattr(update, "ONE_TRANSACTION_ROWS", 0)
    monkeypatch.setattr("cascade_graphdb.store.write.replacing.ONE_TRANSACTION_NODES", 0)

    def counted(self, *arguments):
        if self._open is None:
            left[0] -= 1
            if left[0] == 0:
                raise Cut
        return fenced(self, *arguments)

    monkeypatch.setattr(Writer, "_fenced", counted)
    act = {
        "attach": films.attach,
        "update": lambda: db.network(name).update(),
        "drop": lambda: db.drop(name),
        "replace": lambda: films.attach(min_shared=2, replace=True),
    }[command]
    expected = {
        "attach": {"ab": (2, 1.5), "ac": (1, 0.5), "bc": (1, 0.5)},
        "update": {"ab": (2, 1.5), "ad": (1, 0.5), "bd": (1, 0.5)},
        "drop": {},
        "replace": {"ab": (2, 1.5)},
    }[command]
    for step in itertools.count(1):
        if command != "attach":
            network = films.attach()
        if command in ("update", "drop"):
            network.run("cpa")
        if command == "update":
            cypher(f"MATCH (n:{name} {{id: 'c'}}) REMOVE n:{name} SET n:{name}Gone")
            films.cast({"F": "d"})
        left[0] = step
        try:
            act()
        except Cut:
            act()
        finished, left[0] = left[0] > 0, -1
        assert films.links() == expected
        assert cypher(f"MATCH (:{name}|{name}Gone)-[r:CASCADE_LINK]->() RETURN count(r)") == [[len(expected)]]
        if command == "update":
            assert set(communities(cypher, name)) == {"abd"}
            assert db.query("unassigned-edges", network=name).empty
            cypher(f"MATCH (n:{name}Gone) REMOVE n:{name}Gone SET n:{name}")
            cypher(f"MATCH (n:{name} {{id: 'd'}}) DETACH DELETE n")
        if command != "drop":
            db.drop(name)
        assert films.state() == start
        if finished:
            break
    assert step > 3


DYING = """
import os, signal
from cascade_graphdb.cli import app
from cascade_graphdb.store.write import elements

create_links = elements.create_links

def dying(*arguments, **options):
    create_links(*arguments, **options)
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

elements.create_links = dying
app()
"""


@pytest.mark.slow
def test_a_killed_attach_is_out_of_view_and_then_mended(films, db, cli, environment, name):
    films.cast({"F": "abc", "G": "ab"})
    start = films.state()
    command = "attach", name, "--label", name, "--type", "ACTS", "--via", films.label, "--id-property", "id"
    assert subprocess.run([sys.executable, "-c", DYING, *command], env=environment, check=False).returncode
    assert len(films.links()) == 3
    with pytest.raises(cg.NotFoundError, match="its `attach` has not ended"):
        db.network(name)
    cli(*command)
    assert films.links() == {"ab": (2, 1.5), "ac": (1, 0.5), "bc": (1, 0.5)}
    db.drop(name)
    assert films.state() == start
