"""The heavy step: pairs of adjacent edges that are enough for single linkage, found from a range of nodes.

Nodes go by degree. Node i is compared with each earlier node j that shares a *centre* k with it, which pairs the
edges i-k and j-k. Around each centre, i holds on to its most similar partner so far. A weaker one is dropped when it
is sure to be linked to the stronger at a similarity no lower than its own to i: both come before i, so by induction
that link is in the result, and the dropped pair could only close a cycle.

Most partners are *faint*: they are less like i than they must be like the centre's first neighbour, which has the
lowest degree. All of those are linked through that neighbour, so only the best of them counts. A partner that shares
nothing but the centre can't even be the best, and a small sieve keeps most such ones from being looked up at all.
"""

from typing import NamedTuple

import numpy as np

from ...model.graph import AnyArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..structures.adjacency import Adjacency
from ..structures.bits import LOW_HALF, bit_count
from .hubs import MANY, Listing
from .merges import Merges, in_runs
from .similar_nodes import SimilarNodes

BATCH = 500_000
"""The search hands over its pairs whenever it has this many."""

_JOINED = 1 << 62 | 2
"""The tally of a neighbour, before any centre is counted."""


class _Scratch(NamedTuple):
    """What the search from one node needs. A *slot* is a place among its arcs; a *partner* is an earlier node met."""

    hub_slots: Int32Array
    """By hub code: 1 + its slot, or 0."""
    sieve: AnyArray
    """By the low bits of a node: the stamps of the last two searches that met it, a byte each."""
    tallies: Int64Array
    """By node: the number of nodes that it shares in the low bits, and a mask of as many of them as fit above."""
    partners: Int32Array
    hiders: Int32Array
    """The partners that may hide from a shared centre."""
    paths: Int64Array
    """Paths of two steps: first as places in the lists, then as (partner, its edge to the centre)."""
    path_slots: Int32Array
    slots: Int64Array
    """Four numbers for each: the path to the best partner so far, its tally, its size, and the first one's degree."""
    node_slots: Int32Array
    """By node: 1 + its slot, or 0. It is filled only to look at followers."""
    visits: Int64Array
    """Four numbers for each group: the last search that met it, its range of `shared`, and if that node is common."""
    shared: Int64Array
    """(place among a group's common neighbours, slot) in two halves."""


def candidate_merges(graph: Adjacency, listing: Listing, start: int, stop: int) -> list[Merges]:
    """Search from the nodes `start` to `stop`. The result depends on the arguments alone, which are left unchanged."""
    degree = int(listing.sizes[stop - 1])
    paths = int(listing.sizes[-degree:].sum())  # No node of the range has more, even if it is joined to every hub.
    scratch = _Scratch(
        hub_slots=np.zeros(MANY + 1, np.int32),
        sieve=np.zeros(1 << int(stop).bit_length(), np.uint16),
        tallies=np.zeros(stop, np.int64),
        partners=np.empty(stop + 1, np.int32),
        hiders=np.empty(stop + 1, np.int32),
        paths=np.empty(paths, np.int64),
        path_slots=np.empty(paths, np.int32),
        slots=np.empty(4 * degree, np.int64),
        node_slots=np.zeros(len(graph.nodes) if stop > listing.similar.first_follower else 0, np.int32),
        visits=np.zeros(4 * len(listing.similar.offsets), np.int64),
        shared=np.empty(paths, np.int64),
    )
    scratch.hub_slots[MANY] = 1
    similarities, pairs, batches = np.empty(BATCH + paths), np.empty(BATCH + paths, np.int64), []
    while start < stop:
        start, found = _search(graph, listing, scratch, similarities, pairs, BATCH, start, stop)
        batches.append(in_runs(similarities[:found], pairs[:found]))
    return batches


