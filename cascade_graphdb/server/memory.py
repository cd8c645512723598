"""Amounts of memory, and how they are written."""

import re

from ..model.machine import cgroup_limits as cgroup_limits
from ..model.machine import machine_memory as machine_memory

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
