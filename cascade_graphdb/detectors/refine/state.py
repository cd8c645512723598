"""Communities while they are refined: who is in which, their totals, and their fitted rates."""

import numpy as np

from ...measures.significance import LEAST_BACKGROUND
from ...model.cover import Groups
from ...model.graph import AnyArray, BoolArray, FloatArray, Int32Array, Int64Array
from ..entry import Surroundings
from ..runtime.workers import Workers
from ..structures.ranked_graph import RankedGraph
from . import moves, rates, rows
from .rows import MOST

_FIRST_RATE = 10.0
_SIZE, _VOLUME, _SQUARES, _REACH = range(4)


class State:
    """Communities of a network. The first `fixed` belong to earlier iterations.

    A change costs what it touches: totals follow the nodes that change, and only their communities are fitted again.
    """

    def __init__(self, network: RankedGraph, earlier: Groups, workers: Workers, around: Surroundings | None) -> None:
        """`earlier` has the network's own numbers. Where that is a region, what is `around` it gives the totals."""
        self.network, self.workers, self.around, count = network, workers, around, len(network.nodes)
        self.node_total = count if around is None else max(around.nodes, count)
        self.rows = rows.empty_rows(count)
        self.rates, self.background = np.empty(0), 0.5 if around is None else max(around.unexplained, LEAST_BACKGROUND)
        self.movable = np.ones(count, np.bool_)
        self.fates = np.empty(0, np.int64)
        """The number that each community planted after the fixed ones has now, or -1."""
        self._totals = np.zeros((0, 4))
        self._shares = np.zeros((0, 3))
        """For each community, as it was last fitted: its part of the weight, its gain, and its inner weight."""
        self._unfitted = np.empty(0, np.bool_)
        self._churn = np.empty(0)
        """For each community, how many of its members have moved since its merges were last tried."""
        self._unrest = np.zeros(count, np.float32)
        """For each node, the weight of its edges to those that have moved since it last chose."""
        self._engaged = np.zeros(count, np.bool_)
        """The nodes that are, or once were, in a community that is not fixed."""
        self._total = max(float(network.arcs.degrees.sum()), 2.0 * around.edges if around else 0.0)
        self._all_chances = (self._total - float(np.square(network.arcs.degrees).sum()) / self._total) / 2
        self.fixed = 0
        self._read_totals()
        # The fixed ones leave each node room for more.
        if len(earlier):
            self.plant(earlier, room=MOST - 2)
        self.fixed, self.fates = len(earlier), self.fates[:0]
        self._unrest[:], self._engaged[:] = 0, False

    def __len__(self) -> int:
        """Count the communities that are not fixed."""
        return len(self.rates) - self.fixed

    @property
    def gains(self) -> FloatArray:
        """What the log-likelihood would lose without each community."""
        return self._shares[:, 1]

    @property
    def inner(self) -> FloatArray:
        """The weight between each community's members."""
        return self._shares[:, 2]

    def plant(self, groups: Groups, room: int = MOST) -> None:
        """Add communities. A node that has no room left keeps those that came first."""
        first, count, nodes = len(self.rates), len(groups), self._flag(groups.items)
        self.fates = np.append(self.fates, first + np.arange(count))
        self.rates = np.append(self.rates, np.full(count, _FIRST_RATE))
        self._totals, self._shares = (np.pad(each, ((0, count), (0, 0))) for each in (self._totals, self._shares))
        self._unfitted = np.append(self._unfitted, np.ones(count, np.bool_))
        self._churn = np.append(self._churn, np.full(count, np.inf))
        before = self._totals_of(self.rows, nodes)
        rows.plant(self.rows, groups.offsets, groups.items, first, room)
        self._follow(nodes, before)
        self.refit(2)

    def fit(self, steps: int = 1) -> None:
        """Work out the totals afresh, and take steps of EM for all the communities that are not fixed."""
        self._totals = self._totals_of(self.rows, np.ones(len(self.rows), np.bool_))
        self._read_totals()
        self._unfitted[:] = True
        self.refit(steps)

    def refit(self, steps: int = 1) -> None:
        """Take steps of EM for the communities whose members have changed. Fixed ones hold the background too."""
        wanted = self._unfitted & self._unfixed()
        self._unfitted[:] = False
        if not wanted.any():
            return
        nodes, numbers = self._members_among(wanted), np.flatnonzero(wanted)
        for _ in range(steps):
            given = self.network.arcs, self.rows, self.rates, self.background, nodes
            parts = self.workers.map(rates.explained, self.network.lanes, *given)
            sums = next(parts)
            for part in parts:
                sums += part
            sums[:, 1] -= self.rates * self._chances
            self._shares[numbers] = sums[numbers]
            self.rates[numbers] = sums[numbers, 0] / self._chances[numbers]
            if not self.fixed and self.around is None:
                left = self._total / 2 - float(self._shares[:, 0].sum())
                self.background = max(left + 1, LEAST_BACKGROUND * self._total / 2) / self._all_chances

    def open(self) -> BoolArray:
        """Flag the communities that may be merged away or dropped: those not fixed, with a member that can move."""
        if self.movable.all():
            return self._unfixed()
        return self._unfixed() & (self._totals_of(self.rows, self.movable)[:, _SIZE] > 0)

    def members(self) -> Groups:
        """Return the members of each community. The fixed ones stand empty."""
        return rows.members_of(self.rows, self._engaged, self.sizes * self._unfixed())

    def _rename(self, new: Int64Array) -> None:
        """Give each community the number of the one that takes it in, or -1, and close the gaps."""
        staying = new == np.arange(len(new))
        changing = ~staying
        changing[new[changing & (new >= 0)]] = True
        nodes, numbers = self._members_among(changing), np.append(np.cumsum(staying) - 1, -1)[new]
        before = self._totals_of(self.rows, nodes)[staying]
        rows.rename(self.rows, self._engaged, numbers)
        self.fates = np.append(numbers, -1)[self.fates]
        self.rates, self._totals, self._shares = self.rates[staying], self._totals[staying], self._shares[staying]
        self._unfitted, self._churn = self._unfitted[staying], self._churn[staying]
        self.movable |= nodes
        self._follow(nodes, before)

    def _follow(self, nodes: BoolArray, before: FloatArray) -> FloatArray:
        """Take note that the rows of some nodes have changed. Return how many of those each community had or has."""
        after = self._totals_of(self.rows, nodes)
        self._totals -= before
        self._totals += after
        self._read_totals()
        touches = np.maximum(before[:, _SIZE], after[:, _SIZE])
        self._unfitted |= touches > 0
        self._engaged |= nodes
        moves.stir(self.network.arcs, nodes, self._unrest)
        return touches

    def _totals_of(self, table: Int32Array, nodes: BoolArray) -> FloatArray:
        totals = np.zeros((len(self.rates), 4))
        rows.add_totals(table, self.network.arcs.degrees, nodes, totals)
        return totals

    def _read_totals(self) -> None:
        self._totals[self._totals[:, _SIZE] == 0] = 0  # Rounding leaves a trace of those that were members.
        self.sizes, self.volumes, squares, self.reaches = np.ascontiguousarray(self._totals.T)
        self._chances = np.maximum((self.volumes**2 - squares) / 2 / self._total, 1e-12)

    def _members_among(self, communities: BoolArray) -> BoolArray:
        """Flag the members of some communities that are not fixed."""
        nodes = self._engaged.copy()
        rows.keep_members(self.rows, communities, nodes)
        return nodes

    def _unfixed(self) -> BoolArray:
        return np.arange(len(self.rates)) >= self.fixed

    def _flag(self, numbers: AnyArray, count: int | None = None) -> BoolArray:
        flags = np.zeros(len(self.rows) if count is None else count, np.bool_)
        flags[numbers] = True
        return flags
