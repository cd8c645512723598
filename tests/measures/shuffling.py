"""Graphs with the degrees of a given one, and none of its structure."""

import numpy as np

from cascade_graphdb.model.graph import Graph, pair_keys


def shuffled(graph, seed, rounds=20):
    """Pair off all edges in each round, and swap their ends wherever that makes no loop and no repeat."""
    random, count, half = np.random.default_rng(seed), graph.edge_count, graph.edge_count // 2
    ends = np.array([graph.edges.sources, graph.edges.targets])
    for _ in range(rounds):
        ends = np.where(random.random(count) < 0.5, ends, ends[::-1])[:, random.permutation(count)]
        sources, targets = ends[0, : 2 * half], np.roll(ends[1, : 2 * half], half)
        keys = np.concatenate([pair_keys(sources, targets), pair_keys(*ends)])
        _, places, uses = np.unique(keys, return_inverse=True, return_counts=True)
        fine = (uses[places[: 2 * half]] == 1) & (sources != targets)
        swapped = np.flatnonzero(fine & np.roll(fine, half))
        ends[1, swapped] = targets[swapped]
    return Graph.from_positions(graph.node_ids, *ends)
