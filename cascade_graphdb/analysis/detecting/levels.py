"""Levels: a short loop up from the cascade's communities, and one down."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ... import progress
from ...detectors.runtime.workers import Workers
from ...measures.communities import Findings
from ...measures.nesting import containers
from ...measures.significance import Totals
from ...model.cover import Cover, Groups
from ...model.graph import AnyArray, BoolArray, FloatArray, Int64Array
from ...model.settings import Settings
from ..describe import describe
from ..succession import predecessors
from ..weights import present_part, used_weights
from .loop import refinable

if TYPE_CHECKING:
    from ...detectors.structures.ranked_graph import RankedGraph

_FIGURES = ["community", "level", "parent", "evidence"]
_FURTHEST = 3
"""No more levels are sought each way. With one for tight groups below them, that makes eight."""


def with_levels(
    found: Findings,
    settings: Settings,
    totals: Totals,
    workers: Workers,
    highest: int = 0,
    old: Findings | None = None,
    touched: BoolArray | None = None,
) -> Findings:
    """Add the levels that the settings ask for to a whole cascade. New ids come after `highest`.

    The `old` tree lends its ids. If we know which nodes are `touched` by a change, all else stays as it was there.
    """
    graph = found.graph
    weights = used_weights(graph, settings) if settings.levels else None
    if not settings.levels or not (present := present_part(graph, weights)).edge_count:
        return found
    with progress.task("Finding levels"):
        ranked = refinable(present, weights, workers)
        before = _Tree.of(found.select(found.ids[:0]) if old is None else old, ranked)
        growth = _Growth(_Tree.of(found, ranked), before, ranked, touched, int(found.ids.max(initial=highest)))
        growth.up()
        growth.down(settings.max_size)
    table, rows = growth.tree.table, np.arange(len(found.ids), len(growth.tree.table))
    members, made = ranked.outward(growth.tree.members.select(rows)), table.iloc[rows]
    cover = Cover(members, Groups.of_pairs(len(rows), rows[:0], rows[:0]))
    more = describe(graph, cover, 0 * rows, made["evidence"].to_numpy(), settings, totals, made["community"].to_numpy())
    both = pd.concat([found.table, more.table], ignore_index=True).assign(level=table["level"], parent=table["parent"])
    degrees = np.append(found.inner_degrees, more.inner_degrees)  # type: ignore[arg-type]
    return replace(found, cover=Cover.concatenate([found.cover, cover]), table=both, inner_degrees=degrees)


@dataclass
class _Tree:
    """Communities by the ranked graph's numbers, with their `_FIGURES` and whether the levels `made` them."""

    members: Groups
    table: pd.DataFrame

    @classmethod
    def of(cls, found: Findings, ranked: RankedGraph) -> _Tree:
        table = found.table[[*_FIGURES, "size"]].assign(made=found.iterations == 0)
        return cls(ranked.inward(found.cover.members), table)

    def unsettled(self, cap: int) -> Int64Array:
        """Return the ids of those that are not simply the sum of their parts: hosts, and what someone has edited."""
        parents = pd.Index(self["community"]).get_indexer(self["parent"])
        sizes = self.members.sizes
        own = np.flatnonzero((parents >= 0) & self["made"] & (self["size"] == sizes))
        parts = self.members.select(own)
        covered = Groups.of_pairs(len(parents), parents[own][parts.owners()], parts.items).sizes
        divided = np.isin(self["community"], self["parent"]) | (sizes > cap)
        return np.append(self["community"][divided & (covered != sizes)], self["parent"][~self["made"]])

    def __getitem__(self, name: str) -> AnyArray:
        return self.table[name].to_numpy()


