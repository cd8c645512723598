"""Which pairs of communities might be one, and what that would do to the likelihood."""

import math
from typing import NamedTuple

import numpy as np

from ...model.graph import AnyArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..structures.bits import LOW_HALF, bit_count, lowest_bit
from ..structures.ranked_graph import Arcs
from .cells import OUTER, ROW, SLOT, add_entries, common, homes_in, places_of
from .rates import with_factor

UNEQUAL = 30
"""No merge is tried where one has this many times the degrees of the other, whose members can simply move."""
EM_STEPS = 3

_AT_A_TIME = 256
"""The arcs of one node whose entries are listed together."""


class Fitted(NamedTuple):
    """The communities with their fitted rates."""

    rows: Int32Array
    offsets: Int64Array
    members: Int32Array
    rates: FloatArray
    background: float
    volumes: FloatArray
    reaches: FloatArray
    """The whole degrees of each one's members."""
    expected: FloatArray
    """The weight that each one's rate adds to what is expected."""
    fixed: int
    total: float
    """Twice the weight of the whole network."""


def partners(arcs: Arcs, fitted: Fitted, asking: Int64Array, start: int, stop: int) -> tuple[Int64Array, FloatArray]:
    """Return for a range of the `asking` communities the two that each is most tied to for their volume, or -1.

    Also return two sums for each. The *tie* is the weight between the two, where a node in m communities counts 1 / m
    in each. The other is the whole weight of the edges between them that no community holds.
    """
    found, count = np.full((stop - start, 2), -1, np.int64), len(fitted.rates)
    ties, entries = np.zeros((stop - start, 2, 2)), np.empty(_AT_A_TIME * ROW, np.int64)
    scratch = entries, np.zeros(2 * count), np.empty(count + 1, np.int32)
    _find_partners(arcs, fitted, asking[start:stop], *scratch, found, ties)
    return found, ties


def gains(arcs: Arcs, fitted: Fitted, pairs: Int64Array, start: int, stop: int) -> FloatArray:
    """Return for a range of `pairs` the log-likelihood that a merge gains, the union's rate, and its size.

    Every other rate is held.
    """
    found = np.empty((stop - start, 3))
    _weigh_merges(arcs, fitted, fitted.total, pairs[start:stop], np.empty(len(arcs.neighbours)), found)
    return found


@kernel
def match(pairs: Int64Array, new: Int64Array) -> None:
    """Take the pairs in turn, and give the second of each the `new` number of the first, unless either is taken."""
    taken = np.zeros(len(new), np.bool_)
    for pair in range(len(pairs)):
        first, second = pairs[pair, 0], pairs[pair, 1]
        if not taken[first] and not taken[second]:
            taken[first] = taken[second] = True
            new[second] = first


@kernel
def _find_partners(
    arcs: Arcs,
    fitted: Fitted,
    asking: Int64Array,
    room: Int64Array,
    sums: FloatArray,
    others: Int32Array,
    found: Int64Array,
    found_ties: FloatArray,
) -> None:
    offsets, neighbours, weights, cells = raw(arcs.offsets), raw(arcs.neighbours), raw(arcs.weights), raw(fitted.rows)
    members, entries, ties, met = raw(fitted.members), raw(room), raw(sums), raw(others)
    volumes, reaches, last = raw(fitted.volumes), raw(fitted.reaches), len(fitted.members) - 1
    for turn in range(len(asking)):
        community, count = asking[turn], 0
        for member in range(fitted.offsets[community], fitted.offsets[community + 1]):
            _look_ahead(offsets, neighbours, weights, cells, members, member, last)
            node = members[member]
            own = ROW * node
            for base in range(offsets[node], offsets[node + 1], _AT_A_TIME):
                listed = 0
                for slot in range(min(offsets[node + 1] - base, _AT_A_TIME)):
                    row = ROW * neighbours[base + slot]
                    tag = slot << SLOT | OUTER * (common(cells, own, row) == 0)
                    listed += add_entries(cells, row, entries, listed, tag)
                for place in range(listed):
                    entry = entries[place]
                    other, weight = entry & LOW_HALF, weights[base + (entry >> SLOT)]
                    met[count] = other
                    count += ties[2 * other] == 0
                    ties[2 * other] += weight / (homes_in(entry) * cells[own])
                    ties[2 * other + 1] += weight * (entry & OUTER != 0)
        first = second = 0.0
        for place in range(count):
            other = met[place]
            tie = ties[2 * other] / math.sqrt(volumes[other])
            if tie > second and other != community and other >= fitted.fixed:
                ratio = reaches[other] / reaches[community]
                if not 1 / UNEQUAL <= ratio <= UNEQUAL:
                    continue
                if tie > first:
                    found[turn, 0], found[turn, 1], first, second = other, found[turn, 0], tie, first
                else:
                    found[turn, 1], second = other, tie
        for side in range(2):
            if found[turn, side] >= 0:
                at = 2 * found[turn, side]
                found_ties[turn, side, 0], found_ties[turn, side, 1] = ties[at], ties[at + 1]
        for place in range(count):
            ties[2 * met[place]] = ties[2 * met[place] + 1] = 0.0


