"""A cluster on this machine, kept by a process of its own.

Dask's workers import the main module of the process that starts them, which would run a plain script again. The keeper
has no such module. It is out of reach of the terminal's Ctrl-C, and ends when its input closes, however we end.
"""

import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from ..detectors.runtime.workers import usable_cores
from ..errors import DetectorError

_HOST = "127.0.0.1"
_READY = "scheduler at "


@contextmanager
def local_scheduler(processes: int | None = None) -> Iterator[str]:
    """Start worker processes, one for each core by default, and yield their scheduler's address."""
    code = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import keep; keep({processes or usable_cores()})"
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(
            [sys.executable, "-c", code, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            errors="replace",
            start_new_session=True,
        ) as keeper,
    ):
        assert keeper.stdout is not None
        try:
            ready = next((line for line in keeper.stdout if line.startswith(_READY)), None)
        except BaseException:
            keeper.kill()  # Dask's workers end with the process that started them.
            raise
        if ready is None:
            log.seek(0)
            cause = (log.read().strip() or "no cause given").splitlines()[-1]
            raise DetectorError(f"the local cluster did not start ({cause}). Leave --scheduler out to use threads.")
        yield ready.removeprefix(_READY).strip()


def keep(processes: int) -> None:
    """Run the cluster until standard input closes."""
    import dask
    from distributed import LocalCluster

    folder = tempfile.mkdtemp(prefix="cascade-graphdb-")
    # Dask listens for HTTP even with no dashboard. With no routes it serves nothing.
    routes: dict[str, list[str]] = {"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}
    try:
        dask.config.set({"temporary-directory": folder, **routes})
        cluster = LocalCluster(
            n_workers=processes,
            threads_per_worker=1,
            processes=True,
            host=_HOST,
            memory_limit=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{_HOST}:0"},
        )
        print(f"{_READY}{cluster.scheduler_address}", flush=True)
        sys.stdin.read()
    finally:
        # An orderly close would wait for running tasks, whose results nobody wants.
        workers = multiprocessing.active_children()
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker.join()
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)
