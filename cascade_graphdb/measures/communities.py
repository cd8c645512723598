"""A cascade's communities with their figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..model.cover import Cover, Groups
from ..model.graph import AnyArray, BoolArray, Graph, Int64Array
from .inside import inside
from .marks import Marks, marks_of_claims
from .nesting import parents_of
from .roles import Roles, primary_of, roles_of
from .significance import Merits, Totals, judge, weigh

COLUMNS = {
    "community": np.int64,
    "iteration": np.int64,
    "size": np.int64,
    "edges": np.int64,
    "density": np.float64,
    "surprise": np.float64,
    "significant": np.bool_,
    "evidence": np.float64,
    "level": np.int64,
    "parent": np.int64,
}
"""The cascade's communities have the level 0, or -1 within another. Those that levels add have the iteration 0.

0 stands for no parent.
"""


@dataclass(frozen=True, eq=False)
class Findings:
    """Communities of a graph. Row r of `table`, which has `COLUMNS`, describes community r of `cover`."""

    graph: Graph
    cover: Cover
    table: pd.DataFrame
    weighted: bool = False
    """Whether the analysis goes by the graph's weights, if it has any."""
    names: Mapping[int, str] = field(default_factory=dict)
    """What users have called some of the communities, by id."""
    given_roles: Roles | None = None
    """The roles, where they can't be worked out from this graph and these communities alone."""
    inner_degrees: AnyArray | None = None
    """Each member's neighbours in its community, where they have been counted already."""
    is_cut: bool = False
    """Whether these are one cut of a tree, in which all levels are alike."""

    @classmethod
    def describe(
        cls,
        graph: Graph,
        cover: Cover,
        ids: AnyArray,
        iterations: AnyArray,
        totals: Totals,
    ) -> Findings:
        """Work out the figures of each community."""
        return cls.of_merits(graph, cover, ids, iterations, weigh(graph, cover.members, totals))

    @classmethod
    def of_merits(cls, graph: Graph, cover: Cover, ids: AnyArray, iterations: AnyArray, merits: Merits) -> Findings:
        """Describe communities that have been weighed already."""
        figures = judge(graph, cover.members, iterations, merits)
        values = ids, iterations, cover.members.sizes, cover.claims.sizes, *figures, *np.zeros((2, len(ids)))
        return cls(graph, cover, community_table(values))

    @classmethod
    def of_iterations(cls, graph: Graph, covers: Sequence[Cover], totals: Totals) -> Findings:
        """Describe the covers of iterations 1, 2 and so on, and number their communities from 1."""
        iterations = np.repeat(np.arange(1, len(covers) + 1), [len(cover.members) for cover in covers])
        return cls.describe(graph, Cover.concatenate(covers), np.arange(1, len(iterations) + 1), iterations, totals)

    @property
    def ids(self) -> Int64Array:
        return self.table["community"].to_numpy()

    @property
    def iterations(self) -> Int64Array:
        return self.table["iteration"].to_numpy()

    def select(self, rows: AnyArray) -> Findings:
        """Return some of the communities, whose roles are those that they would have alone."""
        table = self.table.iloc[rows].reset_index(drop=True)
        return Findings(self.graph, self.cover.select(rows), table, self.weighted, self.names, is_cut=self.is_cut)

    def part(self, rows: AnyArray) -> Findings:
        """Return some of the communities, with the roles that they have among all."""
        if np.array_equal(rows, np.arange(len(self.table))):
            return self
        return replace(self.select(rows), given_roles=self.own_roles.select(self.cover.members, rows))

    def cut(self, level: int) -> Int64Array:
        """Return the rows of a level, and of whatever was not divided or grouped that far."""
        levels, members = self.table["level"].to_numpy(), self.cover.members
        parents = pd.Index(self.ids).get_indexer(self.table["parent"])
        if level >= 0:
            reaching = (parents < 0) | (levels[parents] > level)
            return np.flatnonzero((levels == level) | ((levels >= 0) & (levels < level) & reaching))
        within = parents[members.owners()]
        covered = Groups.of_pairs(len(levels), within[within >= 0], members.items[within >= 0]).sizes == members.sizes
        return np.flatnonzero((levels == level) | ((levels <= 0) & (levels > level) & ~covered))

    def then(self, more: Findings) -> Findings:
        """Return these communities and some more, each with the roles that it has."""
        cover, table = (
            Cover.concatenate([self.cover, more.cover]),
            pd.concat([self.table, more.table], ignore_index=True),
        )
        roles = Roles.concatenate([self.own_roles, more.own_roles])
        return Findings(self.graph, cover, table, self.weighted, self.names, roles)

    def with_ids(self, ids: AnyArray) -> Findings:
        """Return the communities under other ids, with the homes that follow from those."""
        rows = pd.Index(self.ids).get_indexer(self.table["parent"])
        found = replace(self, table=self.table.assign(community=ids, parent=np.append(ids, 0)[rows]))
        if (roles := self.given_roles) is None:
            return found
        primary = primary_of(self.cover.members, roles.strength, ids, tiers_of(self.table, self.outer()))
        return replace(found, given_roles=roles._replace(primary=primary))

    def outer(self) -> BoolArray:
        """Flag the communities that a score or a map starts from: those of level 0, or all of a cut."""
        return (self.table["level"] == 0).to_numpy() | self.is_cut

    def shown_edges(self) -> Groups:
        """Return the edges that each community claims or, where it claims none, those between its members."""
        members, claims = self.cover
        inner = inside(self.graph.edges, members.select(idle := np.flatnonzero(claims.sizes == 0))).edges
        owners, items = np.append(claims.owners(), idle[inner.owners()]), np.append(claims.items, inner.items)
        return Groups.of_pairs(len(claims), owners, items) if len(idle) else claims

    @cached_property
    def own_roles(self) -> Roles:
        """The strength and home of the members, and our captions."""
        known = self.graph, self.cover.members, self.ids, tiers_of(self.table, self.outer())
        return self.given_roles or roles_of(*known, weighted=self.weighted, inner=self.inner_degrees)

    @cached_property
    def roles(self) -> Roles:
        """The same, with a user's name for a community in the place of its caption."""
        found = self.own_roles
        if not self.names:
            return found
        captions = map(self.names.get, self.ids.tolist(), found.captions)
        return found._replace(captions=np.fromiter(captions, object, len(self.ids)))

    def described(self) -> pd.DataFrame:
        """Return the table with each community's `caption` and `top_members`."""
        top_members = pd.Series(list(map(list, self.roles.top_members)), dtype=object)
        parents = self.table["parent"].astype("Int64").mask(self.table["parent"] == 0)
        return self.table.assign(parent=parents, caption=self.roles.captions, top_members=top_members)

    def marks(self) -> Marks:
        """Return the marks of the graph's edges."""
        return marks_of_claims(self.graph.edge_count, self.cover.claims, self.ids, self.iterations)


def tiers_of(table: pd.DataFrame, outer: AnyArray) -> Int64Array:
    """Rank communities as homes: the `outer` ones, of those the significant first, and then the cascade's own."""
    return outer * (1 + (table["iteration"] > 0) + 2 * table["significant"]).to_numpy()


def nested(table: pd.DataFrame, members: Groups, node_count: int, settled: int = 0) -> pd.DataFrame:
    """Return a table with the levels and parents that follow from the members. The first `settled` rows keep theirs."""
    rows = parents_of(members, table["iteration"].to_numpy(), node_count, table["size"].to_numpy())
    parents = np.append(table["parent"][:settled], np.append(table["community"], 0)[rows[settled:]])
    return table.assign(level=-(parents != 0).astype(np.int64), parent=parents)


def community_table(values: Sequence[AnyArray | list]) -> pd.DataFrame:
    """Make the table of `COLUMNS` from its columns, in that order."""
    columns = zip(COLUMNS.items(), values, strict=True)
    return pd.DataFrame({name: np.asarray(column, dtype) for (name, dtype), column in columns})
