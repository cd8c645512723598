"""A pool of threads in which the caller works too, so that a short step never waits for a thread to wake."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from itertools import islice
from typing import Generic, TypeVar

from ...model.waiting import result_of

Result = TypeVar("Result")


class _Call(Generic[Result]):
    """Work that is done by the first thread to claim it."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self.future: Future[Result] = Future()
        self._unclaimed = [work]

    def run(self) -> bool:
        """Do the work, and say so, unless it is claimed already. An error goes to the future, and Ctrl-C on up too."""
        try:
            work = self._unclaimed.pop()
        except IndexError:
            return False
        try:
            self.future.set_result(work())
        except BaseException as error:
            self.future.set_exception(error)
            if not isinstance(error, Exception):
                raise
        return True

    def drop(self) -> None:
        self._unclaimed.clear()

    def result(self) -> Result:
        self.run()
        return result_of(self.future)


class ThreadPool:
    """The calling thread and `threads` - 1 others, which start when first needed."""

    def __init__(self, threads: int) -> None:
        self._threads, self._stopping = threads, False
        self._pool: ThreadPoolExecutor | None = None
        self._urgent: deque[_Call] = deque()
        self._own = threading.local()

    def results(self, works: Iterator[Callable[[], Result]]) -> Iterator[Result]:
        """Yield the result of each work in order, with only a few computed ahead."""
        pending: deque[_Call[Result]] = deque()
        aside = getattr(self._own, "aside", False)
        if not aside:
            self._urgent = pending
        try:
            while not self._stopping:
                pending.extend([self._submit(work) for work in islice(works, 8 * self._threads - len(pending))])
                if not pending:
                    return
                turn = self._urgent + pending if aside else pending
                if pending[0].future.done() or not any(call.run() for call in turn):
                    yield pending.popleft().result()
            raise CancelledError
        finally:
            while pending:
                pending.pop().drop()

    def start_aside(self, work: Callable[[], Result]) -> Callable[[], Result]:
        """Start work whose own calls of `results` give way to the caller's. Return what waits for its result."""

        def aside() -> Result:
            self._own.aside = True
            try:
                return work()
            finally:
                self._own.aside = False

        return self._submit(aside).result

    def shutdown(self) -> None:
        """End the threads, as soon as each has finished the call that it is in."""
        if self._pool is not None:
            self._stopping = True
            self._pool.shutdown(cancel_futures=True)
            self._pool, self._stopping = None, False

    def _submit(self, work: Callable[[], Result]) -> _Call[Result]:
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self._threads - 1, "cascade-graphdb")
        call = _Call(work)
        self._pool.submit(call.run)
        return call
