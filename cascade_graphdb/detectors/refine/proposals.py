"""Guesses at which communities should merge, and where one should split. The length decides."""

import math

import numpy as np

from ...model.cover import Groups
from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import uncounted_kernel
from ..runtime.pointers import raw
from ..structures.ranked_graph import scrambled
from . import constants
from .chance import EVEN
from .community import Hand, hand_for, list_inner_edges, put_down, take
from .length import Model

_BUSY = 16
"""A node in more communities than this, or with so many edges for each member, says little of who belongs together."""


def halves(model: Model, members: Groups, steps: int, start: int, stop: int) -> Groups:
    """Divide a range of communities in two where a walk of some `steps` crosses least. A node between is in both."""
    offsets = np.zeros(2 * (stop - start) + 1, np.int64)
    items = np.empty(2 * (members.offsets[stop] - members.offsets[start]) + 1, np.int32)
    room = np.empty((3, int(members.sizes[start:stop].max(initial=0))))
    _halve(
        model,
        hand_for(model),
        members.offsets,
        members.items,
        1 - constants.MOST,
        steps,
        room,
        offsets,
        items,
        start,
        stop,
    )
    return Groups(offsets, items[: offsets[-1]])


def partners(model: Model, members: Groups, homes: Groups, asking: Int64Array, start: int, stop: int) -> Int64Array:
    """For a range of the `asking` communities, return the one to try a merge with, or -1. `homes` has each node's."""
    found, (tally, met) = np.full(stop - start, -1), np.zeros((2, len(members) + 1), np.int32)
    _find_partners(
        model, members.offsets, members.items, homes.offsets, homes.items, asking[start:stop], tally, met, found
    )
    return found


@uncounted_kernel
def _halve(
    model: Model,
    hand: Hand,
    offsets: Int64Array,
    items: Int32Array,
    least: float,
    steps: int,
    room: FloatArray,
    new_offsets: Int64Array,
    new_items: Int32Array,
    start: int,
    stop: int,
) -> None:
    """Cut by the sign of the walk's slowest mode. A part gets each node with over the `least` share of ties in it."""
    values, sums, degrees, used = raw(room[0]), raw(room[1]), raw(room[2]), 0
    near, far, weights = raw(hand.near), raw(hand.far), raw(hand.products)
    for group in range(start, stop):
        size = take(hand, offsets, items, group)
        count = list_inner_edges(model, hand, size)
        for place in range(size):
            values[place], degrees[place] = scrambled(np.uint64(hand.members[place])) / 2.0**64, 1e-9
        for each in range(count):
            weights[each] = model.tilts[EVEN + 2, model.ranks[hand.edges[each]]] if len(model.ranks) else 1.0
            degrees[near[each]] += weights[each]
            degrees[far[each]] += weights[each]
        for left in range(steps, -1, -1):
            total = volume = 0.0
            for place in range(size):
                total, volume = total + degrees[place] * values[place], volume + degrees[place]
            for place in range(size):
                value = values[place] - total / volume
                values[place], sums[place] = value if left else 1.0 * (value > 0), 0.0
            for each in range(count):
                sums[near[each]] += weights[each] * values[far[each]]
                sums[far[each]] += weights[each] * values[near[each]]
            for place in range(size):
                values[place] = sums[place] / degrees[place] + (0.3 * values[place] if left else 0.0)
        for side in range(2):
            for place in range(size):
                new_items[used] = hand.members[place]
                used += abs(side - values[place]) > least + 1e-6
            new_offsets[2 * (group - start) + side + 1] = used
        put_down(hand, size)


@uncounted_kernel
def _find_partners(
    model: Model,
    offsets: Int64Array,
    items: Int32Array,
    home_offsets: Int64Array,
    home_items: Int32Array,
    asking: Int64Array,
    tallies: Int32Array,
    room: Int32Array,
    found: Int64Array,
) -> None:
    """Pick the neighbouring community, of half the size or more, that has the most edges for each pair of members."""
    arcs, neighbours, starts, homes = raw(model.offsets), raw(model.neighbours), raw(home_offsets), raw(home_items)
    tally, met = raw(tallies), raw(room)
    for place, own in enumerate(asking):
        size, seen = offsets[own + 1] - offsets[own], 0
        for entry in range(offsets[own], offsets[own + 1]):
            start, stop = arcs[items[entry]], arcs[items[entry] + 1]
            for arc in range(start, stop if stop - start <= _BUSY * size else start):
                first, last = starts[neighbours[arc]], starts[neighbours[arc] + 1]
                for each in range(first, last if last - first <= _BUSY else first):
                    other = met[seen] = homes[each]
                    seen += tally[other] == 0
                    tally[other] += 1
        best, inner = 0.0, tally[own] / 2
        for each in range(seen):
            other = met[each]
            others, between = offsets[other + 1] - offsets[other], tally[other]
            # Each inner edge loses about ln(1 + others / size), and no edge between them gains more than ln(nodes).
            hopeful = between * math.log(model.prices.nodes) > (inner - size) * math.log1p(others / size)
            if other != own and 2 * others >= size and hopeful and between / others > best:
                best, found[place] = between / others, other
            tally[other] = 0
