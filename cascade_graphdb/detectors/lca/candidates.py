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
from ..pointers import prefetch, raw
from .hubs import LOOKAHEAD, Listing, signature_bit
from .merges import LOW_HALF, Merges, in_runs


class _Scratch(NamedTuple):
    """What the search from one node needs. A *slot* is a place among its arcs; a *partner* is an earlier node met."""

    slot_of: Int32Array
    """By node: 1 + its slot, or 0."""
    tallies: Int64Array
    """By node: the number of nodes that it shares in the low bits, and a mask of as many of them as fit above."""
    partners: Int32Array
    hiders: Int32Array
    """The partners that may hide from a shared centre."""
    paths: Int64Array
    """Paths of two steps, as (partner, its edge to the centre)."""
    path_slots: Int32Array
    best: Int64Array
    """By slot: the path to the most similar partner so far."""
    least: Int32Array
    """By slot: the degree of the centre's first neighbour, which has the lowest."""


def candidate_merges(graph: Adjacency, listing: Listing, start: int, stop: int) -> Merges:
    """Search from the nodes `start` to `stop`. The result depends on the arguments alone, which are left unchanged."""
    degree = int(listing.sizes[stop - 1])
    paths = int(listing.sizes[-degree:].sum())  # No node of the range has more, even if it is joined to every hub.
    scratch = _Scratch(
        slot_of=np.zeros(len(graph.nodes), np.int32),
        tallies=np.zeros(stop, np.int64),
        partners=np.empty(stop + 1, np.int32),
        hiders=np.empty(stop + 1, np.int32),
        paths=np.empty(paths, np.int64),
        path_slots=np.empty(paths, np.int32),
        best=np.empty(degree, np.int64),
        least=np.empty(degree, np.int32),
    )
    room = paths + 2 * int(graph.offsets[stop] - graph.offsets[start])
    similarities, pairs, found = np.empty(room), np.empty(room, np.int64), 0
    while True:
        start, found = _search(graph, listing, scratch, similarities, pairs, found, start, stop)
        if start == stop:
            return in_runs(similarities[:found], pairs[:found])
        similarities, pairs = np.resize(similarities, 2 * len(pairs)), np.resize(pairs, 2 * len(pairs))


