"""Refinement: a detector's communities are seeds, whose members then change to fit a model of the whole graph."""

from collections.abc import Callable

import numpy as np

from ... import progress
from ...model.cover import Detection, Groups
from ...model.graph import BoolArray, Int64Array
from ...model.machine import release_memory
from ..claims import claiming
from ..entry import Pass
from ..structures.ranked_graph import RankedGraph
from .components import bare_components
from .search import WHOLE, Search

ROUNDS = 12
FAINT = 0.45
"""Where the communities leave over this share of the edges unexplained, the search goes on at random."""
RANDOM_WORK = 12_000_000
"""The arcs that sweeps at random may visit in all. They are cut short to fit, and left out on a large network."""

_LENIENT = 0.6
_CYCLES, _SHAKES, _POLLS = 5, 15, 20

Reseed = Callable[[BoolArray], Groups]
"""Takes a flag for each of the network's edges, and returns seeds among those that are flagged."""


def refine(task: Pass, seeds: Groups, coarse: Groups | None = None, reseed: Reseed | None = None) -> Detection:
    """Return what the seeds settle into beside the earlier communities. Each claims the pass's edges inside it.

    Seeds have the numbers of the ranked graph. `coarse` ones join once the others have found their places, and
    would otherwise swallow them. `reseed` is asked for more where the communities are faint.
    """
    assert task.earlier is not None
    network, earlier, residual = task.earlier
    search = Search(network, by_size(network.inward(earlier)), network.flags_of(residual), task.workers)
    release_memory(len(network.origins))
    with progress.task("Refining"):
        search.plant(usable(seeds, network))
        search.settle(3, 1.0, free=2)
        search.drop_echoes()
        search.measure_clumping()
        if coarse is not None:
            search.plant(usable(coarse, network))
        search.settle(ROUNDS, 1.0, free=2)
        left = search.drop_echoes()
        search.measure_clumping()
        if task.first and left.mean() > FAINT:
            draw_out(search, reseed)
        else:
            search.settle(ROUNDS, 1.0)
        search.drop_echoes()
        members, clumping = search.outcome(), search.clumping
    del search
    if task.first:
        members = Groups.concatenate([members, bare_components(network, members)])
    network.drop_arcs()
    release_memory(len(network.origins))
    cover = claiming(network.outward(by_size(members)), task.edges, task.workers)
    return Detection(cover, None, clumping=clumping)


def draw_out(search: Search, reseed: Reseed | None, price: float = 1.0) -> None:
    """Bring out faint communities, by choices at random and by new seeds where edges are left."""
    arcs = search.network.arcs
    work = int(np.diff(arcs.offsets)[search.movable].sum()) + 1
    cycles = min((RANDOM_WORK // work - _POLLS) // _SHAKES, _CYCLES)
    search.homelessness = 0.0
    for _ in range(cycles):
        if reseed is not None:
            search.plant(usable(reseed(search.drop_echoes()), search.network))
            search.settle(3, _LENIENT, free=2)
        if len(search):
            search.shake(_SHAKES, _LENIENT)
    search.settle(ROUNDS, price)
    if cycles > 0 and len(search):
        search.poll(_POLLS)
        search.drop_unpaid(0.0)


def usable(seeds: Groups, network: RankedGraph) -> Groups:
    """Return the seeds that are worth planting, largest first."""
    return by_size(seeds.select(np.flatnonzero((seeds.sizes >= 3) & (seeds.sizes < WHOLE * len(network.nodes)))))


def by_size(groups: Groups) -> Groups:
    return groups.select(size_order(groups))


def size_order(groups: Groups) -> Int64Array:
    """Return the numbers of the groups of two or more, largest first, in an order that their members alone decide."""
    kept = np.flatnonzero(groups.sizes >= 2)
    squares = np.bincount(groups.owners(), groups.items.astype(np.float64) ** 2, len(groups))
    return kept[np.lexsort((squares[kept], groups.items[groups.offsets[kept]], -groups.sizes[kept]))]
