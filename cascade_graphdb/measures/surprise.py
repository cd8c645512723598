"""How far chance is from explaining a community's inner edges, in nats.

Chance is the configuration model: every node keeps its degree, and the ends of all edges pair off at random.
"""

import numpy as np
from scipy.special import gammaln

from ..model.cover import Groups
from ..model.graph import AnyArray, FloatArray, Int64Array

CHOICE_WEIGHT = 0.9
"""A detector does not try every set of nodes, so it is charged a little less than for that."""
LEAK_WEIGHT = 4.0
LEAST_EXCESS = 1.5
"""The very edges count only where they are this many times the expected: a dense graph is itself a rare pairing."""


def gain_and_cost(
    members: Groups, degrees: Int64Array, inner_degrees: Int64Array, node_total: int, edge_total: int
) -> tuple[FloatArray, FloatArray]:
    """Return the two sides of `surprise`. `degrees` and `inner_degrees` have an entry for each of `members.items`."""
    owners, sizes = members.owners(), members.sizes

    def summed(values: AnyArray) -> FloatArray:
        return np.bincount(owners, values, len(members)).astype(np.float64)

    volume, inner = summed(degrees), summed(inner_degrees) / 2
    # Totals that are held may be too small for a graph that has grown since.
    nodes, edges = np.maximum(node_total, sizes), np.maximum(max(edge_total, 1), volume - inner)
    factorials = gammaln(np.arange(degrees.max(initial=0) + 1) + 1)
    ends = summed(factorials[degrees] - factorials[degrees - inner_degrees])
    pairings = inner * np.log(2) + gammaln(edges + 0.5) - gammaln(edges - inner + 0.5)
    very_edges = pairings - ends - _log_choose(sizes * (sizes - 1) / 2, inner)
    very_edges[4 * edges * inner <= LEAST_EXCESS * (volume**2 - summed(degrees**2))] = 0
    gain = np.maximum(_so_many_edges(volume, inner, edges), very_edges)
    return gain, CHOICE_WEIGHT * _log_choose(nodes, sizes) + LEAK_WEIGHT * np.log((volume + 1) / (2 * inner + 1))


def _so_many_edges(volume: FloatArray, inner: FloatArray, edges: FloatArray) -> FloatArray:
    """Return -ln of a bound on the chance that `volume` ends make at least `inner` edges among themselves."""
    cut = volume - 2 * inner
    outer = edges - inner - cut
    ways = _log_choose(edges, inner) + _log_choose(edges - inner, cut) + cut * np.log(2)
    # Each further edge makes the chance fall by this factor or more, so a geometric series bounds the tail.
    fall = cut * (cut - 1) / (4 * (inner + 1) * (outer + 1))
    tail = np.log1p(-fall, out=np.full(len(fall), -np.inf), where=fall < 1)
    return np.where(inner > 0, np.maximum(_log_choose(2 * edges, volume) - ways + tail, 0), 0)


def _log_choose(total: AnyArray, chosen: AnyArray) -> FloatArray:
    return gammaln(total + 1) - gammaln(chosen + 1) - gammaln(total - chosen + 1)
