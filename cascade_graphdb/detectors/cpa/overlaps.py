"""Links between maximal cliques, weighted by the nodes shared, that hold a maximum spanning forest of all overlaps.

All that two cliques share lies at or after their first shared node. So each node spans only the cliques that hold it,
and compares only their tails, as bit sets over its few later neighbours.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.cover import offsets_of
from ...model.graph import Int32Array, Int64Array
from ..cliques.degree_order import DegreeOrdered
from ..runtime.budget import Meter
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..runtime.workers import Workers
from ..structures.bits import bit_count
from .flood_fill import flood_fill_links
from .holders import Holders
from .tails import write_tails

MOST_PAIRWISE = 400
"""A node in more cliques than this does not compare them pair by pair."""


class _Scratch(NamedTuple):
    slots: Int32Array
    tails: Int64Array
    cliques: Int32Array
    best: Int32Array
    """For each clique outside the tree, the most that its tail shares with one inside."""
    partners: Int32Array
    """The clique with which it shares that."""


def overlap_links(
    graph: DegreeOrdered, holders: Holders, lowest: int, highest: int, meter: Meter, workers: Workers
) -> Iterator[Int32Array]:
    """Yield rows of (clique, clique, weight). Overlaps below `lowest` are left out, and past `highest` may be low."""
    counts, words = np.diff(holders.offsets), (graph.offsets[1:] - graph.later + 63) >> 6
    hubs = np.flatnonzero(counts > MOST_PAIRWISE)
    counts[hubs] = 0
    work = offsets_of(counts * (counts * words // 2 + 16))
    meter.charge(int(work[-1]))
    ranges = workers.split(work, least=200_000, most=100_000_000)
    for links in workers.map(_links, ranges, graph, holders, counts, words, lowest, description="Joining cliques"):
        meter.charge(0, links.nbytes)
        yield links
    hubs = hubs[(words[hubs] > 0) & (holders.loads[hubs + 1] > holders.loads[hubs])]
    if len(hubs):
        yield from flood_fill_links(graph, holders, hubs, lowest, highest, meter, workers)


def _links(
    graph: DegreeOrdered, holders: Holders, counts: Int64Array, words: Int64Array, lowest: int, start: int, stop: int
) -> Int32Array:
    tails = np.empty(MOST_PAIRWISE * int(words[start:stop].max()), np.int64)
    scratch = _Scratch(np.empty(len(counts), np.int32), tails, *np.empty((3, MOST_PAIRWISE), np.int32))
    links = np.empty((counts[start:stop].sum(), 3), np.int32)
    return links[: _span(graph, holders, counts, lowest, scratch, start, stop, links.ravel())].copy()


@kernel
def _span(
    graph: DegreeOrdered,
    holders: Holders,
    counts: Int64Array,
    lowest: int,
    scratch: _Scratch,
    start: int,
    stop: int,
    links: Int32Array,
) -> int:
    """Run Prim's algorithm at each node of a range. Return the number of links written."""
    tails, cliques, best, partners = raw(scratch.tails), raw(scratch.cliques), raw(scratch.best), raw(scratch.partners)
    bounds, members, offsets, held = raw(holders.bounds), raw(holders.members), holders.offsets, raw(holders.cliques)
    written = 0
    for node in range(start, stop):
        if node + 2 < stop and counts[node + 1] > 1:
            for entry in range(offsets[node + 1], offsets[node + 2]):
                prefetch(members, bounds[held[entry] + 1] - 1)
        if node + 2 < stop and counts[node + 2] > 1:
            for entry in range(offsets[node + 2], offsets[node + 3]):
                prefetch(bounds, held[entry] + 1)
        width = graph.offsets[node + 1] - graph.later[node]
        if counts[node] < 2 or width < lowest - 1:
            continue
        words = (width + 63) >> 6
        outside = write_tails(graph, holders, node, lowest - 1, scratch.slots, scratch.tails, scratch.cliques) - 1
        for other in range(outside):
            best[other] = -1
        while outside > 0:  # The newest of the tree stands just past those outside it.
            chosen, most = 0, -1
            for other in range(outside):
                shared = 0
                for word in range(words):
                    shared += bit_count(tails[other * words + word] & tails[outside * words + word])
                if shared > best[other]:
                    best[other], partners[other] = shared, cliques[outside]
                if best[other] > most:
                    chosen, most = other, best[other]
            outside -= 1
            clique, partner = cliques[chosen], partners[chosen]
            cliques[chosen], cliques[outside] = cliques[outside], clique
            best[chosen], partners[chosen] = best[outside], partners[outside]
            for word in range(words):
                near, far = chosen * words + word, outside * words + word
                tails[near], tails[far] = tails[far], tails[near]
            if most + 1 >= lowest:
                near, far = bounds[clique], bounds[partner]
                while members[near] != members[far]:
                    behind = members[near] < members[far]
                    near, far = near + behind, far + 1 - behind
                if members[near] == node:  # Or else an earlier node joins the two, with more weight.
                    links[3 * written], links[3 * written + 1], links[3 * written + 2] = clique, partner, most + 1
                    written += 1
    return written
