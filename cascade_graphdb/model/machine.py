"""How much memory there is, and giving it back. What is not in use can wait in a file."""

from __future__ import annotations

import ctypes
import mmap
import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakSet

if TYPE_CHECKING:
    from .graph import AnyArray

T = TypeVar("T")

LARGE_EDGES = 1_200_000
"""Below this, there is nothing to save that would be worth the time."""

_LARGE_BYTES = 4 << 20
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_parking: WeakSet[mmap.mmap] = WeakSet()
_allocator_settings: list[int] = []


def take_over_allocator() -> None:
    """Let `release_memory` change glibc's settings for good. Only a program that owns its process may call this.

    Large blocks then stay out of the threads' heaps, where they would leave gaps of a quarter of all memory.
    """
    _allocator_settings[:] = _TRIM_THRESHOLD, _MMAP_THRESHOLD


def release_memory(edges: int = LARGE_EDGES) -> None:
    """Between two steps over many edges, give back what is `parked`, and what glibc would keep in its heaps."""
    if edges < LARGE_EDGES:
        return
    with suppress(AttributeError, OSError, TypeError):
        for mapping in list(_parking):
            mapping.madvise(mmap.MADV_DONTNEED)
        library = ctypes.CDLL(None)
        library.malloc_trim(0)
        for setting in _allocator_settings:
            library.mallopt(setting, _LARGE_BYTES)


def parked(value: T) -> T:
    """Move the large arrays of a tuple or a dataclass, at any depth, to temporary files.

    Their pages then take memory only while they are used. Where there is no room for a file, the array stays.
    """
    import numpy as np

    done: dict[int, Any] = {}

    def visit(part: Any) -> Any:
        if isinstance(part, np.ndarray):
            return done[id(part)] if id(part) in done else done.setdefault(id(part), _in_a_file(part))
        if is_dataclass(part) and not isinstance(part, type):
            return replace(part, **{each.name: visit(getattr(part, each.name)) for each in fields(part)})
        return getattr(part, "_make", tuple)(map(visit, part)) if isinstance(part, tuple) else part

    return visit(value)


def _in_a_file(array: AnyArray) -> AnyArray:
    import numpy as np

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


def machine_memory() -> int:
    """Return the machine's memory in bytes, or our container's limit where that is lower."""
    import psutil

    return min([psutil.virtual_memory().total, *cgroup_limits(Path("/"))])


def cgroup_limits(root: Path) -> Iterator[int]:
    """Yield the limit of each control group that we are in, and of its ancestors, under both versions."""
    try:
        memberships = (root / "proc/self/cgroup").read_text(errors="replace")
    except OSError:
        return
    for controller, group in re.findall(r"^\d+:(memory|):/(.*)$", memberships, re.MULTILINE):
        name = "memory.limit_in_bytes" if controller else "memory.max"
        for folder in (Path(group), *Path(group).parents):
            with suppress(OSError, ValueError):
                yield int((root / "sys/fs/cgroup" / controller / folder / name).read_text())
