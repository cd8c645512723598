"""The detectors in memory, beside their peers. Graphs are read beforehand, and compile time is left out."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import networkx as nx

import cascade_graphdb as cg

from .harness import DBLP, Figure, benchmark, best, in_process, network_file, once

_CASCADE = """
import sys, cascade_graphdb as cg
try:
    result = cg.cascade(sys.argv[1], sys.argv[2], k=int(sys.argv[3]) or None)
    print(len(result.communities), 'communities in', len(result.iterations), 'iterations')
except cg.BudgetError:
    print('stopped at its budget')
"""


@benchmark
def lca_against_cdlib() -> Iterator[Figure]:
    from cdlib.algorithms import hierarchical_link_community

    graph = cg.read_graph(network_file("arXiv"))
    theirs = graph.to_networkx()
    ours = best(lambda: cg.cascade(graph))
    with_tables = best(lambda: cg.cascade(graph).communities)
    peer = once(lambda: hierarchical_link_community(theirs))
    yield Figure("arXiv, one cdlib pass / our whole cascade", peer / ours, f"{peer:.1f} s / {ours:.3f} s", at_least=300)
    yield Figure("the same, with density and significance", peer / with_tables, f"{with_tables:.3f} s", at_least=100)


@benchmark
def cliques_against_networkx() -> Iterator[Figure]:
    for name, target in [("arXiv", 20), ("PGP", 100)]:
        graph = cg.read_graph(network_file(name))
        peer = best(partial(_percolate, graph.to_networkx()), repeats=1)
        ours = best(partial(cg.cascade, graph, "cpa", k=4, iterations=1))
        yield Figure(f"{name}, networkx / CPA at k=4", peer / ours, f"{peer:.2f} s / {ours:.3f} s", at_least=target)
        if name == "arXiv":
            ours = best(partial(cg.cascade, graph, "gce"))
            yield Figure("arXiv, whole GCE cascade / networkx at k=4", ours / peer, f"{ours:.3f} s", at_most=0.6)


@benchmark
def hard_networks() -> Iterator[Figure]:
    """Whole processes, from the file to the table of communities."""
    cases = [
        (name, detector, 0) for name in ("ca-HepPh", DBLP, "facebook_combined") for detector in ("lca", "cpa", "gce")
    ]
    for name, detector, k in [*cases, *(("facebook_combined", "cpa", k) for k in (3, 4, 5))]:
        run = in_process([sys.executable, "-c", _CASCADE, network_file(name), detector, k])
        if run.status:
            raise RuntimeError(f"{detector} failed on {name}")
        what = f"{name}, {detector}" + (f" at k={k}" if k else "")
        yield Figure(f"{what}, seconds", run.seconds, run.output.strip(), at_most=120)
        yield Figure(f"{what}, peak GB", run.peak_gb, at_most=2)


def _percolate(graph: nx.Graph) -> list[frozenset]:
    return list(nx.community.k_clique_communities(graph, 4))


@benchmark
def interruption() -> Iterator[Figure]:
    """Send Ctrl-C into a detection that would take many seconds."""
    dense = cg.read_graph(nx.fast_gnp_random_graph(400, 0.8, seed=1))
    for detector, graph in [("lca", cg.read_graph(nx.complete_graph(1500))), ("cpa", dense), ("gce", dense)]:
        waits = [_wait_after_ctrl_c(partial(cg.cascade, graph, detector), delay) for delay in (15, 0.3, 1, 2)][1:]
        yield Figure(f"{detector}, longest wait after Ctrl-C, seconds", max(waits), at_most=2)


def _wait_after_ctrl_c(work: Callable[[], object], delay: float) -> float:
    timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
    started = time.perf_counter()
    try:
        timer.start()
        while True:
            with suppress(cg.BudgetError):
                work()
    except KeyboardInterrupt:
        return time.perf_counter() - started - delay
