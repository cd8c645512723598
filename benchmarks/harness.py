"""What every benchmark shares: the registry, timing, reference data, and fresh servers."""

import gc
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean, median, quantiles
from typing import Any, NamedTuple

import cascade_graphdb as cg

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("CASCADE_GRAPHDB_DATA", ROOT.parent / "shared")).resolve()
COMMAND = [sys.executable, "-m", "cascade_graphdb"]
DBLP = "com-dblp.ungraph"


class Figure(NamedTuple):
    """A measured value, with its limit if it has one, and the raw numbers behind it.

    A limit guards what holds, and is no wish. That of a timing leaves room for a machine whose speed drifts by 30%.
    """

    what: str
    value: float
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        return (self.at_least is not None and self.value < self.at_least) or (
            self.at_most is not None and self.value > self.at_most
        )


class MissingDataError(Exception):
    pass


Benchmark = Callable[[], Iterator[Figure]]
REGISTRY: dict[str, tuple[Benchmark, bool]] = {}


def benchmark(function: Benchmark) -> Benchmark:
    """Register a benchmark for `make bench`."""
    REGISTRY[function.__name__] = function, False
    return function


def large_benchmark(function: Benchmark) -> Benchmark:
    """Register a benchmark for `make bench-large`."""
    REGISTRY[function.__name__] = function, True
    return function


def network_file(name: str) -> Path:
    path = DATA / "networks" / f"{name}.txt.gz"
    if not path.exists():
        raise MissingDataError(f"{path.name} is not under CASCADE_GRAPHDB_DATA")
    return path


def once(work: Callable[[], object]) -> float:
    """Return the seconds that one call takes."""
    gc.collect()
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def best(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the shortest of several calls, after one that compiles."""
    work()
    return min(once(work) for _ in range(repeats))


class Turns(NamedTuple):
    ratio: float
    detail: str


def in_turns(first: Callable[[], object], second: Callable[[], object], turns: int, repeats: int = 1) -> Turns:
    """Time two calls in turns, the second `repeats` times in each, and return the median of first / second.

    On a shared machine the shortest times would favour the call that is briefer or needs fewer cores, since it more
    often finds a quiet moment. The detail gives them too.
    """
    first(), second()
    times = [(once(first), [once(second) for _ in range(repeats)]) for _ in range(turns)]
    firsts, means = [each for each, _ in times], [fmean(each) for _, each in times]
    low, ratio, high = quantiles([one / other for one, other in zip(firsts, means, strict=True)])
    shortest = f"{min(firsts):.2f} s / {min(min(each) for _, each in times):.2f} s"
    medians = f"{median(firsts):.2f} s / {median(means):.2f} s"
    return Turns(ratio, f"{medians}; quartiles {low:.2f} and {high:.2f}; shortest {shortest}")


class Process(NamedTuple):
    seconds: float
    peak_gb: float
    status: int
    output: str

    def json(self) -> Any:
        if self.status:
            raise RuntimeError(f"the command ended with status {self.status}")
        return json.loads(self.output)


# A child's peak memory starts from its parent's, so a small process stands between.
_MEASURE = """
import json, resource, subprocess, sys, time
started = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
print(json.dumps([time.perf_counter() - started, peak, done.returncode, done.stdout]))
"""


def in_process(command: list[Any], environment: dict[str, str] | None = None) -> Process:
    """Run a command, and measure its time and its peak resident memory."""
    arguments = [sys.executable, "-c", _MEASURE, *map(str, command)]
    done = subprocess.run(arguments, env={**os.environ, **(environment or {})}, stdout=subprocess.PIPE, check=True)
    return Process(*json.loads(done.stdout))


@contextmanager
def fresh_server(kind: type[cg.LocalServer] = cg.LocalServer) -> Iterator[cg.LocalServer]:
    """Start an empty local server with its default settings."""
    with tempfile.TemporaryDirectory() as home:
        server = kind(home)
        try:
            server.start()
            yield server
        finally:
            server.stop()