@kernel
def _search(
    graph: Adjacency,
    listing: Listing,
    scratch: _Scratch,
    similarities: FloatArray,
    pairs: Int64Array,
    batch: int,
    start: int,
    stop: int,
) -> tuple[int, int]:
    """Write pairs and their similarities, up to the node that fills a `batch`. Return the next node, and how many."""
    offsets, neighbours, edges = raw(graph.offsets), raw(graph.neighbours), raw(graph.edges)
    spans, listed, listed_edges = raw(listing.spans), raw(listing.listed), raw(listing.listed_edges)
    hidden_offsets, hidden, sizes = raw(listing.hidden_offsets), raw(listing.hidden), raw(listing.sizes)
    hub_slots, sieve, tallies = raw(scratch.hub_slots), raw(scratch.sieve), raw(scratch.tallies)
    partners, hiders, slots = raw(scratch.partners), raw(scratch.hiders), raw(scratch.slots)
    paths, path_slots = raw(scratch.paths), raw(scratch.path_slots)
    node_count, last_arc, count_bits, found = len(graph.nodes), len(graph.neighbours) - 1, 1, 0
    first_follower = listing.similar.first_follower
    for node in range(start, stop):
        if found >= batch:
            return node, found
        base, size = offsets[node], sizes[node]
        degree = size - 1
        while size >> count_bits:
            count_bits += 1
        # Bit 62 of a mask stands for this node, and the bits below it for its last slots.
        counts, unmasked = (1 << count_bits) - 1, degree - (62 - count_bits)
        mesh, stamp = min(len(scratch.sieve), 1024 << count_bits) - 1, node & 255
        again, first_hub_slot = stamp << 8 | stamp, degree
        while first_hub_slot > 0 and neighbours[base + first_hub_slot - 1] >= listing.first_hub:
            hub_slots[node_count - neighbours[base + first_hub_slot - 1]] = first_hub_slot
            first_hub_slot -= 1

        # Sieve the earlier neighbours, and the lists of the centres.
        for slot in range(degree):
            if base + slot + 16 <= last_arc:
                prefetch(spans, 2 * neighbours[base + slot + 16])
                ahead = spans[2 * neighbours[base + slot + 8]]
                prefetch(listed, ahead)
                prefetch(listed, ahead + 8)
                prefetch(listed_edges, ahead)
            centre = neighbours[base + slot]
            sieve[centre & mesh] = sieve[centre & mesh] << 8 | stamp
            entry = spans[2 * centre]
            while listed[entry] < node << 32:
                hole = listed[entry] >> 32 & mesh
                sieve[hole] = sieve[hole] << 8 | stamp
                entry += 1

        # Keep those that were met again, or hide from a centre. Two joined nodes share each other.
        # Each centre starts with its first neighbour, taken to share nothing else.
        partner_count = hider_count = path_count = 0
        for slot in range(degree):
            centre = neighbours[base + slot]
            first, details = spans[2 * centre], spans[2 * centre + 1]
            if centre < node:
                hides = hub_slots[details & MANY] | hub_slots[details >> 16 & MANY] != 0
                if hides | (sieve[centre & mesh] == again):
                    tallies[centre], partners[partner_count], hiders[hider_count] = _JOINED, centre, centre
                    partner_count, hider_count = partner_count + 1, hider_count + hides
            entry = first
            if first_hub_slot == degree and node <= first_follower:
                while listed[entry] < node << 32:
                    paths[path_count], path_slots[path_count] = entry, slot
                    path_count += sieve[listed[entry] >> 32 & mesh] == again
                    entry += 1
            else:
                while listed[entry] < node << 32:
                    paths[path_count], path_slots[path_count], word = entry, slot, listed[entry]
                    hides = hub_slots[word & MANY] | hub_slots[word >> 16 & MANY] != 0
                    path_count += hides | (sieve[word >> 32 & mesh] == again)
                    entry += 1
            slots[4 * slot] = listed[first] >> 32 << 32 | listed_edges[first]
            slots[4 * slot + 1] = (slot >= unmasked) << ((62 - degree + slot) & 63) | 1
            slots[4 * slot + 2], slots[4 * slot + 3] = (details >> 32) + 1, details >> 32

        # Tally the centres that list each partner, and then those that it hides from. Each adds its first's tally.
        for path in range(path_count):
            ahead = paths[min(path + 12, path_count - 1)]
            prefetch(listed_edges, ahead)
            prefetch(tallies, listed[ahead] >> 32)
            prefetch(sizes, listed[ahead] >> 32)
            word = listed[paths[path]]
            other = partners[partner_count] = hiders[hider_count] = word >> 32
            paths[path], new = other << 32 | listed_edges[paths[path]], tallies[other] == 0
            partner_count += new
            hider_count += new & (hub_slots[word & MANY] | hub_slots[word >> 16 & MANY] != 0)
            tallies[other] += slots[4 * path_slots[path] + 1]
        for hider in range(hider_count):
            prefetch(hidden_offsets, hiders[min(hider + 12, hider_count - 1)])
            prefetch(hidden, hidden_offsets[hiders[min(hider + 6, hider_count - 1)]])
            other, more = hiders[hider], 0
            for entry in range(hidden_offsets[other], hidden_offsets[other + 1]):
                slot = hub_slots[hidden[entry] >> 32] - 1
                paths[path_count], path_slots[path_count] = other << 32 | hidden[entry] & LOW_HALF, slot
                path_count += slot >= 0
                more += slots[4 * max(slot, 0) + 1] * (slot >= 0)
            tallies[other] += more
        if node > first_follower and hider_count:
            path_count = _add_followers(graph, listing.similar, scratch, node, hider_count, path_count)

        # Of the faint partners, keep the best. Away from hubs they are too few to be worth a pass.
        bright_count = 0 if first_hub_slot < degree else path_count
        for path in range(path_count - bright_count):
            ahead = paths[min(path + 12, path_count - 1)] >> 32
            prefetch(tallies, ahead)
            prefetch(sizes, ahead)
            partner, at = paths[path], 4 * path_slots[path]
            tally, partner_size = tallies[partner >> 32], sizes[partner >> 32]
            shared, total = tally & counts, size + partner_size
            faint = total - shared >= shared * (partner_size + slots[at + 3])
            if faint * shared * (size + slots[at + 2]) > (slots[at + 1] & counts) * total:
                slots[at], slots[at + 1], slots[at + 2] = partner, tally, partner_size
            paths[bright_count], path_slots[bright_count] = partner, path_slots[path]
            bright_count += not faint

        # Set each other partner against the best so far, and write the pair of the weaker unless it is implied.
        for path in range(bright_count):
            slot, weak = path_slots[path], paths[path]
            strong, strong_tally, strong_size = slots[4 * slot], slots[4 * slot + 1], slots[4 * slot + 2]
            weak_tally, weak_size = tallies[weak >> 32], np.int64(sizes[weak >> 32])
            shared, more_shared, total = weak_tally & counts, strong_tally & counts, size + weak_size
            # The least that the two share: what their masks show, or what they can't avoid among this node's.
            common = bit_count(weak_tally & strong_tally & ~counts) + (slot < unmasked)
            common = max(common, shared + more_shared - size)
            same = weak == strong
            if shared * (size + strong_size) > more_shared * total:
                slots[4 * slot], slots[4 * slot + 1], slots[4 * slot + 2] = weak, weak_tally, weak_size
                weak, shared, total = strong, more_shared, size + strong_size
            union = total - shared
            # They are linked directly, or each to the centre's first neighbour.
            direct = common * union >= shared * (weak_size + strong_size - common)
            indirect = union >= shared * (max(weak_size, strong_size) + slots[4 * slot + 3])
            raw(similarities)[found], raw(pairs)[found] = shared / union, edges[base + slot] << 32 | weak & LOW_HALF
            found += not same | direct | indirect

        for slot in range(degree):
            best, shared = slots[4 * slot], slots[4 * slot + 1] & counts
            raw(similarities)[found] = shared / (size + slots[4 * slot + 2] - shared)
            raw(pairs)[found] = edges[base + slot] << 32 | best & LOW_HALF
            found += best >> 32 != node
        for slot in range(first_hub_slot, degree):
            hub_slots[node_count - neighbours[base + slot]] = 0
        for partner in range(partner_count):
            tallies[partners[partner]] = 0
    return stop, found


