"""Several ids or labels in one cell."""

import json
import re
from collections.abc import Hashable
from typing import Any

_BRACKETED = re.compile(r"(?:frozenset\(|c(?=\())?[\[{(](.*?)[\]})]\)?,?", re.DOTALL)
_ITEM = re.compile(r"""\s*+(?:"([^"]*+)"|'([^']*+)'|([^,]++))""")


def bracketed(text: str) -> list[str] | None:
    """Return the items of a list as Python, NumPy, R or Cypher prints it, or None for any other text.

    >>> bracketed("{'a, b', 3}"), bracketed("[1 2]"), bracketed("1, 2")
    (['a, b', '3'], ['1', '2'], None)
    """
    match = _BRACKETED.fullmatch(text.strip())
    if not match:
        return None
    inner = match[1].strip()
    if re.fullmatch(r"[-0-9\s]*", inner):
        return inner.split()
    return [each for item in _ITEM.findall(inner) if (each := item[0] or item[1] or item[2].strip())]


def items(cell: str) -> list[Hashable]:
    """Return what a cell lists: in brackets, or parted by the first separator that it has.

    >>> [items(cell) for cell in ('["a", 1]', "a b; c", "1 2", "a b", "")]
    [['a', 1], ['a b', 'c'], ['1', '2'], ['a b'], []]
    """
    if cell.startswith("["):
        try:
            return [each for value in json.loads(cell) if (each := plain(value)) != ""]
        except (ValueError, RecursionError):
            pass
    if (listed := bracketed(cell)) is not None:
        return [*listed]
    mark = next((each for each in ";|," if each in cell), None)
    parts = cell.split(mark) if mark or re.fullmatch(r"[0-9\s]*", cell) else [cell]
    return [each for part in parts if (each := part.strip())]


def plain(value: Any) -> int | str:
    """Return a typed value as a cell: an integer, or text. What is missing is empty, and a list is JSON."""
    if type(value) in (int, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return json.dumps(value, default=str) if isinstance(value, list) else str(value)
