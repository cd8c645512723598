"""Loads statements from the `cypher/` folder, and puts users' names into them safely."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self

from ..errors import UsageError

_PACKAGE = Path(__file__).parents[1]
FOLDER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"

Slot = str | Callable[[str], str]


class MarkNames(NamedTuple):
    """The three properties that an analysis puts on relationships."""

    iteration: str
    community: str
    communities: str

    @classmethod
    def of(cls, edge_property: str) -> Self:
        suffix = edge_property.removeprefix("assigned_iter")
        return cls(edge_property, f"assigned_community{suffix}", f"assigned_communities{suffix}")

    @staticmethod
    def suffixed(analysis: str) -> str:
        """Return the edge property of an analysis that can't have the plain one."""
        return "assigned_iter_" + re.sub(r"\W+", "_", analysis)

    def slots(self) -> dict[str, str]:
        return {slot: quote(name) for slot, name in self._asdict().items()}


def quote(name: str) -> str:
    """Return a label, type or property name as Cypher. Every name that a user gives goes through here.

    >>> quote("a `b")
    '`a ``b`'
    """
    # Neo4j decodes \u0060 into a backtick before it parses, and its versions differ on how to escape that.
    if not name or "\\" in name or "\0" in name:
        raise UsageError(f"{name!r} can't be a name in Cypher: it must not be empty or hold a backslash or a NUL.")
    return "`" + name.replace("`", "``") + "`"


def readable(name: str) -> str:
    """Return the name of a mark for people to read, quoted only where it must be."""
    return name if re.fullmatch(r"assigned_\w+", name, re.ASCII) else quote(name)


@cache
def statements(file: str) -> dict[str, str]:
    """Return the statements of a file under `cypher/`, each of which follows a `// name:` line."""
    _, *parts = re.split(r"^// name: (\w+)$", (FOLDER / f"{file}.cypher").read_text("utf-8"), flags=re.MULTILINE)
    texts = (re.sub(r"^//.*\n?", "", part, flags=re.MULTILINE).strip().removesuffix(";") for part in parts[1::2])
    return dict(zip(parts[::2], texts, strict=True))


def statement(name: str, /, **slots: Slot) -> str:
    """Return the engine's statement `file.name`, with each `{{slot}}` or `{{slot:variable}}` filled.

    What fills a slot is never searched for more slots.
    """
    file, _, title = name.partition(".")

    def fill(found: re.Match[str]) -> str:
        slot = slots[found[1]]
        return slot if isinstance(slot, str) else slot(found[2])

    return re.sub(r"\{\{(\w+)(?::(\w+))?\}\}", fill, statements(f"engine/{file}")[title])
