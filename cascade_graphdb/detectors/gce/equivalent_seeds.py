"""Seeds that need not be grown, because they would grow as two others did. Many small cliques on one hub are such.

A seed's *own* nodes have no neighbour outside it, so they only add to its totals. Seeds of one size whose other nodes
are the same are *equivalent*. Say that two of them have taken in the same nodes in the same order. Then at each step
that node beat all the rest, the own nodes of every equivalent seed included. So any such seed with no own node among
those takes them in too.
"""

import numpy as np

from ...model.cover import Groups
from ...model.graph import AnyArray, Int64Array, factorize
from ..structures.adjacency import Adjacency

LEAST_GROWTH = 64
"""A seed that takes in fewer nodes is as cheap to grow as to compare."""


class EquivalentSeeds:
    """Which seeds are equivalent, and what the latest of each kind took in, during one pass."""

    def __init__(self, graph: Adjacency, seeds: Groups) -> None:
        self._seeds = seeds
        self._own = np.diff(graph.offsets)[seeds.items] == np.repeat(seeds.sizes, seeds.sizes) - 1
        codes = np.random.default_rng(0).integers(2**62, size=len(graph.nodes))
        self._kinds, _ = factorize(np.add.reduceat(codes[seeds.items] * ~self._own + 1, seeds.offsets[:-1]))
        self._many = np.bincount(self._kinds) > 2
        self._taken: dict[int, tuple[int, AnyArray]] = {}

    def learn(self, picks: Int64Array, grown: Groups, limit: int) -> list[tuple[AnyArray, int, Int64Array]]:
        """Look at what the `picks` grew into. For each kind whose growth is now known, return three things.

        They are the nodes that all its communities have, how many of their own they have besides, and those seeds.
        """
        offsets, found = self._seeds.offsets, []
        picks = picks[: len(grown)]
        growth = grown.sizes - (offsets[picks + 1] - offsets[picks])
        for place in np.flatnonzero((growth >= LEAST_GROWTH) & (grown.sizes <= limit)).tolist():
            seed, taken = int(picks[place]), grown[place][-growth[place] :]
            if not self._many[kind := self._kinds[seed]]:
                continue
            other, before = self._taken.get(kind, (seed, taken[:0]))
            self._taken[kind] = seed, taken.copy()
            if other != seed and np.array_equal(before, taken) and other in (alike := self._apart_from(seed, taken)):
                self._many[kind], own = False, self._own[offsets[seed] : offsets[seed + 1]]
                found.append((np.concatenate([self._seeds[seed][~own], taken]), int(own.sum()), alike))
        return found

    def _apart_from(self, seed: int, taken: AnyArray) -> Int64Array:
        """Return the equivalent seeds that hold none of the nodes `taken`. Codes can collide, so compare the nodes."""
        seeds = self._seeds
        alike = np.flatnonzero((self._kinds == self._kinds[seed]) & (seeds.sizes == len(seeds[seed])))
        places = seeds.offsets[alike, None] + np.arange(len(seeds[seed]))
        shared = np.sort(np.where(self._own[places], -1, seeds.items[places]), axis=1)
        same = (shared == shared[np.searchsorted(alike, seed)]).all(axis=1)
        return alike[same & ~np.isin(seeds.items[places], taken).any(axis=1)]
