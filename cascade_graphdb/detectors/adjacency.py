"""Sorted lists of neighbours, over only the nodes that have an edge."""

from typing import NamedTuple

import numpy as np

from ..graph import EdgeList, Int32Array, Int64Array
from .kernel import kernel
from .pointers import raw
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
    _, sources, targets = for_kernels(edges)
    degrees = np.zeros(edges.node_count, np.int32)
    _count_ends(sources, targets, degrees)
    starts = np.zeros(int(degrees.max(initial=0)) + 2, np.int64)
    count, arcs = np.count_nonzero(degrees), 2 * len(sources)
    graph = Adjacency(
        np.empty(count, np.int32), np.zeros(count + 1, np.int64), np.empty(arcs, np.int32), np.empty(arcs, np.int32)
    )
    numbers = np.empty(edges.node_count, np.int32)
    _number_nodes(degrees, bool(by_degree), starts, numbers, graph)
    # Every range reads all the edges, so there are few.
    ranges = workers.split(graph.offsets, least=20_000, most=8_000_000, per_thread=1)
    workers.run(_fill, ranges, graph, sources, targets, numbers)
    return graph


def for_kernels(edges: EdgeList) -> EdgeList:
    """Return the edges in one type of array, so that a kernel that reads them is compiled once."""
    return EdgeList(edges.node_count, *(np.require(ends, np.int32, ["C", "W"]) for ends in edges[1:]))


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
def _number_nodes(
    degrees: Int32Array, by_degree: bool, starts: Int64Array, numbers: Int32Array, graph: Adjacency
) -> None:
    """Counting-sort the nodes that have an edge. Write their new numbers, and the graph's nodes and offsets."""
    nodes, offsets, _, _ = graph
    for node in range(len(degrees)):
        starts[degrees[node] * by_degree + 1] += degrees[node] > 0
    for degree in range(1, len(starts)):
        starts[degree] += starts[degree - 1]
    for node in range(len(degrees)):
        if degrees[node] > 0:
            number = starts[degrees[node] * by_degree]
            starts[degrees[node] * by_degree] += 1
            numbers[node], nodes[number], offsets[number + 1] = number, node, degrees[node]
    for number in range(len(nodes)):
        offsets[number + 1] += offsets[number]


@kernel
def _gather_arcs(
    sources: Int32Array, targets: Int32Array, numbers: Int32Array, cursors: Int64Array, start: int, arcs: Int64Array
) -> None:
    """Write each arc of the nodes from `start` as (neighbour, edge). The last cursor takes all other arcs."""
    count = len(cursors) - 1
    for edge in range(len(sources)):
        near, far = raw(numbers)[sources[edge]], raw(numbers)[targets[edge]]
        for _ in range(2):
            inside = (near >= start) & (near < start + count)
            owner = near - start if inside else count
            place = raw(cursors)[owner]
            raw(arcs)[place], raw(cursors)[owner] = far << 32 | edge, place + inside
            near, far = far, near


@kernel
def _sort_arcs(graph: Adjacency, gathered: Int64Array, start: int, stop: int) -> None:
    """Shell-sort each node's gathered arcs, and unpack them into `graph`."""
    offsets, neighbours, edges, arcs = graph.offsets, raw(graph.neighbours), raw(graph.edges), raw(gathered)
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
