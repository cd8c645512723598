"""Partition density at every level of a dendrogram.

Each cluster's term is rounded to a whole number of tiny units, so that sums are exact and depend on the clusters
alone, not on the order of the merges that made them.
"""

from typing import NamedTuple

import numpy as np

from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..runtime.workers import Workers
from ..structures.adjacency import Adjacency
from ..structures.bits import LOW_HALF
from .dendrogram import Dendrogram


class Profile(NamedTuple):
    densities: FloatArray
    """The density after 0, 1, 2 ... levels."""
    tolerance: float
    """The most by which rounding can part two equal densities."""
    node_counts: Int32Array
    """For each merge, the nodes of the cluster that it makes."""


def profile_of(graph: Adjacency, dendrogram: Dendrogram, workers: Workers) -> Profile:
    edge_count, pairs = len(graph.edges) // 2, dendrogram.pairs
    endings = np.full(edge_count, -1, np.int64)
    _note_endings(pairs, endings)
    # Each range has scratch for every edge, so there are few.
    ranges = workers.split(graph.offsets, least=max(20_000, edge_count // 4), most=16_000_000, per_thread=1)
    counts = np.zeros(len(pairs), np.int32)
    for part in workers.map(_shared_nodes, ranges, graph, endings, len(pairs)):
        counts += part

    unit = 2.0 ** (edge_count.bit_length() - 62)
    totals = np.zeros(len(dendrogram.offsets), np.int64)
    _sweep(pairs, dendrogram.offsets, 1 / unit, np.zeros(2 * edge_count, np.int32), counts, totals)
    # A cluster with a term has three edges or more. The term is off by under a unit, and by its own float's error.
    return Profile(totals * unit / edge_count, unit + 2.0**-49, counts)


def _shared_nodes(graph: Adjacency, endings: Int64Array, merge_count: int, start: int, stop: int) -> Int32Array:
    """Count, for each merge, the nodes of a range that both its clusters touch."""
    counts = np.zeros(merge_count, np.int32)
    states = np.zeros((len(endings), 2), np.int64)
    states[:, 0] = endings
    _count_shared(graph, states.ravel(), counts, start, stop)
    return counts


@kernel
def _note_endings(pairs: Int64Array, endings: Int64Array) -> None:
    """Write for each cluster the one that takes it in, and in the low half the merge that does so."""
    for merge in range(len(pairs)):
        endings[pairs[merge] & LOW_HALF] = pairs[merge] >> 32 << 32 | merge


@kernel
def _count_shared(graph: Adjacency, states: Int64Array, counts: Int32Array, start: int, stop: int) -> None:
    """Follow each edge of a node from cluster to cluster, until it meets another: the later one brings nothing new.

    `states` holds two numbers for each cluster: its ending, and in two halves 1 + the last node that came by and
    1 + the first merge that brought that node.
    """
    offsets, edges, state = raw(graph.offsets), raw(graph.edges), raw(states)
    last_arc = len(graph.edges) - 1
    for node in range(start, stop):
        for arc in range(offsets[node], offsets[node + 1]):
            if arc + 24 <= last_arc:
                prefetch(state, 2 * edges[arc + 24])
                ending = state[2 * edges[arc + 12]]
                prefetch(state, 2 * (ending >> 32))
                prefetch(raw(counts), ending & LOW_HALF if ending >= 0 else 0)
            cluster, visit = np.int64(edges[arc]), (node + 1) << 32
            while state[2 * cluster + 1] >> 32 != node + 1:
                state[2 * cluster + 1] = visit
                ending = state[2 * cluster]
                if ending < 0:
                    break
                cluster, visit = ending >> 32, ((node + 1) << 32 | ending & LOW_HALF) + 1
            else:
                other = state[2 * cluster + 1]
                raw(counts)[(max(visit, other) & LOW_HALF) - 1] += 1
                state[2 * cluster + 1] = min(visit, other)


@kernel
def _term(edges: int, nodes: int, scale: float) -> int:
    """Return a cluster's edges times its density, which is 0 for a tree and 1 for a clique."""
    return int(2 * (edges - nodes + 1) / max((nodes - 2) * (nodes - 1), 1) * edges * scale)


@kernel
def _sweep(
    pairs: Int64Array, offsets: Int64Array, scale: float, growths: Int32Array, counts: Int32Array, totals: Int64Array
) -> None:
    """Write the sum of the terms after each level, and turn `counts` from shared nodes into nodes.

    `growths` holds the edges and the nodes that each cluster has beyond its first edge.
    """
    total, growth = 0, raw(growths)
    for level in range(1, len(offsets)):
        for merge in range(offsets[level - 1], offsets[level]):
            ahead = raw(pairs)[min(merge + 16, len(pairs) - 1)]
            prefetch(growth, 2 * (ahead >> 32))
            prefetch(growth, 2 * (ahead & LOW_HALF))
            kept, ended = 2 * (pairs[merge] >> 32), 2 * (pairs[merge] & LOW_HALF)
            edges, nodes = growth[kept] + 1, growth[kept + 1] + 2
            more_edges, more_nodes = growth[ended] + 1, growth[ended + 1] + 2
            total -= _term(edges, nodes, scale) + _term(more_edges, more_nodes, scale)
            edges, nodes = edges + more_edges, nodes + more_nodes - counts[merge]
            total += _term(edges, nodes, scale)
            growth[kept], growth[kept + 1], counts[merge] = edges - 1, nodes - 2, nodes
        totals[level] = total
