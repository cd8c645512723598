"""What differs between the communities that a store holds and those that it should hold. Nothing is written."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from operator import ne
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..measures.communities import Findings
from ..measures.marks import Marks
from ..measures.roles import OF_COMMUNITIES, OF_MEMBERSHIPS, Roles
from ..model.graph import AnyArray, Int32Array, Int64Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array

USERS = "cascade_user_properties"
"""On a community: those of our names that the user had taken, on it or its memberships, before they were ours."""
ABSENT = -1.0
_TOLERANCE = 1e-9

Taken = dict[int, list[str]]
"""By community id, the names of properties that are the user's there."""


@dataclass(frozen=True, eq=False)
class Recorded:
    """Communities as a store holds them, where users may have edited them."""

    findings: Findings
    roles: Roles
    """As they are written. A strength or a flag is `ABSENT` where it has no value, and lower where it is not ours."""
    edge_of_link: Int32Array
    """Marks are on links, of which an edge may have several."""
    marks: Marks | None = None
    """Those of the links. None says that they agree with the communities' claims."""
    users: Taken = field(default_factory=dict)
    """The communities' `USERS`."""
    users_left: Taken = field(default_factory=dict)
    """Those of them under which the community itself still has a value."""
    departed: Int64Array = field(default_factory=lambda: np.empty(0, np.int64))
    """The community's id for each membership of a node that has left the network."""

    def select(self, rows: AnyArray) -> Self:
        roles = self.roles.select(self.findings.cover.members, rows)
        return replace(self, findings=self.findings.select(rows), roles=roles)

    def departed_rows(self) -> Int64Array:
        return pd.Index(self.findings.ids).get_indexer(self.departed)

    def sizes(self) -> Int64Array:
        """Count each community's members, the departed too."""
        rows = self.departed_rows()
        return self.findings.cover.members.sizes + np.bincount(rows[rows >= 0], minlength=len(self.findings.ids))

    def taken(self) -> Taken:
        """Return the `users` under which a value is left. Where they have removed theirs, the name is ours again."""
        if not self.users:
            return {}
        roles, owners = self.roles, self.findings.ids[self.findings.cover.members.owners()]
        held = {name: set(owners[getattr(roles, name) != ABSENT].tolist()) for name in OF_MEMBERSHIPS}
        return {
            id: [name for name in names if (id in held[name] if name in held else name in self.users_left[id])]
            for id, names in self.users.items()
        }


class Difference(NamedTuple):
    """Rows are places in a table of communities, and entries are places among their members' `items`."""

    old: Findings
    new: Findings
    before: Int64Array
    """The old row of each new one, or -1."""
    born: AnyArray
    """New rows."""
    ended: AnyArray
    """Old rows."""
    properties: dict[int, dict[str, Any]]
    """By new row, what to set on a community that stays."""
    reparented: AnyArray
    """New rows that get a parent, another one or none."""
    joining: AnyArray
    """New entries."""
    rewritten: AnyArray
    """New entries of memberships that stay, with another role."""
    leaving: AnyArray
    """Old entries, in communities that stay."""
    marks: Marks
    """What each edge should have."""
    links: AnyArray
    """Those whose marks change."""
    taken: Taken

    @property
    def size(self) -> int:
        """The number of nodes and relationships to write."""
        parts = self.born, self.ended, self.reparented, self.joining, self.rewritten, self.leaving, self.links
        return sum(map(len, parts)) + len(self.properties) + int(self.old.cover.members.sizes[self.ended].sum())

    def changed(self, departed: Int64Array) -> list[int]:
        """Return the ids that stay with other members, or in another iteration or level."""
        moved = np.array(
            [row for row, values in self.properties.items() if {"iteration", "level", "size"} & values.keys()], np.int64
        )
        gaining = self.new.ids[np.append(self.new.cover.members.owners()[self.joining], moved)]
        losing = self.old.ids[self.old.cover.members.owners()[self.leaving]]
        return np.intersect1d(np.concatenate([gaining, losing, departed]), self.new.ids[self.before >= 0]).tolist()

    def overlaps(self) -> csr_array:
        """Return how many members each old community, a row, shares with each new one, a column."""
        old, new = (each.cover.members.to_matrix(each.graph.node_count) for each in (self.old, self.new))
        return old @ new.T

    def births(self, rows: AnyArray, edge_of_link: Int32Array) -> Difference:
        """Of a difference from nothing, keep these communities and the marks that name one of them first."""
        joining = self.new.cover.members.entries(rows)
        own = np.isin(self.marks.community, self.new.ids[rows])[edge_of_link[self.links]]
        reparented = np.intersect1d(self.reparented, rows)
        return self._replace(born=rows, reparented=reparented, joining=joining, links=self.links[own])


