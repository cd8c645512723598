"""A graph whose nodes go by degree, so that none has many later neighbours: a hub comes last, and has none."""

from typing import NamedTuple

import numpy as np

from ...model.graph import EdgeList, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Range, Workers
from ..structures.adjacency import adjacency_of


class DegreeOrdered(NamedTuple):
    """An `Adjacency` by degree. Node i's arcs to later nodes are `later[i]` up to `offsets[i + 1]`."""

    nodes: Int32Array
    offsets: Int64Array
    later: Int64Array
    neighbours: Int32Array
    edges: Int32Array


def order_by_degree(edges: EdgeList, workers: Workers) -> DegreeOrdered:
    nodes, offsets, neighbours, numbers = adjacency_of(edges, workers, by_degree=True)
    graph = DegreeOrdered(nodes, offsets, np.empty(len(nodes), np.int64), neighbours, numbers)
    workers.run(_find_later, workers.split(offsets, least=100_000, most=50_000_000), graph)
    return graph


def node_ranges(graph: DegreeOrdered, workers: Workers, *, spread: bool = False) -> list[Range]:
    """Cut the nodes into ranges for a search that looks at the later neighbours of each neighbour."""
    if not len(graph.nodes):
        return []
    return workers.split(graph.offsets, least=10_000, most=400_000, per_thread=8, spread=spread)


@kernel
def _find_later(graph: DegreeOrdered, start: int, stop: int) -> None:
    offsets, neighbours = raw(graph.offsets), raw(graph.neighbours)
    for node in range(start, stop):
        first = offsets[node]
        for arc in range(offsets[node], offsets[node + 1]):
            first += neighbours[arc] < node
        graph.later[node] = first
