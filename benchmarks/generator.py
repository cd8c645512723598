"""Generating networks: beside a cascade, and at ten times the size."""

import sys
from collections.abc import Iterator

import cascade_graphdb as cg

from .harness import Figure, benchmark, best, in_process, network_file

_GENERATE = """
import sys, time
import cascade_graphdb as cg
cg.generate(1000)
started = time.process_time()
cg.generate(int(sys.argv[1]))
print(time.process_time() - started)
"""


@benchmark
def generating_against_a_cascade() -> Iterator[Figure]:
    graph = cg.read_graph(network_file("arXiv"))
    cascading = best(lambda: cg.cascade(graph), 10)
    generating = max(best(lambda mixing=mixing: cg.generate(mixing=mixing), 10) for mixing in (0.1, 0.6))
    detail = f"{generating:.3f} s / {cascading:.3f} s"
    yield Figure("5,000 nodes / an LCA cascade on arXiv, in memory", generating / cascading, detail, at_most=1)


@benchmark
def generating_ten_times_the_nodes() -> Iterator[Figure]:
    small, large = (
        min(in_process([sys.executable, "-c", _GENERATE, nodes]).json() for _ in range(3))
        for nodes in (100_000, 1_000_000)
    )
    yield Figure("1M nodes / 100,000 nodes, CPU time", large / small, f"{large:.2f} s / {small:.3f} s", at_most=13)
