"""The whole graph as refinement sees it: numbered by structure, so that ids hardly matter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.cover import Groups
from ...model.graph import AnyArray, EdgeList, FloatArray, Int32Array, edges_of_keys, pair_keys
from ..runtime.kernel import kernel
from ..runtime.workers import Workers
from .adjacency import Adjacency, adjacency_of, for_kernels

_GENERATIONS = 4


@dataclass(frozen=True, eq=False)
class RankedGraph:
    """The nodes that have an edge, numbered anew. Ids decide the order only among nodes that look alike."""

    nodes: Int32Array
    """The number that each has in the graph."""
    numbers: Int32Array
    """The reverse, with -1 for a node that has no edge."""
    edges: EdgeList
    weights: FloatArray | None
    workers: Workers

    @property
    def edge_count(self) -> int:
        return len(self.edges.sources)

    @cached_property
    def arcs(self) -> Adjacency:
        """These are made on first use, so that they take no room while the first seeds are found."""
        return adjacency_of(self.edges, self.workers)

    def inward(self, groups: Groups) -> Groups:
        """Return sets of the graph's nodes in our numbers."""
        return groups.renumbered(self.numbers)

    def outward(self, groups: Groups) -> Groups:
        return groups.renumbered(self.nodes)


def ranked_graph_of(edges: EdgeList, weights: FloatArray | None, workers: Workers) -> RankedGraph:
    """Prepare a graph, whose weights are positive if it has any."""
    each = np.ones(len(edges.sources), np.float32) if weights is None else weights.astype(np.float32)
    nodes = _by_structure(for_kernels(edges), each)
    numbers = np.full(edges.node_count, -1, np.int32)
    numbers[nodes] = np.arange(len(nodes), dtype=np.int32)
    keys = pair_keys(numbers[edges.sources], numbers[edges.targets])
    origins = np.argsort(keys).astype(np.int32)
    ordered = None if weights is None else each[origins].astype(np.float64)
    return RankedGraph(nodes, numbers, edges_of_keys(len(nodes), keys[origins]), ordered, workers)


def _by_structure(edges: EdgeList, weights: AnyArray) -> Int32Array:
    """Rank the nodes by degree and by a digest of their surroundings, and put each near its best-ranked neighbour."""
    degrees = edges.degrees()
    colours = degrees.astype(np.uint64)
    for _ in range(_GENERATIONS):
        around = colours.copy()
        _add_neighbours(edges.sources, edges.targets, weights.view(np.uint32), colours, around)
        colours = around
    linked = np.flatnonzero(degrees)
    keys = (2**24 - 1 - np.minimum(degrees[linked], 2**24 - 1)).astype(np.uint64) << np.uint64(40)
    ranked = linked[np.argsort(keys | colours[linked] >> np.uint64(24), kind="stable")]
    ranks = np.zeros(edges.node_count, np.int64)
    ranks[ranked] = np.arange(len(ranked))
    leaders, near, far = np.arange(len(ranked)), ranks[edges.sources], ranks[edges.targets]
    np.minimum.at(leaders, np.maximum(near, far), np.minimum(near, far))
    second = leaders[leaders]
    return ranked[np.lexsort((second << 31 | leaders, second[second] << 31 | leaders[second]))].astype(np.int32)


@kernel
def scrambled(value: np.uint64) -> np.uint64:
    """Return a hash in which every bit depends on all of `value`'s."""
    value = (value ^ value >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    value = (value ^ value >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
    return value ^ value >> np.uint64(29)


@kernel
def _add_neighbours(
    sources: Int32Array, targets: Int32Array, weights: AnyArray, colours: AnyArray, around: AnyArray
) -> None:
    for edge in range(len(sources)):
        salt = np.uint64(weights[edge]) << np.uint64(32)
        around[sources[edge]] += scrambled(colours[targets[edge]] + salt)
        around[targets[edge]] += scrambled(colours[sources[edge]] + salt)
