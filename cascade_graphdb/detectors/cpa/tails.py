"""The tails of the cliques that hold one node, as bit sets over its later neighbours."""

from ...model.graph import Int32Array, Int64Array
from ..cliques.degree_order import DegreeOrdered
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from .holders import Holders


@kernel
def write_tails(
    graph: DegreeOrdered,
    holders: Holders,
    node: int,
    least: int,
    slots: Int32Array,
    tails: Int64Array,
    cliques: Int32Array,
) -> int:
    """Write each tail of at least `least` nodes, and its clique. Return how many there are."""
    bounds, members = raw(holders.bounds), raw(holders.members)
    first = graph.later[node]
    width = graph.offsets[node + 1] - first
    words = (width + 63) >> 6
    for slot in range(width):
        raw(slots)[raw(graph.neighbours)[first + slot]] = slot
    count = 0
    for entry in range(holders.offsets[node], holders.offsets[node + 1]):
        clique = raw(holders.cliques)[entry]
        place = bounds[clique + 1] - 1
        if members[place - least + 1] <= node:
            continue
        for word in range(words):
            raw(tails)[count * words + word] = 0
        while members[place] > node:
            slot = raw(slots)[members[place]]
            raw(tails)[count * words + (slot >> 6)] |= 1 << (slot & 63)
            place -= 1
        raw(cliques)[count] = clique
        count += 1
    return count
