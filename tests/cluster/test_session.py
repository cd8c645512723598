"""Waiting for a result from a real cluster."""

import os
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass

import pytest

import cascade_graphdb as cg
from cascade_graphdb.cluster import open_cluster
from cascade_graphdb.cluster.local import local_scheduler
from tests.database.relay import relay

distributed = pytest.importorskip("distributed")
session = pytest.importorskip("cascade_graphdb.cluster.session")

BYTES_PER_SECOND = 1_000_000


@dataclass
class Scheduler:
    uri: str


@contextmanager
def over_a_slow_line(client):
    def throttled(data):
        time.sleep(len(data) / BYTES_PER_SECOND)
        return data

    with (
        relay(Scheduler(client.scheduler.address), lambda data: (data, False), throttled) as slow,
        open_cluster(slow.uri.replace("bolt:", "tcp:")) as cluster,
    ):
        yield cluster


def test_a_result_that_is_slow_to_travel_arrives(client):
    with over_a_slow_line(client) as cluster:
        began = time.monotonic()
        assert len(cluster.submit(os.urandom, BYTES_PER_SECOND).result(timeout=30)) == BYTES_PER_SECOND
        assert time.monotonic() - began > session._POLL_SECONDS


def test_ctrl_c_ends_the_wait_for_a_transfer(client, ctrl_c):
    press = threading.Timer(0.7, ctrl_c)
    with over_a_slow_line(client) as cluster, cluster.sharing(os.urandom, ()) as run:
        began = time.monotonic()
        press.start()
        try:
            with pytest.raises(KeyboardInterrupt):
                list(run([(20 * BYTES_PER_SECOND,)]))
        finally:
            press.cancel()
    assert time.monotonic() - began < 10


def test_a_task_that_raises_a_timeout_is_not_waited_for(client):
    with open_cluster(client) as cluster, pytest.raises(cg.DetectorError) as caught:
        cluster.submit(exec, "raise TimeoutError", {}).result(timeout=30)
    assert isinstance(caught.value.__cause__, TimeoutError)


def test_a_cluster_that_has_lost_its_workers_is_given_up(monkeypatch):
    monkeypatch.setattr(session, "NO_WORKERS_SECONDS", 0)
    with (
        local_scheduler(1) as address,
        distributed.Client(address, set_as_default=False) as client,
        open_cluster(client) as cluster,
    ):
        client.retire_workers(list(client.nthreads()), close_workers=True)
        with pytest.raises(cg.DetectorError, match="has lost all its workers"):
            cluster.submit(abs, -1).result(timeout=30)
