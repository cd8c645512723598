"""The communities accepted so far, and the test that keeps out their near copies."""

from typing import NamedTuple

import numpy as np

from ...model.cover import Groups
from ...model.graph import AnyArray, BoolArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw

_SLICE = 10_000_000
"""The steps after which a kernel returns to Python."""
_COMMUNITIES, _TESTS, _STEPS = range(3)


class _Index(NamedTuple):
    """The communities of each node, as linked lists, newest first. An entry is one member of one community."""

    offsets: Int64Array
    """The first entry of each community."""
    newest: Int64Array
    """For each node, its latest entry, or -1. One more stands for a node that is in no community."""
    entries: Int64Array
    """Three numbers for each: the node, the community, and the node's entry before this one."""
    tallies: Int64Array
    """Two numbers for each community: the last test that met it, and the nodes that they had in common."""
    counters: Int64Array


class Accepted:
    """The communities of one pass over the `seeds`."""

    def __init__(self, seeds: Groups, node_count: int, epsilon: float) -> None:
        self._seeds, self._epsilon = seeds, epsilon
        self._wanted = np.ones(len(seeds), np.bool_)
        self._index = _Index(
            offsets=np.zeros(len(seeds) + 1, np.int64),
            newest=np.full(node_count + 1, -1, np.int64),
            entries=np.empty(0, np.int64),
            tallies=np.zeros(2 * len(seeds), np.int64),
            counters=np.zeros(3, np.int64),
        )

    def pick(self, start: int, most: int) -> tuple[Int64Array, int]:
        """Return up to `most` seeds from `start` on that overlap no community, and the first seed not looked at."""
        picks, seeds = np.empty(most, np.int64), self._seeds
        count, stop = _pick(self._index, seeds.offsets, seeds.items, self._wanted, self._epsilon, start, picks, _SLICE)
        return picks[:count], stop

    def offer(self, picks: Int64Array, grown: Groups, limit: int) -> int | None:
        """Accept or refuse what the first `picks` grew into, and count them. Return None if one grew past `limit`."""
        index, seeds = self._index, self._seeds
        used = 3 * index.offsets[index.counters[_COMMUNITIES]]
        needed = used + 3 * len(grown.items)
        if needed > len(index.entries):
            entries = np.empty(2 * needed, np.int64)
            entries[:used] = index.entries[:used]
            index = self._index = index._replace(entries=entries)
        settled = _offer(index, seeds.offsets, picks, grown.offsets, grown.items, self._epsilon, limit, _SLICE)
        return None if settled < 0 else settled

    def foresee(self, common: AnyArray, others: int, seeds: Int64Array) -> None:
        """Pass over `seeds` that would each grow into these nodes and so many `others`, if that must be refused."""
        members = np.append(common, np.full(others, len(self._index.newest) - 1)).astype(np.int32)
        if _overlaps(self._index, members, 0, len(members), self._epsilon):
            self._wanted[seeds] = False

    def communities(self) -> Groups:
        """Return the communities in order of acceptance, with their members unsorted."""
        offsets = self._index.offsets[: self._index.counters[_COMMUNITIES] + 1]
        return Groups(offsets, self._index.entries[: 3 * offsets[-1] : 3].astype(np.int32))


@kernel
def _pick(
    index: _Index,
    offsets: Int64Array,
    members: Int32Array,
    wanted: BoolArray,
    epsilon: float,
    seed: int,
    picks: Int64Array,
    budget: int,
) -> tuple[int, int]:
    count = index.counters[_STEPS] = 0
    while seed < len(offsets) - 1 and count < len(picks) and index.counters[_STEPS] < budget:
        picks[count] = seed
        count += wanted[seed] and not _overlaps(index, members, offsets[seed], offsets[seed + 1], epsilon)
        seed += 1
    return count, seed


@kernel
def _offer(
    index: _Index,
    seed_offsets: Int64Array,
    picks: Int64Array,
    offsets: Int64Array,
    members: Int32Array,
    epsilon: float,
    limit: int,
    budget: int,
) -> int:
    """Test each seed again, then its community, whose first members are the seed's. Return -1 past the `limit`."""
    newest, entries, counters = raw(index.newest), raw(index.entries), raw(index.counters)
    counters[_STEPS] = 0
    for pick in range(len(offsets) - 1):
        if counters[_STEPS] >= budget:
            return pick
        first, last = offsets[pick], offsets[pick + 1]
        seed_size = seed_offsets[picks[pick] + 1] - seed_offsets[picks[pick]]
        if _overlaps(index, members, first, first + seed_size, epsilon):
            continue
        if seed_size <= limit < last - first:
            return -1
        if _overlaps(index, members, first, last, epsilon):
            continue
        community = counters[_COMMUNITIES]
        entry = index.offsets[community]
        for place in range(first, last):
            node = members[place]
            entries[3 * entry], entries[3 * entry + 1], entries[3 * entry + 2] = node, community, newest[node]
            newest[node] = entry
            entry += 1
        index.offsets[community + 1] = entry
        counters[_COMMUNITIES] += 1
    return len(offsets) - 1


@kernel
def _overlaps(index: _Index, members: Int32Array, first: int, last: int, epsilon: float) -> bool:
    """Say whether these members and some community have in common a share `epsilon` of the smaller."""
    offsets, newest, entries = raw(index.offsets), raw(index.newest), raw(index.entries)
    tallies, counters = raw(index.tallies), raw(index.counters)
    test = counters[_TESTS] = counters[_TESTS] + 1
    counters[_STEPS] += last - first
    for place in range(first, last):
        entry = newest[members[place]]
        while entry >= 0:
            community = entries[3 * entry + 1]
            common = tallies[2 * community + 1] + 1 if tallies[2 * community] == test else 1
            if common / min(last - first, offsets[community + 1] - offsets[community]) >= epsilon:
                return True
            tallies[2 * community], tallies[2 * community + 1] = test, common
            entry = entries[3 * entry + 2]
            counters[_STEPS] += 1
    return False
