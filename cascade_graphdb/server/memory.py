"""Amounts of memory: what the machine has, and how they are written."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

MIB = 1 << 20
GIB = 1 << 30


def parse_size(text: str) -> int | None:
    """Return the bytes in a size with a unit, or None if it is not one.

    >>> parse_size("1.5 GB") == parse_size("1536m")
    True
    """
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]+)?) ?([kmgt])(?:i?b)?", text.strip().lower())
    return int(float(match[1]) * 1024 ** ("kmgt".index(match[2]) + 1)) if match else None


def format_size(size: int) -> str:
    """Write a size as both Java and Neo4j read it.

    >>> format_size(2 * GIB), format_size(1536 * MIB)
    ('2g', '1536m')
    """
    return f"{size // GIB}g" if size % GIB == 0 else f"{size // MIB}m"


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
