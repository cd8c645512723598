"""A cascade's communities with their figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..model.cover import Cover
from ..model.graph import AnyArray, Graph, Int64Array
from .marks import Marks, marks_of_claims
from .significance import Merits, Refined, Totals, judge, weigh
from .standing import Standing, standing_of

COLUMNS = {
    "community": np.int64,
    "iteration": np.int64,
    "size": np.int64,
    "edges": np.int64,
    "density": np.float64,
    "surprise": np.float64,
    "significant": np.bool_,
}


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
    known: Standing | None = None
    """The standing, where it has been worked out already."""

    @classmethod
    def describe(
        cls,
        graph: Graph,
        cover: Cover,
        ids: AnyArray,
        iterations: AnyArray,
        totals: Totals,
        refined: Refined | None = None,
    ) -> Findings:
        """Work out the figures of each community."""
        return cls.of_merits(graph, cover, ids, iterations, weigh(graph, cover.members, totals, refined))

    @classmethod
    def of_merits(cls, graph: Graph, cover: Cover, ids: AnyArray, iterations: AnyArray, merits: Merits) -> Findings:
        """Describe communities that have been weighed already."""
        figures = judge(graph, cover.members, iterations, merits)
        values = ids, iterations, cover.members.sizes, cover.claims.sizes, *figures
        return cls(graph, cover, community_table(values))

    @classmethod
    def unjudged(cls, graph: Graph, cover: Cover, ids: AnyArray, iterations: AnyArray, merits: Merits) -> Findings:
        """Do the same for communities whose verdicts have to wait for others, and are all False."""
        figures = merits.density, merits.surprise, np.zeros(len(ids), np.bool_)
        return cls(graph, cover, community_table((ids, iterations, cover.members.sizes, cover.claims.sizes, *figures)))

    @classmethod
    def of_iterations(
        cls, graph: Graph, covers: Sequence[Cover], totals: Totals, refined: Refined | None = None
    ) -> Findings:
        """Describe the covers of iterations 1, 2 and so on, and number their communities from 1."""
        iterations = np.repeat(np.arange(1, len(covers) + 1), [len(cover.members) for cover in covers])
        return cls.describe(
            graph, Cover.concatenate(covers), np.arange(1, len(iterations) + 1), iterations, totals, refined
        )

    @property
    def ids(self) -> Int64Array:
        return self.table["community"].to_numpy()

    @property
    def iterations(self) -> Int64Array:
        return self.table["iteration"].to_numpy()

    def select(self, rows: AnyArray) -> Findings:
        cover = Cover(self.cover.members.select(rows), self.cover.claims.select(rows))
        return replace(self, cover=cover, table=self.table.iloc[rows].reset_index(drop=True), known=None)

    def part(self, rows: AnyArray) -> Findings:
        """Select ascending rows, which keep the standing that they have among all."""
        entries, found = np.isin(self.cover.members.owners(), rows), self.own_standing
        known = Standing(found.strength[entries], found.primary[entries], found.captions[rows], found.top_members[rows])
        return replace(self.select(rows), known=known)

    @cached_property
    def own_standing(self) -> Standing:
        """The strength and home of the members, and our captions."""
        significant = self.table["significant"].to_numpy()
        return self.known or standing_of(self.graph, self.cover.members, self.ids, significant, weighted=self.weighted)

    @cached_property
    def standing(self) -> Standing:
        """The same, with a user's name for a community in the place of its caption."""
        found = self.own_standing
        if not self.names:
            return found
        captions = map(self.names.get, self.ids.tolist(), found.captions)
        return found._replace(captions=np.fromiter(captions, object, len(self.ids)))

    def described(self) -> pd.DataFrame:
        """Return the table with each community's `caption` and `top_members`."""
        top_members = pd.Series(list(map(list, self.standing.top_members)), dtype=object)
        return self.table.assign(caption=self.standing.captions, top_members=top_members)

    def marks(self) -> Marks:
        """Return the marks of the graph's edges."""
        return marks_of_claims(self.graph.edge_count, self.cover.claims, self.ids, self.iterations)


def community_table(values: Sequence[AnyArray | list]) -> pd.DataFrame:
    """Make the table of `COLUMNS` from its columns, in that order."""
    columns = zip(COLUMNS.items(), values, strict=True)
    return pd.DataFrame({name: np.asarray(column, dtype) for (name, dtype), column in columns})
