"""The maximal cliques of one size that can still be seeds, found without listing the others.

A node is fresh until two seeds cover it, and a seed needs a number of fresh nodes. This is Bron and Kerbosch's search,
from each clique's first fresh node, cut short wherever a greedy colouring shows that too few nodes, or too few fresh
ones, are left. Once a dense core is covered, its countless cliques cost nothing.
"""

from typing import NamedTuple

import numpy as np

from ...model.cover import Groups, offsets_of
from ...model.graph import BoolArray, Int32Array, Int64Array
from ..cliques.degree_order import DegreeOrdered
from ..runtime.budget import SLICE_STEPS, Meter, Slice, in_order, in_slices
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Workers
from ..structures.bits import bit_count, lowest_bit

_ROOM = 250_000
"""The members after which a kernel hands over what it has found."""


class _Query(NamedTuple):
    fresh: BoolArray
    roots: Int32Array
    size: int
    need: int


class _Scratch(NamedTuple):
    """The search from one root. Sets are bits, one for each of its neighbours."""

    slots: Int32Array
    """For each node, one more than its place in `local`, or 0."""
    local: Int32Array
    """The root's neighbours: the candidates, and then the earlier fresh ones."""
    rows: Int64Array
    """The neighbours of each of those."""
    sets: Int64Array
    """The fresh nodes, two spare sets, and for each depth: the candidates, the tried, the chosen and the branches."""
    state: Int64Array
    """Where the current depth's sets begin, or 0 between roots; the words in a set; those that hold candidates."""


