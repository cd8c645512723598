"""Keeping the pairs around a hub out of the search.

A node j *hides* from its few largest neighbours when an earlier node q is joined to all of them too. A later node i
that shares nothing else with j is at least as similar to q, and so is j, because nodes go by degree: the pair (i, j)
is not needed. If i does share something else with j, it finds j there. So those neighbours need not list j. A star,
or a few hubs with the same followers, then lists next to nobody.
"""

from typing import NamedTuple

import numpy as np

from ...graph import Int32Array, Int64Array
from ..adjacency import Adjacency
from ..kernel import kernel
from ..workers import Workers

HUB_DEGREE = 48
"""Below this, reading a node's list is cheaper than checking who hides from it."""


class Listing(NamedTuple):
    """The neighbours that each node lists, ascending from its offset in the adjacency."""

    neighbours: Int32Array
    edges: Int32Array
    ends: Int64Array
    hidden: Int32Array
    """How many of its last neighbours each node hides from."""


def listing_of(graph: Adjacency, workers: Workers) -> tuple[Listing, Int64Array]:
    """Return the lists, and for each node the work of searching from all the nodes before it."""
    count, degrees = len(graph.nodes), np.diff(graph.offsets)
    first_hub = int(np.searchsorted(degrees, HUB_DEGREE))
    hidden = np.zeros(count, np.int32)
    slots = 1 << (2 * min(count, int(graph.offsets[-1] - graph.offsets[first_hub]) // 2)).bit_length()
    _hide(graph, first_hub, np.zeros(slots, np.int64), np.empty(slots, np.int32), hidden)

    listing = Listing(np.empty_like(graph.neighbours), np.empty_like(graph.edges), np.empty(count, np.int64), hidden)
    ranges = workers.split(graph.offsets, least=100_000, most=16_000_000, per_thread=1)
    work = np.zeros(count + 1, np.int64)
    for part in workers.map(_list_range, ranges, graph, listing, first_hub):
        work[1:] += part
    return listing, np.cumsum(work, out=work)


def _list_range(graph: Adjacency, listing: Listing, first_hub: int, start: int, stop: int) -> Int64Array:
    work = np.zeros(len(graph.nodes), np.int64)
    _list_neighbours(graph, listing, first_hub, work, start, stop)
    return work


@kernel
def _hide(graph: Adjacency, first_hub: int, keys: Int64Array, makers: Int32Array, hidden: Int32Array) -> None:
    """Walk each node's hubs, largest first, down a trie of earlier nodes' hubs, and add one branch where it ends.

    The trie is a hash table from (branch, hub) to the node that made the next branch, and gives it its name.
    """
    _, offsets, neighbours, _ = graph
    count, mask = len(hidden), len(keys) - 1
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
        hidden[node] = depth


@kernel
def _list_neighbours(
    graph: Adjacency, listing: Listing, first_hub: int, work: Int64Array, start: int, stop: int
) -> None:
    """Write the lists of a range of nodes, and charge each neighbour for the part that it will read."""
    _, offsets, neighbours, edges = graph
    listed, listed_edges, ends, hidden = listing
    for centre in range(start, stop):
        end = offsets[centre]
        for arc in range(offsets[centre], offsets[centre + 1]):
            node = neighbours[arc]
            work[node] += end - offsets[centre] + 8  # Getting to a list costs about as much as 8 of its entries.
            if centre < first_hub or hidden[node] == 0 or neighbours[offsets[node + 1] - hidden[node]] > centre:
                listed[end], listed_edges[end] = node, edges[arc]
                end += 1
        ends[centre] = end
