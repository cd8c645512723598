"""Single linkage over the edges: the maximum spanning forest of the candidate merges."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...cover import offsets_of
from ...graph import FloatArray, Int32Array, Int64Array, run_starts
from ..adjacency import Adjacency
from ..disjoint_sets import find_root, join_roots, singletons
from ..kernel import kernel
from ..pointers import prefetch, raw
from ..workers import Workers
from .candidates import candidate_merges
from .hubs import listing_of
from .merges import LOW_HALF, Merges

SPARE_PAIRS = 4_000_000
"""Candidates are boiled down to a forest whenever there are this many, beyond four for each edge."""


class Dendrogram(NamedTuple):
    """The merges in order. A cluster is named after one of its edges, and a merge keeps the larger one's name."""

    similarities: FloatArray
    """The levels at which something merges, descending."""
    offsets: Int64Array
    """How many merges the first 0, 1, 2 ... levels hold."""
    pairs: Int64Array
    """For each merge, the name that is kept in the high half, and the one that ends in the low half."""


def dendrogram_of(graph: Adjacency, workers: Workers) -> Dendrogram:
    """Cluster the edges of a graph whose nodes go by degree."""
    return _link_all(_candidates(graph, workers), len(graph.edges) // 2)


def _candidates(graph: Adjacency, workers: Workers) -> Iterable[Merges]:
    listing, work = listing_of(graph, workers)
    ranges = workers.split(work, least=100_000, most=4_000_000, per_thread=8, spread=True)
    return workers.map(candidate_merges, ranges, graph, listing, description="Comparing edges", spread=True)


def _link_all(parts: Iterable[Merges], edge_count: int) -> Dendrogram:
    held: list[Merges] = []
    pair_count = 0
    for part in parts:
        if held and pair_count > 4 * edge_count + SPARE_PAIRS:
            held = [Merges(*_link(held, edge_count))]
            pair_count = len(held[0].pairs)
        held.append(part)
        pair_count += len(part.pairs)
    return _link(held, edge_count)


def _link(parts: list[Merges], edge_count: int) -> Dendrogram:
    similarities = np.concatenate([part.similarities for part in parts])
    offsets = offsets_of(np.concatenate([np.diff(part.offsets) for part in parts]))
    order = np.argsort(-similarities)
    pairs, made = np.empty(edge_count, np.int64), np.empty(len(order), np.int64)
    _kruskal(np.concatenate([part.pairs for part in parts]), offsets, order, singletons(edge_count), pairs, made)

    useful = made > 0
    similarities, ends = similarities[order[useful]], offsets_of(made[useful])
    starts = np.flatnonzero(run_starts(similarities))
    return Dendrogram(similarities[starts], np.append(ends[starts], ends[-1]), pairs[: ends[-1]])


@kernel
def _kruskal(
    candidates: Int64Array,
    offsets: Int64Array,
    order: Int64Array,
    sets: Int32Array,
    pairs: Int64Array,
    made: Int64Array,
) -> None:
    """Take the runs in `order`. Write each merge to `pairs`, and how many each run made."""
    count, forest = 0, raw(sets)
    for place in range(len(order)):
        before = count
        for index in range(offsets[order[place]], offsets[order[place] + 1]):
            if index + 12 < len(candidates):
                prefetch(forest, candidates[index + 12] >> 32)
                prefetch(forest, candidates[index + 12] & LOW_HALF)
            first, second = find_root(forest, candidates[index] >> 32), find_root(forest, candidates[index] & LOW_HALF)
            if first != second:
                kept = join_roots(forest, first, second)
                pairs[count] = kept << 32 | (first + second - kept)
                count += 1
        made[place] = count - before
