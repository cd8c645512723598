"""Where a run's time goes, by the steps that it shows progress for."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import cascade_graphdb as cg
from cascade_graphdb import progress

from .harness import DBLP, Figure, fresh_server, large_benchmark, network_file, once


class Stopwatch(progress.Reporter):
    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)

    @contextmanager
    def task(self, description: str, total: int | None) -> Iterator[progress.Advance]:
        started = time.perf_counter()
        yield lambda done: None
        self.seconds[description] += time.perf_counter() - started


@large_benchmark
def where_the_time_goes() -> Iterator[Figure]:
    file, stopwatch = network_file(DBLP), Stopwatch()
    with fresh_server() as server:
        address = server.start()
        with cg.connect(address.uri, auth=(address.user, address.password)) as db, progress.reporting(stopwatch):
            whole = once(lambda: db.load(file).run())
    for step, seconds in {**stopwatch.seconds, "The rest": whole - sum(stopwatch.seconds.values())}.items():
        yield Figure(f"{step}, share", seconds / whole, f"{seconds:.1f} s")
