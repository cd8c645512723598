"""How the kernels and the command line scale: threads, hubs and start-up."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import cascade_graphdb as cg

from .harness import COMMAND, DBLP, Figure, benchmark, best, in_process, in_turns, large_benchmark, network_file

_CASCADE = "import sys, cascade_graphdb as cg; cg.cascade(sys.argv[1]).communities"


def youtube_shaped(seed: int = 0) -> cg.Graph:
    """Draw a network with the size and hubs of the paper's YouTube: power-law degrees, and some closed triangles."""
    rng, nodes, edges, hub = np.random.default_rng(seed), 1_134_890, 2_987_624, 28_000
    weights = (np.arange(nodes) + 1.0) ** -0.745
    popular = partial(rng.choice, nodes, p=weights / weights.sum())
    sources = np.concatenate([np.arange(nodes), popular(1_600_000)])
    graph = cg.Graph.from_ends(sources, popular(len(sources)))
    _, first, second = graph.edges
    adjacency, degrees = graph.adjacency, graph.edges.degrees()
    middles = rng.choice(np.flatnonzero(degrees > 2), edges - graph.edge_count)
    closing = [adjacency.indices[adjacency.indptr[middles] + rng.integers(degrees[middles])] for _ in range(2)]
    ids = rng.permutation(nodes)
    graph = cg.Graph.from_ends(ids[np.concatenate([first, closing[0]])], ids[np.concatenate([second, closing[1]])])
    if graph.edges.degrees().max() < hub:
        raise AssertionError("the largest hub is smaller than YouTube's")
    return graph


@benchmark
def two_threads() -> Iterator[Figure]:
    graph = cg.read_graph(network_file(DBLP))
    for detector, target in [("lca", 1.25), ("cpa", 1.25), ("gce", None)]:
        one, two = (partial(cg.cascade, graph, detector, threads=threads) for threads in (1, 2))
        yield Figure(f"com-DBLP, {detector}, one thread / two", *in_turns(one, two, 31), at_least=target)
    alone, twice = partial(cg.cascade, threads=1), [graph, graph]
    with ThreadPoolExecutor(2) as pool:
        ceiling = in_turns(lambda: list(map(alone, twice)), lambda: list(pool.map(alone, twice)), 15)
    yield Figure("the most that this machine's second core gives: two cascades in a row / side by side", *ceiling)


@benchmark
def star() -> Iterator[Figure]:
    stars = [cg.Graph.from_ends(np.zeros(leaves, int), np.arange(1, leaves + 1)) for leaves in (200_000, 2_000_000)]
    small, large = (best(partial(cg.cascade, graph)) for graph in stars)
    yield Figure("2,000,000 leaves / 200,000", large / small, f"{large:.3f} s / {small:.3f} s", at_most=15)


@large_benchmark
def hubs() -> Iterator[Figure]:
    dblp, shaped = cg.read_graph(network_file(DBLP)), youtube_shaped()
    ratio, detail = in_turns(partial(cg.cascade, shaped), partial(cg.cascade, dblp), 11, repeats=5)
    shape = f"{shaped.node_count:,} nodes, {shaped.edge_count:,} edges, top degree {shaped.edges.degrees().max():,}"
    yield Figure("YouTube's shape / com-DBLP, time", ratio, f"{detail}; {shape}", at_most=7.5)
    with tempfile.TemporaryDirectory() as folder:
        shaped.to_pandas().to_csv(file := Path(folder, "shaped.csv"), index=False)
        run = in_process([sys.executable, "-c", _CASCADE, file])
    if run.status:
        raise RuntimeError("the cascade failed")
    yield Figure("YouTube's shape, peak GB from the file to the table of communities", run.peak_gb, at_most=1.5)


@benchmark
def start_up() -> Iterator[Figure]:
    commands = [*COMMAND, "--help"], [sys.executable, "-c", "import typer, rich"]
    ours, base = (best(partial(subprocess.run, each, check=True, capture_output=True), 15) for each in commands)
    yield Figure("--help / importing typer and rich", ours / base, f"{ours:.3f} s / {base:.3f} s", at_most=3)
