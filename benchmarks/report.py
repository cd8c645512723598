"""The size of the HTML report, and what it costs beside the run."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import cascade_graphdb as cg

from .harness import COMMAND, DBLP, Figure, benchmark, best, fresh_server, in_process, network_file


@benchmark
def report_in_memory() -> Iterator[Figure]:
    result = cg.cascade(network_file(DBLP))
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        seconds = best(lambda: result.report(page), repeats=3)
        size = page.stat().st_size / 1e6
    yield Figure("com-DBLP's report, MB", size, f"{len(result.communities):,} communities", at_most=10)
    yield Figure("the same, seconds from a result in memory", seconds)


@benchmark
def report_beside_the_run() -> Iterator[Figure]:
    file = network_file(DBLP)
    with tempfile.TemporaryDirectory() as folder, fresh_server() as server:
        network = in_process([*COMMAND, "load", file, "--json"], server.env()).json()["network"]
        run = in_process([*COMMAND, "run", network, "--json"], server.env())
        run.json()
        report = in_process([*COMMAND, "report", network, "-o", Path(folder, "report.html"), "--json"], server.env())
        size = Path(report.json()["output"]).stat().st_size / 1e6
    detail = f"{report.seconds:.1f} s / {run.seconds:.1f} s, without the load; {size:.1f} MB"
    yield Figure("com-DBLP through Neo4j, report / run", report.seconds / run.seconds, detail, at_most=1)
