"""Joins the (k-1)-cliques that lie in one k-clique, without listing the k-cliques.

Take a (k-2)-clique, the *core*, and the nodes that are joined to all of it. Each of these makes a (k-1)-clique with the
core, and each edge between two of them makes a k-clique. So every component among them lies in one community.
"""

import numpy as np

from ...model.graph import Int32Array
from ..cliques.degree_order import DegreeOrdered
from ..runtime.budget import Meter, Slice, in_slices
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..runtime.workers import Workers
from ..structures.disjoint_sets import find_root, join_roots, singletons
from .trie import ROOM, Trie, locate, parent_ranges, trace

_SEARCH_STEPS = 6
"""What a binary search counts for."""


def joined_faces(graph: DegreeOrdered, trie: Trie, k: int, meter: Meter, workers: Workers) -> Int32Array:
    """Return disjoint sets of the (k-1)-cliques, counted from the first. One that is in no k-clique stays alone."""
    sets = singletons(int(trie.levels[k - 1] - trie.levels[k - 2]))
    ranges, shared = parent_ranges(trie, k - 2, 200_000, workers), (graph, trie, k - 2, meter.patience)
    for _, runs in in_slices(_runs, ranges, shared, meter, workers, f"Joining {k}-cliques"):
        _join_runs(sets, runs)
    return sets


def _runs(graph: DegreeOrdered, trie: Trie, size: int, patience: int, _: None, start: int, stop: int) -> Slice:
    degree = int(graph.offsets[-1] - graph.offsets[-2])
    path, lengths = np.full(size, -1, np.int32), np.empty(size, np.int32)
    lists, marks = np.empty((size + 2) * degree, np.int32), np.full(len(graph.nodes), -1, np.int32)
    runs = np.empty(ROOM + degree, np.int32)
    end, used, steps = _find_runs(graph, trie, patience, path, lengths, lists, marks, start, stop, runs)
    return Slice(runs[:used], steps, 0, end)


@kernel
def _find_runs(
    graph: DegreeOrdered,
    trie: Trie,
    patience: int,
    path: Int32Array,
    lengths: Int32Array,
    scratch: Int32Array,
    unvisited: Int32Array,
    start: int,
    stop: int,
    runs: Int32Array,
) -> tuple[int, int, int]:
    """Write a run of (k-1)-cliques for each component, the first as its complement. Return where to go on, the
    numbers written, and the steps, which do not depend on where slices end.

    `scratch` has a list of common neighbours for each ancestor of the core, then the nodes left, then the queue.
    Only components with a node after the core are needed: they join each face of a k-clique to its first face.
    """
    offsets, neighbours, lists, marks = raw(graph.offsets), raw(graph.neighbours), raw(scratch), raw(unvisited)
    lasts, children = raw(trie.lasts), raw(trie.children)
    size = len(path)
    degree = len(scratch) // (size + 2)
    common, left, queue = (size - 1) * degree, size * degree, (size + 1) * degree
    used = steps = 0
    for core in range(start, stop):
        if steps > patience or used >= ROOM:
            return core, used, steps
        if children[core] == children[core + 1]:
            continue
        for level in range(trace(trie, core, size, path), size):
            first, last, length = offsets[lasts[path[level]]], offsets[lasts[path[level]] + 1], 0
            if level == 0:
                length = last - first
                for place in range(length):
                    lists[place] = neighbours[first + place]
            else:
                for place in range((level - 1) * degree, (level - 1) * degree + lengths[level - 1]):
                    lists[level * degree + length] = node = lists[place]
                    length += neighbours[locate(graph.neighbours, first, last, node)] == node
            lengths[level] = length
        remaining = listed = lengths[size - 1]
        steps += _SEARCH_STEPS * lengths[max(size - 2, 0)]
        for place in range(listed):
            lists[left + place] = lists[common + place]
            marks[lists[common + place]] = core

        for child in range(children[core + 1] - 1, children[core] - 1, -1):
            if marks[lasts[child]] != core:
                continue
            marks[lasts[child]], lists[queue], head, tail = -1, lasts[child], 0, 1
            while head < tail < remaining:
                first, last = offsets[lists[queue + head]], offsets[lists[queue + head] + 1]
                head += 1
                steps += min(last - first, _SEARCH_STEPS * listed)
                if last - first <= _SEARCH_STEPS * listed:
                    for arc in range(first, last):
                        node = neighbours[arc]
                        if marks[node] == core:
                            marks[node], lists[queue + tail] = -1, node
                            tail += 1
                    if listed <= 2 * (remaining - tail):
                        continue
                    last = first
                kept = 0
                for place in range(listed):
                    node = lists[left + place]
                    if marks[node] == core:
                        if last > first and neighbours[locate(graph.neighbours, first, last, node)] == node:
                            marks[node], lists[queue + tail] = -1, node
                            tail += 1
                        else:
                            lists[left + kept] = node
                            kept += 1
                listed = kept
            remaining -= tail
            if tail == 1:
                continue
            for place in range(tail):
                node, level = lists[queue + place], 0
                while level < size and lasts[path[level]] < node:
                    level += 1
                face = node
                if level > 0:
                    face = locate(trie.lasts, children[path[level - 1]], children[path[level - 1] + 1], node)
                for onward in range(level, size):
                    face = locate(trie.lasts, children[face], children[face + 1], lasts[path[onward]])
                steps += _SEARCH_STEPS * (size - level + 1)
                raw(runs)[used + place] = face - trie.levels[size]
            runs[used] = ~runs[used]
            used += tail
    return stop, used, steps


@kernel
def _join_runs(sets: Int32Array, runs: Int32Array) -> None:
    root = 0
    for place in range(len(runs)):
        prefetch(raw(sets), runs[min(place + 16, len(runs) - 1)])
        face = runs[place]
        other = find_root(sets, max(face, -1 - face))
        root = other if face < 0 or other == root else join_roots(sets, root, other)
