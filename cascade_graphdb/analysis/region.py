"""Refining and describing a region: some nodes with all their edges, and a rim of neighbours that stay as they are.

A community is *whole* in a region that has all its members. Any other is *partial*, and is known by the members that
it has there. Those neither gain nor lose one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..detectors.entry import Surroundings
from ..detectors.registry import reads_weights
from ..detectors.runtime.workers import Workers
from ..measures.communities import Findings, community_table
from ..measures.inside import inside
from ..measures.significance import Totals, paying, weigh
from ..measures.standing import Standing
from ..model.cover import Cover, Groups
from ..model.graph import AnyArray, BoolArray, FloatArray, Graph, Int64Array
from ..model.settings import Settings
from ..model.summary import Iteration
from .revision import revised_members
from .succession import predecessors
from .weights import refined_terms, used_weights


def claims_of(graph: Graph, members: Groups, iterations: AnyArray, weights: FloatArray | None) -> Groups:
    """Give each edge to the communities of the earliest iteration that has both its ends, unless it weighs 0."""
    inner = inside(graph.edges, members).edges
    owners, earliest = inner.owners(), np.full(graph.edge_count, np.iinfo(np.int64).max)
    np.minimum.at(earliest, inner.items, iterations[owners])
    kept = earliest[inner.items] == iterations[owners]
    if weights is not None:
        kept &= weights[inner.items] > 0
    return Groups.of_pairs(len(members), owners[kept], inner.items[kept])


def revised_region(
    old: Findings,
    partial: int,
    inner: BoolArray,
    touched: BoolArray,
    settings: Settings,
    history: Sequence[Iteration],
    totals: Totals,
    workers: Workers,
) -> Findings:
    """Refine again around the `touched` nodes. The first rows of `old` are the `partial` ones, and so they stay.

    `old` has the standing that is stored. The result's primary flags have to wait for the ids.
    """
    graph, rows = old.graph, np.arange(len(old.table))
    held, free = old.part(rows[:partial]), old.select(rows[partial:])
    left = history[-1].remaining_edges / max(totals.edges, 1)
    sizes = totals.nodes, totals.edges, sum(each.memberships for each in history)
    around = Surroundings(inner, held.cover.members, *sizes, left, history[0].clumping or 0.0, len(history))
    members, iterations = revised_members(
        graph, settings, workers, free.cover.members, free.iterations, touched, around
    )

    order = np.lexsort((-members.sizes, iterations))
    members, iterations = members.select(order), iterations[order]
    everyone = Groups.concatenate([held.cover.members, members])
    claims = claims_of(graph, everyone, np.append(held.iterations, iterations), used_weights(graph, settings))
    kept = np.flatnonzero(claims.sizes[partial:])
    cover = Cover(members.select(kept), claims.select(partial + kept))
    found = _described(free, cover, iterations[kept], settings, totals, 1 - left)

    held_claims = claims.select(rows[:partial])
    table = held.table.assign(edges=held.table["edges"] + held_claims.sizes - held.cover.claims.sizes)
    return replace(
        old,
        cover=Cover.concatenate([Cover(held.cover.members, held_claims), cover]),
        table=pd.concat([table, found.table], ignore_index=True),
        known=Standing.concatenate([held.own_standing, found.own_standing]),
    )


def _described(
    old: Findings, cover: Cover, iterations: Int64Array, settings: Settings, totals: Totals, explained: float
) -> Findings:
    """Judge whole communities, where all have `explained` that share. One with its old surprise keeps its verdict."""
    graph, members = old.graph, cover.members
    merits = weigh(graph, members, totals, refined_terms(graph, settings))
    others = max(explained - merits.terms[:, 0].sum(), 0.0), 0.0, -np.inf
    significant = paying(*np.vstack([merits.terms, others]).T)[:-1]
    before = predecessors(old.cover.members, old.cover.members.sizes, members, graph.node_count)
    same = np.flatnonzero(np.isclose(merits.surprise, np.append(old.table["surprise"], np.nan)[before]))
    significant[same] = old.table["significant"].to_numpy()[before[same]]
    figures = members.sizes, cover.claims.sizes, merits.density, merits.surprise, significant
    return Findings(
        graph, cover, community_table((np.arange(len(members)), iterations, *figures)), reads_weights(settings)
    )


def revised_history(
    history: Sequence[Iteration], old: pd.DataFrame, new: pd.DataFrame, gained: AnyArray, edges: int
) -> tuple[Iteration, ...]:
    """Return the iterations once the communities `old` have become `new`, and each has `gained` so many edges."""
    revised = []
    for each, more in zip(history, gained.tolist(), strict=True):
        gone, come = (table["size"].to_numpy()[table["iteration"] == each.number] for table in (old, new))
        squares = round(each.memberships**2 / max(each.communities, 1) * (1 + each.size_cv**2))
        squares += int(come @ come - gone @ gone)
        count, memberships = each.communities + len(come) - len(gone), each.memberships + int(come.sum() - gone.sum())
        edges -= each.assigned_edges + more
        figures = {"communities": count, "memberships": memberships, "assigned_edges": each.assigned_edges + more}
        size_cv = max(count * squares - memberships**2, 0) ** 0.5 / max(memberships, 1)
        same = sorted(gone) == sorted(come)
        revised.append(replace(each, **figures, remaining_edges=edges, size_cv=each.size_cv if same else size_cv))
    return tuple(revised)
