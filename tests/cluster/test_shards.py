"""Workers that pull and write their own shards store what one process finds."""

import os
import random
import signal
import threading

import networkx as nx
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.runs import beginning
from tests.data import assert_same
from tests.database.busy_client import busy_client
from tests.database.support import assert_stored, assert_up_to_ids, create_graph

GRAPH = cg.generate(1200, average_degree=10, max_degree=25, mixing=0.3, max_size=30, overlap=0.3).graph.to_networkx()
WEIGHTED = [(f"n{a}", f"n{b}", random.Random(a * b).choice([0, 1, 2, 7])) for a, b in GRAPH.edges]


@pytest.fixture
def no_whole_read(monkeypatch):
    monkeypatch.setattr(beginning, "read_whole", lambda *_: pytest.fail("the client read the whole network"))


@pytest.mark.parametrize("data", [GRAPH, pytest.param(WEIGHTED, marks=pytest.mark.slow)], ids=["plain", "weighted"])
def test_the_result_depends_on_the_shards_alone(db, cypher, name, client, data, no_whole_read):
    expected, network = cg.cascade(data, "auto", shards=3), db.load(data, name)
    assert_same(network.run("auto", shards=3, scheduler=client), expected)
    assert_stored(cypher, name, expected)
    assert (network.show().settings.shards, network.result().warnings) == (3, ())
    (changes,) = network.update().analyses.values()
    assert (changes.born, changes.changed, changes.dissolved, changes.marks) == ([], [], [], 0)


@pytest.mark.slow
def test_an_attached_network_is_run_again_from_the_command_line(db, cypher, cli, name, client):
    create_graph(cypher, name, [*GRAPH.edges, *((b, a) for a, b in list(GRAPH.edges)[::5]), (1, 1)], name)
    db.attach(name, name, name, "id").run("auto", shards=2)
    shown = cli("run", name, "--shards", 4, "--restart", "--scheduler", client.scheduler.address)
    assert ("communities cover" in shown.stdout, "in turn" in shown.stderr) == (True, False)
    expected = cg.cascade(nx.Graph(GRAPH.edges), "auto", shards=4)
    assert_up_to_ids(cypher, name, expected, significance=True, nodes=name, types=name)


@pytest.mark.slow
def test_workers_finish_a_restart_while_another_client_writes(db, driver, cypher, name, client):
    create_graph(cypher, name, list(GRAPH.edges), name)
    network = db.attach(name, name, name, "id")
    network.run("auto", shards=2)
    with busy_client(driver, name, nodes_too=True):
        summary = network.run(shards=3, restart=True, scheduler=client).summary
    assert (summary.analysis, summary.status, summary.edge_property) == ("auto", "complete", "assigned_iter")
    assert "out of date" in summary.warnings[0]
    network.update()
    assert network.result().warnings == ()
    assert_up_to_ids(cypher, name, network.result(), nodes=name, types=name)


@pytest.mark.slow
def test_a_bad_weight_is_named_and_no_password_shows(db, address, name, client):
    network = db.load([*WEIGHTED, ("x", "y", -1)], name)
    with pytest.raises(cg.InputError, match="'x' and 'y' has the weight -1"):
        network.run("auto", shards=2, scheduler=client)
    network.run("auto", shards=2, weighted=False, scheduler=client)
    story = client.run_on_scheduler(lambda dask_scheduler: list(map(str, dask_scheduler.transition_log)))
    assert "run_whole" in str(story)
    assert address.password not in str([story, client.get_worker_logs(), client.get_scheduler_logs()])


@pytest.mark.slow
def test_a_worker_that_is_killed_while_it_writes_changes_nothing(db, cypher, name, client):
    graph = cg.generate(8000, mixing=0.2, max_size=60, seed=2).graph
    network, done, killed = db.load(graph, name), threading.Event(), []
    workers = client.run(os.getpid)

    def kill_a_writer():
        while not done.wait(0.02) and not cypher("MATCH (c:CascadeCommunity {network: $n}) RETURN 1 LIMIT 1", n=name):
            pass
        for worker, tasks in client.processing().items():
            if tasks:
                os.kill(workers[worker], signal.SIGKILL)
                killed.append(worker)

    killer = threading.Thread(target=kill_a_writer)
    killer.start()
    try:
        network.run("auto", shards=2, scheduler=client)
    finally:
        done.set()
        killer.join()
    assert killed
    assert_up_to_ids(cypher, name, cg.cascade(graph, "auto", shards=2), significance=True)
    client.wait_for_workers(2)
