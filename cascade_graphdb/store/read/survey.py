"""A cheap look at the user's graph: counts from the count store, and small samples."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from ...errors import DatabaseError
from ...model.statements import quote, statement, statements
from ..driver.connection import Connection
from ..scope import DERIVED_TYPE, Scope

SAMPLE = 1000
OUR_LABELS = frozenset(
    f"Cascade{name}"
    for name in (
        "Node",
        "Community",
        "Network",
        "Analysis",
        "Iteration",
        "Digest",
        "Revision",
        "Event",
        "Schema",
        "Lease",
        "Fence",
    )
)
# The user may have types of these names too. Ours are those that end at our nodes.
_OUR_ENDS = {
    "LINK": "CascadeNode",
    "IN_COMMUNITY": "CascadeCommunity",
    "SUBCOMMUNITY_OF": "CascadeCommunity",
    "ANALYSES": "CascadeNetwork",
    "HAS_ITERATION": "CascadeIteration",
    "HAS_DIGEST": "CascadeDigest",
    "HAS_REVISION": "CascadeRevision",
    "HAS_EVENT": "CascadeEvent",
}

Kind = Literal["nodes", "relationships"]


class Property(NamedTuple):
    """How many of a sample have a property, and how many of its values are different, texts, and above zero."""

    name: str
    sampled: int
    present: int
    different: int
    texts: int
    positive: int


def either(names: Sequence[str]) -> str:
    return "|".join(map(quote, names))


def label_counts(connection: Connection) -> dict[str, int]:
    """Return the user's labels with their numbers of nodes, the largest first."""
    labels = [label for label in _names(connection, "labels") if label not in OUR_LABELS]
    return _largest_first({label: _count(connection, _pattern("nodes", [label])) for label in labels})


def type_counts(connection: Connection) -> dict[str, int]:
    """Return the user's types with their numbers of relationships, the largest first."""
    types = [type for type in _names(connection, "types") if type != DERIVED_TYPE]
    counts = {type: _count(connection, _pattern("relationships", [type])) for type in types}
    for type in counts.keys() & _OUR_ENDS:
        counts[type] -= _count(
            connection, statement("attached/survey.relationships_to", names=type, label=_OUR_ENDS[type])
        )
    return _largest_first(counts)


def edge_types(connection: Connection, scope: Scope) -> Sequence[str]:
    """Return the types that the user named or, failing that, those found between the nodes. That takes a scan."""
    if not scope.every_type:
        return scope.via_types or scope.types
    return [type for (type,) in connection.read(scope.statement("attached/survey.types_between")) if "\\" not in type]


def sample_properties(connection: Connection, kind: Kind, name: str) -> list[Property]:
    """Return the properties in a sample of a label's nodes, or of a type's relationships."""
    theirs = statement("attached/survey.not_loaded") if kind == "relationships" else ""
    text = statement("attached/survey.properties", pattern=_pattern(kind, [name]), theirs=theirs)
    return [Property(*record) for record in connection.read(text, {"sample": SAMPLE})]


def has_property(connection: Connection, kind: Kind, names: Sequence[str], property: str) -> bool:
    """Return whether any one has the property. This scans until it finds one."""
    text = statement("attached/survey.has_property", pattern=_pattern(kind, names), property=quote(property))
    return bool(connection.read(text))


def unique_properties(connection: Connection, label: str) -> list[str]:
    """Return the properties that a constraint keeps unique on a label, as far as the user may see constraints."""
    unique = []
    with suppress(DatabaseError):
        for row in connection.read(statements("schema/schema")["constraints"]):
            identifying = ("UNIQUE" in row["type"] or "KEY" in row["type"]) and len(row["properties"]) == 1
            if identifying and (row["entityType"], row["labelsOrTypes"]) == ("NODE", [label]):
                unique += row["properties"]
    return sorted(unique)


def _names(connection: Connection, kind: str) -> list[str]:
    """Leave out the names that `quote` refuses."""
    return [name for name in connection.read(statements("schema/schema")[kind])[0]["names"] if "\\" not in name]


def _pattern(kind: Kind, names: Sequence[str]) -> str:
    return statement(f"attached/survey.{kind}", names=either(names))


def _count(connection: Connection, pattern: str) -> int:
    return connection.read(statement("attached/survey.count", pattern=pattern))[0]["count"]


def _largest_first(counts: dict[str, int]) -> dict[str, int]:
    return {name: counts[name] for name in sorted(counts, key=lambda name: (-counts[name], name)) if counts[name] > 0}
