"""Small graphs for the detectors' tests."""

import random
from itertools import combinations, product

import numpy as np
from hypothesis import strategies as st

from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.model.graph import EdgeList, edges_of_keys, pair_keys

BOWTIE = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (2, 4)]


def edge_list(pairs, node_count=None) -> EdgeList:
    """Build an `EdgeList` on the node numbers as given, without loops or repeats."""
    ends = np.array([pair for pair in pairs if pair[0] != pair[1]], np.int64).reshape(-1, 2)
    count = int(ends.max(initial=-1)) + 1 if node_count is None else node_count
    return edges_of_keys(count, np.unique(pair_keys(ends[:, 0], ends[:, 1])))


def pairs_of(edges):
    return list(zip(edges.sources.tolist(), edges.targets.tolist(), strict=True))


def mixed_graph(seed, nodes, cliques, hubs, noise):
    """Overlay cliques, hubs and random edges."""
    rng = random.Random(seed)
    pairs = [(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(noise)]
    for _ in range(cliques):
        pairs += combinations(rng.sample(range(nodes), rng.randint(2, min(nodes, 7))), 2)
    for hub in rng.sample(range(nodes), min(hubs, nodes)):
        pairs += [(hub, node) for node in rng.sample(range(nodes), rng.randint(nodes // 3, nodes))]
    return edge_list(pairs, nodes)


def graph_of_cliques(seed, nodes, cliques, noise, missing):
    """Overlay large cliques and bicliques, add random edges, some of them to new nodes, and take a few away."""
    rng = random.Random(seed)
    pairs = [(rng.randrange(nodes), rng.randrange(nodes * 3 // 2)) for _ in range(noise)]
    for _ in range(cliques):
        members = rng.sample(range(nodes), rng.randint(2, nodes * 2 // 3))
        half = rng.randrange(len(members))
        pairs += combinations(members, 2) if rng.random() < 0.8 else product(members[:half], members[half:])
    return edge_list([(0, 1), *rng.sample(pairs, max(len(pairs) - missing, 0))])


def small_graphs():
    tiny = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=30).map(edge_list)
    parts = st.integers(0, 2**32), st.integers(2, 30), st.integers(0, 6), st.integers(0, 4), st.integers(0, 50)
    return tiny | st.builds(mixed_graph, *parts)


@st.composite
def weighted_graphs(draw):
    """Draw edges and their weights: with many ties, or with few and a long tail. All their sums are exact."""
    edges, rng = draw(small_graphs()), np.random.default_rng(draw(st.integers(0, 2**32)))
    weights = rng.integers(1, draw(st.sampled_from([2, 3, 5, 1000])), len(edges.sources)).astype(float)
    return edges, weights ** draw(st.sampled_from([1, 2])) / 4


class FineWorkers(Workers):
    """Cuts even a tiny graph into several ranges."""

    def split(self, work, **limits):
        return super().split(work, least=1, most=int(work[-1]) // 5 + 1)

    def split_evenly(self, count, **limits):
        return super().split_evenly(count, least=1, most=count // 3 + 1)
