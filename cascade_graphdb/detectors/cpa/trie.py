"""All cliques up to some size, as a tree in which each clique is its parent with one later node added."""

from typing import NamedTuple

import numpy as np

from ...model.cover import offsets_of
from ...model.graph import Int32Array, Int64Array
from ..cliques.degree_order import DegreeOrdered
from ..runtime.budget import Meter, Slice, in_order, in_slices
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Range, Workers

ROOM = 2_000_000
"""A slice ends once it has written this many numbers."""


class Trie(NamedTuple):
    """Cliques are numbered by size and then by their lists of nodes, so each node's number is that of its 1-clique."""

    levels: Int64Array
    """The cliques of s nodes are `levels[s - 1]` up to `levels[s]`."""
    lasts: Int32Array
    """The last node of each clique."""
    children: Int32Array
    """Below the largest size, clique c is the parent of `children[c]` up to `children[c + 1]`."""


def trie_of_edges(graph: DegreeOrdered) -> Trie:
    count = len(graph.nodes)
    owners = np.repeat(np.arange(count, dtype=np.int32), np.diff(graph.offsets))
    lasts = np.concatenate([np.arange(count, dtype=np.int32), graph.neighbours[graph.neighbours > owners]])
    children = (count + offsets_of(graph.offsets[1:] - graph.later)).astype(np.int32)
    return Trie(np.array([0, count, len(lasts)], np.int64), lasts, children)


def deepened(graph: DegreeOrdered, trie: Trie, meter: Meter, workers: Workers) -> Trie:
    """Add the cliques of the next size."""
    size = len(trie.levels) - 1
    ranges, shared = parent_ranges(trie, size - 1, 50_000_000, workers), (graph, trie, meter.patience)
    parts = in_order(in_slices(_deepen, ranges, shared, meter, workers, f"Listing {size + 1}-cliques"))
    lasts = np.concatenate([trie.lasts, *(part[1] for part in parts)])
    children = np.concatenate([trie.children, *(part[0] for part in parts)])
    ends = children[len(trie.children) - 1 :]
    np.cumsum(ends, out=ends)
    return Trie(np.append(trie.levels, len(lasts)), lasts, children)


def parent_ranges(trie: Trie, size: int, most: int, workers: Workers) -> list[Range]:
    """Cut the cliques of one size into ranges that have about `most` children at most."""
    first, last = trie.levels[size - 1 : size + 1].tolist()
    work = (trie.children[first : last + 1] - trie.children[first]).astype(np.int64)
    return [(first + start, first + stop) for start, stop in workers.split(work, least=5_000, most=most)]


def _deepen(graph: DegreeOrdered, trie: Trie, patience: int, _: None, start: int, stop: int) -> Slice:
    counts = np.empty(trie.children[stop] - trie.children[start], np.int32)
    lasts = np.empty(ROOM + len(graph.neighbours) // 2 + 1, np.int32)  # At most a grandchild for each edge.
    marks = np.full(len(graph.nodes), -1, np.int32)
    end, used, steps = _list_grandchildren(graph, trie, patience, marks, start, stop, counts, lasts)
    found = counts[: trie.children[end] - trie.children[start]].copy(), lasts[:used].copy()
    return Slice(found, steps, 4 * used, end)


@kernel
def _list_grandchildren(
    graph: DegreeOrdered,
    trie: Trie,
    patience: int,
    marks: Int32Array,
    start: int,
    stop: int,
    counts: Int32Array,
    found: Int32Array,
) -> tuple[int, int, int]:
    """Write each child's number of children, and their last nodes. Return where to go on, how many, and the steps."""
    lasts, children, neighbours = raw(trie.lasts), raw(trie.children), raw(graph.neighbours)
    used = steps = 0
    for clique in range(start, stop):
        if steps > patience or used >= ROOM:
            return clique, used, steps
        for child in range(children[clique], children[clique + 1]):
            raw(marks)[lasts[child]] = clique
        for child in range(children[clique], children[clique + 1]):
            first, last, before = graph.later[lasts[child]], graph.offsets[lasts[child] + 1], used
            if child + 1 < children[clique + 1]:
                for arc in range(first, last):
                    raw(found)[used] = neighbours[arc]
                    used += raw(marks)[neighbours[arc]] == clique
                steps += last - first
            counts[child - children[start]] = used - before
    return stop, used, steps


@kernel
def locate(values: Int32Array, first: int, last: int, value: int) -> int:
    """Return the last place in a sorted, non-empty stretch that holds at most `value`, or else its first place."""
    length = last - first
    while length > 1:
        half = length >> 1
        first += half * (raw(values)[first + half] <= value)
        length -= half
    return first


@kernel
def trace(trie: Trie, clique: int, size: int, path: Int32Array) -> int:
    """Turn `path` into a clique's ancestors, and then itself. Return how many of them it held already."""
    while size > 0 and path[size - 1] != clique:
        size -= 1
        path[size] = clique
        if size > 0:
            parent = path[size - 1]
            if parent < 0 or not trie.children[parent] <= clique < trie.children[parent + 1]:
                parent = locate(trie.children, trie.levels[size - 1], trie.levels[size], clique)
            clique = parent
    return size
