"""Which communities chance does not explain."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln, xlogy

from ..cover import Groups
from ..graph import AnyArray, BoolArray, FloatArray, Graph, Int64Array

_LARGEST_SHARE = 0.6
_BLOCK = 20_000


class Totals(NamedTuple):
    """The whole-graph figures behind `surprise`. An update holds them, so that a small change has a small effect."""

    nodes: int
    edges: int

    @classmethod
    def of(cls, graph: Graph) -> "Totals":
        return cls(int(np.count_nonzero(graph.edges.degrees())), graph.edge_count)


class Assessment(NamedTuple):
    density: FloatArray
    surprise: FloatArray
    significant: BoolArray


def assess(graph: Graph, members: Groups, iterations: AnyArray, totals: Totals) -> Assessment:
    """Judge communities against the whole graph. The order in which they are given does not matter."""
    sizes, inner = members.sizes, inner_edges(graph, members)
    degrees = graph.edges.degrees().astype(np.float64)
    matrix = members.to_matrix(graph.node_count)
    expected = ((matrix @ degrees) ** 2 - matrix @ degrees**2) / (4 * max(totals.edges, 1))
    nodes = np.maximum(totals.nodes, sizes)
    choices = gammaln(nodes + 1) - gammaln(sizes + 1) - gammaln(nodes - sizes + 1)
    surprise = expected - xlogy(inner, expected) + gammaln(inner + 1) - choices
    density = inner / np.maximum(sizes * (sizes - 1) / 2, 1)
    return Assessment(density, surprise, _mark(members, iterations, surprise))


def inner_edges(graph: Graph, members: Groups) -> Int64Array:
    """Count the edges of the whole graph between the members of each community."""
    count = graph.node_count
    upward = csr_array((np.ones(graph.edge_count, np.int32), graph.edges.upward()), shape=(count, count))
    matrix = members.to_matrix(count)
    inner = np.zeros(len(members), np.int64)
    for start in range(0, len(members), _BLOCK):
        block = matrix[start : start + _BLOCK]
        inner[start : start + _BLOCK] = (block @ upward).multiply(block).sum(axis=1)
    return inner


def _mark(members: Groups, iterations: AnyArray, surprise: FloatArray) -> BoolArray:
    candidates = np.flatnonzero(surprise > 0)
    nodes = members.select(candidates).to_lists()
    ranked = sorted(
        zip((-len(each) for each in nodes), iterations[candidates].tolist(), nodes, candidates.tolist(), strict=True)
    )
    significant = np.zeros(len(members), np.bool_)
    homes: dict[int, list[int]] = {}
    for _, _, community, place in ranked:
        shared: dict[int, int] = {}
        for node in community:
            for home in homes.get(node, ()):
                shared[home] = shared.get(home, 0) + 1
        if max(shared.values(), default=0) < _LARGEST_SHARE * len(community):
            significant[place] = True
            for node in community:
                homes.setdefault(node, []).append(place)
    return significant
