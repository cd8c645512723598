"""Refining again around a change, so that the rest stays exactly as it is."""

from collections.abc import Callable

import numpy as np

from ... import progress
from ...measures.inside import components_of, inside
from ...model.cover import Groups
from ...model.graph import BoolArray, Int64Array
from ..entry import Surroundings
from ..runtime.workers import Workers
from ..structures.ranked_graph import RankedGraph
from . import FAINT, ROUNDS, by_size, size_order, usable
from .components import bare_components
from .moves import wake
from .search import Search

_SETTLED = 0.6
"""The price for staying, below that for being found, so that a community near the line does not come and go."""
_SWEEPS = 15
"""Faint communities get one short search at random, as it starts from a good place."""


def revise(
    network: RankedGraph,
    stored: Groups,
    iterations: Int64Array,
    touched: BoolArray,
    seeds_among: Callable[[BoolArray], Groups],
    workers: Workers,
    around: Surroundings | None = None,
) -> tuple[Groups, Int64Array]:
    """Return the communities after a change at the `touched` nodes, with the iteration of each.

    Everything has the network's numbers. `seeds_among` takes a flag for each edge. Only these choose again: the
    touched, their neighbours that are in no community, and the members of a seed or of a community that ends.
    A new community joins iteration 1 unless most of its members are in a stored one, and then the last.
    Where the network is a region, nothing changes of its rim or of the communities that reach beyond it.
    """
    stored, iterations = _in_pieces(network, stored, iterations, touched)
    near = np.zeros(len(touched), np.bool_)
    wake(network.arcs, touched, near)
    inner, partial = (np.ones_like(near), Groups.concatenate([])) if around is None else around[:2]
    near &= inner
    _, sources, targets = network.edges
    nearby, unassigned = near[sources] & near[targets], inner[sources] & inner[targets]
    unassigned[inside(network.edges, partial).edges.items] = False

    search = Search(network, partial, unassigned, workers, around)
    search.plant(stored)
    search.spared = len(stored)
    search.movable = touched | (near & (search.rows[:, 0] == 0))

    with progress.task("Refining around the change"):
        search.fit(2)
        search.measure_clumping()
        seeds = seeds_among(search.drop_echoes() & nearby)
        seeds = usable(seeds.select(np.flatnonzero(_reached(seeds, touched))), network)
        search.movable[seeds.items] = True
        search.plant(seeds)
        search.settle(ROUNDS, _SETTLED, free=2)
        search.drop_unpaid(1.0, spare=True)
        left = search.drop_echoes()
        search.settle(ROUNDS, _SETTLED)
        if (left.mean() if around is None else around.unexplained) > FAINT:
            search.homelessness = 0.0
            search.shake(_SWEEPS, _SETTLED)
            search.poll(_SWEEPS)
            search.drop_unpaid(0.0)
        search.drop_echoes()
        members = _outcome(search, stored, inner)

    covered = np.zeros(len(touched), np.bool_)
    covered[stored.items] = covered[partial.items] = True
    shadowed = 2 * np.bincount(members.owners(), covered[members.items], len(members)) > members.sizes
    last = iterations.max(initial=1) if around is None else around.iterations
    numbers, fates = np.where(shadowed, last, 1), search.fates[: len(stored)] - search.fixed
    numbers[fates[fates >= 0]] = last
    np.minimum.at(numbers, fates[fates >= 0], iterations[fates >= 0])

    kept = np.flatnonzero(members.sizes >= 2)
    members = members.select(kept)
    bare = bare_components(network, members, around)
    bare = by_size(bare.select(np.flatnonzero(_reached(bare, touched))))
    return Groups.concatenate([members, bare]), np.append(numbers[kept], np.ones(len(bare), np.int64))


def _reached(groups: Groups, touched: BoolArray) -> BoolArray:
    return np.bincount(groups.owners(), touched[groups.items], len(groups)) > 0


def _in_pieces(
    network: RankedGraph, stored: Groups, iterations: Int64Array, touched: BoolArray
) -> tuple[Groups, Int64Array]:
    """Cut each touched community where the network has fallen apart, and put all in an order that ids do not decide."""
    parts = components_of(network.edges)[stored.items] * _reached(stored, touched)[stored.owners()]
    keys, owners = np.unique(stored.owners() << 31 | parts, return_inverse=True)
    pieces = Groups.of_pairs(len(keys), owners, stored.items)
    order = size_order(pieces)
    return pieces.select(order), iterations[keys >> 31][order]


def _outcome(search: Search, stored: Groups, inner: BoolArray) -> Groups:
    """Return the search's communities, with the stored memberships of the nodes that did not choose again."""
    found, kept = search.outcome(), search.fates[: len(stored)] - search.fixed
    new, fates = (
        search.movable[found.items] | (~np.isin(found.owners(), kept) & inner[found.items]),
        kept[stored.owners()],
    )
    old = ~search.movable[stored.items] & (fates >= 0)
    owners, items = np.append(found.owners()[new], fates[old]), np.append(found.items[new], stored.items[old])
    return Groups.of_pairs(len(found), owners, items)
