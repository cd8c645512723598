"""The state of one refinement, and the steps that change it."""

import numpy as np
from scipy.special import xlogy

from ...model.cover import Groups, offsets_of
from ...model.graph import AnyArray, BoolArray, FloatArray, Int64Array, pair_keys, run_starts
from ..ordering import largest_first
from ..runtime.workers import Range, Workers
from ..structures.network import Network
from . import merges, moves, rates, rims, rows
from .rows import MOST

MERGE_PRICE = 0.2
"""The share of the cost that a merge saves which counts in its favour."""
ONE_FEWER = 3.0
"""What a merge also saves, in nats: one community's rate and size. It tells in small networks."""
LEAST_PRICE = 0.15
"""The share of its cost that even a well contained community has to gain."""
SELF_CONTAINED = 0.8
"""A community that keeps this share of its members' weight inside pays nothing."""
WHOLE = 0.8
"""A community with this share of all nodes says nothing, and would hide those within it."""
LEAST_BACKGROUND = 0.02
"""The share of all weight that the background explains at least, so that no edge is impossible."""
RELUCTANCE = 6.0
"""What a further membership costs, for each unit of the node's degree and of the clumping."""
TEMPERING = 0.15
"""How far gains shrink, for each unit of the mean degree and of the clumping."""
HOMELESSNESS = 2.0
"""What it costs a node to be in no community, beyond how rare that is. Without it a poor start can empty them all."""

CLOSE = 0.05
"""Two with a tie of this share of the smaller's weight may overlap, and then no estimate from totals will do."""
CALM = 0.01
"""A round in which no more than this share of the nodes and communities change is the last."""

_FIRST_RATE = 10.0


