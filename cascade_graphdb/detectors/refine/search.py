"""The one search: communities that change by steps, each of which shortens the description."""

from __future__ import annotations

import math

import numpy as np

from ...measures.nesting import containers
from ...model.cover import Groups, offsets_of
from ...model.graph import AnyArray, BoolArray, FloatArray, Int64Array
from ..entry import Surroundings
from ..runtime.workers import Range
from ..structures.ranked_graph import RankedGraph
from . import constants, proposals, steps
from .chance import EVEN, model_of
from .community import hand_for
from .earlier import explain
from .length import SURE
from .steps import COLUMNS, FIXED, FREE, HOST, HOST_SIZE, MOVED, SAVING, Limits, Proposals, Table

MOVE, MERGE, SPLIT = range(3)
_WORK = 200_000
"""The members that a kernel goes through before Ctrl-C gets its turn."""
_TRIFLE = 20
"""A community is not looked at again for a change of under one member in so many."""


class Search:
    """Communities of a graph, in its own numbers, beside some `earlier` ones that do not change.

    In a `later` iteration, a new community may be named within one of the `hosts`. `freedom` has `FIXED`, `SETTLED`
    or `FREE` for each node, `most` caps the size, and `plant` gives a warm start. A region needs what is `around` it.
    """

    walk = 12
    """The steps of the walk that proposes a split."""

    def __init__(
        self,
        graph: RankedGraph,
        earlier: Groups | None = None,
        *,
        later: bool = False,
        hosts: Groups | None = None,
        freedom: AnyArray | None = None,
        most: int | None = None,
        around: Surroundings | None = None,
    ) -> None:
        self.graph, self._around, count, nothing = graph, around, len(graph.nodes), Groups.concatenate([])
        self.model = model_of(graph, around and (around.nodes, around.edges))
        self._hand = hand_for(self.model)
        self._products = self.model.propensities[graph.edges.sources] * self.model.propensities[graph.edges.targets]
        self.hosts = nothing if hosts is None else hosts
        freedom = np.full(count, FREE, np.int8) if freedom is None else freedom.astype(np.int8)
        self.most = most or int(constants.WHOLE * self.model.prices.nodes)
        self._limits = Limits(freedom, self.most, self.hosts.offsets, self.hosts.items, np.zeros(count, np.int8))
        self.members, self.figures = nothing, np.empty((0, COLUMNS))
        self.due = np.empty((0, 3), np.bool_)
        """For each community: whether to try to `MOVE` its members, to `MERGE` it and to `SPLIT` it."""
        if later:
            self._price(hosts=math.log(max(len(self.hosts), 1)), member=0.0)
        self._set_background(0.5 if around is None else around.unassigned)
        if earlier is not None and len(earlier):
            explain(self.model, self._hand, earlier)
            self.fit_background()
            self.fit_background()

    def __len__(self) -> int:
        return len(self.members)

    def plant(self, groups: Groups, sweeps: int = 0) -> None:
        """Start from these communities, whether or not they save anything."""
        self._attempt(self._additions(groups, sweeps, forced=True))

    def add(self, seeds: Groups, sweeps: int) -> float:
        """Add those that save length once their members have moved so often. Like each step, return what is saved."""
        return self._attempt(self._additions(seeds.select(np.flatnonzero(~self.has_fixed(seeds))), sweeps))

    def move(self) -> float:
        """Let nodes join and leave, and drop each community that saves nothing even then. The weakest go first."""
        rows = self._take_due(MOVE)
        rows = rows[np.argsort(self.figures[rows, SAVING], kind="stable")]
        return self._attempt(
            Proposals(_alone(rows), 1, _table(self.members.select(rows), self.figures[rows]), 2, False)
        )

    def merge(self) -> float:
        asking, members = self._take_due(MERGE), self.members
        homes = members.transposed(len(self.model.homes))
        found = self.graph.workers.run(proposals.partners, self._ranges(asking), self.model, members, homes, asking)
        pairs = np.column_stack([asking, np.concatenate([asking[:0], *found])])
        pairs = np.unique(np.sort(pairs[pairs[:, 1] >= 0], axis=1), axis=0)
        hosts, fixed = self.figures[pairs, HOST], self.has_fixed(members)[pairs]
        pairs = pairs[(hosts[:, 0] == hosts[:, 1]) & ~fixed.any(axis=1)]
        both = members.select(pairs.ravel())
        unions = Groups.of_pairs(len(pairs), both.owners() // 2, both.items)
        return self._attempt(Proposals(pairs, 1, _table(unions, self.figures[pairs[:, 0]]), 0, False))

    def split(self) -> float:
        rows = self._take_due(SPLIT)
        rows = rows[(self.members.sizes[rows] >= 5) & ~self.has_fixed(self.members)[rows]]
        given = self.model, self.members.select(rows), self.walk
        found = self.graph.workers.run(proposals.halves, self._ranges(rows), *given)
        parts = _table(Groups.concatenate(found), self.figures[rows.repeat(2)])
        return self._attempt(Proposals(_alone(rows), 2, parts, 0, False))

    def settle(self, rounds: int) -> None:
        """Take steps of every kind for so many rounds, or until none is left to try."""
        for _ in range(rounds):
            for kind, step in (MERGE, self.merge), (SPLIT, self.split), (MOVE, self.move):
                if self.due[:, kind].any():
                    step()

    def withdraw(self, rows: Int64Array) -> None:
        """Take communities away, whatever they save."""
        self._attempt(Proposals(_alone(rows), 0, _table(Groups.concatenate([]), self.figures[:0]), 0, True))

    def evidence(self, rows: Int64Array) -> FloatArray:
        """Return what each of these communities saves beside all others, less what a search gains in noise too."""
        prices = self.model.prices
        strict = prices._replace(home=0.0, member=0.0, toll=self._free_gain())
        table = _table(self.members, self.figures.copy())
        for start in range(0, len(rows), _WORK // 10):
            steps.measure(self.model._replace(prices=strict), self._hand, table, rows[start : start + _WORK // 10])
        return table.figures[rows, SAVING]

    def assigned(self) -> BoolArray:
        """Flag the edges that some community explains."""
        return self._chances_share() < 1 - 1e-6

    def fit_background(self) -> None:
        """Take a step of EM for chance's share of the edges, and fit its tilt. A region keeps the whole network's."""
        model = self.model
        if self._around is not None:
            return
        if len(model.ranks):
            free = np.bincount(model.ranks[model.holders[:, 0] == 0], minlength=model.tilts.shape[1])
            self._price(background_tilt=EVEN - int(np.argmax((np.log(model.tilts[EVEN::-1]) * free).sum(axis=1))))
        self._set_background(float(self._chances_share().mean()))

    def _chances_share(self) -> FloatArray:
        """Return the share of each edge's λ that is the background's."""
        return np.minimum(self.model.prices.background * self._products, SURE) / -np.log(self.model.unjoined)

    def _set_background(self, share: float) -> None:
        old, new = self.model.prices.background, min(max(share, constants.LEAST_BACKGROUND), 1.0)
        if new != old:
            before, after = (np.minimum(each * self._products, SURE) for each in (old, new))
            self.model.unjoined[:] *= np.exp(before - after)
        self._price(background=new)
        self._price(toll=constants.TOLL * self._free_gain())

    def _free_gain(self) -> float:
        """Return what a random set of nodes gains for each edge within it, from a low and a tilted background."""
        model, background = self.model, self.model.prices.background
        shares = np.bincount(model.ranks, minlength=model.tilts.shape[1]) / max(len(model.ranks), 1)
        return (
            background
            - 1
            - math.log(background)
            - float((shares * np.log(model.tilts[model.prices.background_tilt])).sum())
        )

    def _price(self, **prices: float) -> None:
        self.model = self.model._replace(prices=self.model.prices._replace(**prices))  # type: ignore[arg-type]

    def _additions(self, groups: Groups, sweeps: int, *, forced: bool = False) -> Proposals:
        figures, hosts = np.zeros((len(groups), COLUMNS)), containers(groups, self.hosts, len(self.model.homes))
        figures[:, HOST], figures[:, HOST_SIZE] = hosts, np.append(self.hosts.sizes, 0)[hosts]
        return Proposals(np.full((len(groups), 2), -1), 1, _table(groups, figures), sweeps, forced)

    def _attempt(self, proposed: Proposals) -> float:
        """Try the proposals in order, and go on with the communities that stay and those that are made."""
        count, table, alive = len(proposed.olds), _table(self.members, self.figures), np.ones(len(self), np.bool_)
        room = np.empty(2 * (len(self.model.homes) + _WORK), np.int32), np.empty((proposed.parts * count, COLUMNS))
        made, sources = Table(np.zeros(len(room[1]) + 1, np.int64), *room), np.empty(len(room[1]), np.int64)
        groups, figures, origins, done, saved = [], [self.figures[:0]], [sources[:0]], 0, 0.0
        while done < count:
            given = self.model, self._hand, table, alive, proposed, self._limits, made, sources
            done, rows, more = steps.attempt(*given, done, _WORK)
            groups.append(Groups(made.offsets[: rows + 1].copy(), made.items[: made.offsets[rows]].copy()))
            figures.append(made.figures[:rows].copy())
            origins.append(sources[:rows].copy())
            saved += more
        self._go_on(
            np.flatnonzero(alive),
            proposed,
            Groups.concatenate(groups),
            np.concatenate(figures),
            np.concatenate(origins),
        )
        self.fit_background()
        return saved

    def _go_on(
        self, stay: Int64Array, proposed: Proposals, new: Groups, figures: FloatArray, origins: Int64Array
    ) -> None:
        olds = proposed.olds[origins]
        same = (olds[:, 0] >= 0) & (olds[:, 1] < 0) & (proposed.parts == 1)
        changed = ~same | (_TRIFLE * figures[:, MOVED] >= new.sizes)
        due = changed[:, None] | np.vstack([self.due, np.ones(3, np.bool_)])[olds[:, 0]]
        # Those that share members with a new community may have less to explain now.
        stirred, kept = np.zeros(len(self.model.homes), np.bool_), self.members.select(stay)
        stirred[new.items[~same[new.owners()]]] = True
        self.due[stay, MOVE] |= _TRIFLE * kept.holding(stirred) >= kept.sizes
        self.members = Groups.concatenate([kept, Groups.of_pairs(len(new), new.owners(), new.items)])
        self.figures, self.due = np.vstack([self.figures[stay], figures]), np.vstack([self.due[stay], due])

    def _take_due(self, kind: int) -> Int64Array:
        rows = np.flatnonzero(self.due[:, kind])
        self.due[:, kind] = False
        return rows

    def has_fixed(self, groups: Groups) -> BoolArray:
        return groups.holding(self._limits.freedom == FIXED) > 0

    def _ranges(self, rows: Int64Array) -> list[Range]:
        return self.graph.workers.split(offsets_of(self.members.sizes[rows]), least=20_000, most=_WORK, per_thread=1)


def _table(groups: Groups, figures: FloatArray) -> Table:
    return Table(groups.offsets, groups.items, figures)


def _alone(rows: Int64Array) -> Int64Array:
    return np.column_stack([rows, np.full(len(rows), -1)])
