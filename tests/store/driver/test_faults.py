"""Servers, lines and other clients that misbehave."""

import itertools
import time
from dataclasses import replace

import networkx as nx
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.driver import batches
from cascade_graphdb.store.runs.state import StoredState
from tests.data import BOWTIE, assert_same, clustered
from tests.database.relay import COMMIT, HANDSHAKE, relay
from tests.database.support import (
    assert_stored,
    assert_up_to_ids,
    connect,
    create_graph,
    error_line,
    everything,
    held,
    in_process,
    plain_driver,
    rows_of,
    start_server,
    write_edges,
)


@pytest.mark.every_server
def test_a_reused_element_id_gets_no_mark(empty, monkeypatch):
    create_graph(empty.cypher, "Person", BOWTIE)
    record = StoredState.record

    def after_another_client(*arguments):
        [[gone]] = empty.cypher("MATCH ({id: 'a'})-[r]->({id: 'b'}) WITH r, elementId(r) AS id DELETE r RETURN id")
        for _ in range(120):
            made = empty.cypher(
                "MATCH (a {id: 'a'}), (e {id: 'e'}) UNWIND range(1, 1000) AS i "
                "CREATE (a)-[r:KNOWS {stranger: true}]->(e) RETURN elementId(r)"
            )
            if [gone] in made:
                return record(*arguments)
            time.sleep(0.25)
        raise AssertionError("the element id was never reused")

    network = empty.db.attach("people", "Person", "KNOWS", "id")
    with monkeypatch.context() as patch:
        patch.setattr(StoredState, "record", after_another_client)
        assert "out of date" in network.run().warnings[0]
    assert empty.cypher("MATCH ()-[r {stranger: true}]->() RETURN DISTINCT keys(r)") == [[["stranger"]]]
    assert network.result().communities["size"].tolist() == [3, 3]


def test_an_edge_that_comes_between_iterations_is_reported(db, cypher, name, monkeypatch):
    network, record = db.load(clustered(1), name=name), StoredState.record

    def then_another_client(*arguments):
        record(*arguments)
        cypher("MATCH (a:CascadeNode {network: $n})-[:LINK]->(b) CREATE (a)-[:LINK]->(b)", n=name)

    monkeypatch.setattr(StoredState, "record", then_another_client)
    assert "out of date" in network.run().warnings[0]
    monkeypatch.undo()
    network.update()
    assert_up_to_ids(cypher, name, cg.cascade(clustered(1)), significance=True)


@pytest.mark.slow
@pytest.mark.every_server
@pytest.mark.parametrize("arrives", [True, False])
def test_a_line_that_drops_during_commits(address, cypher, name, monkeypatch, arrives):
    monkeypatch.setattr(batches, "BATCH_ROWS", 150)
    commits, cuts = itertools.count(), []

    def cut_some_commits(data):
        if data.endswith(COMMIT) and next(commits) % 2:
            cuts.append(1)
            return data if arrives else b"", True
        return data, False

    graph = clustered(1)
    with relay(address, cut_some_commits) as spoilt, connect(spoilt) as db:
        network = db.load(graph, name=name)
        before = network.run("gce").summary
        assert_stored(cypher, name, cg.cascade(graph, "gce"))
        added = nx.complete_graph(range(115, 123))
        network.update(add=added)
    graph.update(added)
    assert_up_to_ids(cypher, name, cg.cascade(graph, "gce", resolutions=held(before)))
    assert cypher("MATCH (:CascadeNode {network: $n})-[r:LINK]->() RETURN count(r)", n=name) == [[len(graph.edges)]]
    assert len(cuts) > 10


@pytest.mark.every_server
def test_an_update_that_is_sent_again_marks_the_edges_of_its_last_try(db, address, cypher, name):
    graph, added, tries = clustered(1), nx.complete_graph(range(115, 123)), []
    before = db.load(graph, name=name).run().summary

    def cut_the_first_try(data):
        if b"CREATE (a)-[r:LINK" in data:
            tries.append(1)
            # Takes the element ids that a try before this one has given back.
            cypher("UNWIND range(1, 20000) AS i CREATE (n:Passing)-[:BY]->(n)")
            cypher("MATCH (n:Passing) DETACH DELETE n")
        lost = len(tries) == 1 and data.endswith(COMMIT)
        return b"" if lost else data, lost

    with relay(address, cut_the_first_try) as spoilt, connect(spoilt) as other:
        other.network(name).update(add=added)
    assert len(tries) == 2
    assert_up_to_ids(cypher, name, cg.cascade(nx.compose(graph, added), resolutions=held(before)))


def test_a_server_that_speaks_only_an_old_protocol(address):
    def only_bolt_4(data):
        return HANDSHAKE + b"\0\0\4\4" + bytes(12) if data.startswith(HANDSHAKE) else data, False

    with relay(address, only_bolt_4) as old, pytest.raises(cg.DatabaseError, match=r"older than 5\.0"):
        connect(old)


@pytest.mark.every_server
def test_routing_sees_our_own_writes(address, name):
    with connect(replace(address, uri=address.uri.replace("bolt", "neo4j"))) as db:
        network = db.load(clustered(1), name=name)
        network.run()
        assert_same(network.result(), cg.cascade(clustered(1)))


@pytest.mark.slow
@pytest.mark.every_server
def test_batches_shrink_to_a_small_memory_cap(tmp_path):
    graph = nx.compose(clustered(1, 2500), nx.star_graph(9000))
    with start_server(tmp_path, **{"db.memory.transaction.max": "3m"}) as server, connect(server.start()) as db:
        with plain_driver(server.start()) as driver, pytest.raises(Exception, match=r"db\.memory\.transaction\.max"):
            driver.session().run("UNWIND range(1, 10000) AS i CREATE (:A {i: i})-[:B]->()").consume()
        network = db.load(graph, name="capped")
        expected = cg.cascade(graph)
        network.run()
        assert_same(network.result(), expected)
        removed = list(graph.edges)[::4]
        graph.remove_edges_from(removed)
        network.update(remove=removed)
        after = cg.cascade(graph, resolutions=held(expected.summary))
        assert network.result().edges["assigned_iter"].equals(after.edges["assigned_iter"])
        network.drop()
        assert db.query("MATCH (n) RETURN labels(n) AS labels")["labels"].tolist() == [["CascadeSchema"]]


@pytest.mark.slow
def test_a_read_only_database_gets_one_line_and_can_be_read(tmp_path):
    file = write_edges(tmp_path / "bowtie.csv", BOWTIE)
    with start_server(tmp_path / "home") as server:
        with connect(server.start()) as db:
            db.load(file).run()
        server.stop()
        address = server.start(settings={"server.databases.default_to_read_only": "true"})
        with plain_driver(address) as driver, connect(address) as db:
            before = everything(rows_of(driver))
            line = error_line(in_process(server.env(), "run", file, "--network", "other", status=1, timeout=40))
            assert "who may write" in line
            assert address.password not in line
            assert everything(rows_of(driver)) == before
            assert_same(db.network("bowtie").result(), cg.cascade(BOWTIE))
