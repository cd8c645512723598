"""The heavy step: pairs of adjacent edges that are enough for single linkage, found from a range of nodes.

Nodes go by degree. Node i is compared with each earlier node j that shares a *centre* k with it, which pairs the
edges i-k and j-k. Around each centre, i holds on to its most similar partner so far. A weaker one is dropped when it
is sure to be linked to the stronger at a similarity no lower than its own to i: both come before i, so by induction
that link is in the result, and the dropped pair could only close a cycle.
"""

from typing import NamedTuple

import numpy as np

from ...graph import FloatArray, Int32Array, Int64Array
from ..adjacency import Adjacency
from ..kernel import kernel
from .hubs import Listing


class Merges(NamedTuple):
    """Pairs of edges, in runs of one similarity. Run r is `pairs[offsets[r]:offsets[r + 1]]`."""

    similarities: FloatArray
    offsets: Int64Array
    pairs: Int64Array
    """Two edge numbers in the two halves of each."""


class _Scratch(NamedTuple):
    """What the search from one node needs. A *slot* is a place among its arcs; a *partner* is an earlier node met."""

    slot_of: Int32Array
    """By node: 1 + its slot, or 0."""
    partner_of: Int32Array
    """By node: 1 + its number as a partner, or 0."""
    nodes: Int32Array
    """By partner, as are the next four."""
    shared: Int32Array
    masks: Int64Array
    """Which of the last 62 slots it is joined to, and in bit 62 whether it is joined to the searching node."""
    sizes: Int32Array
    similarities: FloatArray
    paths: Int32Array
    """A row (partner, slot, the partner's edge) for each path of two steps."""
    best: Int32Array
    """By slot: the path to the most similar partner so far."""


def candidate_merges(graph: Adjacency, listing: Listing, start: int, stop: int) -> Merges:
    """Search from the nodes `start` to `stop`. The result depends on the arguments alone, which are left unchanged."""
    count, degree = len(graph.nodes), int(graph.offsets[stop] - graph.offsets[stop - 1])
    paths = _most_paths(graph, start, stop)
    partners = min(stop, paths + degree) + 1
    scratch = _Scratch(
        np.zeros(count, np.int32),
        np.zeros(stop, np.int32),
        *(np.empty(partners, dtype) for dtype in (np.int32, np.int32, np.int64, np.int32, np.float64)),  # type: ignore[arg-type]
        np.empty((paths + 1, 3), np.int32),
        np.empty(degree, np.int32),
    )
    room = paths + 2 * int(graph.offsets[stop] - graph.offsets[start])
    similarities, pairs, found = np.empty(room), np.empty(room, np.int64), 0
    while True:
        start, found = _search(graph, listing, scratch, similarities, pairs, found, start, stop)
        if start == stop:
            return _in_runs(similarities[:found], pairs[:found])
        similarities, pairs = (np.concatenate([array, np.empty_like(array)]) for array in (similarities, pairs))


def _in_runs(similarities: FloatArray, pairs: Int64Array) -> Merges:
    count = len(pairs)
    runs = Merges(np.empty(count), np.zeros(count + 2, np.int64), np.empty(count, np.int64))
    table = np.zeros(1 << (2 * count).bit_length(), np.int32)
    distinct = _group(similarities, pairs, table, np.empty(count, np.int32), runs)
    return Merges(runs.similarities[:distinct].copy(), runs.offsets[: distinct + 1].copy(), runs.pairs)


@kernel
def _most_paths(graph: Adjacency, start: int, stop: int) -> int:
    """Return the most paths of two steps that leave any node of the range."""
    _, offsets, neighbours, _ = graph
    most = 0
    for node in range(start, stop):
        paths = 0
        for arc in range(offsets[node], offsets[node + 1]):
            paths += offsets[neighbours[arc] + 1] - offsets[neighbours[arc]]
        if paths > most:
            most = paths
    return most


