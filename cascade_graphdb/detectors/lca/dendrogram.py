"""Single linkage over the edges: the maximum spanning forest of the candidate merges."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..runtime.workers import Workers
from ..structures.adjacency import Adjacency
from ..structures.bits import LOW_HALF
from ..structures.disjoint_sets import find_root, join_roots, singletons
from .candidates import candidate_merges
from .hubs import listing_of
from .merges import Merges, in_order
from .tanimoto import weighted_candidates

SPARE_PAIRS = 4_000_000
"""Candidates are boiled down to a forest whenever there are this many, beyond two for each edge."""


class Dendrogram(NamedTuple):
    """The merges in order. A cluster is named after one of its edges, and a merge keeps the larger one's name."""

    similarities: FloatArray
    """The levels at which something merges, descending."""
    offsets: Int64Array
    """How many merges the first 0, 1, 2 ... levels hold."""
    pairs: Int64Array
    """For each merge, the name that is kept in the high half, and the one that ends in the low half."""


def dendrogram_of(graph: Adjacency, workers: Workers, weights: FloatArray | None = None) -> Dendrogram:
    """Cluster the edges of a graph whose nodes go by degree."""
    candidates = _candidates(graph, workers) if weights is None else weighted_candidates(graph, weights, workers)
    return _link_all(candidates, len(graph.edges) // 2, workers)


def _candidates(graph: Adjacency, workers: Workers) -> Iterable[Merges]:
    listing, work = listing_of(graph, workers)
    ranges = workers.split(work, least=400_000, most=8_000_000, per_thread=8, spread=True)
    # The work of large nodes is the least sure, so they go first.
    found = workers.map(candidate_merges, ranges[::-1], graph, listing, description="Comparing edges", spread=True)
    return chain.from_iterable(found)


def _link_all(parts: Iterable[Merges], edge_count: int, workers: Workers) -> Dendrogram:
    held: list[Merges] = []
    pair_count = 0
    for part in parts:
        if held and pair_count > 2 * edge_count + SPARE_PAIRS:
            held = [Merges(*_link(held, edge_count, workers))]
            pair_count = len(held[0].pairs)
        held.append(part)
        pair_count += len(part.pairs)
    return _link(held, edge_count, workers)


def _link(parts: list[Merges], edge_count: int, workers: Workers) -> Dendrogram:
    """Make the forest of some parts, and empty their list."""
    similarities, offsets, candidates = in_order(parts, workers)
    parts.clear()
    pairs, ends = np.empty(edge_count, np.int64), np.zeros(len(offsets), np.int64)
    _kruskal(candidates, offsets, singletons(edge_count), pairs, ends)
    useful = np.flatnonzero(np.diff(ends))
    return Dendrogram(similarities[useful], np.append(ends[useful], ends[-1]), pairs[: ends[-1]])


@kernel
def _kruskal(
    candidates: Int64Array, offsets: Int64Array, sets: Int32Array, pairs: Int64Array, ends: Int64Array
) -> None:
    """Write each merge to `pairs`, and how many there are after each level."""
    count, forest, last = 0, raw(sets), len(candidates) - 1
    for level in range(1, len(offsets)):
        for index in range(offsets[level - 1], offsets[level]):
            pair, ahead = raw(candidates)[index], raw(candidates)[min(index + 16, last)]
            prefetch(forest, ahead >> 32)
            prefetch(forest, ahead & LOW_HALF)
            first, second = find_root(forest, pair >> 32), find_root(forest, pair & LOW_HALF)
            if first != second:
                kept = join_roots(forest, first, second)
                raw(pairs)[count] = kept << 32 | (first + second - kept)
                count += 1
        ends[level] = count
