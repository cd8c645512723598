"""Whole components as communities: two accounts on one device are a finding."""

import numpy as np

from ...measures.inside import components_of
from ...model.cover import Groups
from ..entry import Surroundings
from ..structures.ranked_graph import RankedGraph

SMALL = 50


def bare_components(network: RankedGraph, found: Groups, around: Surroundings | None = None) -> Groups:
    """Return the components in which nothing was `found`, and the bulk of a network where that is what is left.

    Most of a network is a community only if one node knows half of it. Otherwise the right answer is that it has none.
    """
    count, (_, sources, targets) = len(network.nodes), network.edges
    covered = np.zeros(count, np.bool_)
    if around is not None:
        covered, count = ~around.inner, max(count, around.nodes)
        covered[around.partial.items] = True
    covered[found.items] = True
    bare = network.edges.select(np.flatnonzero(~covered[sources] & ~covered[targets]))
    labels, degrees = components_of(bare), bare.degrees()
    sizes, widest = np.bincount(labels), np.zeros(labels.max() + 1, np.int64)
    np.maximum.at(widest, labels, degrees)
    whole = np.bincount(labels, np.diff(network.arcs.offsets) - degrees) == 0
    wanted = (whole & (sizes <= max(SMALL, count // 2))) | ((2 * sizes > count) & (2 * widest >= sizes))
    nodes = np.flatnonzero(wanted[labels])
    return Groups.of_pairs(int(wanted.sum()), (np.cumsum(wanted) - 1)[labels[nodes]], nodes)