class _Growth:
    """A tree that gains a level at a time, after the pattern of the one `before`."""

    def __init__(self, tree: _Tree, before: _Tree, graph: RankedGraph, touched: BoolArray | None, highest: int) -> None:
        self.tree, self._before, self._graph, self._highest = tree, before, graph, highest
        self._warm = touched is not None
        self._touched = np.ones(len(graph.nodes), np.bool_) if touched is None else touched[graph.nodes]

    def up(self) -> None:
        from ...detectors.levels.coarser import grouped

        tree, before, level = self.tree, self._before, 0
        while level < _FURTHEST and (tree["level"] == level).any():
            rows = np.flatnonzero(tree["level"] == level)
            old, members = self._old_rows(rows), tree.members.select(rows)
            start = pd.Index(before["community"]).get_indexer(np.append(before["parent"], 0)[old])
            start[np.append(before["level"], 0)[start] != level + 1] = -1
            groups, evidence = grouped(self._graph, members, start, ~self._as_before(rows) | (start < 0).all())
            level, inner = level + 1, members.select(groups.items)
            unions = Groups.of_pairs(len(groups), groups.owners()[inner.owners()], inner.items)
            ids = self._add(unions, level, np.zeros(len(unions), np.int64), evidence)
            tree.table.loc[rows[groups.items], "parent"] = ids[groups.owners()]

    def down(self, cap: int | None) -> None:
        from ...detectors.levels.finer import divided, leftovers
        from ...detectors.levels.parts import Children

        def children(of: _Tree, made: bool, parents: AnyArray) -> Children:
            places = pd.Index(parents).get_indexer(of["parent"])
            rows = np.flatnonzero((places >= 0) & (of["made"] == made))
            return Children(of.members, places, of["evidence"]).select(rows)

        tree, before, level, most = self.tree, self._before, 0, cap or len(self._touched)
        if cap is not None:
            rest = before.members.select(np.flatnonzero(before["made"] & (before["level"] == 0) & self._warm))
            rest = leftovers(self._graph, tree.members, rest, cap)
            self._add(rest, 0, np.zeros(len(rest), np.int64), np.zeros(len(rest)))
        unsettled_before = before.unsettled(most)
        while len(rows := np.flatnonzero(tree["level"] == level)):
            unsettled = np.append(tree["parent"][~tree["made"]], unsettled_before)
            same = self._as_before(rows) & ~np.isin(tree["community"][rows], unsettled)
            kept, rows = rows[same], rows[~same]
            ids = tree["community"][np.append(rows, kept)]
            old = children(before, True, np.where(self._old_rows(np.append(rows, kept)) >= 0, ids, -ids))
            searched = ((tree["evidence"][rows] > 0) | ~tree["made"][rows]) & (-level < _FURTHEST)
            tight, staying = children(tree, False, ids[: len(rows)]), old.parents >= len(rows)
            start, members = old.select(np.flatnonzero(~staying)), tree.members.select(rows)
            found = divided(self._graph, members, searched, tight, start, self._touched, most)
            found, level = Children.concatenate([found, old.select(np.flatnonzero(staying))]), level - 1
            made = self._add(found.members, level, ids[found.parents], found.evidence)
            # A tight group sinks into a part that holds it.
            groups = np.flatnonzero(~tree["made"] & (tree["level"] == level))
            within = containers(tree.members.select(groups), found.members, len(self._touched))
            tree.table.loc[groups[within >= 0], "parent"] = made[within[within >= 0]]
            tree.table.loc[groups[within >= 0], "level"] = level - 1

    def _old_rows(self, rows: Int64Array) -> Int64Array:
        """Return the row that each had before at the same level, or -1. A fresh start knows of none."""
        old = pd.Index(self._before["community"]).get_indexer(self.tree["community"][rows])
        return np.where(self._warm & (np.append(self._before["level"], 0)[old] == self.tree["level"][rows]), old, -1)

    def _as_before(self, rows: Int64Array) -> BoolArray:
        """Flag those that the change has passed by: they have the same members, and none is touched."""
        return self._unchanged(self.tree.members.select(rows), self._old_rows(rows))

    def _unchanged(self, members: Groups, old: Int64Array) -> BoolArray:
        rows, count = np.flatnonzero(old >= 0), len(self._touched)
        shared = members.select(rows).to_matrix(count).multiply(self._before.members.select(old[rows]).to_matrix(count))
        same = np.zeros(len(old), np.bool_)
        same[rows] = shared.sum(axis=1) == np.maximum(members.sizes[rows], self._before["size"][old[rows]])
        return same & (members.holding(self._touched) == 0)

    def _add(self, members: Groups, level: int, parents: Int64Array, evidence: FloatArray) -> Int64Array:
        """Add a level's communities, each under the id of its predecessor or a new one. Return the ids."""
        tree, before = self.tree, self._before
        order = np.lexsort((-members.sizes, parents))
        members, parents, evidence = members.select(order), parents[order], evidence[order]
        rows = np.flatnonzero(before["made"] & (before["level"] == level))
        matched = predecessors(before.members.select(rows), before["size"][rows], members, len(self._touched))
        old = np.append(rows, -1)[matched]
        ids = np.where(old < 0, self._highest + np.cumsum(old < 0), np.append(before["community"], 0)[old])
        evidence = np.where(self._unchanged(members, old), np.append(before["evidence"], 0)[old], evidence)
        columns = dict(zip(_FIGURES, (ids, level, parents, evidence), strict=True), size=members.sizes, made=True)
        tree.table = pd.concat([tree.table, pd.DataFrame(columns)], ignore_index=True)
        tree.members, self._highest = Groups.concatenate([tree.members, members]), int(ids.max(initial=self._highest))
        return ids[np.argsort(order)]
