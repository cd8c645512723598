"""Finding, refusing, starting and ending a cluster."""

import os
import signal
import socket
import subprocess
import sys

import psutil
import pytest
from typer.testing import CliRunner

import cascade_graphdb as cg
from cascade_graphdb.cli import app

distributed = pytest.importorskip("distributed")
connecting = pytest.importorskip("cascade_graphdb.cluster.connecting")

TRIANGLE = [(0, 1), (1, 2), (0, 2)]


@pytest.mark.parametrize("command", [["run", "edges.txt"], ["update", "edges"], ["study", "edges", "-o", "out"]])
def test_an_unreachable_address_is_one_line_and_nothing_is_written(command, tmp_path, monkeypatch):
    monkeypatch.setattr(connecting, "CONNECT_SECONDS", 0.2)
    monkeypatch.setenv("CASCADE_GRAPHDB_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.txt").write_text("0 1\n1 2\n")
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        done = CliRunner().invoke(app, [*command, "--scheduler", address])
    assert done.exit_code == 1
    assert (
        done.stderr == f"Error: no Dask scheduler answers at {address}. Check the address, or use --scheduler local.\n"
    )
    assert os.listdir(tmp_path) == ["edges.txt"]


@pytest.mark.parametrize("scheduler", ["", "locl", "tcp://127.0.0.1:port", "what://127.0.0.1:0", 8786, True])
def test_what_is_no_scheduler_is_refused(scheduler):
    with pytest.raises(cg.UsageError, match="local"):
        cg.cascade(TRIANGLE, scheduler=scheduler)


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(cg.UsageError, match=r'pip install .*\[dask\]"'):
        cg.cascade(TRIANGLE, scheduler="local")


def test_a_cluster_with_no_workers(monkeypatch):
    monkeypatch.setattr(connecting, "FIRST_WORKER_SECONDS", 0)
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty,
        pytest.raises(cg.DetectorError, match="has no workers"),
    ):
        cg.cascade(TRIANGLE, scheduler=empty.scheduler_address)


def test_workers_with_another_version(client, monkeypatch):
    monkeypatch.setattr(connecting, "__version__", "99")
    with pytest.raises(cg.DetectorError, match=f"worker .* has cascade-graphdb {cg.__version__}. Install version 99"):
        cg.cascade(TRIANGLE, scheduler=client)


def test_a_worker_without_the_package(client):
    one = list(client.nthreads())[:1]
    client.run(lambda: sys.modules.update(hidden=sys.modules.get("cascade_graphdb"), cascade_graphdb=None), workers=one)
    try:
        with pytest.raises(cg.DetectorError, match=f"worker {one[0]} can't import cascade-graphdb"):
            cg.cascade(TRIANGLE, scheduler=client)
    finally:
        client.run(lambda: sys.modules.update(cascade_graphdb=sys.modules.pop("hidden")), workers=one)


SCRIPT = """
import sys, time
import cascade_graphdb as cg
from cascade_graphdb.cluster import open_cluster

cg.cascade([(0, 1), (1, 2), (0, 2)]), cg.connect, cg.study
assert not {"dask", "distributed"} & set(sys.modules)
try:
    with open_cluster("local") as cluster:
        endless = cluster.submit(time.sleep, 3600)
        print(cluster.submit(pow, 2, 5).result(), flush=True)
        endless.result()
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32" or os.cpu_count() == 1, reason="needs SIGINT and two workers")
def test_local_works_from_a_plain_script_on_loopback_and_ends_at_ctrl_c(tmp_path):
    (tmp_path / "plain.py").write_text(SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, tmp_path / "plain.py"], **pipes) as script:
        try:
            assert script.stdout.readline() == "32\n"
            family = psutil.Process(script.pid).children(recursive=True)
            assert {each.laddr.ip for child in family for each in child.net_connections("tcp")} == {"127.0.0.1"}
            script.send_signal(signal.SIGINT)
            assert script.communicate(timeout=60) == ("interrupted\n", "")
        finally:
            script.kill()
    assert [each for each in psutil.wait_procs(family, timeout=3)[1] if each.status() != psutil.STATUS_ZOMBIE] == []
