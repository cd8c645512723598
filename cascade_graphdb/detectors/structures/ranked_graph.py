"""The whole graph as refinement sees it: numbered by structure, so that ids hardly matter."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...model.cover import Groups
from ...model.graph import AnyArray, BoolArray, EdgeList, FloatArray, Int32Array, Int64Array, edges_of_keys, pair_keys
from ...model.machine import LARGE_EDGES
from ..runtime.kernel import kernel
from ..runtime.workers import Range, Workers
from .adjacency import adjacency_of, for_kernels

LANE_ARCS = 50_000
MOST_LANES = 8
_GENERATIONS = 4


class Arcs(NamedTuple):
    """What the kernels read. Node i's arcs are `offsets[i]` up to `offsets[i + 1]`, by ascending neighbour."""

    offsets: Int64Array
    neighbours: Int32Array
    edges: Int32Array
    weights: AnyArray
    degrees: FloatArray
    """The summed weights of each node."""


@dataclass(frozen=True, eq=False)
class RankedGraph:
    """The nodes that have an edge, numbered anew. Ids decide the order only among nodes that look alike."""

    nodes: Int32Array
    """The number that each has in the graph."""
    numbers: Int32Array
    """The reverse, with -1 for a node that has no edge."""
    edges: EdgeList
    origins: Int32Array
    """The number that each edge has in the graph."""
    weights: FloatArray | None
    workers: Workers

    @cached_property
    def arcs(self) -> Arcs:
        """These are made on first use, so that they take no room while the first seeds are found."""
        count, sources, targets = self.edges
        _, offsets, neighbours, edges = adjacency_of(self.edges, self.workers)
        weights = np.ones(len(edges), np.float32) if self.weights is None else self.weights.astype(np.float32)[edges]
        degrees = np.bincount(sources, self.weights, count) + np.bincount(targets, self.weights, count)
        return Arcs(offsets, neighbours, edges, weights, degrees.astype(np.float64))

    @cached_property
    def lanes(self) -> list[Range]:
        """Ranges of nodes that are worked on side by side. They follow from the graph, and never from the threads."""
        arcs = len(self.arcs.neighbours)
        count = min(1 << (max(arcs // LANE_ARCS, 1).bit_length() - 1), MOST_LANES)
        return list(
            pairwise(sorted(set(np.searchsorted(self.arcs.offsets, np.arange(count + 1) * arcs // count).tolist())))
        )

    def drop_arcs(self) -> None:
        """Make room between passes over a large network. The next pass makes them again."""
        if len(self.origins) >= LARGE_EDGES:
            vars(self).pop("arcs", None)

    def inward(self, groups: Groups) -> Groups:
        """Return sets of the graph's nodes in our numbers."""
        return groups.renumbered(self.numbers)

    def outward(self, groups: Groups) -> Groups:
        return groups.renumbered(self.nodes)

    def flags_of(self, edges: AnyArray) -> BoolArray:
        """Flag those of our edges that have these numbers in the graph."""
        flags = np.zeros(len(self.origins), np.bool_)
        flags[edges] = True
        return flags[self.origins]


def ranked_graph_of(edges: EdgeList, weights: FloatArray | None, workers: Workers) -> RankedGraph:
    """Prepare a graph, whose weights are positive if it has any."""
    each = np.ones(len(edges.sources), np.float32) if weights is None else weights.astype(np.float32)
    nodes = _by_structure(for_kernels(edges), each)
    numbers = np.full(edges.node_count, -1, np.int32)
    numbers[nodes] = np.arange(len(nodes), dtype=np.int32)
    keys = pair_keys(numbers[edges.sources], numbers[edges.targets])
    origins = np.argsort(keys).astype(np.int32)
    ordered = None if weights is None else each[origins].astype(np.float64)
    return RankedGraph(nodes, numbers, edges_of_keys(len(nodes), keys[origins]), origins, ordered, workers)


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
