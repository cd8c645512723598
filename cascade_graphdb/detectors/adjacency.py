"""Sorted lists of neighbours, over only the nodes that have an edge."""

from typing import NamedTuple

import numpy as np

from ..cover import offsets_of
from ..graph import EdgeList, Int32Array, Int64Array
from .kernel import kernel
from .workers import Workers


class Adjacency(NamedTuple):
    """A graph in CSR form, with its nodes numbered anew. Node i's arcs are `offsets[i]` up to `offsets[i + 1]`."""

    nodes: Int32Array
    """The number that each node has in the `EdgeList`."""
    offsets: Int64Array
    neighbours: Int32Array
    """For each arc, the new number of its far end. They ascend within a node."""
    edges: Int32Array
    """For each arc, the number of its edge."""


def adjacency_of(edges: EdgeList, workers: Workers, *, by_degree: bool = False) -> Adjacency:
    """List the neighbours of the nodes that have any. The nodes keep their order, or go by degree and then by it.

    >>> path = EdgeList(9, np.array([2, 5], np.int32), np.array([5, 7], np.int32))
    >>> [array.tolist() for array in adjacency_of(path, Workers(1), by_degree=True)]
    [[2, 7, 5], [0, 1, 2, 4], [2, 2, 0, 1], [0, 1, 0, 1]]
    """
    # One array type, so that each kernel is compiled once.
    sources, targets = (np.require(ends, np.int32, ["C", "W"]) for ends in edges[1:])
    degrees = np.zeros(edges.node_count, np.int32)
    _count_ends(sources, targets, degrees)
    nodes = np.flatnonzero(degrees > 0)
    if by_degree:
        nodes = np.sort(degrees[nodes].astype(np.int64) << 31 | nodes) & (2**31 - 1)
    offsets = offsets_of(degrees[nodes])
    numbers = np.empty(edges.node_count, np.int32)
    numbers[nodes] = np.arange(len(nodes), dtype=np.int32)

    arcs = 2 * len(sources)
    graph = Adjacency(nodes.astype(np.int32), offsets, np.empty(arcs, np.int32), np.empty(arcs, np.int32))
    # Every range reads all the edges, so there are few.
    ranges = workers.split(offsets, least=20_000, most=8_000_000, per_thread=1)
    workers.run(_fill, ranges, graph, sources, targets, numbers)
    return graph


def _fill(
    graph: Adjacency, sources: Int32Array, targets: Int32Array, numbers: Int32Array, start: int, stop: int
) -> None:
    """Write the arcs of a range of nodes."""
    first, last = graph.offsets[start], graph.offsets[stop]
    arcs = np.empty(last - first + 1, np.int64)
    _gather_arcs(sources, targets, numbers, graph.offsets[start : stop + 1] - first, start, arcs)
    _sort_arcs(graph, arcs, start, stop)


@kernel
def _count_ends(sources: Int32Array, targets: Int32Array, degrees: Int32Array) -> None:
    for edge in range(len(sources)):
        degrees[sources[edge]] += 1
        degrees[targets[edge]] += 1


@kernel
def _gather_arcs(
    sources: Int32Array, targets: Int32Array, numbers: Int32Array, cursors: Int64Array, start: int, arcs: Int64Array
) -> None:
    """Write each arc of the nodes from `start` as (neighbour, edge). The last cursor takes all other arcs."""
    count = len(cursors) - 1
    for edge in range(len(sources)):
        near, far = numbers[sources[edge]], numbers[targets[edge]]
        for _ in range(2):
            inside = (near >= start) & (near < start + count)
            owner = near - start if inside else count
            arcs[cursors[owner]] = far << 32 | edge
            cursors[owner] += inside
            near, far = far, near


@kernel
def _sort_arcs(graph: Adjacency, arcs: Int64Array, start: int, stop: int) -> None:
    """Shell-sort each node's gathered arcs, and unpack them into `graph`."""
    _, offsets, neighbours, edges = graph
    base = offsets[start]
    for node in range(start, stop):
        first, last = offsets[node] - base, offsets[node + 1] - base
        gap = last - first
        while gap > 1:
            gap = gap * 5 // 16 | 1 if gap > 24 else 4 if gap > 16 else 1
            for place in range(first + gap, last):
                arc, hole = arcs[place], place
                while hole - gap >= first and arcs[hole - gap] > arc:
                    arcs[hole] = arcs[hole - gap]
                    hole -= gap
                arcs[hole] = arc
        for place in range(first, last):
            neighbours[base + place] = arcs[place] >> 32
            edges[base + place] = arcs[place] & 0xFFFFFFFF