def viable_cliques(
    graph: DegreeOrdered, fresh: BoolArray, size: int, need: int, meter: Meter, workers: Workers
) -> Groups:
    """List the maximal cliques of exactly `size` nodes, at least `need` of which are `fresh`, in the given numbers."""
    fresh, roots = fresh[graph.nodes], np.empty(len(graph.nodes) + 1, np.int32)
    count, steps = _find_roots(graph, _Query(fresh, roots, size, need))
    meter.charge(steps)
    if count == 0:
        return Groups.concatenate([])
    query, degrees = _Query(fresh, roots[:count], size, need), np.diff(graph.offsets)[roots[:count]]
    if (matrix := int(degrees[-1]) ** 2 // 8) > meter.budget.size:
        meter.charge(0, matrix)
    ranges = workers.split(offsets_of(degrees), least=5_000, most=1_000_000)
    parts = in_order(in_slices(_slice, ranges, (graph, query), meter, workers, f"Finding seeds of {size} nodes"))
    members = np.concatenate(parts)
    return Groups(np.arange(0, len(members) + 1, size), members)


def _slice(graph: DegreeOrdered, query: _Query, scratch: _Scratch | None, start: int, stop: int) -> Slice:
    if scratch is None:
        last = query.roots[stop - 1]
        degree = int(graph.offsets[last + 1] - graph.offsets[last])
        words = degree // 64 + 1
        scratch = _Scratch(
            np.zeros(len(graph.nodes), np.int32),
            np.empty(degree, np.int32),
            np.empty(degree * words, np.int64),
            np.empty((4 * query.size + 7) * words, np.int64),
            np.zeros(3, np.int64),
        )
    members = np.empty(_ROOM + query.size, np.int32)
    root, used, steps = _search(graph, query, scratch, start, stop, members, SLICE_STEPS)
    found = np.sort(members[:used].reshape(-1, query.size)).ravel()
    return Slice(found, steps, 4 * used + 8 * (used // query.size), root, scratch if scratch.state[0] else None)


@kernel
def _find_roots(graph: DegreeOrdered, query: _Query) -> tuple[int, int]:
    """Write the fresh nodes that have enough candidates. Return their number, and the steps taken."""
    count, steps = 0, len(graph.nodes)
    for node in range(len(graph.nodes)):
        first, last = graph.offsets[node], graph.offsets[node + 1]
        if query.fresh[node] and last - first >= query.size - 1 and last - graph.later[node] >= query.need - 1:
            fresh = covered = 0
            for arc in range(first, last):
                fresh += query.fresh[graph.neighbours[arc]] and arc >= graph.later[node]
                covered += not query.fresh[graph.neighbours[arc]]
            steps += last - first
            query.roots[count] = node
            count += 1 + fresh >= query.need and 1 + fresh + covered >= query.size
    return count, steps


@kernel
def _enter(graph: DegreeOrdered, fresh: BoolArray, root: int, scratch: _Scratch) -> int:
    """Set up the search from `root`, and return the steps taken."""
    offsets, later, neighbours = raw(graph.offsets), raw(graph.later), raw(graph.neighbours)
    slots, local, rows, sets = raw(scratch.slots), raw(scratch.local), raw(scratch.rows), raw(scratch.sets)
    degree = offsets[root + 1] - offsets[root]
    words, width, rivals = (degree + 63) >> 6, 0, 0
    for word in range(7 * words):
        sets[word] = 0
    for word in range(degree * words):
        rows[word] = 0
    for arc in range(offsets[root + 1] - 1, offsets[root] - 1, -1):  # High degrees first take fewer colours.
        node = neighbours[arc]
        rival = fresh[node] and node < root
        place = degree - 1 - rivals if rival else width
        local[place], slots[node] = node, place + 1
        sets[(3 + rival) * words + (place >> 6)] |= 1 << (place & 63)
        sets[place >> 6] |= fresh[node] << (place & 63)
        rivals, width = rivals + rival, width + 1 - rival
    steps = degree * words
    for near in range(degree):
        steps += offsets[local[near] + 1] - later[local[near]]
        for arc in range(later[local[near]], offsets[local[near] + 1]):
            far = slots[neighbours[arc]] - 1
            if far >= 0:
                rows[near * words + (far >> 6)] |= 1 << (far & 63)
                rows[far * words + (near >> 6)] |= 1 << (near & 63)
    for place in range(degree):
        slots[local[place]] = 0
    scratch.state[0], scratch.state[1], scratch.state[2] = 3 * words, words, (width + 63) >> 6
    return steps


@kernel
def _may_hold(rows: Int64Array, sets: Int64Array, words: int, span: int, first: int, second: int, size: int) -> bool:
    """Say whether the nodes common to two sets take enough colours to hold a clique of `size`."""
    blank, free, start = words, 2 * words, 0
    for word in range(span):
        sets[blank + word] = sets[first + word] & sets[second + word]
    for _ in range(size):
        while start < span and sets[blank + start] == 0:
            start += 1
        if start == span:
            return False
        for word in range(start, span):
            sets[free + word] = sets[blank + word]
        for part in range(start, span):
            while sets[free + part]:
                bit = lowest_bit(sets[free + part])
                sets[blank + part] ^= 1 << bit
                sets[free + part] ^= 1 << bit
                for word in range(part, span):
                    sets[free + word] &= ~rows[(64 * part + bit) * words + word]
    return True


@kernel
def _examine(
    rows: Int64Array, sets: Int64Array, words: int, span: int, at: int, size: int, need: int
) -> tuple[bool, int]:
    """Write the branches of the depth whose sets begin `at`. Return whether its chosen are a result, and the steps.

    `size` and `need` leave out the root. Candidates that are joined to all the others are chosen at once.
    """
    tried, chosen, branches, joined = at + words, at + 2 * words, at + 3 * words, words
    count = 0
    for word in range(span):
        size -= bit_count(sets[chosen + word])
        need -= bit_count(sets[chosen + word] & sets[word])
        count += bit_count(sets[at + word])
        sets[branches + word] = 0
    steps = 4 * words + 2 * count * span
    if not (0 <= size <= count and _may_hold(rows, sets, words, span, at, 0, need)):
        return False, steps
    if not _may_hold(rows, sets, words, span, at, at, size):
        return False, steps

    pivot, most, certain = 0, -1, 0
    for part in range(words):
        rest, sets[joined + part] = sets[at + part] | sets[tried + part], 0
        steps += bit_count(rest) * span
        while rest:
            bit, shared = lowest_bit(rest), 0
            rest &= rest - 1
            for word in range(span):
                shared += bit_count(rows[(64 * part + bit) * words + word] & sets[at + word])
            if shared == count - 1 and sets[at + part] >> bit & 1:
                sets[joined + part] |= 1 << bit
                certain += 1
            elif shared > most:
                pivot, most = 64 * part + bit, shared
    if most == count or certain + (certain < count) > size:
        return False, steps

    for part in range(span):
        rest = sets[joined + part]
        sets[chosen + part] |= rest
        sets[at + part] ^= rest
        while rest:
            row = 64 * part + lowest_bit(rest)
            rest &= rest - 1
            for word in range(words):
                sets[tried + word] &= rows[row * words + word]
    if certain == count:
        return True, steps
    # A pivot that was tried may have just dropped out. Then any candidate will do.
    if not (sets[at + (pivot >> 6)] | sets[tried + (pivot >> 6)]) >> (pivot & 63) & 1:
        part = 0
        while sets[at + part] == 0:
            part += 1
        pivot = 64 * part + lowest_bit(sets[at + part])
    for word in range(span):
        sets[branches + word] = sets[at + word] & ~rows[pivot * words + word]
    return False, steps


@kernel
def _advance(rows: Int64Array, sets: Int64Array, words: int, span: int, at: int) -> int:
    """Take the next branch, here or further up. Return where its sets begin, or 0 if there is none."""
    while at > 0:
        tried, chosen, branches, below = at + words, at + 2 * words, at + 3 * words, 4 * words
        for part in range(span - 1, -1, -1):
            if sets[branches + part]:
                bit = 63
                while not sets[branches + part] >> bit & 1:
                    bit -= 1
                sets[branches + part] ^= 1 << bit
                sets[at + part] ^= 1 << bit
                sets[tried + part] |= 1 << bit
                for word in range(words):
                    row = rows[(64 * part + bit) * words + word]
                    sets[below + at + word] = sets[at + word] & row
                    sets[below + tried + word] = sets[tried + word] & row
                    sets[below + chosen + word] = sets[chosen + word]
                sets[below + chosen + part] |= 1 << bit
                return at + below
        at -= below
    return 0


@kernel
def _search(
    graph: DegreeOrdered, query: _Query, scratch: _Scratch, start: int, stop: int, members: Int32Array, budget: int
) -> tuple[int, int, int]:
    """Search for about `budget` steps. Return the root to go on with, the members written, and the steps taken."""
    rows, sets, state = raw(scratch.rows), raw(scratch.sets), raw(scratch.state)
    used = steps = 0
    while start < stop and steps < budget and used + query.size <= len(members):
        root = query.roots[start]
        if state[0] == 0:
            steps += _enter(graph, query.fresh, root, scratch)
        at, words, span = state[0], state[1], state[2]
        found, spent = _examine(rows, sets, words, span, at, query.size - 1, query.need - 1)
        steps += spent
        if found:
            members[used] = graph.nodes[root]
            used += 1
            for part in range(span):
                rest = sets[at + 2 * words + part]
                while rest:
                    members[used] = graph.nodes[scratch.local[64 * part + lowest_bit(rest)]]
                    used += 1
                    rest &= rest - 1
        state[0] = _advance(rows, sets, words, span, at)
        start += state[0] == 0
    return start, used, steps
