"""Which pairs of communities might be one, and what that would do to the likelihood."""

import math
from typing import NamedTuple

import numpy as np

from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..structures.network import Arcs
from .rows import MOST, holds

UNEQUAL = 30
"""No merge is tried where one has this many times the degrees of the other, whose members can simply move."""
EM_STEPS = 3

_ROW = MOST + 1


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


def partners(arcs: Arcs, fitted: Fitted, asking: Int64Array, start: int, stop: int) -> tuple[Int64Array, FloatArray]:
    """Return for a range of the `asking` communities the two that each is most tied to for their volume, or -1.

    Also return those ties: the weight between the two, where a node in m communities counts 1 / m in each.
    """
    found, count = np.full((stop - start, 2), -1, np.int64), len(fitted.rates)
    ties = np.zeros((stop - start, 2))
    _find_partners(arcs, fitted, asking[start:stop], np.zeros(count), np.empty(count, np.int32), found, ties)
    return found, ties


def gains(arcs: Arcs, fitted: Fitted, pairs: Int64Array, start: int, stop: int) -> FloatArray:
    """Return for a range of `pairs` the log-likelihood that a merge gains, the union's rate, and its size.

    Every other rate is held.
    """
    found = np.empty((stop - start, 3))
    _weigh_merges(arcs, fitted, float(arcs.degrees.sum()), pairs[start:stop], np.empty(len(arcs.neighbours)), found)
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
    ties: FloatArray,
    met: Int32Array,
    found: Int64Array,
    found_ties: FloatArray,
) -> None:
    offsets, neighbours, weights, cells = raw(arcs.offsets), raw(arcs.neighbours), raw(arcs.weights), raw(fitted.rows)
    for turn in range(len(asking)):
        community, count = asking[turn], 0
        for member in range(fitted.offsets[community], fitted.offsets[community + 1]):
            node = fitted.members[member]
            for arc in range(offsets[node], offsets[node + 1]):
                row = _ROW * neighbours[arc]
                for place in range(1, cells[row] + 1):
                    other = cells[row + place]
                    if raw(ties)[other] == 0:
                        raw(met)[count] = other
                        count += 1
                    raw(ties)[other] += weights[arc] / (cells[row] * cells[_ROW * node])
        first = second = 0.0
        for place in range(count):
            other = met[place]
            tie, ties[other] = ties[other] / math.sqrt(fitted.volumes[other]), 0.0
            ratio = fitted.reaches[other] / fitted.reaches[community]
            if other != community and other >= fitted.fixed and 1 / UNEQUAL <= ratio <= UNEQUAL:
                if tie > first:
                    found[turn, 0], found[turn, 1], first, second = other, found[turn, 0], tie, first
                elif tie > second:
                    found[turn, 1], second = other, tie
        found_ties[turn, 0] = first * math.sqrt(fitted.volumes[found[turn, 0]])
        found_ties[turn, 1] = second * math.sqrt(fitted.volumes[found[turn, 1]])


@kernel
def _weigh_merges(
    arcs: Arcs, fitted: Fitted, total: float, pairs: Int64Array, inner: FloatArray, found: FloatArray
) -> None:
    """`inner` takes two numbers for each edge of the union: its weight, and its rate without either community."""
    offsets, neighbours, weights, rows = raw(arcs.offsets), raw(arcs.neighbours), raw(arcs.weights), fitted.rows
    cells, rates, edges = raw(rows), raw(fitted.rates), raw(inner)
    for pair in range(len(pairs)):
        first, second = pairs[pair, 0], pairs[pair, 1]
        apart, size, count = -fitted.expected[first] - fitted.expected[second], 0, 0
        volume = squares = weight = 0.0
        for side in range(2):
            for member in range(fitted.offsets[pairs[pair, side]], fitted.offsets[pairs[pair, side] + 1]):
                node = fitted.members[member]
                twice = holds(rows, node, pairs[pair, 1 - side])
                if twice and side == 1:
                    continue
                own, size = _ROW * node, size + 1
                share = arcs.degrees[node] / (cells[own] - twice)
                volume, squares = volume + share, squares + share * share
                for arc in range(offsets[node + 1] - 1, offsets[node] - 1, -1):
                    if neighbours[arc] < node:
                        break
                    other, within = _ROW * neighbours[arc], 0
                    for across in range(1, cells[other] + 1):
                        within += (cells[other + across] == first) | (cells[other + across] == second)
                    if within == 0:
                        continue
                    ours = others = 0.0
                    for place in range(1, cells[own] + 1):
                        community = cells[own + place]
                        for across in range(1, cells[other] + 1):
                            if cells[other + across] == community:
                                ours += rates[community] * ((community == first) | (community == second))
                                others += rates[community] * ((community != first) & (community != second))
                    rest = fitted.background + others / (cells[own] * cells[other])
                    if ours > 0:
                        apart += weights[arc] * math.log(1 + ours / (cells[own] * cells[other]) / rest)
                    edges[2 * count] = weights[arc]
                    edges[2 * count + 1] = rest * (cells[own] - twice) * (cells[other] - within + 1)
                    count, weight = count + 1, weight + weights[arc]
        chance = max((volume * volume - squares) / 2 / total, 1e-12)
        rate = weight / chance
        for _ in range(EM_STEPS):
            credit = 0.0
            for edge in range(count):
                credit += edges[2 * edge] * rate / (edges[2 * edge + 1] + rate)
            rate = credit / chance
        together = -rate * chance
        for edge in range(count):
            together += edges[2 * edge] * math.log(1 + rate / edges[2 * edge + 1])
        found[pair, 0], found[pair, 1], found[pair, 2] = together - apart, rate, size
