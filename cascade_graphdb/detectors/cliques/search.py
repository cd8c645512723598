"""Bron and Kerbosch's search with Tomita's pivot, on bit sets over the later neighbours of one node at a time."""

from typing import NamedTuple

import numpy as np

from ...model.graph import Int32Array, Int64Array
from ..runtime.budget import Slice
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..structures.bits import bit_count, lowest_bit
from .degree_order import DegreeOrdered

_MOST_MEMBERS = 1_000_000


class _Scratch(NamedTuple):
    slots: Int32Array
    """For each node, one more than its place among the later neighbours, or 0."""
    rows: Int64Array
    """The later neighbours that each later neighbour is joined to, and then those of the earlier neighbours."""
    rivals: Int32Array
    """The rows of earlier neighbours. Those that are joined to the whole clique so far stand first."""
    rival_counts: Int32Array
    frames: Int64Array
    """For each depth, three sets: the candidates, those that were tried, and those to branch on."""
    path: Int32Array
    """The candidate that was taken at each depth."""


def search(
    graph: DegreeOrdered, labels: Int32Array, least: int, patience: int, path: Int32Array | None, start: int, stop: int
) -> Slice:
    """Find the maximal cliques whose first node is in the range, for about `patience` steps, going on from `path`.

    What is found is their sizes and their members' `labels`. No argument is changed.
    """
    widest = int((graph.offsets[start + 1 : stop + 1] - graph.later[start:stop]).max())
    degree, words = int(graph.offsets[stop] - graph.offsets[stop - 1]), widest // 64 + 1
    scratch = _Scratch(
        np.zeros(len(graph.nodes), np.int32),
        # A node's later neighbours have at least its degree, so degree * later neighbours <= arcs.
        np.empty(min(degree * words, degree + len(graph.neighbours) // 64 + 1), np.int64),
        np.empty(degree, np.int32),
        np.empty(widest + 2, np.int32),
        np.empty(3 * words * (widest + 2), np.int64),
        np.empty(widest + 1, np.int32),
    )
    depth = 0 if path is None else len(path)
    if path is not None:
        scratch.path[:depth] = path
    room = min(_MOST_MEMBERS, patience // 8 + 1)
    sizes, members = np.empty(room + 1, np.int32), np.empty(room + widest + 1, np.int32)
    node, depth, count, used, steps = _search(
        graph, labels, least, patience, room, scratch, depth, start, stop, sizes, members
    )
    found = sizes[:count].copy(), members[:used].copy()
    return Slice(found, steps, 8 * count + 4 * used, node, scratch.path[:depth].copy() if depth else None)


@kernel
def _fill_rows(graph: DegreeOrdered, node: int, least: int, scratch: _Scratch) -> tuple[int, int]:
    """Write a node's rows. Return the number of rivals, or -1 if no clique can start here, and the steps taken."""
    offsets, later, neighbours = raw(graph.offsets), raw(graph.later), raw(graph.neighbours)
    slots, rows = raw(scratch.slots), raw(scratch.rows)
    first = later[node]
    width = offsets[node + 1] - first
    words = (width + 63) >> 6
    for place in range(width):
        slots[neighbours[first + place]] = place + 1
    rivals, steps = 0, width
    for arc in range(first - 1, offsets[node] - 1, -1):
        row, shared = (width + rivals) * words, 0
        for word in range(words):
            rows[row + word] = 0
        onward = offsets[neighbours[arc] + 1] - 1
        while neighbours[onward] > node:
            place = slots[neighbours[onward]] - 1
            if place >= 0:
                rows[row + (place >> 6)] |= 1 << (place & 63)
                shared += 1
            onward -= 1
        steps += offsets[neighbours[arc] + 1] - onward
        if shared == width:
            rivals = -1
            break
        if shared > 0 and shared >= least - 1:
            raw(scratch.rivals)[rivals] = width + rivals
            rivals += 1
    if rivals >= 0:
        for word in range(width * words):
            rows[word] = 0
        for near in range(width - 1):
            other = neighbours[first + near]
            steps += offsets[other + 1] - later[other]
            for arc in range(later[other], offsets[other + 1]):
                far = slots[neighbours[arc]] - 1
                if far >= 0:
                    rows[near * words + (far >> 6)] |= 1 << (far & 63)
                    rows[far * words + (near >> 6)] |= 1 << (near & 63)
    for place in range(width):
        slots[neighbours[first + place]] = 0
    return rivals, steps


@kernel
def _search(
    graph: DegreeOrdered,
    labels: Int32Array,
    least: int,
    patience: int,
    room: int,
    scratch: _Scratch,
    resume: int,
    start: int,
    stop: int,
    found_sizes: Int32Array,
    found_members: Int32Array,
) -> tuple[int, int, int, int, int]:
    """Return the node and depth at which to go on, the numbers of cliques and members written, and the steps taken.

    The first `resume` choices of the path are made again for free, so the steps do not depend on where slices end.
    """
    offsets, later, neighbours = raw(graph.offsets), raw(graph.later), raw(graph.neighbours)
    rows, frames, path = raw(scratch.rows), raw(scratch.frames), raw(scratch.path)
    rivals, rival_counts, members = raw(scratch.rivals), raw(scratch.rival_counts), raw(found_members)
    count = used = steps = 0
    for node in range(start, stop):
        if steps > patience or used >= room:
            return node, 0, count, used, steps
        if node + 2 < stop:
            for arc in range(offsets[node + 2], offsets[node + 3]):
                prefetch(offsets, neighbours[arc] + 1)
                prefetch(later, neighbours[arc])
            for arc in range(offsets[node + 1], offsets[node + 2]):
                prefetch(neighbours, offsets[neighbours[arc] + 1] - 1)
        first = later[node]
        width = offsets[node + 1] - first
        if width == 0 or width < least - 1:
            continue
        rival_counts[0], spent = _fill_rows(graph, node, least, scratch)
        steps += spent
        if rival_counts[0] < 0:
            continue
        words = (width + 63) >> 6
        for word in range(words):
            frames[word], frames[words + word] = -1 if width >= 64 * word + 64 else (1 << (width & 63)) - 1, 0
        depth = 0
        while depth >= 0:
            if resume > 0:
                if depth == resume:
                    resume = steps = 0
            elif depth > 0 and (steps > patience or used >= room):
                return node, depth, count, used, steps
            candidates, tried, branches = 3 * words * depth, (3 * depth + 1) * words, (3 * depth + 2) * words
            size = 0
            for word in range(words):
                size += bit_count(frames[candidates + word])
                frames[branches + word] = 0
            steps += 4 * words + rival_counts[depth]

            if depth + 1 + size >= least:
                pivot, most, links = 0, -1, 0
                for rival in range(rival_counts[depth]):
                    row, shared = rivals[rival], 0
                    for word in range(words):
                        shared += bit_count(rows[row * words + word] & frames[candidates + word])
                    if shared > most or (shared == most and row < pivot):
                        pivot, most = row, shared
                for part in range(words):
                    rest = frames[candidates + part] | frames[tried + part]
                    steps += bit_count(rest) * words
                    while rest:
                        row, shared = 64 * part + lowest_bit(rest), 0
                        rest &= rest - 1
                        for word in range(words):
                            shared += bit_count(rows[row * words + word] & frames[candidates + word])
                        links += shared * (frames[candidates + part] >> (row & 63) & 1)
                        if shared > most:
                            pivot, most = row, shared
                if most < size and links == size * (size - 1):  # The candidates are a clique that nothing extends.
                    for level in range(depth):
                        frames[candidates + (path[level] >> 6)] |= 1 << (path[level] & 63)
                    begin, members[used] = used, labels[node]
                    used += 1
                    for part in range(words):
                        rest = frames[candidates + part]
                        while rest:
                            label, hole = labels[neighbours[first + 64 * part + lowest_bit(rest)]], used
                            rest &= rest - 1
                            while hole > begin and members[hole - 1] > label:
                                members[hole] = members[hole - 1]
                                hole -= 1
                            members[hole] = label
                            steps += 1 + used - hole
                            used += 1
                    found_sizes[count] = used - begin
                    count += 1
                elif most < size:
                    for word in range(words):
                        frames[branches + word] = frames[candidates + word] & ~rows[pivot * words + word]

            while depth >= 0:  # Take the next branch, here or further up.
                candidates, tried, branches = 3 * words * depth, (3 * depth + 1) * words, (3 * depth + 2) * words
                part = 0
                while part < words and frames[branches + part] == 0:
                    part += 1
                if part == words:
                    depth -= 1
                    continue
                chosen = 64 * part + lowest_bit(frames[branches + part])
                bit = 1 << (chosen & 63)
                frames[branches + part] ^= bit
                frames[candidates + part] ^= bit
                frames[tried + part] |= bit
                if depth < resume and chosen < path[depth]:
                    continue
                for word in range(words):
                    frames[candidates + 3 * words + word] = frames[candidates + word] & rows[chosen * words + word]
                    frames[tried + 3 * words + word] = frames[tried + word] & rows[chosen * words + word]
                kept = 0
                for rival in range(rival_counts[depth]):
                    row = rivals[rival]
                    if rows[row * words + part] & bit:
                        rivals[rival], rivals[kept] = rivals[kept], row
                        kept += 1
                steps += rival_counts[depth]
                path[depth], rival_counts[depth + 1] = chosen, kept
                depth += 1
                break
    return stop, 0, count, used, steps
