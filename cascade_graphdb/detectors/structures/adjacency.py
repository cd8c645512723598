"""Sorted lists of neighbours, over only the nodes that have an edge."""

from typing import NamedTuple

import numpy as np

from ...model.graph import EdgeList, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..runtime.workers import Workers
from .bits import LOW_HALF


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
    node_count, sources, _ = edges = for_kernels(edges)
    # Each range has its own counters for all nodes, so there are few.
    ranges = workers.split_evenly(len(sources), least=max(20_000, node_count // 4), most=max(8_000_000, node_count))
    earlier, degrees = {}, np.zeros(node_count, np.int32)
    for (start, _), tally in zip(ranges, workers.map(_tally, ranges, edges), strict=True):
        earlier[start], degrees = degrees, np.add(degrees, tally, out=tally)
    starts = np.zeros(int(degrees.max(initial=0)) + 2, np.int64)
    count, arcs = np.count_nonzero(degrees), 2 * len(sources)
    graph = Adjacency(
        np.empty(count, np.int32), np.zeros(count + 1, np.int64), np.empty(arcs, np.int32), np.empty(arcs, np.int32)
    )
    _number_nodes(degrees, bool(by_degree), starts, graph)
    gathered = np.empty(arcs, np.int64)
    workers.run(_gather, ranges, graph, edges, earlier, gathered)
    workers.run(_sort_arcs, workers.split(graph.offsets, least=40_000, most=8_000_000), graph, gathered)
    return graph


def for_kernels(edges: EdgeList) -> EdgeList:
    """Return the edges in one type of array, so that a kernel that reads them is compiled once."""
    return EdgeList(edges.node_count, *(np.require(ends, np.int32, ["C", "W"]) for ends in edges[1:]))


def _tally(edges: EdgeList, start: int, stop: int) -> Int32Array:
    degrees = np.zeros(edges.node_count, np.int32)
    _count_ends(edges.sources[start:stop], edges.targets[start:stop], degrees)
    return degrees


def _gather(
    graph: Adjacency, edges: EdgeList, earlier: dict[int, Int32Array], arcs: Int64Array, start: int, stop: int
) -> None:
    """Write the arcs of a range of edges, behind those that each node has from the `earlier` ranges."""
    places = np.empty(edges.node_count, np.int64)
    _first_places(graph, earlier[start], places)
    _gather_arcs(edges.sources, edges.targets, places, arcs, start, stop)


@kernel
def _first_places(graph: Adjacency, earlier: Int32Array, places: Int64Array) -> None:
    for number in range(len(graph.nodes)):
        node = raw(graph.nodes)[number]
        raw(places)[node] = number << 32 | raw(graph.offsets)[number] + raw(earlier)[node]


@kernel
def _count_ends(sources: Int32Array, targets: Int32Array, degrees: Int32Array) -> None:
    for edge in range(len(sources)):
        raw(degrees)[raw(sources)[edge]] += 1
        raw(degrees)[raw(targets)[edge]] += 1


@kernel
def _number_nodes(degrees: Int32Array, by_degree: bool, starts: Int64Array, graph: Adjacency) -> None:
    """Counting-sort the nodes that have an edge. Write the graph's nodes and offsets, with its edges as scratch."""
    nodes, offsets, present, cursors = raw(graph.nodes), raw(graph.offsets), raw(graph.edges), raw(starts)
    count, node = 0, 0
    while count < len(graph.nodes):
        present[count] = node
        count, node = count + (raw(degrees)[node] > 0), node + 1
    for place in range(count):
        cursors[raw(degrees)[present[place]] * by_degree + 1] += 1
    for degree in range(1, len(starts)):
        cursors[degree] += cursors[degree - 1]
    for place in range(count):
        degree = raw(degrees)[present[place]]
        number = cursors[degree * by_degree]
        cursors[degree * by_degree], nodes[number], offsets[number + 1] = number + 1, present[place], degree
    for number in range(count):
        offsets[number + 1] += offsets[number]


@kernel
def _gather_arcs(
    sources: Int32Array, targets: Int32Array, places: Int64Array, arcs: Int64Array, start: int, stop: int
) -> None:
    """Write both arcs of a range of edges as (neighbour, edge). `places` holds each node's (new number, next arc)."""
    for edge in range(start, stop):
        if edge + 24 < stop:
            prefetch(raw(places), raw(targets)[edge + 24])
            prefetch(raw(arcs), raw(places)[raw(targets)[edge + 12]] & LOW_HALF)
            prefetch(raw(arcs), raw(places)[raw(sources)[edge + 12]] & LOW_HALF)
        source, target = raw(sources)[edge], raw(targets)[edge]
        near, far = raw(places)[source], raw(places)[target]
        raw(arcs)[near & LOW_HALF], raw(arcs)[far & LOW_HALF] = far >> 32 << 32 | edge, near >> 32 << 32 | edge
        raw(places)[source], raw(places)[target] = near + 1, far + 1


@kernel
def _sort_arcs(graph: Adjacency, gathered: Int64Array, start: int, stop: int) -> None:
    """Shell-sort each node's gathered arcs, and unpack them into `graph`."""
    offsets, neighbours, edges, arcs = graph.offsets, raw(graph.neighbours), raw(graph.edges), raw(gathered)
    for node in range(start, stop):
        first, last = offsets[node], offsets[node + 1]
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
            neighbours[place] = arcs[place] >> 32
            edges[place] = arcs[place] & LOW_HALF
