"""From a cover to all that is stored of it: claims, figures, roles and the iterations' counts. Nothing is written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..detectors.registry import is_refined, reads_weights
from ..measures.communities import Findings, nested
from ..measures.inside import inside
from ..measures.significance import Totals, weigh
from ..model.cover import Cover, Groups
from ..model.graph import AnyArray, FloatArray, Graph
from ..model.settings import Settings
from ..model.summary import Iteration
from .weights import judged_part


def describe(
    graph: Graph,
    cover: Cover,
    iterations: AnyArray,
    evidence: FloatArray | None,
    settings: Settings,
    totals: Totals,
    ids: AnyArray | None = None,
) -> Findings:
    """Describe communities, whose `ids` count from 1 unless they are given. The graph has all their members' edges.

    It may be a part of a network, for which the `totals` then speak. Only refined communities bring their `evidence`.
    """
    inner, refined = inside(graph.edges, cover.members), is_refined(settings)
    merits = weigh(
        graph, cover.members, totals, inner, evidence if refined else None, judged_part(graph, settings).edges
    )
    ids = np.arange(1, len(iterations) + 1) if ids is None else ids
    found = Findings.of_merits(graph, cover, ids, iterations, merits)
    table = nested(found.table, cover.members, graph.node_count) if refined else found.table
    return replace(found, table=table, weighted=reads_weights(settings), inner_degrees=inner.degrees)


def claims_of(graph: Graph, members: Groups, iterations: AnyArray, weights: FloatArray | None) -> Groups:
    """Give each edge to the communities of the earliest iteration that has both its ends, unless it weighs 0."""
    inner = inside(graph.edges, members).edges
    owners, earliest = inner.owners(), np.full(graph.edge_count, np.iinfo(np.int64).max)
    np.minimum.at(earliest, inner.items, iterations[owners])
    kept = earliest[inner.items] == iterations[owners]
    if weights is not None:
        kept &= weights[inner.items] > 0
    return Groups.of_pairs(len(members), owners[kept], inner.items[kept])


def counted(iteration: Iteration, sizes: AnyArray, assigned: int, remaining: int) -> Iteration:
    """Return an iteration with the counts of communities of these sizes, and of its edges."""
    return replace(
        iteration,
        communities=len(sizes),
        memberships=int(sizes.sum()),
        assigned_edges=assigned,
        remaining_edges=remaining,
        size_cv=float(sizes.std() / sizes.mean()) if len(sizes) else 0.0,
    )


def recounted(
    history: Sequence[Iteration], table: pd.DataFrame, assigned: AnyArray, edges: int
) -> tuple[Iteration, ...]:
    """Count all iterations from the table of their communities, and the edges that each has `assigned`."""
    sizes, figures = table["size"].to_numpy(), zip(assigned.tolist(), (edges - assigned.cumsum()).tolist(), strict=True)
    return tuple(
        counted(each, sizes[table["iteration"] == each.number], *counts)
        for each, counts in zip(history, figures, strict=True)
    )


def adjusted(
    history: Sequence[Iteration], old: pd.DataFrame, new: pd.DataFrame, gained: AnyArray, edges: int
) -> tuple[Iteration, ...]:
    """Count without the whole table: the communities `old` have become `new`, and each iteration has `gained` edges."""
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
