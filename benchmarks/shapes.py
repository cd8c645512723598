"""The shapes on which a careless detector is far from linear."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import cascade_graphdb as cg

from .harness import Figure, benchmark, in_turns


def clique(size: int) -> cg.Graph:
    return cg.Graph.from_ends(*np.triu_indices(size, 1))


def cliques_on_a_hub(count: int) -> cg.Graph:
    """Return `count` cliques of four that share the node 0."""
    members = np.column_stack([np.zeros(count, int), np.arange(1, 3 * count + 1).reshape(count, 3)])
    return cg.Graph.from_ends(*(members[:, ends].ravel() for ends in np.triu_indices(4, 1)))


@benchmark
def ten_times_a_hard_shape() -> Iterator[Figure]:
    shapes = [
        ("lca", "a clique of 1,900 / of 601", clique(1900), clique(601)),
        ("gce", "50,000 cliques on one hub / 5,000", cliques_on_a_hub(50_000), cliques_on_a_hub(5_000)),
    ]
    for detector, what, *graphs in shapes:
        large, small = (partial(cg.cascade, graph, detector) for graph in graphs)
        yield Figure(f"{detector}, {what}", *in_turns(large, small, turns=5), at_most=15)
