"""A network that is replaced stays whole until the new one is, and a full database can still be emptied."""

import itertools
from contextlib import suppress

import neo4j
import networkx as nx
import pytest
from neo4j.exceptions import Neo4jError

import cascade_graphdb as cg
from cascade_graphdb.store.driver.connection import Connection
from cascade_graphdb.store.locking.writer import holding, holding_without_room
from cascade_graphdb.store.write import replacing
from tests.data import BOWTIE, assert_same
from tests.database.support import assert_stored, create_graph, everything

NEW = [("a", "b"), ("b", "x"), ("x", "y"), ("a", "x")]
UNDER_NAME = """MATCH (n) WHERE coalesce(n.network, n.name) = $n OR coalesce(n.network, n.name) STARTS WITH $n + '\\t'
RETURN labels(n)[0] AS label, count(*) ORDER BY label"""


class Killed(BaseException):
    pass


def cut_off(monkeypatch, step, fault, command):
    """Let a command's transaction number `step` fail, and all later ones if it is killed. Say whether it came to it."""
    transact, count = Connection.transact, itertools.count()

    def failing(*arguments, **options):
        number = next(count)
        if number == step or (number > step and fault is Killed):
            raise fault("the disk is full")
        return transact(*arguments, **options)

    with monkeypatch.context() as patch, suppress(fault):
        patch.setattr(Connection, "transact", failing)
        command()
    return next(count) > step


def edges_of(cypher, name):
    return sorted(map(tuple, cypher("MATCH (a {network: $n})-[:LINK]->(b) RETURN a.id, b.id", n=name)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "at_once"),
    [(Killed, True), (Killed, False), (cg.DatabaseError, True), (cg.DatabaseError, False)],
)
def test_a_load_cut_off_at_any_step_leaves_the_old_or_the_new(db, cypher, name, monkeypatch, fault, at_once):
    if not at_once:
        monkeypatch.setattr(replacing, "ONE_TRANSACTION_NODES", 0)
    expected, seen = cg.cascade(BOWTIE), []
    for step in itertools.count():
        db.load(BOWTIE, name, replace=True).run()
        if not cut_off(monkeypatch, step, fault, lambda: db.load(NEW, name, replace=True)):
            break
        assert not at_once or db.list()["network"].tolist().count(name) == 1
        seen.append(db.network(name).info()["analyses"])
        if seen[-1]:
            assert_stored(cypher, name, expected)
        else:
            assert edges_of(cypher, name) == sorted(NEW)
        db.load(NEW, name, replace=True)
        assert edges_of(cypher, name) == sorted(NEW)
        assert cypher(UNDER_NAME, n=name) == [["CascadeNetwork", 1], ["CascadeNode", 4]]
    assert [state for state, _ in itertools.groupby(seen)] == [["lca"], []]


@pytest.mark.slow
def test_an_attach_cut_off_at_any_step_leaves_the_old_or_the_new(db, cypher, name, monkeypatch):
    create_graph(cypher, name, BOWTIE, type=name)
    create_graph(cypher, f"{name}b", NEW, type=name)
    seen = []
    for step in itertools.count():
        db.attach(name, name, name, "id").run()
        cut = cut_off(monkeypatch, step, Killed, lambda: db.attach(name, f"{name}b", name, "id", replace=True))
        seen.append(db.network(name).info()["edges"])
        if seen[-1] == len(BOWTIE):
            assert_same(db.network(name).result(), cg.cascade(BOWTIE))
        db.drop(name)
        assert cypher(UNDER_NAME, n=name) == []
        assert cypher(f"MATCH ()-[r:{name}]->() RETURN DISTINCT keys(r)") == [[[]]]
        if not cut:
            break
    assert [edges for edges, _ in itertools.groupby(seen)] == [6, 4]


@pytest.fixture
def cap(cleared, monkeypatch):
    """Return a function that caps the nodes. Only Aura has a cap, so its refusal is raised here, before the commit."""
    count, commit, run = "MATCH (n) RETURN count(n)", neo4j.Transaction.commit, neo4j.Session.run

    def install(room):
        most = cleared.cypher(count)[0][0] + room
        message = f"You have exceeded the logical size limit of {most} nodes in your database (attempt to add 1 nodes)."
        full = Neo4jError._hydrate_neo4j(code="Neo.ClientError.Transaction.TransactionHookFailed", message=message)

        def committing(self):
            if self.run(count).single()[0] > most:
                raise full
            commit(self)

        def running(self, query, parameters=None):
            if "MERGE (lease" in str(query) and cleared.cypher(count)[0][0] + 3 > most:
                raise full
            return run(self, query, parameters)

        monkeypatch.setattr(neo4j.Transaction, "commit", committing)
        monkeypatch.setattr(neo4j.Session, "run", running)
        return most

    return install


def test_a_cap_is_named_and_the_old_network_stays(cleared, cap):
    cleared.db.load(BOWTIE, "n").run()
    before, most = everything(cleared.cypher), cap(20)
    with pytest.raises(cg.DatabaseError, match=f"full: its plan allows {most} nodes.*'n' is as it was"):
        cleared.db.load(nx.path_graph(50), "n", replace=True)
    assert everything(cleared.cypher) == before


@pytest.mark.parametrize("analysis", [None, "lca"])
def test_drop_works_in_a_database_too_full_for_a_lease(cleared, cap, analysis):
    cleared.db.load(BOWTIE, "n").run()
    cap(0)
    with pytest.raises(cg.DatabaseError, match="full"):
        cleared.db.network("n").rewind(0)
    cleared.db.drop("n", analysis)
    assert cleared.cypher(UNDER_NAME, n="n") == ([["CascadeNetwork", 1], ["CascadeNode", 5]] if analysis else [])
    assert cleared.cypher("MATCH (s:CascadeSchema) RETURN keys(s)") == [[["version"]]]


def test_a_writer_without_a_lease_gives_way_to_one_with(db, name):
    db.load(BOWTIE, name)
    with holding_without_room(db._connection, name) as guest:
        assert guest.run("RETURN 1", {})[0][0] == 1
        with holding(db._connection, name):
            pass
        with pytest.raises(cg.BusyError, match="took over"):
            guest.run("RETURN 1", {})


def test_a_restart_that_cannot_read_the_network_keeps_the_analysis(db, cypher, name):
    create_graph(cypher, name, BOWTIE, type=name)
    network = db.attach(name, name, name, "id")
    network.run()
    cypher(f"CREATE (:{name})")
    with pytest.raises(cg.ConflictError, match="have no 'id'"):
        network.run(restart=True)
    assert network.show().status == "complete"
