"""Small networks in the middle of a refinement, both as arrays and as sets."""

from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from cascade_graphdb.detectors.refine.rows import MOST, empty_rows
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.detectors.structures.ranked_graph import RankedGraph, ranked_graph_of
from cascade_graphdb.model.cover import Groups
from tests.detectors.graphs import mixed_graph, pairs_of, small_graphs, weighted_graphs

from . import plain


class Scene(NamedTuple):
    network: RankedGraph
    graph: nx.Graph
    rows: np.ndarray
    homes: list[set[int]]
    rates: np.ndarray
    """Real numbers at random, so that no two choices tie."""
    background: float
    random: np.random.Generator

    def each(self, figure):
        """Return a plain figure for every community."""
        return np.array([figure(self.graph, self.homes, each) for each in range(len(self.rates))], float)

    def volumes(self):
        return self.each(lambda *community: sum(plain.shares(*community)))

    def communities(self):
        return [plain.members(self.homes, each) for each in range(len(self.rates))]

    def members(self):
        return Groups.of(self.communities())

    def ranges(self, count):
        """Cut `count` items into up to three ranges."""
        return list(pairwise(sorted({0, count, *self.random.integers(0, count + 1, 2).tolist()})))


def networkx_of(edges, weights):
    weights = [1.0] * len(edges.sources) if weights is None else weights.tolist()
    return nx.Graph((*pair, {"weight": weight}) for pair, weight in zip(pairs_of(edges), weights, strict=True))


def homes_of(rows):
    lists = [row[1 : row[0] + 1] for row in rows.tolist()]
    assert all(len(set(each)) == len(each) for each in lists)
    return list(map(set, lists))


def linked_graphs():
    """Draw at least one edge, and weights or None."""
    fuller = st.builds(mixed_graph, st.integers(0, 2**32), st.just(30), st.just(6), st.integers(0, 1), st.just(25))
    unweighted = st.tuples(fuller | small_graphs(), st.none())
    return (unweighted | weighted_graphs()).filter(lambda drawn: len(drawn[0].sources))


@st.composite
def scenes(draw):
    """The communities are most of a node's neighbourhood and a few strays. Some are empty, and some rows are full."""
    network = ranked_graph_of(*draw(linked_graphs()), Workers(1))
    graph, random = networkx_of(network.edges, network.weights), np.random.default_rng(draw(st.integers(0, 2**32)))
    count, rows = random.choice([1, 3, 5, 8, 3 * MOST]), empty_rows(len(graph))
    for community in random.permutation(count):
        centre = random.integers(len(graph))
        for node in graph:
            if random.random() < (0.8 if node == centre or node in graph[centre] else 0.05) and rows[node, 0] < MOST:
                rows[node, 0] += 1
                rows[node, rows[node, 0]] = community
    return Scene(network, graph, rows, homes_of(rows), random.lognormal(1, 1, count), random.uniform(0.02, 1), random)