class Search:
    """Communities of a network while they are refined. The first `fixed` belong to earlier iterations."""

    def __init__(self, network: Network, earlier: Groups, unassigned: BoolArray, workers: Workers) -> None:
        """`earlier` and `unassigned` have the network's own numbers."""
        self.network, self.workers, self.unassigned = network, workers, unassigned
        self.rows = rows.empty_rows(len(network.nodes))
        self.rates, self.background, self.clumping = np.empty(0), 0.5, 0.0
        self.homelessness = HOMELESSNESS
        self.movable = np.ones(len(network.nodes), np.bool_)
        self.fates = np.empty(0, np.int64)
        """The number that each community ever planted has now, or -1."""
        self.spared = 0
        """So many of those planted first are never dropped as echoes."""
        self._unsettled = np.empty(0, np.bool_)
        """The communities whose merges were not tried since they last changed."""
        self._awake = np.zeros(len(network.nodes), np.bool_)
        self._restless = np.zeros(len(network.nodes), np.int64)
        """For how many sweeps in a row each node has moved."""
        self._total = float(network.arcs.degrees.sum())
        self._sweeps = self.fixed = 0
        # The fixed ones leave each node room for more.
        if len(earlier):
            self.plant(earlier, room=MOST - 2)
        self.fixed = len(earlier)
        self._awake[:] = False

    def __len__(self) -> int:
        """Count the communities that are not fixed."""
        return len(self.rates) - self.fixed

    def plant(self, groups: Groups, room: int = MOST) -> None:
        """Add communities. A node that has no room left keeps those that came first."""
        rows.plant(self.rows, groups.offsets, groups.items, len(self.rates), room)
        self.fates = np.append(self.fates, len(self.rates) + np.arange(len(groups)))
        self.rates = np.append(self.rates, np.full(len(groups), _FIRST_RATE))
        self._unsettled = np.append(self._unsettled, np.ones(len(groups), np.bool_))
        self._wake(self._flag(groups.items))
        self.fit(2)

    def settle(self, rounds: int, price: float, *, free: int = 0) -> None:
        """Move nodes, merge and drop, until little changes. Nothing has to pay in the first `free` rounds."""
        for number in range(rounds):
            if not len(self):
                return
            moved = self.move()
            self.fit()
            changed = self.merge()
            changed += self.drop_unpaid(price if number >= free else 0.0)
            if number >= free and moved + 3 * changed <= CALM * self.movable.sum():
                return

    def shake(self, sweeps: int, price: float) -> None:
        """Let nodes choose at random, by likelihood. Large, faint communities grow so, where best choices stall."""
        for number in range(1, sweeps + 1):
            self.move(at_random=True)
            self.fit()
            if number % 5 == 0:
                self.merge()
                self.drop_unpaid(price)

    def poll(self, sweeps: int) -> None:
        """Let nodes choose at random, and give each the communities that it chose more often than not."""
        choices, votes = np.full((len(self.rows), MOST), -1, np.int32), np.zeros((len(self.rows), MOST), np.int32)
        for _ in range(sweeps):
            self.move(at_random=True)
            self.fit()
            rows.vote(self.rows, choices, votes)
        self.rows[:, 1:] = np.take_along_axis(choices, np.argsort(-votes, axis=1, kind="stable"), 1)
        self.rows[:, 0] = np.count_nonzero(2 * votes > sweeps, axis=1)
        self.fit()

    def fit(self, steps: int = 1) -> None:
        """Take steps of EM, and bring the totals up to date. Fixed communities hold the background too."""
        arcs, totals = self.network.arcs, np.zeros((len(self.rates), 4))
        rows.add_totals(self.rows, arcs.degrees, totals)
        self.sizes, self.volumes, squares, self.reaches = np.ascontiguousarray(totals.T)
        self._chances = np.maximum((self.volumes**2 - squares) / 2 / self._total, 1e-12)
        all_chances = (self._total - float(np.square(arcs.degrees).sum()) / self._total) / 2
        held = self.fixed
        for _ in range(steps):
            parts = self.workers.run(
                rates.explained, self.network.lanes, arcs, self.rows, self.rates, self.background, held
            )
            credits, losses, self.inner = sum((sums for sums, _ in parts[1:]), parts[0][0]).T
            self.gains = losses - self.rates * self._chances
            self.rates[held:] = credits[held:] / self._chances[held:]
            if not held:
                left = sum(left for _, left in parts)
                self.background = max(left + 1, LEAST_BACKGROUND * self._total / 2) / all_chances

    def measure_clumping(self) -> None:
        """Find how much more often than by chance two outer edges of one node lead into one community.

        The model takes edges as independent, and then this is 0. In real networks they come in clumps, so each proves
        less, and the model would answer with ever more overlap and ever finer parts. Both are made dearer by this.
        """
        lanes, count = self.network.lanes, len(self.rates)
        sums = np.sum(self.workers.run(rates.coincidences, lanes, self.network.arcs, self.rows, count), axis=0)
        outer, pairs, together = sums[count:]
        self.clumping = max(float(together / (pairs + 10) - np.square(sums[:count] / max(outer, 1)).sum()), 0.0)
        self._awake[self.members().items[int(self.sizes[: self.fixed].sum()) :]] = True
        self._unsettled[:] = True

    def move(self, *, at_random: bool = False) -> int:
        """Let the nodes near a change choose again, or all of them at random. Count those that moved."""
        count, self._sweeps = len(self.rows), self._sweeps + 1
        habits = np.bincount(self.rows[:, 0], minlength=MOST + 1) / count + 0.02 * 0.5 ** np.arange(MOST + 1)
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
        )
        old, self.rows, moved = self.rows, self.rows.copy(), np.zeros(count, np.bool_)
        resting = self._resting()
        awake = self.movable if at_random else self._awake & self.movable & ~resting
        self.workers.run(moves.sweep, self.network.lanes, self.network.arcs, old, self.rows, model, awake, moved)
        for each in old[moved], self.rows[moved]:
            self._unsettled[each[:, 1:][np.arange(MOST) < each[:, :1]]] = True
        self._awake, self._restless = resting, np.where(moved, self._restless + 1, 0)
        self._wake(moved)
        return int(np.count_nonzero(moved))

    def merge(self) -> int:
        """Merge the pairs that gain by it, the best first and each community once. Count them."""
        asking = np.flatnonzero(self._unsettled & self.open() & (self.sizes > 0))
        self._unsettled[:] = False
        arcs, members = self.network.arcs, self.members()
        figures = self.rates, self.background, self.volumes, self.reaches, self.rates * self._chances
        fitted = merges.Fitted(self.rows, members.offsets, members.items, *figures, self.fixed)
        found = self.workers.run(merges.partners, self._ranges(self.reaches[asking]), arcs, fitted, asking)
        others = np.concatenate([np.empty(0, np.int64), *(each.ravel() for each, _ in found)])
        ties = np.concatenate([np.empty(0), *(each.ravel() for _, each in found)])[others >= 0]
        pairs = np.column_stack([np.repeat(asking, 2), others])[others >= 0]
        keys = np.sort(pair_keys(*pairs[self._may_gain(pairs, ties)].T))
        pairs = np.column_stack(np.divmod(keys[run_starts(keys)], 2**31))
        weighed = self.workers.run(merges.gains, self._ranges(self.reaches[pairs].sum(axis=1)), arcs, fitted, pairs)
        gains, joint_rates, sizes = np.concatenate([np.empty((0, 3)), *weighed]).T
        saved = ONE_FEWER + MERGE_PRICE * (self._cost(self.sizes[pairs]).sum(axis=1) - self._cost(sizes))
        # A union of over half the network tells a reader little, so what it loses counts in full.
        scores = np.where(2 * sizes > len(self.rows), gains, self._tempered(gains)) + saved
        good = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores > 0)]
        if not len(good):
            return 0
        new = np.arange(len(self.rates))
        merges.match(pairs[good], new)
        self._unsettled[pairs[good]] = True
        done = good[new[pairs[good, 1]] == pairs[good, 0]]
        self.rates[pairs[done, 0]] = joint_rates[done]
        self._rename(new, members.select(pairs[done].ravel()))
        self.fit()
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
        vast = self.sizes >= WHOLE * len(self.rows)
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

    def open(self) -> BoolArray:
        """Flag the communities that may be merged away or dropped: those not fixed, with a member that can move."""
        flags = np.arange(len(self.rates)) >= self.fixed
        if not self.movable.all():
            near = self.rows[self.movable]
            flags &= self._flag(near[:, 1:][np.arange(MOST) < near[:, :1]], len(flags))
        return flags

    def members(self) -> Groups:
        return rows.members_of(self.rows, self.sizes)

    def outcome(self) -> Groups:
        """Return the communities that are not fixed, with their rims settled."""
        members = self.members().select(np.arange(self.fixed, len(self.rates)))
        ranges = self._ranges(self.reaches[self.fixed :])
        homeless = self.rows[:, 0] == 0
        return Groups.concatenate(self.workers.run(rims.rimmed, ranges, self.network.arcs, members, homeless))

    def _resting(self) -> BoolArray:
        """Flag half of the restless nodes. Two neighbours in different lanes could otherwise swap places for ever."""
        restless = np.flatnonzero(self._restless >= 2)
        return self._flag(restless[np.random.PCG64(self._sweeps).random_raw(len(restless)) >> np.uint64(63) == 0])

    def _may_gain(self, pairs: Int64Array, ties: FloatArray) -> BoolArray:
        """Judge merges from the totals alone, so that few have to be worked out edge by edge."""

        def likelihood(weight: FloatArray, chance: FloatArray) -> FloatArray:
            return xlogy(weight, weight / chance / self.background + 1e-300) - weight

        chances, sizes = self._chances[pairs], self.sizes[pairs]
        credits = self.rates[pairs] * chances
        together = likelihood(credits.sum(1) + ties, chances.sum(1) + self.volumes[pairs].prod(1) / self._total)
        saved = self._cost(sizes).sum(1) - self._cost(np.minimum(sizes.sum(1), len(self.rows)))
        estimates = self._tempered(together - likelihood(credits, chances).sum(1)) + ONE_FEWER + MERGE_PRICE * saved
        return (estimates > 0) | (ties > CLOSE * credits.min(1))

    def _spared(self) -> BoolArray:
        fates = self.fates[: self.spared]
        return self._flag(fates[fates >= 0], len(self.rates))

    def _keep(self, kept: BoolArray) -> int:
        going = np.flatnonzero(~kept & self.open())
        if len(going):
            new = np.arange(len(self.rates))
            new[going] = -1
            self._rename(new, self.members().select(going))
        return len(going)

    def _rename(self, new: Int64Array, changing: Groups) -> None:
        """Give each community the number of the one that takes it in, or -1, and close the gaps."""
        staying = new == np.arange(len(new))
        numbers = np.append(np.cumsum(staying) - 1, -1)[new]
        rows.rename(self.rows, numbers)
        self.fates = np.append(numbers, -1)[self.fates]
        self.rates, self._unsettled = self.rates[staying], self._unsettled[staying]
        self.movable[changing.items] = True
        self._wake(self._flag(changing.items))
        self.fit(0)
        self.gains, self.inner = self.gains[staying], self.inner[staying]

    def _wake(self, moved: BoolArray) -> None:
        moves.wake(self.network.arcs, moved, self._awake)

    def _flag(self, numbers: AnyArray, count: int | None = None) -> BoolArray:
        flags = np.zeros(len(self.rows) if count is None else count, np.bool_)
        flags[numbers] = True
        return flags

    def _ranges(self, work: FloatArray) -> list[Range]:
        return self.workers.split(offsets_of(work.astype(np.int64) + 1), least=30_000, most=4_000_000, per_thread=2)

    def _tempered(self, gains: FloatArray) -> FloatArray:
        return gains / (1 + TEMPERING * self.clumping * self._total / len(self.rows))

    def _cost(self, sizes: FloatArray) -> FloatArray:
        """Return what it takes to name the members of communities of these sizes, in nats."""
        return sizes * np.log(len(self.rows) / np.maximum(sizes, 1))
