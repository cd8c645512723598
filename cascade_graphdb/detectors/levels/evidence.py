"""What a division of a network saves, in nats, against chance with the network's own degrees.

A part has s of the n nodes, and w edges where chance expects μ. Between all parts there are w′, and μ′ expected.

    evidence = D(w, μ) + (s / n) D(w′, μ′) − s ln(n / s)

D(w, μ) = w ln(w / μ) − w + μ is what a rate of their own saves on those edges, and the last term names the members.
Where a pair can hold only so much, D has the like term for what the pairs lack. Summed over the parts, this is the
planted partition's likelihood ratio, less the choices that a search has. So noise stays below 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import kl_div, xlogy

from ...model.graph import AnyArray, EdgeList, FloatArray

_TINY = 1e-9


def as_counts(weights: FloatArray, networks: AnyArray) -> FloatArray:
    """Scale each network's weights so that they vary by chance as counts of edges do. Uneven ones count for less."""
    return weights * (np.bincount(networks, weights)[networks] / np.bincount(networks, weights**2)[networks])


def excess(found: AnyArray, expected: AnyArray, room: AnyArray | None = None) -> FloatArray:
    """Return D where more is found than expected, else 0. `room` is the most that could be found."""
    expected = np.maximum(expected, _TINY)
    more = np.maximum(found, expected)
    lacking = 0 if room is None else kl_div(np.maximum(room - more, 0), np.maximum(room - expected, _TINY))
    return kl_div(more, expected) + lacking


class Weighed(NamedTuple):
    """Networks side by side, and what chance makes of them."""

    edges: EdgeList
    weights: FloatArray
    chances: FloatArray
    """A pair of nodes expects the product of its two."""
    networks: AnyArray
    """The one that each node is in."""

    @classmethod
    def of(cls, edges: EdgeList, weights: FloatArray, networks: AnyArray, strengths: AnyArray | None = None) -> Weighed:
        """Chance follows the nodes' `strengths`, which by default are the sums of their weights."""
        strengths = strengths_of(edges, weights) if strengths is None else strengths
        pairs = _of_pairs(networks, strengths)
        totals = np.bincount(networks[edges.sources], weights, len(pairs))
        return cls(edges, weights, strengths * np.sqrt(totals / np.maximum(pairs, _TINY))[networks], networks)

    def both_ways(self) -> csr_array:
        count, sources, targets = self.edges
        return csr_array(
            (np.tile(self.weights, 2), (np.append(sources, targets), np.append(targets, sources))), (count, count)
        )

    def evidence(self, labels: AnyArray, *, simple: bool) -> FloatArray:
        """Return that of each label's part. In a `simple` graph, no pair holds more than the heaviest edge."""
        (_, sources, targets), homes = self.edges, np.zeros(labels.max() + 1, np.int64)
        homes[labels] = self.networks
        total = np.bincount(self.networks[sources], self.weights, self.networks.max() + 1)
        found = np.bincount(labels[sources], self.weights * (labels[sources] == labels[targets]), len(homes))
        expected = _of_pairs(labels, self.chances)
        between, chance = (np.maximum(total - np.bincount(homes, each), _TINY) for each in (found, expected))
        sizes, heaviest = np.bincount(labels), np.zeros(len(between))
        np.maximum.at(heaviest, self.networks[sources], self.weights)
        shares, room = sizes / np.bincount(self.networks)[homes], heaviest[homes] * sizes * (sizes - 1) / 2
        spared = kl_div(np.minimum(between, chance), chance)[homes]
        return excess(found, expected, room if simple else None) + shares * spared + xlogy(sizes, shares)


def strengths_of(edges: EdgeList, weights: FloatArray | None) -> FloatArray:
    return np.sum([np.bincount(ends, weights, edges.node_count) for ends in edges[1:]], axis=0, dtype=np.float64)


def _of_pairs(groups: AnyArray, values: FloatArray) -> FloatArray:
    return (np.bincount(groups, values) ** 2 - np.bincount(groups, values**2)) / 2
