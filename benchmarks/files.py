"""Reading files: beside networkx, at ten times the size, and past the limits."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import cascade_graphdb as cg

from .harness import DBLP, Figure, benchmark, best, in_process, network_file, once

# The first, tiny file pays for the imports, whose time and memory would flatter the ratios.
_READ = """
import json, resource, sys, time
import cascade_graphdb as cg
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
cg.read_graph(sys.argv[1])
before, started = peak(), time.process_time()
try:
    cg.read_graph(sys.argv[2])
except cg.InputError as error:
    assert "limit" in str(error), error
print(json.dumps([time.process_time() - started, peak() - before]))
"""


@benchmark
def reading_against_networkx() -> Iterator[Figure]:
    path = network_file(DBLP)
    ours = best(lambda: cg.read_graph(path), 3)
    peer = min(once(lambda: nx.read_edgelist(path, nodetype=int)) for _ in range(2))
    yield Figure("com-DBLP, read_edgelist / read_graph", peer / ours, f"{peer:.2f} s / {ours:.3f} s", at_least=5)


@benchmark
def reading_ten_times_the_edges() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        tiny, small, large = (_random_edges(Path(folder), count) for count in (100, 500_000, 5_000_000))
        (seconds, memory), (more_seconds, more_memory) = (
            np.min([in_process([sys.executable, "-c", _READ, tiny, path]).json() for _ in range(3)], axis=0)
            for path in (small, large)
        )
    what = "5M edges / 0.5M edges"
    yield Figure(f"{what}, CPU time", more_seconds / seconds, f"{more_seconds:.2f} s / {seconds:.3f} s", at_most=12)
    yield Figure(f"{what}, peak memory", more_memory / memory, f"{more_memory:.0f} MB / {memory:.0f} MB", at_most=12)


@benchmark
def reading_ten_times_each_format() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for name, write in _WRITERS.items():
            paths = [Path(folder, f"{count}.{name}") for count in (50, 4_000, 40_000)]
            for path in paths:
                path.write_text(
                    "\n".join(write(nx.circulant_graph(int(path.name.partition(".")[0]), [1, 2, 7]))) + "\n"
                )
            (seconds, memory), (more_seconds, more_memory) = (
                in_process([sys.executable, "-c", _READ, paths[0], path]).json() for path in paths[1:]
            )
            size = paths[2].stat().st_size / paths[1].stat().st_size / 10
            yield Figure(f"{name}, CPU time", more_seconds / seconds / size, f"{more_seconds:.2f} s", at_most=14)
            # Below a few MB, the peak is that of the imports.
            yield Figure(f"{name}, memory", more_memory / max(memory, 4) / size, f"{more_memory:.0f} MB", at_most=12)


@benchmark
def refusing_past_the_limits() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        tiny = _random_edges(Path(folder), 100)
        for name, text in _PAST_THE_LIMITS.items():
            (path := Path(folder, f"a.{name}")).write_text(text)
            seconds, memory = in_process([sys.executable, "-c", _READ, tiny, path]).json()
            yield Figure(f"{name}, MB above the imports'", memory, f"{seconds:.2f} s", at_most=50)


def _apoc_lines(graph: nx.Graph) -> Iterator[str]:
    for node in graph:
        yield json.dumps({"type": "node", "id": str(node), "labels": ["P"], "properties": {"name": f"n{node}"}})
    for number, (a, b) in enumerate(graph.edges):
        yield json.dumps({"type": "relationship", "id": str(number), "start": {"id": str(a)}, "end": {"id": str(b)}})


def _matrix_lines(graph: nx.Graph) -> Iterator[str]:
    """A matrix of 200 columns, so that the file grows as the rows do."""
    yield "," + ",".join(f"c{column}" for column in range(200))
    for node in graph:
        yield f"r{node}," + ",".join("01"[(node + column) % 40 == 0] for column in range(200))


_WRITERS = {
    "adjlist": nx.generate_adjlist,
    "graph": lambda graph: [
        f"{len(graph)} {len(graph.edges)}",
        *(" ".join(str(b + 1) for b in graph[a]) for a in graph),
    ],
    "dl": lambda graph: [f"dl n={len(graph)} format=edgelist1 data:", *(f"{a + 1} {b + 1}" for a, b in graph.edges)],
    "dot": lambda graph: ["graph {", *(f"{a} -- {b}" for a, b in graph.edges), "}"],
    "apoc.json": _apoc_lines,
    "apoc.csv": lambda graph: ["_id,_start,_end", *(f"{a},," for a in graph), *(f",{a},{b}" for a, b in graph.edges)],
    "browser.csv": lambda graph: ["a,b", *(f"(:P {{name: n{a}}}),(:P {{name: n{b}}})" for a, b in graph.edges)],
    "matrix.csv": _matrix_lines,
}
_PAST_THE_LIMITS = {
    "graph": "1000000000 1\n2\n1\n",
    "dl": "dl n=1000000000\ndata:\n0 1\n",
    "dot": "graph " + "{" * 10**6,
    "json": "[" * 10**6,
}


def _random_edges(folder: Path, count: int) -> Path:
    """Save a graph of mean degree 10. Ids are as long at every size, so that the file grows as the edges do."""
    path = folder / f"{count}.tsv"
    ends = np.random.default_rng(0).integers(0, count // 5, (count, 2)) + 10**6
    pd.DataFrame(ends).to_csv(path, sep="\t", header=False, index=False)
    return path
