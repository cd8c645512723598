"""Ordinary threads that run a function over ranges of nodes, and hand the heaviest steps to a cluster if given one."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache, partial
from itertools import pairwise
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from ... import progress
from ...errors import UsageError
from ...model.graph import Int64Array
from .thread_pool import ThreadPool

Result = TypeVar("Result")
Range = tuple[int, int]
Runner = Callable[[Sequence[tuple]], Iterator[Any]]
"""Takes the last arguments of some calls, and yields their results in order."""


class Remote(Protocol):
    """What the detectors need of a cluster."""

    threads: int

    def sharing(self, function: Callable[..., Any], shared: tuple) -> AbstractContextManager[Runner]: ...


class Workers:
    """The calling thread and a pool of others, which start when first needed and end with the `with` block.

    >>> with Workers(2) as workers:
    ...     workers.run(lambda values, start, stop: sum(values[start:stop]), [(0, 2), (2, 3)], [1, 2, 4])
    [3, 4]
    """

    def __init__(self, threads: int | None = None, cluster: Remote | None = None) -> None:
        if threads is None:
            threads = usable_cores()
        if isinstance(threads, bool) or not isinstance(threads, int | np.integer) or threads < 1:
            raise UsageError(
                f"threads must be a whole number from 1 up, not {threads!r}. Leave it out to use all cores."
            )
        self.threads = int(threads)
        self.cluster = cluster
        self._pool = ThreadPool(self.threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.shutdown()

    def split(
        self, work: Int64Array, *, least: int, most: int, per_thread: int = 4, spread: bool = False
    ) -> list[Range]:
        """Cut the items into ranges of about equal work, where `work[i]` is that of all the items before i.

        Each thread gets `per_thread` ranges, unless that would put less than `least` in one, which is not worth
        handing over, or more than `most`, which keeps Ctrl-C waiting. An item is never divided.
        With `spread`, the threads are those of the cluster, if there is one.

        >>> Workers(2).split(np.array([0, 1, 2, 3, 6]), least=3, most=100)
        [(0, 3), (3, 4)]
        """
        total = int(work[-1])
        wanted = 1 if self.threads == 1 else self.threads * per_thread
        if spread and self.cluster is not None:
            wanted = self.cluster.threads * per_thread
        count = max(1, min(wanted, total // least), -(-total // most))
        cuts = np.searchsorted(work, np.ceil(np.arange(1, count) * (total / count)).astype(work.dtype))
        return list(pairwise(sorted({0, *cuts.tolist(), len(work) - 1})))

    def split_evenly(self, count: int, *, least: int, most: int) -> list[Range]:
        """Cut `count` items that take equal work into one range for each thread, within the limits of `split`.

        >>> Workers(2).split_evenly(5, least=2, most=100)
        [(0, 2), (2, 5)]
        """
        parts = max(1, min(self.threads, count // least), -(-count // most))
        return list(pairwise(sorted({count * part // parts for part in range(parts + 1)})))

    def map(
        self,
        function: Callable[..., Result],
        ranges: Sequence[Range],
        *shared: Any,
        description: str | None = None,
        spread: bool = False,
    ) -> Iterator[Result]:
        """Yield `function(*shared, start, stop)` for each range, in order, under a progress bar if it is described.

        Only a few results are computed ahead of the one that was last taken, so that memory stays bounded.
        `spread` is that of `sharing`.
        """
        with self.sharing(function, shared, spread=spread) as run:
            if description is None:
                yield from run(ranges)
                return
            with progress.task(description, len(ranges)) as advance:
                for result in run(ranges):
                    advance(1)
                    yield result

    @contextmanager
    def sharing(self, function: Callable[..., Any], shared: tuple, *, spread: bool = False) -> Iterator[Runner]:
        """Yield what runs `function(*shared, *task)` for a list of tasks, as often as needed.

        With `spread`, lists of several tasks go to the cluster, which is sent `shared` once. The function must then
        be a top-level one that changes no argument.
        """
        cluster = self.cluster if spread else None
        if cluster is None:
            yield lambda tasks: self._results(function, tasks, shared)
            return
        with ExitStack() as stack:
            remote = cache(lambda: stack.enter_context(cluster.sharing(function, shared)))
            yield lambda tasks: remote()(tasks) if len(tasks) > 1 else self._results(function, tasks, shared)

    def run(
        self, function: Callable[..., Result], ranges: Sequence[Range], *shared: Any, description: str | None = None
    ) -> list[Result]:
        """Return all the results of `map`."""
        return list(self.map(function, ranges, *shared, description=description))

    def meanwhile(self, function: Callable[..., Result], *arguments: Any) -> Callable[[], Result]:
        """Start a call on another thread, if there is one, and return what waits for its result.

        The call may use these workers too. Its ranges give way to the caller's, and so fill the caller's serial steps.
        """
        work = partial(function, *arguments)
        return work if self.threads == 1 else self._pool.start_aside(work)

    def _results(self, function: Callable[..., Result], tasks: Sequence[tuple], shared: tuple) -> Iterator[Result]:
        calls = (partial(function, *shared, *task) for task in tasks)
        return (call() for call in calls) if self.threads == 1 or len(tasks) < 2 else self._pool.results(calls)


def usable_cores() -> int:
    """Count the cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
