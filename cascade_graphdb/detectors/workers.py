"""Ordinary threads that run a function over ranges of nodes, and hand the heaviest steps to a cluster if given one."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from itertools import pairwise
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from .. import progress
from ..errors import UsageError
from ..graph import Int64Array

Result = TypeVar("Result")
Range = tuple[int, int]
Runner = Callable[[Sequence[tuple]], Iterator[Any]]
"""Takes the last arguments of some calls, and yields their results in order."""


class Remote(Protocol):
    """What the detectors need of a cluster."""

    threads: int

    def sharing(self, function: Callable[..., Any], shared: tuple) -> AbstractContextManager[Runner]: ...


class Workers:
    """A pool of threads, which start when first needed and end with the `with` block.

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
        self._cluster = cluster
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._pool is not None:
            pool, self._pool = self._pool, None
            pool.shutdown(cancel_futures=True)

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
        if spread and self._cluster is not None:
            wanted = self._cluster.threads * per_thread
        count = max(1, min(wanted, total // least), -(-total // most))
        cuts = np.searchsorted(work, np.arange(1, count) * (total / count))
        return list(pairwise(sorted({0, *cuts.tolist(), len(work) - 1})))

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
        cluster = self._cluster if spread else None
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

    def _results(self, function: Callable[..., Result], tasks: Sequence[tuple], shared: tuple) -> Iterator[Result]:
        if self.threads == 1 or len(tasks) < 2:
            yield from (function(*shared, *task) for task in tasks)
            return
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self.threads, "cascade-graphdb")
        pending: deque[Future[Result]] = deque()
        try:
            for task in tasks:
                pending.append(self._pool.submit(function, *shared, *task))
                if len(pending) > 2 * self.threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


def usable_cores() -> int:
    """Count the cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
