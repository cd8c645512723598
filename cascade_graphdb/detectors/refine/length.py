"""The description length of a network, in nats, given its communities. Every step of the search is taken by its change.

    L = Σ price(c) + HOME × (nodes in no community) − Σ ln P(pair) − Σ ln g(edge)

Pairs. Nodes i and j are joined with probability 1 − exp(−λ), where

    λ = b θ_i θ_j + (what earlier iterations explain) + Σ r_c φ_i φ_j

The sum is over the communities that hold both. θ gives each node its degree by chance, and b is the share of the edges
that chance places. A community has a rate r. In a *flat* one φ is 1, and in a *graded* one it is θ.

Weights. g says how much more common an edge's rank by weight is than among all edges. It is the mean of the *tilts*
of the communities that hold the edge, or the background's tilt where none does. Without weights it is 1.

Prices. With s members of degrees k, among n nodes of mean degree k̄ and M edges,

    price = H(n, s)                             naming the members: s ln(n/s) + (n − s) ln(n/(n − s))
          − (1 − s/n) Σ ln(k_i / k̄)             a hub is quicker to name than a leaf
          + GRADED ln(n/s)                      if it is graded
          + r × (mean of φ_i φ_j)               the rate, which costs as much as one more pair that is not joined
          + TOLL × F × Σ k_i k_j / 2M           F = b − 1 − ln b − (mean of the background's ln g)
          + HOME s⁴/n³ − MEMBER s               most of a network is no home

F is what any set of nodes gains for each edge that chance puts in it, just because the background is low and tilted.
MEMBER is 0 after the first iteration. Then a group within a *host*, a significant earlier community of h members, may
be named there: HOSTED × H(h, s) + ln(hosts) takes the place of the first two lines, and h that of n in the third.
A community in pieces has no finite price.

Evidence. A community's evidence is what L would grow by without it, less what a search gains in noise as well. So it
is taken with HOME and MEMBER at 0, and TOLL at 1.
"""

import math
from typing import NamedTuple

from ...model.graph import AnyArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import uncounted_kernel
from ..runtime.pointers import raw

SURE = 30.0
"""A pair with this much more λ is as good as joined. Going no further keeps exp(−λ) from vanishing."""


class Prices(NamedTuple):
    nodes: float
    background: float
    background_tilt: int
    toll: float
    home: float
    member: float
    graded: float
    hosted: float
    hosts: float
    """What it costs to say which earlier community a group is in."""


class Model(NamedTuple):
    """A network, and what the communities so far say of each edge and node."""

    offsets: Int64Array
    neighbours: Int32Array
    edges: Int32Array
    propensities: FloatArray
    """θ."""
    chances: FloatArray
    """k / √2M."""
    fames: FloatArray
    """ln(k / k̄)."""
    ranks: AnyArray
    """Each edge's class by weight. Without weights there are none."""
    tilts: FloatArray
    """A row for each tilt, from favouring light edges to heavy ones, with g for each class."""
    unjoined: FloatArray
    """exp(−λ) of each edge."""
    holders: FloatArray
    """For each edge with a weight: how many communities hold it, and the sum of their g."""
    homes: Int32Array
    """How many communities hold each node."""
    prices: Prices


class Fit(NamedTuple):
    """What describes a community beside its members."""

    rate: float
    graded: int
    tilt: int
    host_size: int
    """That of the earlier community within which it is named, or 0."""


class Sums(NamedTuple):
    """Over a community's members."""

    size: float
    propensity: float
    propensity_squared: float
    chance: float
    chance_squared: float
    fame: float
    homeless: float
    """Those that no other community holds."""


@uncounted_kernel
def with_node(model: Model, sums: Sums, node: int, sign: int) -> Sums:
    """Return the sums with a node added, or taken away if the sign is -1."""
    propensity, chance = raw(model.propensities)[node], raw(model.chances)[node]
    return Sums(
        sums.size + sign,
        sums.propensity + sign * propensity,
        sums.propensity_squared + sign * propensity * propensity,
        sums.chance + sign * chance,
        sums.chance_squared + sign * chance * chance,
        sums.fame + sign * raw(model.fames)[node],
        sums.homeless + sign * (raw(model.homes)[node] == 0),
    )


@uncounted_kernel
def mass_of(sums: Sums, graded: int) -> float:
    """Return Σ φ_i φ_j over all pairs of members."""
    return (sums.propensity**2 - sums.propensity_squared if graded else sums.size * (sums.size - 1)) / 2


@uncounted_kernel
def cost_of(prices: Prices, sums: Sums, fit: Fit) -> float:
    """Return what a community would add to the length if none of its pairs were joined."""
    size = sums.size
    among = max(fit.host_size if fit.host_size else prices.nodes, size)
    each, others = math.log(among / size), among - size
    naming = size * each + (others * math.log(among / others) if others else 0.0)
    naming = prices.hosted * naming + prices.hosts if fit.host_size else naming - others / among * sums.fame
    pairs = fit.rate * mass_of(sums, fit.graded) * (1 + 2 / (size * (size - 1)))
    toll = prices.toll * (sums.chance**2 - sums.chance_squared) / 2
    return (
        naming
        + prices.graded * fit.graded * each
        + pairs
        + toll
        - prices.home * (sums.homeless - size * (size / prices.nodes) ** 3)
        - prices.member * size
    )


@uncounted_kernel
def factor_of(extra: float) -> float:
    """Return what so much more λ multiplies a pair's chance of not being joined by."""
    return math.exp(-min(extra, SURE))


@uncounted_kernel
def edge_gain(model: Model, edge: int, extra: float, factor: float, tilt: int) -> float:
    """Return what a community takes off its cost for a pair that is joined, and gets `extra` λ from it."""
    unjoined = raw(model.unjoined)[edge]
    ratio = (1 - unjoined * factor) / (1 - unjoined)
    if len(model.ranks):
        count, total, rank = model.holders[edge, 0], model.holders[edge, 1], model.ranks[edge]
        before = total / count if count else model.tilts[model.prices.background_tilt, rank]
        ratio *= (total + model.tilts[tilt, rank]) / (count + 1) / before
    return extra + math.log(ratio)
