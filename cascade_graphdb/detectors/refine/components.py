"""Whole components as communities: two accounts on one device are a finding."""

import numpy as np

from ...measures.inside import components_of
from ...model.cover import Groups
from ..structures.network import Network

SMALL = 50


def bare_components(network: Network, found: Groups) -> Groups:
    """Return the components in which nothing was `found`.

    One that is most of a network and loosely knit is left out: there the right answer is that it has no community.
    """
    count, labels = len(network.nodes), components_of(network.edges)
    sizes, widest = np.bincount(labels), np.zeros(labels.max() + 1, np.int64)
    np.maximum.at(widest, labels, np.diff(network.arcs.offsets))
    wanted = (sizes <= max(SMALL, count // 2)) | (2 * widest >= sizes)
    wanted[labels[found.items]] = False
    nodes = np.flatnonzero(wanted[labels])
    return Groups.of_pairs(int(wanted.sum()), (np.cumsum(wanted) - 1)[labels[nodes]], nodes)