@kernel
def _add_followers(
    graph: Adjacency, similar: SimilarNodes, scratch: _Scratch, node: int, hider_count: int, path_count: int
) -> int:
    """Add the paths through common neighbours to each follower that shares more with `node`. Count all the paths."""
    neighbours, common_neighbours, edges = raw(graph.neighbours), raw(similar.common_neighbours), raw(similar.edges)
    node_slots, visits, shared = raw(scratch.node_slots), raw(scratch.visits), raw(scratch.shared)
    tallies, slots, paths, path_slots = (
        raw(scratch.tallies),
        raw(scratch.slots),
        raw(scratch.paths),
        raw(scratch.path_slots),
    )
    base, degree, used, filled = graph.offsets[node], graph.offsets[node + 1] - graph.offsets[node], 0, False
    for hider in range(hider_count):
        other = np.int64(raw(scratch.hiders)[hider])
        group = raw(similar.of_nodes)[other] - 1
        if group < 0:
            continue
        if not filled:
            filled = True
            for slot in range(degree):
                node_slots[neighbours[base + slot]] = slot + 1
        at = 4 * group
        if visits[at] != node:
            first, among = similar.offsets[group], False
            visits[at], visits[at + 1] = node, used
            for place in range(similar.offsets[group + 1] - first):
                slot = node_slots[common_neighbours[first + place]] - 1
                shared[used] = place << 32 | slot
                used += slot >= 0
                among |= common_neighbours[first + place] == node
            visits[at + 2], visits[at + 3] = used, among
        if tallies[other] == _JOINED and visits[at + 3] and similar.is_common[other]:
            continue
        for entry in range(visits[at + 1], visits[at + 2]):
            edge, slot = edges[raw(similar.starts)[other] + (shared[entry] >> 32)], shared[entry] & LOW_HALF
            if edge >= 0:
                paths[path_count], path_slots[path_count] = other << 32 | edge, slot
                path_count += 1
                tallies[other] += slots[4 * slot + 1]
    for slot in range(degree * filled):
        node_slots[neighbours[base + slot]] = 0
    return path_count
