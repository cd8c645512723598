"""The last word on who belongs, from each community's own side, and which communities only echo others.

The model asks where a node's edges go, so it gives a hub few communities and a loose end one. A reader asks whether a
node is tied to a community as its members are.
"""

import numpy as np

from ...model.cover import Groups
from ...model.graph import BoolArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..structures.ranked_graph import Arcs

CLOSE_KNIT = 0.2
"""The density above which a community with cycles does not keep a node that hangs on by one edge."""
HEART = 2.5
"""One edge is enough all the same where it leads to a member whose degree is this many times the mean inner degree."""
LIFT = 2.0
"""An outsider joins only with this many times the edges that chance would give it, or with one to every member."""


def rimmed(arcs: Arcs, every: int, members: Groups, homeless: BoolArray, start: int, stop: int) -> Groups:
    """Return a range of communities without their hangers-on, and with the outsiders that are as tied as members.

    A `homeless` node also joins the one that holds half of its edges. The whole network has `every` arcs.
    """
    part, count = members.select(np.arange(start, stop)), len(homeless)
    room = len(part.items) + int((arcs.offsets[part.items + 1] - arcs.offsets[part.items]).sum())
    owners, items = np.empty((2, room), np.int32)
    anchors, met = np.empty((2, count + 1), np.int32)
    scratch = np.zeros(count, np.bool_), np.zeros(count, np.int32), anchors, met
    used = _settle_rims(arcs, every, part.offsets, part.items, homeless, *scratch, np.zeros(count), owners, items)
    return Groups.of_pairs(len(part), owners[:used], items[:used])


def mark_originals(
    arcs: Arcs, offsets: Int64Array, members: Int32Array, order: Int64Array, held: BoolArray, original: BoolArray
) -> None:
    """Take communities in `order`, and flag each with at least half its inner edges not yet `held`.

    One that is flagged, now or already, holds its inner edges from then on.
    """
    scratch = np.full(len(arcs.degrees), -1, np.int32), np.empty(len(held) + 1, np.int32)
    _mark_originals(arcs, offsets, members, order, held, original, *scratch)


@kernel
def _mark_originals(
    arcs: Arcs,
    starts: Int64Array,
    items: Int32Array,
    order: Int64Array,
    held: BoolArray,
    original: BoolArray,
    marks: Int32Array,
    room: Int32Array,
) -> None:
    offsets, neighbours, edges = raw(arcs.offsets), raw(arcs.neighbours), raw(arcs.edges)
    members, inside, found = raw(items), raw(marks), raw(room)
    for community in order:
        inner = new = 0
        for member in range(starts[community], starts[community + 1]):
            inside[members[member]] = community
            prefetch(neighbours, offsets[members[member] + 1] - 1)
            prefetch(edges, offsets[members[member] + 1] - 1)
        for member in range(starts[community], starts[community + 1]):
            node = members[member]
            for arc in range(offsets[node + 1] - 1, offsets[node] - 1, -1):
                if neighbours[arc] < node:
                    break
                found[inner] = edges[arc]
                inner += inside[neighbours[arc]] == community
        for place in range(inner):
            new += not held[found[place]]
        original[community] |= 2 * new >= inner > 0
        for place in range(inner if original[community] else 0):
            held[found[place]] = True


@kernel
def _settle_rims(
    arcs: Arcs,
    every: int,
    offsets: Int64Array,
    members: Int32Array,
    homeless: BoolArray,
    inside: BoolArray,
    links: Int32Array,
    anchors: Int32Array,
    met: Int32Array,
    ties: FloatArray,
    owners: Int32Array,
    items: Int32Array,
) -> int:
    """For each node that a community reaches: its `links` and their weight, the `ties`, and a member that it knows."""
    used = 0
    for community in range(len(offsets) - 1):
        size, count, volume, inner = offsets[community + 1] - offsets[community], 0, 0, 0
        for member in range(offsets[community], offsets[community + 1]):
            node = members[member]
            inside[node] = True
            volume += arcs.offsets[node + 1] - arcs.offsets[node]
            for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
                other = raw(arcs.neighbours)[arc]
                raw(met)[count] = other
                count += raw(links)[other] == 0
                raw(links)[other] += 1
                raw(ties)[other] += raw(arcs.weights)[arc]
                raw(anchors)[other] = node
        inner_weight = 0.0
        for member in range(offsets[community], offsets[community + 1]):
            inner, inner_weight = inner + links[members[member]], inner_weight + ties[members[member]]
        mean = inner / max(size, 1)
        close_knit = mean > 2 and mean > CLOSE_KNIT * (size - 1)
        for place in range(count):
            node = met[place]
            if links[node] == 1 and not (inside[node] or homeless[node]):
                continue
            chance = (arcs.offsets[node + 1] - arcs.offsets[node]) * volume / every
            belongs = inside[node] or (homeless[node] and 2 * ties[node] >= arcs.degrees[node])
            belongs |= links[node] >= max(2, mean, min(LIFT * chance, size)) and ties[node] * size >= inner_weight
            at_heart = arcs.offsets[anchors[node] + 1] - arcs.offsets[anchors[node]] >= HEART * mean
            if belongs and (links[node] > 1 or at_heart or not close_knit):
                owners[used], items[used] = community, node
                used += 1
        for place in range(count):
            links[met[place]], ties[met[place]] = 0, 0.0
        for member in range(offsets[community], offsets[community + 1]):
            inside[members[member]] = False
    return used
