"""Handing tasks to Dask, and waiting for them."""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, wait
from concurrent.futures import Future as LocalFuture
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import cycle
from typing import Any, Self

import dask
from distributed import Client, Future, KilledWorker

from ..detectors.runtime.workers import Runner
from ..errors import DetectorError
from .calls import HiddenCall, SharedCall, packed, run_range, run_whole

NO_WORKERS_SECONDS = 60
"""How long a cluster that has lost all its workers gets to replace one."""

_POLL_SECONDS = 0.5


class Cluster(Executor):
    """A checked cluster, for the length of a `with` block. It runs ranges for a detector, and calls for a study."""

    def __init__(self, client: Client, threads: int) -> None:
        self.threads = threads
        self._client, self._address = client, client.scheduler.address
        self._waiters = ThreadPoolExecutor(2 * threads, "cascade-graphdb")
        self._ended = threading.Event()
        self._settings = ExitStack()

    def __enter__(self) -> Self:
        # Dask would advise scattering the arrays, which `sharing` avoids on purpose.
        self._settings.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}))
        return self

    def __exit__(self, *exception: object) -> None:
        with self._settings:
            self._ended.set()
            self._waiters.shutdown(cancel_futures=True)

    @contextmanager
    def sharing(self, function: Callable[..., Any], shared: tuple) -> Iterator[Runner]:
        """Send `shared` once, and yield what runs `function(*shared, *task)` for a list of tasks, in order.

        The arrays go as a task of their own. The scheduler keeps that, and runs it again if every worker that held
        them dies. Scattered data would be gone.
        """
        with self._explained():
            shared_call = self._client.submit(SharedCall, packed(partial(function, *shared)), pure=False)
        try:
            yield partial(self._results, shared_call)
        finally:
            shared_call.release()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> LocalFuture:
        """Run one call on a worker. Its data is sent only shortly before its turn."""
        return self._waiters.submit(self._call, partial(function, *arguments, **keywords))

    def _call(self, call: Callable[[], Any]) -> Any:
        with self._explained():
            return self._take(self._client.submit(run_whole, HiddenCall(call), pure=False))

    def _results(self, shared_call: Future, tasks: Sequence[tuple]) -> Iterator[Any]:
        pending: deque[Future] = deque()
        try:
            with self._explained():
                # Left alone, Dask starts every task on the one worker that has the arrays. These are hints only.
                hints = [[worker] for worker, threads in self._client.nthreads().items() for _ in range(threads)]
                for task, hint in zip(tasks, cycle(hints or [[]])):
                    place = {"workers": hint, "allow_other_workers": True} if hint else {}
                    pending.append(self._client.submit(run_range, shared_call, *task, pure=False, **place))
                    if len(pending) > 4 * self.threads:
                        yield self._take(pending.popleft())
                while pending:
                    yield self._take(pending.popleft())
        finally:
            for future in pending:
                future.release()

    def _take(self, future: Future) -> Any:
        """Wait for a result and let go of it. Dask alone would wait for ever on a cluster with no workers."""
        had_workers = time.monotonic()
        try:
            # A timeout on Dask's own `result` would cancel the transfer, so a slow one would never end.
            loop: Any = self._client.loop
            arrival = asyncio.run_coroutine_threadsafe(_fetch(future), loop.asyncio_loop)
            while not self._ended.is_set():
                if wait([arrival], _POLL_SECONDS).done:
                    return arrival.result()
                if self._client.nthreads():
                    had_workers = time.monotonic()
                elif time.monotonic() - had_workers > NO_WORKERS_SECONDS:
                    raise DetectorError(
                        f"the cluster at {self._address} has lost all its workers. Start some, and run this again."
                    )
            raise CancelledError
        finally:
            future.release()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            raise DetectorError(
                f"workers of the cluster at {self._address} keep dying on one task. "
                "See their logs, and give them more memory if they ran out."
            ) from error
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise DetectorError(
                f"the cluster at {self._address} went away or dropped our work. Check it, and run this again."
            ) from error


async def _fetch(future: Future) -> Any:
    """Runs on the client's own event loop, until the result is here or the future is released."""
    return await future
