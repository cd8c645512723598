"""The maximal cliques that are worth expanding, in order."""

from contextlib import suppress

import numpy as np

from ...errors import BudgetError
from ...model.cover import Groups
from ...model.graph import Int32Array, Int64Array
from ..cliques import BUDGET, list_cliques
from ..cliques.degree_order import DegreeOrdered
from ..runtime.budget import Budget, Meter
from ..runtime.kernel import kernel
from ..runtime.workers import Workers
from .pruned import viable_cliques

_SORTED_AT_ONCE = 500_000
"""The members of the cliques in one sort, during which Ctrl-C waits."""


def seeds_of(graph: DegreeOrdered, k: int, phi: float, workers: Workers) -> Groups:
    """Take the maximal cliques by descending size, then by their nodes, and drop those already covered twice.

    Listing them all is fastest where they are few, and a search for each size where they are not. The seeds are the
    same. Raise `BudgetError` where neither way fits the budget.
    """
    with suppress(BudgetError):
        return _by_short_listing(graph, k, phi, workers)
    with suppress(BudgetError):
        return _by_search(graph, k, phi, BUDGET, workers)
    return _by_listing(graph, k, phi, BUDGET, workers)


def _by_short_listing(graph: DegreeOrdered, k: int, phi: float, workers: Workers) -> Groups:
    """Return the same seeds where listing the cliques takes work in proportion to the edges, or raise `BudgetError`."""
    if len(graph.nodes) == 0:
        return Groups.concatenate([])
    scale = len(graph.edges) // 2 + 200_000
    modest = Budget(min(2_000 * scale, BUDGET.steps), min(100 * scale, BUDGET.size))
    return _by_listing(graph, k, phi, modest, workers)


def _by_listing(graph: DegreeOrdered, k: int, phi: float, budget: Budget, workers: Workers) -> Groups:
    cliques = list_cliques(graph, graph.nodes, k, Meter(budget), workers)
    if len(cliques) == 0 and k > 3:
        cliques = list_cliques(graph, graph.nodes, 3, Meter(budget), workers)
    sizes, coverage = cliques.sizes, np.zeros(graph.nodes.max() + 1, np.int32)
    kept = [np.empty(0, np.int64)]
    for size in np.flatnonzero(np.bincount(sizes))[::-1].tolist():
        kept += _kept_of_size(cliques, np.flatnonzero(sizes == size), size, phi, coverage)
    return cliques.select(np.concatenate(kept))


def _by_search(graph: DegreeOrdered, k: int, phi: float, budget: Budget, workers: Workers) -> Groups:
    meter, coverage = Meter(budget), np.zeros(graph.nodes.max() + 1, np.int32)
    kept: list[Groups] = []
    for size in range(int((graph.offsets[1:] - graph.later).max()) + 1, 2, -1):
        if size == k - 1 and kept:
            break
        need = next(fresh for fresh in range(1, size + 1) if (size - fresh) / size < phi)
        if cliques := viable_cliques(graph, coverage < 2, size, need, meter, workers):
            numbers = _kept_of_size(cliques, np.arange(len(cliques)), size, phi, coverage)
            kept.append(cliques.select(np.concatenate(numbers)))
    return Groups.concatenate(kept)


def _kept_of_size(
    cliques: Groups, numbers: Int64Array, size: int, phi: float, coverage: Int32Array
) -> list[Int64Array]:
    """Quicksort the cliques with these numbers, thinning each part before it is sorted: most never need to be."""
    kept = []
    waiting = [(numbers, 0)]  # Each part's cliques agree in the members before that column.
    while waiting:
        part, column = waiting.pop()
        part = part[: _thin(cliques.offsets, cliques.items, part, phi, coverage, False)]
        starts = cliques.offsets[part]
        if len(part) > 1 and len(part) * size > _SORTED_AT_ONCE:
            nodes = cliques.items[starts + column]
            pivot = np.partition(nodes, len(nodes) // 2)[len(nodes) // 2]
            waiting += [
                (part[nodes > pivot], column),
                (part[nodes == pivot], column + 1),
                (part[nodes < pivot], column),
            ]
        else:
            rows = cliques.items[starts[:, None] + np.arange(size)].astype(">u4")  # These sort as their bytes do.
            part = part[np.argsort(rows.view(f"S{4 * size}").ravel())]
            kept.append(part[: _thin(cliques.offsets, cliques.items, part, phi, coverage, True)])
    return kept


@kernel
def _thin(
    offsets: Int64Array, members: Int32Array, cliques: Int64Array, phi: float, coverage: Int32Array, keep: bool
) -> int:
    """Move to the front the cliques with less than `phi` covered twice, and count them. With `keep`, each covers."""
    count = 0
    for clique in cliques:
        first, last = offsets[clique], offsets[clique + 1]
        twice = 0
        for place in range(first, last):
            twice += coverage[members[place]] >= 2
        if twice / (last - first) < phi:
            cliques[count] = clique
            count += 1
            if keep:
                for place in range(first, last):
                    coverage[members[place]] += 1
    return count
