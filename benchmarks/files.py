"""Reading edge lists: beside networkx, and at ten times the size."""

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
cg.read_graph(sys.argv[2])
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


def _random_edges(folder: Path, count: int) -> Path:
    """Save a graph of mean degree 10. Ids are as long at every size, so that the file grows as the edges do."""
    path = folder / f"{count}.tsv"
    ends = np.random.default_rng(0).integers(0, count // 5, (count, 2)) + 10**6
    pd.DataFrame(ends).to_csv(path, sep="\t", header=False, index=False)
    return path
