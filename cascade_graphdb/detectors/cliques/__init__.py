"""Maximal cliques."""

import numpy as np

from ...model.cover import Groups, offsets_of
from ...model.graph import EdgeList, Int32Array
from ..runtime.budget import Budget, Meter, in_order, in_slices
from ..runtime.workers import Workers
from .degree_order import DegreeOrdered, node_ranges, order_by_degree
from .search import search

BUDGET = Budget(steps=8_000_000_000, size=256_000_000)


def maximal_cliques(edges: EdgeList, least: int, workers: Workers) -> Groups:
    """List every maximal clique that has an edge and at least `least` nodes, in an order that the graph decides.

    Raise `BudgetError` past `BUDGET`.

    >>> from cascade_graphdb.model.graph import Graph
    >>> kite = Graph.from_ends([0, 0, 1, 2], [1, 2, 2, 3]).edges
    >>> maximal_cliques(kite, 2, Workers(1)).to_lists()
    [[2, 3], [0, 1, 2]]

    Eppstein, Löffler and Strash, "Listing all maximal cliques in sparse graphs in near-optimal time", ISAAC (2010).
    """
    graph = order_by_degree(edges, workers)
    return list_cliques(graph, graph.nodes, least, Meter(BUDGET), workers)


def list_cliques(graph: DegreeOrdered, labels: Int32Array, least: int, meter: Meter, workers: Workers) -> Groups:
    """List the maximal cliques by their first node in `graph`. Each holds the `labels` of its nodes."""
    shared = graph, labels, min(int(least), len(labels) + 1), meter.patience
    ranges = node_ranges(graph, workers, spread=True)
    parts = in_order(in_slices(search, ranges, shared, meter, workers, "Listing cliques", spread=True))
    sizes, members = (np.concatenate([np.empty(0, np.int32), *(part[side] for part in parts)]) for side in (0, 1))
    return Groups(offsets_of(sizes), members)
