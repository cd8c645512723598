"""How much memory there is."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil


def machine_memory() -> int:
    """Return the machine's memory in bytes, or our container's limit where that is lower."""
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