def diff(old: Recorded, new: Findings) -> Difference:
    """Compare communities by their ids. A run compares with nothing."""
    before, taken = pd.Index(old.findings.ids).get_indexer(new.ids), old.taken()
    staying = np.isin(old.findings.ids, new.ids)
    had, has = _same_memberships(old.findings, new)
    joining, leaving = np.ones(len(new.cover.members.items), np.bool_), staying[old.findings.cover.members.owners()]
    joining[has] = leaving[had] = False

    owners, rewritten = new.ids[new.cover.members.owners()[has]], np.zeros(len(has), np.bool_)
    for name in OF_MEMBERSHIPS:
        written, wanted = getattr(old.roles, name)[had].astype(float), getattr(new.own_roles, name)[has]
        rewritten |= ~np.isin(owners, holders_of(name, taken)) & ~(np.abs(written - wanted) <= _TOLERANCE)

    marks = new.marks()
    if old.marks is None:
        links = _differing(old.findings.marks(), marks, np.arange(new.graph.edge_count, dtype=np.int32))
        links = links[old.edge_of_link]
    else:
        links = _differing(old.marks, marks, old.edge_of_link)
    born, ended, properties = _places(before < 0), _places(~staying), _properties(old, new, before, taken)
    moved = np.append(old.findings.table["parent"], 0)[before] != new.table["parent"].to_numpy()
    reparented = _places(moved & ~np.isin(new.ids, holders_of("level", taken)))
    memberships = reparented, _places(joining), has[rewritten], _places(leaving)
    return Difference(old.findings, new, before, born, ended, properties, *memberships, marks, _places(links), taken)


def holders_of(name: str, taken: Taken) -> list[int]:
    """Return the ids of the communities at which this name is the user's."""
    return [id for id, names in taken.items() if name in names]


def _same_memberships(old: Findings, new: Findings) -> tuple[AnyArray, AnyArray]:
    """Return the old and the new entries of the memberships that both have."""
    had, has = (each.ids[each.cover.members.owners()] << 31 | each.cover.members.items for each in (old, new))
    return np.intersect1d(had, has, assume_unique=True, return_indices=True)[1:] if len(had) else (had, had)


def _properties(old: Recorded, new: Findings, before: AnyArray, taken: Taken) -> dict[int, dict[str, Any]]:
    rows, changes = np.flatnonzero(before >= 0), dict[int, dict[str, Any]]()
    columns = {
        name: (old.findings.table[name].to_numpy(), new.table[name].to_numpy())
        for name in new.table.columns.drop("parent")
    }
    columns |= zip(OF_COMMUNITIES, zip(old.roles[-2:], new.own_roles[-2:], strict=True), strict=True)
    for name, (written, wanted) in columns.items():
        written, wanted = written[before[rows]], wanted[rows]
        same = np.isclose(written, wanted, _TOLERANCE, _TOLERANCE) if wanted.dtype.kind == "f" else written == wanted
        differing = ~same & ~np.isin(new.ids[rows], holders_of(name, taken))
        for row, value in zip(rows[differing].tolist(), wanted[differing].tolist(), strict=True):
            changes.setdefault(row, {})[name] = value
    for row in rows[np.isin(new.ids[rows], list(taken))].tolist():
        if freed := set(old.users[new.ids[row]]).difference(taken[new.ids[row]]):
            values = {name: columns[name][1][row : row + 1].tolist()[0] for name in freed & columns.keys()}
            changes.setdefault(row, {}).update(values, **{USERS: taken[new.ids[row]] or None})
    return changes


def _differing(present: Marks, wanted: Marks, edges: AnyArray) -> AnyArray:
    """Flag the `present` marks that are not those `wanted` of their `edges`."""
    differing = (present.iteration != wanted.iteration[edges]) | (present.community != wanted.community[edges])
    rest = np.flatnonzero(~differing & (present.have_several() | wanted.have_several()[edges]))
    lists = map(present.shared.get, rest.tolist()), map(wanted.shared.get, edges[rest].tolist())
    differing[rest] = np.fromiter(map(ne, *lists), np.bool_, len(rest))
    return differing


def _places(flags: AnyArray) -> Int32Array:
    return np.flatnonzero(flags).astype(np.int32)
