"""Keeping the pairs around a hub out of the search.

A node j *hides* from its few largest neighbours when an earlier node q is joined to all of them too. A later node i
that shares nothing else with j is at least as similar to q, and so is j, because nodes go by degree: the pair (i, j)
is not needed. If i does share something else with j, it finds j there. So those neighbours need not list j. A star,
or a few hubs with the same followers, then lists next to nobody.
"""

from typing import NamedTuple

import numpy as np

from ...cover import offsets_of
from ...graph import Int32Array, Int64Array
from ..adjacency import Adjacency
from ..kernel import kernel
from ..pointers import raw
from ..workers import Workers

HUB_DEGREE = 200
"""Below about this, reading a node's list is cheaper than checking who hides from it."""

LOOKAHEAD = 8
"""How far a reader may peek past the end of a list."""


class Listing(NamedTuple):
    """Every arc is either listed at its far end or hidden at its near end, as (other end, edge) in two halves."""

    spans: Int64Array
    """Node i lists `listed[spans[2 * i]:spans[2 * i + 1]]`, ascending."""
    listed: Int64Array
    hidden_offsets: Int64Array
    hidden: Int64Array
    signatures: Int64Array
    """For each node, the `signature_bit` of every hub that it hides from."""
    sizes: Int32Array
    """Each node's degree, plus one."""
    first_hub: int


def listing_of(graph: Adjacency, workers: Workers) -> tuple[Listing, Int64Array]:
    """Return the lists, and for each node the work of searching from all the nodes before it."""
    count, sizes = len(graph.nodes), np.diff(graph.offsets).astype(np.int32) + 1
    first_hub = int(np.searchsorted(sizes, HUB_DEGREE, side="right"))
    depths, bounds = np.zeros(count, np.int32), np.full(count, count, np.int32)
    slots = 1 << (2 * min(count, int(graph.offsets[-1] - graph.offsets[first_hub]) // 2)).bit_length()
    _hide(graph, first_hub, np.zeros(slots, np.int64), np.empty(slots, np.int32), depths, bounds)

    offsets, arcs = offsets_of(depths), len(graph.edges)
    spans, listed, hidden = (np.empty(length, np.int64) for length in (2 * count, arcs + LOOKAHEAD, offsets[-1]))
    listing = Listing(spans, listed, offsets, hidden, np.zeros(count, np.int64), sizes, first_hub)
    ranges = workers.split(graph.offsets, least=100_000, most=16_000_000, per_thread=1)
    work = np.zeros(count + 1, np.int64)
    for part in workers.map(_list_range, ranges, graph, listing, bounds):
        work[1:] += part
    return listing, np.cumsum(work, out=work)


def _list_range(graph: Adjacency, listing: Listing, bounds: Int32Array, start: int, stop: int) -> Int64Array:
    work = np.zeros(len(graph.nodes), np.int64)
    _list_neighbours(graph, listing, bounds, work, start, stop)
    return work


@kernel
def signature_bit(node_count: int, hub: int) -> int:
    """Return a bit of its own for each of the 32 largest hubs. The others share 32 more."""
    rank = node_count - 1 - hub
    return 1 << (rank if rank < 32 else 32 | rank & 31)


@kernel
def _hide(
    graph: Adjacency, first_hub: int, keys: Int64Array, makers: Int32Array, depths: Int32Array, bounds: Int32Array
) -> None:
    """Walk each node's hubs, largest first, down a trie of earlier nodes' hubs, and add one branch where it ends.

    The trie is a hash table from (branch, hub) to the node that made the next branch, and gives it its name. Write
    how many hubs each node hides from, and the lowest of them.
    """
    _, offsets, neighbours, _ = graph
    count, mask = len(depths), len(keys) - 1
    for node in range(count):
        last = offsets[node + 1] - 1
        largest = neighbours[last]
        if largest < first_hub or neighbours[offsets[largest]] == node:
            continue
        branch, depth = count + largest, 1
        while last - depth >= offsets[node] and neighbours[last - depth] >= first_hub:
            key = (branch << 31 | neighbours[last - depth]) + 1
            slot = (key * 0x2545F4914F6CDD1D >> 32) & mask
            while keys[slot] != 0 and keys[slot] != key:
                slot = (slot + 1) & mask
            if keys[slot] == 0:
                keys[slot], makers[slot] = key, node
                break
            branch = makers[slot]
            depth += 1
        depths[node], bounds[node] = depth, neighbours[last + 1 - depth]


@kernel
def _list_neighbours(
    graph: Adjacency, listing: Listing, bounds: Int32Array, work: Int64Array, start: int, stop: int
) -> None:
    """Write the lists of a range of nodes, and charge each neighbour for the part that it will read."""
    offsets, neighbours, edges = raw(graph.offsets), raw(graph.neighbours), raw(graph.edges)
    spans, listed, hidden_offsets, hidden, signatures, _, _ = listing
    for centre in range(start, stop):
        first, last = offsets[centre], offsets[centre + 1]
        end = first
        for arc in range(first, last):
            node = neighbours[arc]
            raw(work)[node] += end - first + 8  # Getting to a list costs about as much as 8 of its entries.
            raw(listed)[end] = node << 32 | edges[arc]
            end += centre < raw(bounds)[node]
        spans[2 * centre], spans[2 * centre + 1] = first, end
        for place in range(hidden_offsets[centre], hidden_offsets[centre + 1]):
            last -= 1
            hidden[place] = neighbours[last] << 32 | edges[last]
            signatures[centre] |= signature_bit(len(bounds), neighbours[last])
