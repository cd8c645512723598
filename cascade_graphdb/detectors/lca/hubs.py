"""Keeping the pairs around a hub out of the search.

A node j *hides* from its few largest neighbours when an earlier node q is joined to all of them too. A later node i
that shares nothing else with j is at least as similar to q, and so is j, because nodes go by degree: the pair (i, j)
is not needed. If i does share something else with j, it finds j there. So those neighbours need not list j. A star,
or a few hubs with the same followers, then lists next to nobody.
"""

from typing import NamedTuple

import numpy as np

from ...model.cover import offsets_of
from ...model.graph import AnyArray, BoolArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..runtime.workers import Workers
from ..structures.adjacency import Adjacency
from .similar_nodes import SimilarNodes, similar_nodes_of

HUB_DEGREE = 200
"""Below about this, reading a node's list is cheaper than checking who hides from it."""

MANY = 2**16 - 1
"""A hub's *code* is its place from the end, from 1 up. This one stands for more hubs than a node has room to name.

A node's *codes* are those of the two hubs that it hides from, or 0, in 16 bits each.
"""

_FOLLOWER = MANY << 16
"""The codes of a follower in a group, which hides from its common neighbours in place of its hubs."""

_BAND = 16
"""Work is reckoned for this many nodes together, so that its counters stay in the cache."""


class Listing(NamedTuple):
    """Every arc is either listed at its far end or hidden at its near end."""

    spans: Int64Array
    """Two numbers for each node: where its list starts, and in two halves the first one's degree and its codes."""
    listed: Int64Array
    """(other end, its codes) in two halves, ascending within a list, and then a number above them all."""
    listed_edges: Int32Array
    hidden_offsets: Int64Array
    hidden: Int64Array
    """(hub's code, edge) in two halves."""
    sizes: Int32Array
    """Each node's degree, plus one."""
    first_hub: int
    similar: SimilarNodes


def listing_of(graph: Adjacency, workers: Workers) -> tuple[Listing, Int64Array]:
    """Return the lists, and for each node the work of searching from all the nodes before it."""
    count, sizes = len(graph.nodes), np.diff(graph.offsets).astype(np.int32) + 1
    first_hub = max(int(np.searchsorted(sizes, HUB_DEGREE, side="right")), count - MANY + 1)
    depths, codes = np.zeros(count, np.int32), np.zeros(count, np.uint32)
    if first_hub < count:
        slots = 1 << (2 * min(count, int(graph.offsets[-1] - graph.offsets[first_hub]) // 2)).bit_length()
        _hide(graph, first_hub, np.zeros(slots, np.int64), np.empty(slots, np.int32), depths, codes)
    similar, unlisted = similar_nodes_of(graph, sizes, workers)
    followers = similar.first_follower + np.flatnonzero(similar.of_nodes[similar.first_follower :])
    depths[followers], codes[followers] = 0, _FOLLOWER

    offsets, arcs = offsets_of(depths), len(graph.edges) + count
    spans, listed, hidden = (np.empty(length, np.int64) for length in (2 * count, arcs, offsets[-1]))
    listing = Listing(spans, listed, np.empty(arcs, np.int32), offsets, hidden, sizes, first_hub, similar)
    ranges = workers.split(graph.offsets, least=50_000, most=16_000_000, per_thread=2)
    work = sum(workers.map(_list_range, ranges, graph, listing, codes, unlisted), np.int64(0))
    return listing, offsets_of(np.repeat(work // _BAND, _BAND)[-count:])


def _list_range(
    graph: Adjacency, listing: Listing, codes: AnyArray, unlisted: BoolArray, start: int, stop: int
) -> Int64Array:
    work = np.zeros(-(-len(graph.nodes) // _BAND), np.int64)
    _list_neighbours(graph, listing, codes, unlisted, work, start, stop)
    return work


@kernel
def _hide(
    graph: Adjacency, first_hub: int, keys: Int64Array, makers: Int32Array, depths: Int32Array, codes: AnyArray
) -> None:
    """Walk each node's hubs, largest first, down a trie of earlier nodes' hubs, and add one branch where it ends.

    The trie is a hash table from (branch, hub) to the node that made the next branch, and gives it its name. Write
    how many hubs each node hides from, and their codes.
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
        second = 0 if depth == 1 else count - neighbours[last - 1] if depth == 2 else MANY
        depths[node], codes[node] = depth, second << 16 | count - largest


@kernel
def _list_neighbours(
    graph: Adjacency, listing: Listing, codes: AnyArray, unlisted: BoolArray, work: Int64Array, start: int, stop: int
) -> None:
    """Write the lists of a range of nodes, and charge each neighbour for the part that it will read."""
    offsets, neighbours, edges = raw(graph.offsets), raw(graph.neighbours), raw(graph.edges)
    spans, listed, listed_edges = raw(listing.spans), raw(listing.listed), raw(listing.listed_edges)
    hidden_offsets, count, last_arc = raw(listing.hidden_offsets), len(graph.nodes), len(graph.edges) - 1
    for centre in range(start, stop):
        first = end = offsets[centre] + centre
        for arc in range(offsets[centre], offsets[centre + 1]):
            prefetch(raw(codes), neighbours[min(arc + 24, last_arc)])
            node = neighbours[arc]
            code = raw(codes)[node]
            # Getting to a list costs about as much as 16 of its entries.
            raw(work)[len(work) - 1 - (count - 1 - node) // _BAND] += end - first + 16
            listed[end], listed_edges[end] = node << 32 | code, edges[arc]
            if code == _FOLLOWER:
                end += not unlisted[2 * edges[arc] + (node > centre)]
            elif code >> 16 == MANY:
                end += centre < neighbours[offsets[node + 1] - hidden_offsets[node + 1] + hidden_offsets[node]]
            else:
                end += count - centre > max(code & MANY, code >> 16)
        listed[end], spans[2 * centre] = count << 32, first
        spans[2 * centre + 1] = (raw(listing.sizes)[listed[first] >> 32] - 1) << 32 | raw(codes)[centre]
        for depth in range(hidden_offsets[centre + 1] - hidden_offsets[centre]):
            arc = offsets[centre + 1] - 1 - depth
            raw(listing.hidden)[hidden_offsets[centre] + depth] = (count - neighbours[arc]) << 32 | edges[arc]
