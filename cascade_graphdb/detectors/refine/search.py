"""The steps of a refinement: nodes move, and communities merge or are dropped."""

from functools import reduce

import numpy as np
from scipy.special import xlogy

from ...model.cover import Groups, offsets_of
from ...model.graph import BoolArray, FloatArray, Int64Array, pair_keys, run_starts
from ..entry import Surroundings
from ..ordering import largest_first
from ..runtime.workers import Range, Workers
from ..structures.ranked_graph import RankedGraph
from . import merges, moves, rates, rims, rows
from .rows import MOST
from .state import State

MERGE_PRICE = 0.2
"""The share of the cost that a merge saves which counts in its favour."""
ONE_FEWER = 3.0
"""What a merge also saves, in nats: one community's rate and size. It tells in small networks."""
LOYALTY = 5.0
"""What a merge of two stored communities must gain besides, in nats, so that none happens for a trifle."""
LEAST_PRICE = 0.15
"""The share of its cost that even a well contained community has to gain."""
SELF_CONTAINED = 0.8
"""A community that keeps this share of its members' weight inside pays nothing."""
WHOLE = 0.8
"""A community with this share of all nodes says nothing, and would hide those within it."""
RELUCTANCE = 6.0
"""What a further membership costs, for each unit of the node's degree and of the clumping."""
TEMPERING = 0.15
"""How far gains shrink, for each unit of the mean degree and of the clumping."""
HOMELESSNESS = 2.0
"""What it costs a node to be in no community, beyond how rare that is. Without it a poor start can empty them all."""

RESTLESS = 0.1
"""A node chooses again once this share of its weight leads to nodes that have moved."""
CHANGED = 0.1
"""A community's merges are tried again once this share of its members has moved."""
OVERLAP = 3.0
"""What a merge may gain for each unit of a tie, beyond what the totals show: shared members are then in one fewer."""
DOUBT = 3.0
"""How far, in nats, an estimate from totals may fall short."""
CALM = 0.01
"""A round in which no more than this share of the nodes and communities change is the last."""


