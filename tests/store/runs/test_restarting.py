"""A restart keeps the old analysis until the new one is whole, wherever it is cut off."""

import itertools
import signal

import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.locking.writer import Writer
from cascade_graphdb.store.runs import restarting
from cascade_graphdb.store.write import replacing
from tests.data import BOWTIE, assert_same, clustered
from tests.database.busy_client import busy_client
from tests.database.support import assert_stored, create_graph, expected_analysis, stored_analysis
from tests.store.locking.test_writer import FREEZE, launch

pytestmark = pytest.mark.same_name
GRAPH = clustered(1, 30)
LOOSE = "MATCH (n:CascadeIteration|CascadeDigest|CascadeRevision) WHERE NOT (n)<--(:CascadeAnalysis)"
MARKS = {"assigned_iter", "assigned_community", "assigned_communities"}


@pytest.fixture(autouse=True)
def _no_loose_records(cypher):
    cypher(f"{LOOSE} DETACH DELETE n")


def restart_cut_off(network, monkeypatch, transactions, **settings):
    """Restart, and stop dead after so many transactions. Return False if it needed no more."""
    fenced, count = Writer._fenced, itertools.count()

    def limited(self, *arguments):
        if self._open is None and next(count) >= transactions:
            raise KeyboardInterrupt
        return fenced(self, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Writer, "_fenced", limited)
        try:
            network.run(analysis="a", restart=True, **settings)
        except KeyboardInterrupt:
            return True
    return False


def assert_nothing_is_left_over(cypher, name, analyses=("a",)):
    found = cypher(
        "MATCH (n:CascadeAnalysis|CascadeCommunity {network: $n}) RETURN coalesce(n.analysis, n.name)", n=name
    )
    assert {each for [each] in found} == set(analyses)
    keys = cypher(f"MATCH ()-[r:{name}]->() UNWIND keys(r) AS key RETURN DISTINCT key")
    assert {key for [key] in keys} <= (MARKS if analyses else set())
    assert cypher(f"{LOOSE} RETURN n") == []


@pytest.mark.parametrize(
    ("stride", "at_once"),
    [(12, True), pytest.param(1, True, marks=pytest.mark.slow), pytest.param(1, False, marks=pytest.mark.slow)],
)
def test_cut_off_after_any_transaction(db, cypher, name, monkeypatch, stride, at_once):
    if not at_once:
        monkeypatch.setattr(replacing, "ONE_TRANSACTION_NODES", 0)
    create_graph(cypher, name, list(GRAPH.edges), name)
    network = db.attach(name, name, name, "id")
    old, new = (expected_analysis(cg.cascade(list(GRAPH.edges), each)) for each in ("gce", "auto"))
    seen = []

    def stored():
        return stored_analysis(cypher, name, "a", nodes=name, types=name)

    for turn in itertools.count():
        network.run("gce", analysis="a", restart=True)
        assert stored() == old
        assert_nothing_is_left_over(cypher, name)
        if not restart_cut_off(network, monkeypatch, turn * stride, detector="auto"):
            break
        assert db.list().query("network == @name")["analysis"].tolist() == network.info()["analyses"] == ["a"]
        if network.show().warnings:
            assert not at_once
            with pytest.raises(cg.ConflictError, match="is being replaced"):
                network.result()
            seen.append(new)
        else:
            seen.append(stored())
            assert expected_analysis(network.result()) == seen[-1]
        if turn % 3 == 1:
            network.drop("a")
            assert_nothing_is_left_over(cypher, name, [])
        elif turn % 3 == 2 or network.show().warnings:
            network.update()
            assert stored() == seen[-1]
            assert_nothing_is_left_over(cypher, name)
    assert [each for each, _ in itertools.groupby(seen)] == [old, new]
    assert stored() == new
    assert_nothing_is_left_over(cypher, name)


@pytest.mark.slow
def test_a_real_kill_while_another_client_writes(db, driver, cypher, environment, name):
    create_graph(cypher, name, list(clustered(1, 900).edges), name)
    network = db.attach(name, name, name, "id")
    old = network.run(analysis="a")
    with busy_client(driver, name):
        process = launch(environment, "run", name, "--restart", more=FREEZE.replace("SIGSTOP", "SIGKILL"))
        process.communicate()
        assert process.returncode == -signal.SIGKILL
        assert network.result().to_sets() == old.to_sets()
        assert network.update().analyses["a"].unchanged > len(old.communities) / 2
    assert_nothing_is_left_over(cypher, name)


@pytest.mark.parametrize("step", ["_trade", "_rename_marks", "save_with_free_marks"])
def test_dropping_the_network_takes_all_that_a_restart_left(db, cypher, name, monkeypatch, step):
    def interrupt(*_):
        raise KeyboardInterrupt

    create_graph(cypher, name, BOWTIE, name)
    network = db.attach(name, name, name, "id")
    network.run()
    monkeypatch.setattr(restarting, step, interrupt)
    with pytest.raises(KeyboardInterrupt):
        network.run(restart=True)
    network.drop()
    assert_nothing_is_left_over(cypher, name, [])


def test_a_detector_that_fails_leaves_the_old_analysis(db, cypher, name):
    network, calls = db.load(BOWTIE, name), itertools.count()
    network.run(analysis="a")
    with pytest.raises(cg.DetectorError):
        network.run(lambda graph: 1 / 0 if next(calls) else [set("abc")], analysis="a", restart=True)
    assert_stored(cypher, name, cg.cascade(BOWTIE), "a")
    assert_nothing_is_left_over(cypher, name)


def test_a_restart_can_pause_and_the_analysis_keeps_its_node(db, cypher, name):
    network = db.load(GRAPH, name)
    network.run("auto", analysis="a")
    cypher(f"MATCH (a:CascadeAnalysis {{network: $n}}) SET a.note = 'ours' CREATE (:{name})-[:CITES]->(a)", n=name)
    paused = network.run("gce", analysis="a", restart=True, iterations=1)
    assert (paused.summary.analysis, paused.edge_property, paused.status) == ("a", "assigned_iter", "paused")
    assert_stored(cypher, name, cg.cascade(GRAPH, "gce", iterations=1), "a")
    assert_same(network.run(), cg.cascade(GRAPH, "gce"))
    assert cypher(f"MATCH (:{name})-->(a) RETURN a.name, a.note, COUNT {{ (a)-[:HAS_DIGEST]->() }}") == [
        ["a", "ours", 0]
    ]


def test_a_restart_begins_a_new_history(db, cypher, name):
    network = db.load(BOWTIE, name)
    network.run(analysis="a", tag="first")
    network.update(add=[("x", "y"), ("y", "z"), ("x", "z")])
    network.run(restart=True, tag="again")
    revisions = "MATCH (:CascadeAnalysis {network: $n})-->(r:CascadeRevision) RETURN r.number, r.tag"
    assert cypher(revisions, n=name) == [[0, "again"]]
    assert_nothing_is_left_over(cypher, name)


def test_a_node_that_leaves_during_a_restart_keeps_no_mark(db, cypher, name, monkeypatch):
    create_graph(cypher, name, BOWTIE, name)
    network, trade = db.attach(name, name, name, "id"), restarting._trade
    network.run(analysis="a")
    leave = f"MATCH (n:{name} {{id: 'a'}}) REMOVE n:{name} SET n:Was{name}"
    monkeypatch.setattr(restarting, "_trade", lambda *arguments: cypher(leave) or trade(*arguments))
    assert "out of date" in network.run(restart=True).warnings[0]
    assert_nothing_is_left_over(cypher, name)
    network.drop()
    assert_nothing_is_left_over(cypher, name, [])
