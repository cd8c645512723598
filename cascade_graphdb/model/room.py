"""Keeping a large network's process small: what is freed goes back, and what is not in use waits in a file."""

import ctypes
import mmap
import tempfile
from contextlib import suppress
from weakref import WeakSet

import numpy as np

from .graph import AnyArray

LARGE_EDGES = 1_200_000
"""Below this, there is nothing to save that would be worth the time."""

_LARGE_BYTES = 4 << 20
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_parking: WeakSet[mmap.mmap] = WeakSet()


def release_memory(edges: int) -> None:
    """After a step over many edges, give back what is `parked`, and what glibc would keep in each thread's heap.

    Large blocks then stay out of those heaps for good, where they would leave gaps of a quarter of all memory.
    """
    if edges < LARGE_EDGES:
        return
    with suppress(AttributeError, OSError, TypeError):
        for mapping in list(_parking):
            mapping.madvise(mmap.MADV_DONTNEED)
        library = ctypes.CDLL(None)
        library.malloc_trim(0)
        for setting in _TRIM_THRESHOLD, _MMAP_THRESHOLD:
            library.mallopt(setting, _LARGE_BYTES)


def parked(array: AnyArray) -> AnyArray:
    """Return a large array as one in a temporary file, whose pages take memory only once they are used.

    Where there is no room for the file, it stays as it is.
    """
    if array.nbytes < _LARGE_BYTES or array.dtype == object:
        return array
    try:
        with tempfile.TemporaryFile() as file:
            file.write(array.ravel().view(np.uint8).data)
            file.flush()
            mapping = mmap.mmap(file.fileno(), 0)
    except OSError:
        return array
    _parking.add(mapping)
    return np.frombuffer(mapping, array.dtype).reshape(array.shape)
