"""Writing and locking files that several processes share."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile

from cascade_graphdb import progress


def write_private(path: Path, text: str) -> None:
    """Replace `path`, all at once, with a file that only its owner can read."""
    path.parent.mkdir(mode=0o700, exist_ok=True)
    with NamedTemporaryFile(dir=path.parent, prefix=f".{path.name}.", delete=False) as file:
        file.write(text.encode())
        file.flush()
        os.fsync(file.fileno())
    os.replace(file.name, path)


@contextmanager
def locked(path: Path, waiting: str) -> Iterator[None]:
    """Hold a lock that the system frees if we die. Say `waiting` if another holds it for long."""
    import filelock

    lock = filelock.FileLock(path)
    try:
        lock.acquire(timeout=2)
    except filelock.Timeout:
        progress.notice(waiting)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
