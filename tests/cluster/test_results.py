"""A real cluster gives what this process gives."""

import os
import signal
import time
from contextlib import contextmanager

import networkx as nx
import psutil
import pytest
from pandas.testing import assert_frame_equal

import cascade_graphdb as cg
from cascade_graphdb import progress
from cascade_graphdb.cluster import open_cluster
from cascade_graphdb.detectors.cliques import BUDGET, list_cliques
from cascade_graphdb.detectors.cliques.degree_order import order_by_degree
from cascade_graphdb.detectors.runtime.budget import Budget, Meter
from cascade_graphdb.detectors.runtime.workers import Workers


@pytest.fixture(scope="module")
def graph():
    """Large enough for more ranges than are handed out at once."""
    return cg.generate(12_000, overlap=0.3, seed=1).graph


@pytest.fixture(scope="module")
def small():
    return cg.generate(3000, overlap=0.3, seed=2).graph


@contextmanager
def tasks_run(client):
    """Yield a list that ends up holding the name and worker of each task that ran."""
    ran, began = [], time.time()
    yield ran
    story = client.run_on_scheduler(lambda dask_scheduler: [tuple(each) for each in dask_scheduler.transition_log])
    keys = {each[0] for each in story if each[-1] >= began and each[2] == "memory"}
    logs = client.run(lambda dask_worker: [each[0] for each in dask_worker.state.log if each[1:2] == ("executing",)])
    ran += [(key.split("-")[0], worker) for worker, log in logs.items() for key in keys & set(log)]


class Killer(progress.Reporter):
    """Kills workers that hold the shared arrays, as the first result of a step comes in."""

    def __init__(self, client, step, count):
        self.client, self.step, self.count, self.killed = client, step, count, []

    @contextmanager
    def task(self, description, total):
        yield lambda done: self.kill() if description == self.step and not self.killed else None

    def kill(self):
        holders = next(held for key, held in self.client.who_has().items() if key.startswith("SharedCall"))
        self.killed = list(self.client.run(os.getpid, workers=list(holders)[: self.count]).values())
        assert set(self.killed) <= {child.pid for child in psutil.Process().children(recursive=True)}
        for pid in self.killed:
            os.kill(pid, signal.SIGKILL)


def assert_same(there, here):
    assert len(here.memberships) > 0
    assert_frame_equal(there.memberships, here.memberships)
    assert there.findings.cover.claims.to_lists() == here.findings.cover.claims.to_lists()
    assert [each.resolution for each in there.summary.history] == [each.resolution for each in here.summary.history]


def listed(graph, cluster, budget=BUDGET):
    with Workers(1, cluster) as workers:
        by_degree, meter = order_by_degree(graph.edges, workers), Meter(budget)
        return list_cliques(by_degree, by_degree.nodes, 3, meter, workers).to_lists(), meter


@pytest.mark.parametrize("detector", ["lca", "cpa", "gce"])
def test_a_cascade_is_the_same_and_both_workers_take_part(client, small, detector):
    with tasks_run(client) as ran:
        there = cg.cascade(small, detector, iterations=2, scheduler=client)
    assert_same(there, cg.cascade(small, detector, iterations=2))
    assert {worker for name, worker in ran if name == "run_range"} == set(client.nthreads())
    assert client.status == "running"


@pytest.mark.slow
def test_a_study_is_the_same_by_address(client, tmp_path):
    networks = {"club": nx.karate_club_graph(), "novel": nx.les_miserables_graph()}
    with tasks_run(client) as ran:
        there = cg.study("edges", networks, output=tmp_path / "there", scheduler=client.scheduler.address)
    assert_frame_equal(there["edges"].table, cg.study("edges", networks, output=tmp_path / "here")["edges"].table)
    assert {worker for name, worker in ran if name == "run_whole"} == set(client.nthreads())


def test_the_budget_is_the_same_to_the_step_and_the_arrays_go_once(client, small):
    cliques, spent = listed(small, None)
    with open_cluster(client) as cluster:
        with tasks_run(client) as ran:  # So tight a budget also makes for short slices, and several rounds.
            found, meter = listed(small, cluster, Budget(spent.steps, spent.size))
        with pytest.raises(cg.BudgetError):
            listed(small, cluster, Budget(spent.steps - 1, spent.size))
    assert (found, meter.steps, meter.size) == (cliques, spent.steps, spent.size)
    assert [name for name, _ in ran].count("SharedCall") == 1


def test_lca_survives_a_killed_worker(client, graph):
    with progress.reporting(killer := Killer(client, "Comparing edges", 1)):
        there = cg.cascade(graph, iterations=1, scheduler=client)
    assert killer.killed
    assert_same(there, cg.cascade(graph, iterations=1))


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 2], ids=["one", "every holder"])
def test_clique_listing_survives_killed_workers(client, graph, count):
    with open_cluster(client) as cluster, progress.reporting(killer := Killer(client, "Listing cliques", count)):
        there = listed(graph, cluster)
    assert killer.killed
    assert there == listed(graph, None)