@kernel
def _search(
    graph: Adjacency,
    listing: Listing,
    scratch: _Scratch,
    levels: FloatArray,
    pairs: Int64Array,
    found: int,
    start: int,
    stop: int,
) -> tuple[int, int]:
    """Append pairs and their similarities while there is room. Return the next node, and how many there are now."""
    _, offsets, neighbours, edges = graph
    listed, listed_edges, ends, hidden = listing
    slot_of, partner_of, nodes, shared, masks, sizes, similarities, paths, best = scratch
    for node in range(start, stop):
        if found + len(paths) - 1 > len(pairs):
            return node, found
        base, degree = offsets[node], offsets[node + 1] - offsets[node]

        # Two joined nodes share each other.
        partners = 0
        for slot in range(degree):
            other = neighbours[base + slot]
            slot_of[other] = slot + 1
            best[slot] = -1
            if other < node:
                nodes[partners], shared[partners], masks[partners] = other, 2, 1 << 62
                partners += 1
                partner_of[other] = partners

        # Count the centres that list each partner.
        path_count = 0
        for slot in range(degree):
            centre = neighbours[base + slot]
            bit = 1 << (degree - 1 - slot) if degree - slot <= 62 else 0
            for arc in range(offsets[centre], ends[centre]):
                other = listed[arc]
                if other >= node:
                    break
                nodes[partners], shared[partners], masks[partners] = other, 0, 0
                new = partner_of[other] == 0
                partner = partners if new else partner_of[other] - 1
                partners += new
                partner_of[other] = partner + 1
                shared[partner] += 1
                masks[partner] |= bit
                if arc == offsets[centre]:
                    best[slot] = path_count
                paths[path_count, 0], paths[path_count, 1], paths[path_count, 2] = partner, slot, listed_edges[arc]
                path_count += 1

        # Add the centres that it hides from.
        for partner in range(partners):
            other = nodes[partner]
            partner_of[other] = 0
            end = offsets[other + 1]
            for arc in range(end - hidden[other], end):
                slot = slot_of[neighbours[arc]] - 1
                if slot >= 0:
                    shared[partner] += 1
                    masks[partner] |= 1 << (degree - 1 - slot) if degree - slot <= 62 else 0
                    paths[path_count, 0], paths[path_count, 1], paths[path_count, 2] = partner, slot, edges[arc]
                    path_count += 1
            sizes[partner] = end - offsets[other] + 1
            similarities[partner] = shared[partner] / (degree + 1 + sizes[partner] - shared[partner])

        # Each centre starts with its first neighbour, which beats all that share the centre alone.
        for path in range(path_count):
            weak, slot = paths[path, 0], paths[path, 1]
            if shared[weak] == 1 or best[slot] == path:
                continue
            strong, edge = paths[best[slot], 0], paths[path, 2]
            if similarities[weak] > similarities[strong]:
                weak, strong, edge = strong, weak, paths[best[slot], 2]
                best[slot] = path
            # The least that the two share: what the masks show, or what they can't avoid among this node's.
            both, common = masks[weak] & masks[strong], int(degree - slot > 62)
            while both:
                both &= both - 1
                common += 1
            common = max(common, shared[weak] + shared[strong] - degree - 1)
            union = degree + 1 + sizes[weak] - shared[weak]
            if common * union >= shared[weak] * (sizes[weak] + sizes[strong] - common):
                continue
            # Or both are linked to the centre's first neighbour.
            first = neighbours[offsets[neighbours[base + slot]]]
            if union >= shared[weak] * (max(sizes[weak], sizes[strong]) + offsets[first + 1] - offsets[first]):
                continue
            levels[found], pairs[found] = similarities[weak], edges[base + slot] << 32 | edge
            found += 1

        for slot in range(degree):
            slot_of[neighbours[base + slot]] = 0
            path = best[slot]
            if path >= 0:
                levels[found], pairs[found] = similarities[paths[path, 0]], edges[base + slot] << 32 | paths[path, 2]
                found += 1
    return stop, found


@kernel
def _group(similarities: FloatArray, pairs: Int64Array, table: Int32Array, run_of: Int32Array, runs: Merges) -> int:
    """Bring the pairs of each similarity together through a hash table, and return the number of runs."""
    levels, offsets, grouped = runs
    distinct, mask = 0, len(table) - 1
    for index in range(len(pairs)):
        similarity = similarities[index]
        slot = (int(similarity * 2.0**60) * 0x2545F4914F6CDD1D >> 32) & mask
        while table[slot] != 0 and levels[table[slot] - 1] != similarity:
            slot = (slot + 1) & mask
        if table[slot] == 0:
            levels[distinct] = similarity
            distinct += 1
            table[slot] = distinct
        run_of[index] = table[slot]
        offsets[table[slot] + 1] += 1
    for run in range(distinct):
        offsets[run + 2] += offsets[run + 1]
    for index in range(len(pairs)):
        grouped[offsets[run_of[index]]] = pairs[index]
        offsets[run_of[index]] += 1
    return distinct
