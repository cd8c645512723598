"""Ordinary threads that run a function over ranges of nodes."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np

from .. import progress
from ..errors import UsageError
from ..graph import Int64Array

Result = TypeVar("Result")
Range = tuple[int, int]


class Workers:
    """A pool of threads, which start when first needed and end with the `with` block.

    >>> with Workers(2) as workers:
    ...     workers.run(lambda values, start, stop: sum(values[start:stop]), [(0, 2), (2, 3)], [1, 2, 4])
    [3, 4]
    """

    def __init__(self, threads: int | None = None) -> None:
        if threads is None:
            threads = usable_cores()
        if isinstance(threads, bool) or not isinstance(threads, int | np.integer) or threads < 1:
            raise UsageError(
                f"threads must be a whole number from 1 up, not {threads!r}. Leave it out to use all cores."
            )
        self.threads = int(threads)
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._pool is not None:
            pool, self._pool = self._pool, None
            pool.shutdown(cancel_futures=True)

    def split(self, work: Int64Array, *, least: int, most: int, per_thread: int = 4) -> list[Range]:
        """Cut the items into ranges of about equal work, where `work[i]` is that of all the items before i.

        Each thread gets `per_thread` ranges, unless that would put less than `least` in one, which is not worth
        handing over, or more than `most`, which keeps Ctrl-C waiting. An item is never divided.

        >>> Workers(2).split(np.array([0, 1, 2, 3, 6]), least=3, most=100)
        [(0, 3), (3, 4)]
        """
        total = int(work[-1])
        wanted = 1 if self.threads == 1 else self.threads * per_thread
        count = max(1, min(wanted, total // least), -(-total // most))
        cuts = np.searchsorted(work, np.arange(1, count) * (total / count))
        return list(pairwise(sorted({0, *cuts.tolist(), len(work) - 1})))

    def map(
        self, function: Callable[..., Result], ranges: Sequence[Range], *shared: Any, description: str | None = None
    ) -> Iterator[Result]:
        """Yield `function(*shared, start, stop)` for each range, in order, under a progress bar if it is described.

        Only a few results are computed ahead of the one that was last taken, so that memory stays bounded.
        """
        results = self._results(function, ranges, shared)
        if description is None:
            yield from results
            return
        with progress.task(description, len(ranges)) as advance:
            for result in results:
                advance(1)
                yield result

    def run(
        self, function: Callable[..., Result], ranges: Sequence[Range], *shared: Any, description: str | None = None
    ) -> list[Result]:
        """Return all the results of `map`."""
        return list(self.map(function, ranges, *shared, description=description))

    def _results(self, function: Callable[..., Result], ranges: Sequence[Range], shared: tuple) -> Iterator[Result]:
        if self.threads == 1 or len(ranges) < 2:
            yield from (function(*shared, start, stop) for start, stop in ranges)
            return
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self.threads, "cascade-graphdb")
        pending: deque[Future[Result]] = deque()
        try:
            for start, stop in ranges:
                pending.append(self._pool.submit(function, *shared, start, stop))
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
