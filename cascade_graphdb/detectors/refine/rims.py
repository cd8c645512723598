"""The last word on who belongs, from each community's own side, and which communities only echo others.

The model asks where a node's edges go, so it gives a hub few communities and a loose end one. A reader asks whether a
node is tied to a community as its members are.
"""

import numpy as np

from ...model.cover import Groups
from ...model.graph import BoolArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..structures.network import Arcs

CLOSE_KNIT = 0.2
"""The density above which a community with cycles does not keep a node that hangs on by one edge."""
HEART = 2.5
"""One edge is enough all the same where it leads to a member whose degree is this many times the mean inner degree."""
LIFT = 2.0
"""An outsider joins only with this many times the edges that chance would give it, or with one to every member."""


def rimmed(arcs: Arcs, members: Groups, homeless: BoolArray, start: int, stop: int) -> Groups:
    """Return a range of communities without their hangers-on, and with the outsiders that are as tied as members.

    A `homeless` node also joins the one that holds half of its edges.
    """
    part, count = members.select(np.arange(start, stop)), len(homeless)
    room = len(part.items) + int((arcs.offsets[part.items + 1] - arcs.offsets[part.items]).sum())
    owners, items = np.empty((2, room), np.int32)
    scratch = np.zeros(count, np.bool_), np.zeros(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32)
    used = _settle_rims(arcs, part.offsets, part.items, homeless, *scratch, np.zeros(count), owners, items)
    return Groups.of_pairs(len(part), owners[:used], items[:used])


@kernel
def mark_originals(
    arcs: Arcs, offsets: Int64Array, members: Int32Array, order: Int64Array, held: BoolArray, original: BoolArray
) -> None:
    """Take communities in `order`, and flag each with at least half its inner edges not yet `held`.

    One that is flagged, now or already, holds its inner edges from then on.
    """
    inside = np.full(len(arcs.degrees), -1, np.int32)
    for community in order:
        for member in range(offsets[community], offsets[community + 1]):
            inside[members[member]] = community
        for holding in range(2):
            inner = new = 0
            for member in range(offsets[community], offsets[community + 1]):
                node = members[member]
                for arc in range(arcs.offsets[node + 1] - 1, arcs.offsets[node] - 1, -1):
                    if arcs.neighbours[arc] < node:
                        break
                    if inside[arcs.neighbours[arc]] == community:
                        inner, new = inner + 1, new + (not held[arcs.edges[arc]])
                        held[arcs.edges[arc]] |= holding == 1
            original[community] |= 2 * new >= inner > 0
            if not original[community]:
                break


@kernel
def _settle_rims(
    arcs: Arcs,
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
                other = arcs.neighbours[arc]
                if links[other] == 0:
                    met[count] = other
                    count += 1
                links[other] += 1
                ties[other] += arcs.weights[arc]
                anchors[other] = node
        inner_weight = 0.0
        for member in range(offsets[community], offsets[community + 1]):
            inner, inner_weight = inner + links[members[member]], inner_weight + ties[members[member]]
        mean = inner / max(size, 1)
        close_knit = mean > 2 and mean > CLOSE_KNIT * (size - 1)
        for place in range(count):
            node = met[place]
            chance = (arcs.offsets[node + 1] - arcs.offsets[node]) * volume / len(arcs.neighbours)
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
