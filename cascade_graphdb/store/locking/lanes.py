"""Ordering rows so that a batch touches few nodes, and sharing them between two writers that lock different ones.

The server finds, locks and rewrites a node once for each batch that touches it, so neighbours should travel together.

A relationship that is created or marked locks both its ends. So the nodes fall into four groups, and in each round the
two lanes work between two different pairs of groups. Neo4j also locks the neighbours of a relationship in its chains,
so a rare deadlock remains, and that batch is sent again.
"""

from functools import cached_property

import numpy as np

from ...model.graph import AnyArray
from ..driver.batches import are_few
from .writer import Rounds

_GENERATIONS = 5


def halves(count: int) -> Rounds:
    """Share rows that each lock a thing of their own."""
    return [np.array_split(np.arange(count), 1 if are_few(count) else 2)]


class NodeOrder:
    """A network's nodes in a line, where neighbours tend to stand close."""

    def __init__(self, node_count: int, sources: AnyArray, targets: AnyArray) -> None:
        self._count, self._sources, self._targets = node_count, sources, targets

    def in_line(self, nodes: AnyArray) -> AnyArray:
        """Return these nodes once each, in the line's order. Their relationships are then read as they were stored."""
        if are_few(len(nodes)):
            return np.unique(nodes)
        return self._line[self._tally(nodes)[self._line] > 0]

    def apart(self, starts: AnyArray, ends: AnyArray) -> Rounds:
        """Share relationships between the network's nodes."""
        if are_few(len(starts)):
            return halves(len(starts))
        quarters = self._parts(4, starts, ends)
        return _rounds(self._order(starts, ends), quarters[starts], quarters[ends])

    def across(self, owners: AnyArray, members: AnyArray) -> Rounds:
        """Share new relationships from the network's nodes to communities, which takes only two rounds."""
        if are_few(len(owners)):
            return halves(len(owners))
        homes = np.full(owners.max() + 1, np.iinfo(np.int64).max)
        np.minimum.at(homes, owners, self._ranks[members])
        homes = homes[owners] % self._count
        order, homes = np.argsort(homes, kind="stable"), self._line[homes]
        sides = self._parts(2, homes, members)
        return _rounds(order, sides[homes] * 2, sides[members] * 2 + 1)

    def _order(self, starts: AnyArray, ends: AnyArray) -> AnyArray:
        """Put each row at the place of its end with fewer edges, since a hub's edges lead everywhere."""
        places = self._ranks[starts]
        np.minimum(places, self._ranks[ends], out=places)
        places %= self._count
        return np.argsort(places).astype(np.int32)

    def _parts(self, count: int, *columns: AnyArray) -> AnyArray:
        """Cut the line into parts that the columns name about equally often, and return each node's."""
        loads = self._tally(*columns)
        parts = np.empty(len(loads), np.int8)
        parts[self._line] = np.cumsum(loads[self._line]) * count // (loads.sum() + 1)
        return parts

    def _tally(self, *columns: AnyArray) -> AnyArray:
        counts = np.zeros(self._count, np.int64)
        for column in columns:
            np.add.at(counts, column, 1)  # np.bincount would copy the column into 64 bits.
        return counts

    @cached_property
    def _line(self) -> AnyArray:
        """Each node follows its neighbour with the most edges. Those who follow the same ones stand together."""
        count, sources, targets = self._count, self._sources, self._targets
        own = self._tally(sources, targets) * count + np.arange(count)
        leaders = own.copy()
        np.maximum.at(leaders, sources, own[targets])
        np.maximum.at(leaders, targets, own[sources])
        chain = [leaders % count]
        for _ in range(_GENERATIONS - 1):
            chain.append(chain[0][chain[-1]])
        return np.lexsort(chain)

    @cached_property
    def _ranks(self) -> AnyArray:
        """Each node's degree and its place in the line, as one number."""
        ranks = self._tally(self._sources, self._targets) * self._count
        ranks[self._line] += np.arange(len(ranks))
        return ranks


def _rounds(order: AnyArray, first: AnyArray, second: AnyArray) -> Rounds:
    first, second = first[order], second[order]
    turn = np.maximum(first ^ second, 1)
    lane = np.minimum(first, first ^ turn) > 0
    return [[order[(turn == each) & (lane == side)] for side in (False, True)] for each in (1, 2, 3)]
