"""Reading the properties that users have put on communities and memberships."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...analysis.diff import USERS
from ...measures.communities import COLUMNS
from ...measures.roles import OF_COMMUNITIES, OF_MEMBERSHIPS
from ...model.graph import AnyArray
from ...model.statements import statement
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects, read_slices
from ..driver.connection import Connection

NEW_NAMES = {2: (OF_COMMUNITIES, ("strength", "primary")), 3: (("level", "evidence"), ("importance",))}
"""The properties that each format has added to communities, and to memberships."""
_KEYS = "network", "analysis", "id"


class UserProperties(NamedTuple):
    communities: dict[int, dict[str, Any]]
    memberships: list[dict[str, Any]]
    """Each has its `community`, its `node` and the `properties`."""


def newer_names(analysis: AnalysisRecord) -> list[str]:
    """Return those of our names that an analysis's format lacks. A value under one can only be the user's."""
    return [
        name for format, added in NEW_NAMES.items() if format > analysis.format for names in added for name in names
    ]


def read_user_properties(
    connection: Connection,
    network: NetworkRecord,
    analysis: AnalysisRecord,
    communities: AnyArray,
    leaving: Sequence[tuple[str, str]] = (),
) -> UserProperties:
    """Return the user's properties on some communities with their memberships, and on the `leaving` memberships.

    Those are pairs of handles: a community's and a node's.
    """
    scope = network.scope
    ours = {"of_communities": [*_KEYS, *COLUMNS.keys() - {"community", "parent"}, *OF_COMMUNITIES, USERS]}
    ours |= {"of_memberships": list(OF_MEMBERSHIPS), "newer": newer_names(analysis), **scope.parameters}

    def theirs(name: str, handles: AnyArray) -> list[dict[str, Any]]:
        text = scope.statement(f"user_properties.{name}", theirs=statement("user_properties.theirs"))
        answers = read_slices(connection, "Checking communities", text, ours, "handles", handles)
        rows = [{**record, "properties": dict(_plain(record["properties"]))} for each in answers for record in each]
        return sorted(rows, key=lambda row: (row["community"], str(row.get("node"))))

    return UserProperties(
        {row["community"]: row["properties"] for row in theirs("on_communities", communities)},
        theirs("on_their_memberships", communities) + theirs("on_memberships", objects(list(map(list, leaving)))),
    )


def _plain(value: Any) -> Any:
    """Return a property's value as JSON can hold it."""
    if isinstance(value, list | bytes | bytearray):
        return list(map(_plain, value))
    plain = isinstance(value, bool | int | str) or (isinstance(value, float) and np.isfinite(value))
    return value if plain else str(value)