@kernel
def _look_ahead(
    offsets: Int64Array,
    neighbours: Int32Array,
    weights: AnyArray,
    cells: Int32Array,
    members: Int32Array,
    member: int,
    last: int,
) -> None:
    """Start to fetch what the next members will need."""
    far, near = members[min(member + 6, last)], offsets[members[min(member + 3, last)]]
    prefetch(offsets, far)
    prefetch(cells, ROW * far)
    prefetch(neighbours, near)
    prefetch(weights, near)


@kernel
def _weigh_merges(
    arcs: Arcs, fitted: Fitted, total: float, pairs: Int64Array, inner: FloatArray, found: FloatArray
) -> None:
    """`inner` takes two numbers for each edge of the union: its weight, and its rate without either community."""
    offsets, neighbours, weights, cells = raw(arcs.offsets), raw(arcs.neighbours), raw(arcs.weights), raw(fitted.rows)
    members, rates, edges, last = raw(fitted.members), raw(fitted.rates), raw(inner), len(fitted.members) - 1
    for pair in range(len(pairs)):
        first, second = pairs[pair, 0], pairs[pair, 1]
        apart, product, size, count = -fitted.expected[first] - fitted.expected[second], 1.0, 0, 0
        volume = squares = weight = 0.0
        for side in range(2):
            for member in range(fitted.offsets[pairs[pair, side]], fitted.offsets[pairs[pair, side] + 1]):
                _look_ahead(offsets, neighbours, weights, cells, members, member, last)
                node = members[member]
                own = ROW * node
                either = places_of(cells, own, first) | places_of(cells, own, second)
                twice = bit_count(either) - 1
                if twice and side == 1:
                    continue
                share, size = arcs.degrees[node] / (cells[own] - twice), size + 1
                volume, squares = volume + share, squares + share * share
                for arc in range(offsets[node + 1] - 1, offsets[node] - 1, -1):
                    if neighbours[arc] < node:
                        break
                    other = ROW * neighbours[arc]
                    within = bit_count(places_of(cells, other, first) | places_of(cells, other, second))
                    if within == 0:
                        continue
                    shared, both, each = common(cells, own, other), cells[own] * cells[other], np.float64(weights[arc])
                    ours, rest = 0.0, fitted.background * both
                    while shared:
                        place = lowest_bit(shared)
                        ours += rates[cells[own + place]] * (either >> place & 1)
                        rest += rates[cells[own + place]] * (~either >> place & 1)
                        shared &= shared - 1
                    apart, product = with_factor(apart, product, 1 + ours / rest, each)
                    edges[2 * count] = each
                    edges[2 * count + 1] = rest / both * (cells[own] - twice) * (cells[other] - within + 1)
                    count, weight = count + 1, weight + each
        apart += math.log(product)
        chance = max((volume * volume - squares) / 2 / total, 1e-12)
        rate = weight / chance
        for _ in range(EM_STEPS):
            credit = 0.0
            for edge in range(count):
                credit += edges[2 * edge] * rate / (edges[2 * edge + 1] + rate)
            rate = credit / chance
        together, product = -rate * chance, 1.0
        for edge in range(count):
            together, product = with_factor(together, product, 1 + rate / edges[2 * edge + 1], edges[2 * edge])
        found[pair, 0], found[pair, 1], found[pair, 2] = together + math.log(product) - apart, rate, size
