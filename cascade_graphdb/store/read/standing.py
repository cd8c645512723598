"""Reading what is written on communities and memberships beside their figures: our standing, and the user's notes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...measures.communities import COLUMNS, Findings
from ...model.graph import AnyArray, FloatArray, Int64Array
from ...model.machine import parked
from ...model.statements import statement
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects, read_slices
from ..driver.connection import Connection
from .nodes import Nodes, read_attributes

OF_COMMUNITIES = "caption", "top_members"
OF_MEMBERSHIPS = "strength", "primary"
USERS = "cascade_user_properties"
"""On a community: those of our four names that the user had taken, on it or its memberships, before they were ours."""
ABSENT = -1.0


class Written(NamedTuple):
    """The standing that the database holds, by community id."""

    communities: Int64Array
    captions: AnyArray
    top_members: AnyArray
    memberships: Int64Array
    """The `membership_keys`."""
    strength: FloatArray
    primary: FloatArray
    """These two are `ABSENT` where there is no value, and lower still where it can't be ours."""
    users: dict[int, list[str]]
    """The communities' `USERS`."""

    @classmethod
    def of(cls, findings: Findings) -> Written:
        """Return what there is once these communities have been written."""
        strength, primary, captions, top_members = findings.own_standing
        return cls(findings.ids, captions, top_members, membership_keys(findings), strength, primary.astype(float), {})

    @classmethod
    def concatenate(cls, parts: Sequence[Written]) -> Written:
        *columns, users = zip(*parts, strict=True)
        arrays: Any = map(np.concatenate, columns)
        return cls._make([*arrays, {id: names for each in users for id, names in each.items()}])

    def parked(self) -> Written:
        return Written._make([*map(parked, self[:-1]), self.users])

    def among(self, ids: AnyArray) -> Written:
        """Return the part that is about these communities."""
        rows, entries = np.isin(self.communities, ids), np.isin(self.memberships >> 31, ids)
        users = {id: self.users[id] for id in self.communities[rows].tolist() if id in self.users}
        of_communities = self.communities[rows], self.captions[rows], self.top_members[rows]
        return Written(*of_communities, self.memberships[entries], self.strength[entries], self.primary[entries], users)

    def taken(self) -> dict[int, list[str]]:
        """Return the `users` under which a value is left. Where they have removed theirs, the name is ours again."""
        if not self.users:
            return {}
        ids, owners = self.communities, self.memberships >> 31
        holders = [ids[pd.notna(self.captions)], ids[pd.notna(self.top_members)]]
        holders += [owners[self.strength != ABSENT], owners[self.primary != ABSENT]]
        held = {name: set(each.tolist()) for name, each in zip(OF_COMMUNITIES + OF_MEMBERSHIPS, holders, strict=True)}
        return {id: [name for name in held if name in names and id in held[name]] for id, names in self.users.items()}


class Notes(NamedTuple):
    """Properties of the user's."""

    communities: dict[int, dict[str, Any]]
    memberships: list[dict[str, Any]]
    """Each has its `community`, its `node` and the `properties`."""


def membership_keys(findings: Findings) -> Int64Array:
    members = findings.cover.members
    return findings.ids[members.owners()] << 31 | members.items


def read_names(connection: Connection, network: NetworkRecord, nodes: Nodes) -> pd.DataFrame | None:
    """Return the attributes that captions are made of."""
    named = tuple(each for each in network.attributes if each == "name")
    return read_attributes(connection, replace(network, attributes=named), nodes)


def read_notes(
    connection: Connection,
    network: NetworkRecord,
    analysis: AnalysisRecord,
    communities: AnyArray,
    leaving: Sequence[tuple[str, str]] = (),
) -> Notes:
    """Return the user's properties on some communities with their memberships, and on the `leaving` memberships.

    Those are pairs of handles: a community's and a node's.
    """
    scope = network.scope
    ours = {"figures": ["network", "analysis", "id", *list(COLUMNS)[1:], USERS], "older": analysis.format < 2}
    ours |= {"of_communities": list(OF_COMMUNITIES), "of_memberships": list(OF_MEMBERSHIPS), **scope.parameters}

    def noted(name: str, handles: AnyArray) -> list[dict[str, Any]]:
        text = scope.statement(f"notes.{name}", theirs=statement("notes.theirs"))
        answers = read_slices(connection, "Checking communities", text, ours, "handles", handles)
        rows = [{**record, "properties": dict(_plain(record["properties"]))} for each in answers for record in each]
        return sorted(rows, key=lambda row: (row["community"], str(row.get("node"))))

    return Notes(
        {row["community"]: row["properties"] for row in noted("on_communities", communities)},
        noted("on_their_memberships", communities) + noted("on_memberships", objects(list(map(list, leaving)))),
    )


def _plain(value: Any) -> Any:
    """Return a property's value as JSON can hold it."""
    if isinstance(value, list | bytes | bytearray):
        return list(map(_plain, value))
    plain = isinstance(value, bool | int | str) or (isinstance(value, float) and np.isfinite(value))
    return value if plain else str(value)
