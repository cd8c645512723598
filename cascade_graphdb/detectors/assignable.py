"""The edges that a detector of cliques could ever claim."""

import numpy as np

from ..model.graph import BoolArray, EdgeList, Int32Array
from .cliques.degree_order import DegreeOrdered, order_by_degree
from .runtime.kernel import kernel
from .runtime.pointers import prefetch, raw
from .runtime.workers import Workers
from .structures.adjacency import for_kernels
from .structures.disjoint_sets import find_root, join_roots, singletons

_EDGES_AT_A_TIME = 5_000_000


def in_triangles(edges: EdgeList, workers: Workers) -> BoolArray:
    """Flag each edge that lies in a triangle.

    >>> kite = EdgeList(4, np.array([0, 0, 1, 2], np.int32), np.array([1, 2, 2, 3], np.int32))
    >>> in_triangles(kite, Workers(1)).tolist(), near_triangles(kite, Workers(1)).tolist()
    ([True, True, True, False], [True, True, True, True])
    """
    flags = np.zeros(len(edges.sources), np.bool_)
    if len(flags):
        graph = order_by_degree(edges, workers)
        widest = int((graph.offsets[1:] - graph.later).max())
        workers.run(_flag, workers.split(graph.offsets, least=50_000, most=400_000_000 // widest), graph, flags)
    return flags


def near_triangles(edges: EdgeList, workers: Workers) -> BoolArray:
    """Flag each edge whose component has a triangle."""
    _, sources, targets = for_kernels(edges)
    sets = singletons(edges.node_count)
    for start in range(0, len(sources), _EDGES_AT_A_TIME):
        _connect(sets, sources[start : start + _EDGES_AT_A_TIME], targets[start : start + _EDGES_AT_A_TIME])
    roots = np.empty_like(sets)
    _find_roots(sets, roots)
    components, has_triangle = roots[sources], np.zeros(edges.node_count, np.bool_)
    has_triangle[components[in_triangles(edges, workers)]] = True
    return has_triangle[components]


def _flag(graph: DegreeOrdered, flags: BoolArray, start: int, stop: int) -> None:
    _flag_triangles(graph, np.zeros(len(graph.nodes), np.int32), flags, start, stop)


@kernel
def _flag_triangles(graph: DegreeOrdered, marks: Int32Array, flags: BoolArray, start: int, stop: int) -> None:
    """Flag the triangles whose first node is in the range. Ranges may share `flags`, since they only ever set one."""
    offsets, later, neighbours, edges = raw(graph.offsets), raw(graph.later), raw(graph.neighbours), raw(graph.edges)
    for node in range(start, stop):
        if node + 2 < stop:
            for arc in range(later[node + 2], offsets[node + 3]):
                prefetch(later, neighbours[arc])
                prefetch(offsets, neighbours[arc] + 1)
            for arc in range(later[node + 1], offsets[node + 2]):
                prefetch(neighbours, later[neighbours[arc]])
        first, last = later[node], offsets[node + 1]
        for arc in range(first, last):
            raw(marks)[neighbours[arc]] = edges[arc] + 1
        for arc in range(first, last - 1):
            for onward in range(later[neighbours[arc]], offsets[neighbours[arc] + 1]):
                closing = raw(marks)[neighbours[onward]]
                if closing:
                    flags[edges[arc]] = flags[edges[onward]] = flags[closing - 1] = True
        for arc in range(first, last):
            raw(marks)[neighbours[arc]] = 0


@kernel
def _connect(sets: Int32Array, sources: Int32Array, targets: Int32Array) -> None:
    for edge in range(len(sources)):
        near, far = find_root(sets, sources[edge]), find_root(sets, targets[edge])
        if near != far:
            join_roots(sets, near, far)


@kernel
def _find_roots(sets: Int32Array, roots: Int32Array) -> None:
    for node in range(len(sets)):
        roots[node] = find_root(sets, node)