@kernel
def _search(
    graph: Adjacency,
    listing: Listing,
    scratch: _Scratch,
    similarities: FloatArray,
    pairs: Int64Array,
    found: int,
    start: int,
    stop: int,
) -> tuple[int, int]:
    """Append pairs and their similarities while there is room. Return the next node, and how many there are now."""
    offsets, neighbours, edges = raw(graph.offsets), raw(graph.neighbours), raw(graph.edges)
    spans, listed, sizes = raw(listing.spans), raw(listing.listed), raw(listing.sizes)
    hidden_offsets, hidden, signatures = raw(listing.hidden_offsets), raw(listing.hidden), raw(listing.signatures)
    slot_of, tallies, partners = raw(scratch.slot_of), raw(scratch.tallies), raw(scratch.partners)
    paths, path_slots, best, least = raw(scratch.paths), raw(scratch.path_slots), raw(scratch.best), raw(scratch.least)
    hiders, last_arc = raw(scratch.hiders), len(graph.neighbours) - 1
    count_bits = 1
    for node in range(start, stop):
        if found + len(scratch.paths) > len(pairs):
            return node, found
        base, size = offsets[node], sizes[node]
        degree = size - 1
        while size >> count_bits:
            count_bits += 1
        # Bit 62 of a mask stands for this node, and the bits below it for its last slots.
        counts, unmasked = (1 << count_bits) - 1, degree - (62 - count_bits)

        # Two joined nodes share each other.
        partner_count, signature = 0, 0
        for slot in range(degree):
            other = neighbours[base + slot]
            slot_of[other] = slot + 1
            signature |= signature_bit(len(graph.nodes), other) if other >= listing.first_hub else 0
            if other < node:
                tallies[other] = 1 << 62 | 2
                partners[partner_count] = other
                partner_count += 1

        # Tally the centres that list each partner.
        for slot in range(degree):
            if base + slot + 16 <= last_arc:
                prefetch(spans, 2 * neighbours[base + slot + 16])
                prefetch(slot_of, neighbours[base + slot + 16])
                ahead = spans[2 * neighbours[base + slot + 8]]
                prefetch(listed, ahead)
                prefetch(listed, ahead + 8)
            centre = neighbours[base + slot]
            step = 1 << (62 - degree + slot) | 1 if slot >= unmasked else 1
            for entry in range(spans[2 * centre], spans[2 * centre + 1]):
                other = listed[entry] >> 32
                if other >= node:
                    break
                prefetch(tallies, listed[entry + LOOKAHEAD] >> 32)
                partners[partner_count] = other
                partner_count += tallies[other] == 0
                tallies[other] += step

        # Add the centres that it hides from.
        hider_count, path_count = 0, 0
        for partner in range(partner_count if signature else 0):
            hiders[hider_count] = partners[partner]
            hider_count += signatures[partners[partner]] & signature != 0
        for hider in range(hider_count):
            prefetch(hidden_offsets, hiders[min(hider + 12, hider_count - 1)])
            prefetch(hidden, hidden_offsets[hiders[min(hider + 6, hider_count - 1)]])
            other = hiders[hider]
            for entry in range(hidden_offsets[other], hidden_offsets[other + 1]):
                slot = slot_of[hidden[entry] >> 32] - 1
                paths[path_count], path_slots[path_count] = other << 32 | hidden[entry] & LOW_HALF, slot
                path_count += slot >= 0
                step = 1 << ((62 - degree + slot) & 63) | 1 if slot >= unmasked else 1
                tallies[other] += step * (slot >= 0)

        # Each centre starts with its first neighbour, which beats all that share the centre alone.
        for slot in range(degree):
            centre = neighbours[base + slot]
            first = spans[2 * centre]
            best[slot], least[slot] = listed[first], sizes[listed[first] >> 32] - 1
            for entry in range(first + 1, spans[2 * centre + 1]):
                other = listed[entry] >> 32
                if other >= node:
                    break
                paths[path_count], path_slots[path_count] = listed[entry], slot
                path_count += tallies[other] & counts > 1

        for path in range(path_count):
            prefetch(sizes, paths[min(path + 8, path_count - 1)] >> 32)
            slot = path_slots[path]
            weak, strong = paths[path], best[slot]
            weak_tally, strong_tally = tallies[weak >> 32], tallies[strong >> 32]
            weak_size, strong_size = sizes[weak >> 32], sizes[strong >> 32]
            shared, more_shared, weak_union = weak_tally & counts, strong_tally & counts, size + weak_size
            # The least that the two share: what their masks show, or what they can't avoid among this node's.
            both, common = weak_tally & strong_tally & ~counts, np.int64(slot < unmasked)
            while both:
                both &= both - 1
                common += 1
            common = max(common, shared + more_shared - size)
            if shared * (size + strong_size) > more_shared * weak_union:
                best[slot], weak, shared, weak_union = weak, strong, more_shared, size + strong_size
            union = weak_union - shared
            # They are linked directly, or each to the centre's first neighbour.
            direct = common * union >= shared * (weak_size + strong_size - common)
            indirect = union >= shared * (max(weak_size, strong_size) + least[slot])
            if not direct | indirect:
                raw(similarities)[found], raw(pairs)[found] = shared / union, edges[base + slot] << 32 | weak & LOW_HALF
                found += 1

        for slot in range(degree):
            slot_of[neighbours[base + slot]] = 0
            other = best[slot] >> 32
            shared = tallies[other] & counts
            raw(similarities)[found] = shared / (size + sizes[other] - shared)
            raw(pairs)[found] = edges[base + slot] << 32 | best[slot] & LOW_HALF
            found += other != node
        for partner in range(partner_count):
            tallies[partners[partner]] = 0
    return stop, found