class Search(State):
    """Communities of a network, and the steps that refine them."""

    def __init__(
        self,
        network: RankedGraph,
        earlier: Groups,
        unassigned: BoolArray,
        workers: Workers,
        around: Surroundings | None = None,
    ) -> None:
        """`earlier` and `unassigned` have the network's own numbers."""
        super().__init__(network, earlier, workers, around)
        self.unassigned, self.clumping, self.homelessness = unassigned, 0.0, HOMELESSNESS
        self.spared = 0
        """So many of those planted first are never dropped as echoes."""
        self._old_rows = rows.empty_rows(len(self.rows))
        self._streaks = np.zeros(len(self.rows), np.int8)
        """For how many sweeps in a row each node has moved, up to two."""
        self._sweeps = 0

    def settle(self, rounds: int, price: float, *, free: int = 0) -> None:
        """Move nodes, merge and drop, until little changes. Nothing has to pay in the first `free` rounds."""
        for number in range(rounds):
            if not len(self):
                return
            moved = self.move()
            self.refit()
            changed = self.merge()
            changed += self.drop_unpaid(price if number >= free else 0.0)
            if number >= free and moved + 3 * changed <= CALM * self.movable.sum():
                return

    def shake(self, sweeps: int, price: float) -> None:
        """Let nodes choose at random, by likelihood. Large, faint communities grow so, where best choices stall."""
        for number in range(1, sweeps + 1):
            self.move(at_random=True)
            self.refit()
            if number % 5 == 0:
                self.merge()
                self.drop_unpaid(price)

    def poll(self, sweeps: int) -> None:
        """Let nodes choose at random, and give each the communities that it chose more often than not."""
        choices, votes = np.full((len(self.rows), MOST), -1, np.int32), np.zeros((len(self.rows), MOST), np.int32)
        for _ in range(sweeps):
            self.move(at_random=True)
            self.refit()
            rows.vote(self.rows, choices, votes)
        self.rows[:, 1:] = np.take_along_axis(choices, np.argsort(-votes, axis=1, kind="stable"), 1)
        self.rows[:, 0] = np.count_nonzero(2 * votes > sweeps, axis=1)
        self.fit()

    def measure_clumping(self) -> None:
        """Find how much more often than by chance two outer edges of one node lead into one community.

        The model takes edges as independent, and then this is 0. In real networks they come in clumps, so each proves
        less, and the model would answer with ever more overlap and ever finer parts. Both are made dearer by this.
        """
        lanes, count = self.network.lanes, len(self.rates)
        sums = reduce(np.add, self.workers.map(rates.coincidences, lanes, self.network.arcs, self.rows, count))
        outer, pairs, together = sums[count:]
        self.clumping = max(float(together / (pairs + 10) - np.square(sums[:count] / max(outer, 1)).sum()), 0.0)
        if self.around is not None:
            self.clumping = self.around.clumping
        self._unrest[self._members_among(self._unfixed())] = np.inf
        self._churn[:] = np.inf

    def move(self, *, at_random: bool = False) -> int:
        """Let the nodes near a change choose again, or all of them at random. Count those that moved."""
        count, self._sweeps = len(self.rows), self._sweeps + 1
        homes = self.rows[:, 0] if self.around is None else self.rows[self.around.inner, 0]
        habits = np.bincount(homes, minlength=MOST + 1) / max(len(homes), 1) + 0.02 * 0.5 ** np.arange(MOST + 1)
        model = moves.Model(
            self.rates / self.background,
            self.sizes,
            self.volumes,
            self.background / self._total,
            np.log(habits) - self.homelessness * (np.arange(MOST + 1) == 0),
            RELUCTANCE * self.clumping,
            self.fixed,
            moves.GUMBEL if at_random else np.empty(0),
            self._sweeps,
            max(float(self.sizes.sum()), self.around.memberships if self.around else 0.0),
        )
        arcs, moved, awake = self.network.arcs, np.zeros(count, np.bool_), self.movable
        if not at_random:
            awake = awake & (self._unrest >= RESTLESS * arcs.degrees) & ~self._resting()
        np.copyto(self._old_rows, self.rows)
        self.workers.run(moves.sweep, self.network.lanes, arcs, self._old_rows, self.rows, model, awake, moved)
        self._unrest[awake] = 0
        self._streaks = np.minimum(self._streaks + 1, 2) * moved
        self._churn += self._follow(moved, self._totals_of(self._old_rows, moved))
        return int(np.count_nonzero(moved))

    def merge(self) -> int:
        """Merge the pairs that gain by it, the best first and each community once. Count them."""
        opened = self.open()
        asking = np.flatnonzero((self._churn >= CHANGED * self.sizes) & opened & (self.sizes > 0))
        if not len(asking):
            return 0
        self._churn[asking] = 0
        arcs, members = self.network.arcs, self.members()
        figures = self.rates, self.background, self.volumes, self.reaches, self.rates * self._chances
        fitted = merges.Fitted(self.rows, members.offsets, members.items, *figures, self.fixed, self._total)
        found = self.workers.run(merges.partners, self._ranges(self.reaches[asking]), arcs, fitted, asking)
        others = np.concatenate([each.ravel() for each, _ in found])
        ties = np.concatenate([each.reshape(-1, 2) for _, each in found])[others >= 0]
        pairs = np.column_stack([np.repeat(asking, 2), others])[others >= 0]
        keys = np.sort(pair_keys(*pairs[self._may_gain(pairs, *ties.T) & opened[pairs[:, 1]]].T))
        pairs = np.column_stack(np.divmod(keys[run_starts(keys)], 2**31))
        weighed = self.workers.run(merges.gains, self._ranges(self.reaches[pairs].sum(axis=1)), arcs, fitted, pairs)
        gains, joint_rates, sizes = np.concatenate([np.empty((0, 3)), *weighed]).T
        saved = ONE_FEWER + MERGE_PRICE * (self._cost(self.sizes[pairs]).sum(axis=1) - self._cost(sizes))
        # A union of over half the network tells a reader little, so what it loses counts in full.
        scores = np.where(2 * sizes > self.node_total, gains, self._tempered(gains)) + saved
        scores -= LOYALTY * self._spared()[pairs].all(axis=1)
        good = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores > 0)]
        if not len(good):
            return 0
        new = np.arange(len(self.rates))
        merges.match(pairs[good], new)
        self._churn[pairs[good]] = np.inf
        done = good[new[pairs[good, 1]] == pairs[good, 0]]
        self.rates[pairs[done, 0]] = joint_rates[done]
        self._rename(new)
        self.refit()
        return len(done)

    def drop_unpaid(self, price: float, *, spare: bool = False) -> int:
        """Drop the communities of under three nodes or nearly all, and those that do not gain `price` times their cost.

        The more of its members' weight one keeps inside, the less it has to pay, unless they are in others too: a
        ragbag across real communities would then live on their edges. With `spare`, the spared pay nothing.
        Return how many went.
        """
        contained = 2 * self.inner / np.maximum(self.reaches, 1e-12)
        devoted = (self.volumes / np.maximum(self.reaches, 1e-12)) ** 2
        due = price * np.maximum(1 - contained * devoted, LEAST_PRICE) * self._cost(self.sizes)
        vast = self.sizes >= WHOLE * self.node_total
        paid = (price == 0) | (self._tempered(self.gains) >= due) | (contained >= SELF_CONTAINED)
        return self._keep((paid | (self._spared() & spare)) & (self.sizes >= 3) & ~(vast & ~self._spared()))

    def drop_echoes(self) -> BoolArray:
        """Taking the largest first, drop those with over half their inner edges held already. Flag the edges left."""
        members, held, original = self.members(), ~self.unassigned, np.zeros(len(self.rates), np.bool_)
        order = largest_first(self.sizes[self.fixed :]) + self.fixed
        original |= self._spared()
        order = order[np.argsort(~original[order], kind="stable")]
        rims.mark_originals(self.network.arcs, members.offsets, members.items, order, held, original)
        self._keep(original)
        return ~held

    def outcome(self) -> Groups:
        """Return the communities that are not fixed, with their rims settled."""
        members = self.members().select(np.arange(self.fixed, len(self.rates)))
        ranges = self._ranges(self.reaches[self.fixed :])
        homeless = self.rows[:, 0] == 0
        arcs = self.network.arcs
        every = max(len(arcs.neighbours), 2 * self.around.edges if self.around else 0)
        return Groups.concatenate(self.workers.run(rims.rimmed, ranges, arcs, every, members, homeless))

    def _resting(self) -> BoolArray:
        """Flag half of the restless nodes. Two neighbours in different lanes could otherwise swap places for ever."""
        restless = np.flatnonzero(self._streaks >= 2)
        return self._flag(restless[np.random.PCG64(self._sweeps).random_raw(len(restless)) >> np.uint64(63) == 0])

    def _may_gain(self, pairs: Int64Array, ties: FloatArray, outer: FloatArray) -> BoolArray:
        """Judge merges from the totals alone, so that few have to be worked out edge by edge."""

        def likelihood(weight: FloatArray, chance: FloatArray) -> FloatArray:
            return xlogy(weight, weight / chance / self.background + 1e-300) - weight

        chances, sizes = self._chances[pairs], self.sizes[pairs]
        credits = self.rates[pairs] * chances
        together = likelihood(credits.sum(1) + outer, chances.sum(1) + self.volumes[pairs].prod(1) / self._total)
        saved = self._cost(sizes).sum(1) - self._cost(np.minimum(sizes.sum(1), self.node_total))
        gains = together - likelihood(credits, chances).sum(1) + OVERLAP * ties
        return self._tempered(gains) + ONE_FEWER + MERGE_PRICE * saved > -DOUBT

    def _spared(self) -> BoolArray:
        fates = self.fates[: self.spared]
        return self._flag(fates[fates >= 0], len(self.rates))

    def _keep(self, kept: BoolArray) -> int:
        going = np.flatnonzero(~kept & self.open())
        if len(going):
            new = np.arange(len(self.rates))
            new[going] = -1
            self._rename(new)
        return len(going)

    def _ranges(self, work: FloatArray) -> list[Range]:
        return self.workers.split(offsets_of(work.astype(np.int64) + 1), least=30_000, most=4_000_000, per_thread=2)

    def _tempered(self, gains: FloatArray) -> FloatArray:
        return gains / (1 + TEMPERING * self.clumping * self._total / self.node_total)

    def _cost(self, sizes: FloatArray) -> FloatArray:
        """Return what it takes to name the members of communities of these sizes, in nats."""
        return sizes * np.log(self.node_total / np.maximum(sizes, 1))
