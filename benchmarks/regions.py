"""`auto` on networks that grow: its memory, an update that is told its change, and shards.

The method:

- Each size has a fresh server. `load` and `run` are processes of their own, with our kernels compiled beforehand.
- Memory is the peak resident size. That of a further million edges is the slope from one copy of com-DBLP to ten.
- An update adds 100 random pairs and removes 100 random edges. One warms the server's plans, and the median of the
  next five counts. The run that it is compared with starts from the loaded network.
"""

import resource
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd

import cascade_graphdb as cg
from cascade_graphdb.cluster.local import local_scheduler

from .harness import (
    COMMAND,
    DBLP,
    Figure,
    Process,
    benchmark,
    fresh_server,
    in_process,
    large_benchmark,
    network_file,
    once,
)

_IN_MEMORY = "import sys, cascade_graphdb as cg; print(len(cg.cascade(sys.argv[1], 'auto').communities))"


class Costs(NamedTuple):
    edges: int
    in_memory: Process
    load: Process
    run: Process
    update: float


def command(server: cg.LocalServer, *arguments: object) -> Process:
    done = in_process([*COMMAND, *arguments, "--json"], server.env())
    done.json()
    return done


def costs_of(server: cg.LocalServer, copies: int) -> Costs:
    """Store copies of com-DBLP side by side as the network `copies`, with an analysis by `auto`."""
    one = cg.read_graph(network_file(DBLP)).to_pandas()
    edges = pd.concat([one + copy * (int(one.max().max()) + 1) for copy in range(copies)])
    cg.cascade(cg.generate(mixing=0.6, overlap=0.5).graph, "auto", shards=2)
    with tempfile.TemporaryDirectory() as folder:
        edges.to_csv(file := Path(folder, "copies.csv"), index=False)
        in_memory, load = in_process([sys.executable, "-c", _IN_MEMORY, file]), command(server, "load", file)
    in_memory.json()
    run, draws, address = (
        command(server, "run", "copies", "--detector", "auto"),
        np.random.default_rng(0),
        server.start(),
    )
    ids, times = np.unique(edges), []
    with cg.connect(address.uri, auth=(address.user, address.password)) as db:
        for _ in range(6):
            change = draws.choice(ids, (100, 2)), edges.sample(100, random_state=draws)
            times.append(once(lambda change=change: db.network("copies").update(*change)))
    return Costs(len(edges), in_memory, load, run, median(times[1:]))


def peak_gb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


@large_benchmark
def auto_on_ten_copies() -> Iterator[Figure]:
    from distributed import Client

    with fresh_server() as server:
        one = costs_of(server, 1)
    detail = f"{one.update:.2f} s / {one.run.seconds:.1f} s"
    yield Figure("com-DBLP, an update of 200 edges / the run", one.update / one.run.seconds, detail, at_most=0.1)
    with local_scheduler(2) as scheduler, Client(scheduler) as client, fresh_server() as server:
        ten = costs_of(server, 10)
        detail = f"{ten.update:.2f} s; the run takes {ten.run.seconds:.0f} s, and the load {ten.load.seconds:.0f} s"
        yield Figure("that update, on ten copies / on one", ten.update / one.update, detail, at_most=2.6)
        for what in "in_memory", "load", "run":
            small, large = getattr(one, what).peak_gb, getattr(ten, what).peak_gb
            slope, detail = (large - small) / (ten.edges - one.edges) * 1e6, f"{small:.2f} GB, then {large:.2f} GB"
            yield Figure(f"{what.replace('_', ' ')}, GB for a further million edges", slope, detail, at_most=0.15)
        flags = "--detector", "auto", "--analysis", "shards", "--shards", 8, "--scheduler", scheduler
        sharded = command(server, "run", "copies", *flags)
        peaks = [sharded.peak_gb, client.run_on_scheduler(peak_gb), *client.run(peak_gb).values()]
    listed = ", ".join(f"{each:.2f}" for each in peaks)
    detail = f"{listed} GB for the client, scheduler and workers; {sharded.seconds:.0f} s"
    yield Figure("8 shards, the highest peak / the single process's", max(peaks) / ten.run.peak_gb, detail, at_most=0.4)


@benchmark
def shards_on_planted_networks() -> Iterator[Figure]:
    """A cluster gives the same result as this process, which the tests check."""
    for mixing, overlap in (0.1, 0.1), (0.3, 0.1), (0.3, 0.3), (0.5, 0.1):
        planted = cg.generate(40_000, mixing=mixing, overlap=overlap)
        whole, cut = (
            cg.measures.nmi_max(
                cg.cascade(planted.graph, "auto", shards=count), planted.communities, planted.graph.node_ids
            )
            for count in (None, 8)
        )
        what = f"mixing {mixing}, overlap {overlap}: nmi_max lost to 8 shards"
        yield Figure(what, whole - cut, f"{whole:.3f} - {cut:.3f}", at_most=0.02)


@benchmark
def shards_on_dblp() -> Iterator[Figure]:
    graph = cg.read_graph(network_file(DBLP))
    for count in None, 8:
        left = cg.cascade(graph, "auto", shards=count).summary.history[-1].remaining_edges
        yield Figure(f"com-DBLP in {count or 1} shards, the share of edges left", left / graph.edge_count)


@large_benchmark
def fifty_million_edges() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, fresh_server() as server:
        prefix = Path(folder, "planted")
        command(server, "generate", "--nodes", 5_000_000, "--output", prefix)
        run = command(server, "run", f"{prefix}.edges.txt", "--detector", "auto")
    yield Figure(f"{run.json()['edges']:,} edges from a file to stored communities, seconds", run.seconds)
    yield Figure("the same, our peak GB", run.peak_gb)
