"""One writer at a time, and real kills."""

import os
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.runs.state import StoredState
from tests.data import BOWTIE, clustered
from tests.database.support import (
    assert_stored,
    assert_up_to_ids,
    held,
    in_process,
    plain_driver,
    rows_of,
    start_server,
    write_edges,
)

# Small batches, so that a kill finds many places to land.
PATCHED = """
from cascade_graphdb.store.commands import update
from cascade_graphdb.store.driver import batches
from cascade_graphdb.cli import main
batches.BATCH_ROWS, update.ONE_TRANSACTION_ROWS = 100, 0
{more}
main()
"""
# Nothing brings the killed server back while the command waits for it.
IMPATIENT = """
from cascade_graphdb.store.driver import connection
connection._RETRY_SECONDS = 5
"""
FREEZE = """
import itertools, os, signal
from cascade_graphdb.store.driver.connection import Transaction
run, marks = Transaction.run, itertools.count()
def freezing(self, text, parameters):
    records = run(self, text, parameters)
    if "SET r." in text and next(marks) == 1:
        os.kill(os.getpid(), signal.SIGSTOP)
    return records
Transaction.run = freezing
"""


def launch(environment, *arguments, more=""):
    command = [sys.executable, "-c", PATCHED.format(more=more), *map(str, arguments)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def wait_for_lease(cypher, process):
    while process.poll() is None and not cypher("MATCH (l:CascadeLease {process: $p}) RETURN l", p=process.pid):
        time.sleep(0.01)


def test_of_two_at_once_one_runs_and_the_other_is_told_who(db, cypher, name, monkeypatch):
    network, release, record = db.load(clustered(1), name=name), threading.Event(), StoredState.record
    monkeypatch.setattr(StoredState, "record", lambda *arguments: release.wait(60) and record(*arguments))
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(network.run) for _ in range(2)]
        try:
            while not any(run.done() for run in runs):
                time.sleep(0.05)
            with pytest.raises(cg.BusyError, match="is being written by"):
                network.update(add=BOWTIE)
            assert network.result().communities.empty
        finally:
            release.set()
    [refusal] = [run.exception() for run in runs if run.exception()]
    assert isinstance(refusal, cg.BusyError)
    assert f"(process {os.getpid()})" in str(refusal)
    assert_stored(cypher, name, cg.cascade(clustered(1)))


@pytest.mark.every_server
def test_different_analyses_run_at_once(db, cypher, name):
    network, detectors = db.load(clustered(1, 600), name=name), ["lca", "cpa", "gce"]
    with ThreadPoolExecutor(3) as pool:
        assert len({result.edge_property for result in pool.map(network.run, detectors)}) == 3
    for detector in detectors:
        assert_stored(cypher, name, cg.cascade(clustered(1, 600), detector))


@pytest.mark.slow
def test_a_frozen_writer_is_waited_out_and_can_do_no_harm(db, cypher, environment, name):
    network = db.load(clustered(1), name=name)
    frozen = launch(environment, "run", name, more=FREEZE)
    try:
        assert os.WIFSTOPPED(os.waitpid(frozen.pid, os.WUNTRACED)[1])
        [[left]] = cypher("MATCH (l:CascadeLease {network: $n}) RETURN l.expires - timestamp()", n=name)
        assert 0 < left <= 20_000
        network.run()
        frozen.send_signal(signal.SIGCONT)
        assert "another writer took over" in frozen.communicate(timeout=60)[1]
    finally:
        frozen.kill()
    assert_stored(cypher, name, cg.cascade(clustered(1)))


def steps(folder, name, cypher):
    """Yield each command of a network's life, with the check that must hold once it has ended."""
    graph = clustered(5, 900)
    file = write_edges(folder / f"{name}.csv", graph.edges)
    whole = cg.cascade(file, "gce:1,lca")
    counted = "MATCH (n:CascadeNode {network: $n}) RETURN count(n), sum(COUNT { (n)-[:LINK]->() })"

    def sized():
        assert cypher(counted, n=name) == [[len(graph), len(graph.edges)]]

    yield ["load", file], sized
    yield ["run", name, "--detector", "gce:1,lca"], lambda: assert_stored(cypher, name, whole)
    yield ["rewind", name, "--to", 1], lambda: assert_stored(cypher, name, cg.cascade(file, "gce:1,lca", iterations=1))
    yield ["run", name, "--restart"], lambda: assert_stored(cypher, name, whole)

    added, removed = list(clustered(6, 930).edges)[::3], list(graph.edges)[::5]
    graph.remove_edges_from(removed)
    graph.add_edges_from(added)
    files = ["--add", write_edges(folder / "in.csv", added), "--remove", write_edges(folder / "out.csv", removed)]
    updated = cg.cascade(graph, "gce:1,lca", resolutions=held(whole.summary))
    yield ["update", name, *files], lambda: (sized(), assert_up_to_ids(cypher, name, updated))

    def gone():
        assert cypher("MATCH (n) WHERE $n IN [n.network, n.name] RETURN count(n)", n=name) == [[0]]

    yield ["drop", name, "--yes"], gone


def finish(environment, arguments):
    """Run the same command again. A drop may have had nothing left to do."""
    process = launch(environment, *arguments)
    errors = process.communicate()[1]
    assert process.returncode == 0 or (arguments[0] == "drop" and "there is no network" in errors), errors


@pytest.mark.slow
def test_after_a_kill_of_our_process_the_same_command_finishes(cypher, environment, name, tmp_path):
    rng, kills = random.Random(1), {}
    while sum(kills.values()) < 24 or len(kills) < 5:
        for arguments, check in steps(tmp_path, name, cypher):
            for longest in (0.4, 1.2):
                process = launch(environment, *arguments)
                wait_for_lease(cypher, process)
                time.sleep(rng.uniform(0, longest))
                process.kill()
                process.communicate()
                if process.returncode == -signal.SIGKILL:
                    kills[arguments[0]] = kills.get(arguments[0], 0) + 1
            finish(environment, arguments)
            check()


@pytest.mark.slow
def test_after_a_kill_of_the_server_the_same_command_finishes(tmp_path):
    rng, interrupted = random.Random(2), 0
    with start_server(tmp_path / "home") as server, plain_driver(server.start()) as driver:
        cypher, environment = rows_of(driver), {**os.environ, "CASCADE_GRAPHDB_HOME": str(server.home)}
        for arguments, check in steps(tmp_path, "survivor", cypher):
            if arguments[0] in ("load", "update") or interrupted < 3:
                process = launch(environment, *arguments, more=IMPATIENT)
                wait_for_lease(cypher, process)
                time.sleep(rng.uniform(0.2, 1.8))
                os.kill(server.status().pid, signal.SIGKILL)
                errors = process.communicate()[1]
                interrupted += process.returncode != 0
                assert process.returncode == 0 or "the same command goes on" in errors
            finish(environment, arguments)
            check()
        assert in_process(environment, "list", "--json").stdout.strip() == "[]"
    assert interrupted >= 3
