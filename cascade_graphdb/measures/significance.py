"""Which communities to trust: those that are surprising, are no fragment, and add to the ones already marked."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.cover import Groups
from ..model.graph import AnyArray, BoolArray, EdgeList, FloatArray, Graph, Int64Array
from .inside import Inside, inside
from .parts import PairIndex, blocks, compact_matrix
from .surprise import gain_and_cost

CLOSE_SHARE = 0.45
"""An outsider is close with this share of the inner edges of a mean member, and at least two."""
HUB_FACTOR = 50
"""A member with more than this many edges for each inner one brings no outsider close."""
ALLOWANCE = 1.4
"""Overlapping communities do share some edges, so a new edge counts for this many."""
LEAST_NEW = 0.25
"""A community with no more than this share of new edges is a copy, however surprising."""

_ROUNDING = 1e-9
_AT_ONCE = 1 << 18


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
    evidence: FloatArray
    """The figure that decided. It is above 0 just where a community is significant."""


class Merits(NamedTuple):
    """What can be said of each community without looking at the others."""

    density: FloatArray
    surprise: FloatArray
    cost: FloatArray
    edges: Groups
    contenders: Int64Array
    """Those that are surprising and no fragment."""
    evidence: FloatArray | None = None
    """What refinement found, which then decides alone."""


def assess(graph: Graph, members: Groups, iterations: AnyArray, totals: Totals) -> Assessment:
    """Judge communities against the whole graph. The order in which they are given does not matter."""
    return judge(graph, members, iterations, weigh(graph, members, totals))


def weigh(
    graph: Graph,
    members: Groups,
    totals: Totals,
    inner: Inside | None = None,
    evidence: FloatArray | None = None,
    present: EdgeList | None = None,
) -> Merits:
    """`inner` spares finding what is `inside` the communities again.

    Refined ones bring their `evidence`, and the edges that are `present` for them: all but those of weight 0.
    """
    sizes, inner, present = members.sizes, inner or inside(graph.edges, members), present or graph.edges
    degrees = present.degrees()[members.items]
    inner_degrees = (inner if present is graph.edges else inside(present, members)).degrees
    gain, cost = gain_and_cost(members, degrees, inner_degrees, totals.nodes, totals.edges)
    surprise, density = gain - cost, inner.edges.sizes / np.maximum(sizes * (sizes - 1) / 2, 1)
    contenders = np.flatnonzero((surprise > _ROUNDING) & (evidence is None))
    if len(contenders):
        contenders = contenders[~_fragments(graph, members, inner, degrees, contenders)]
    return Merits(density, surprise, cost, inner.edges, contenders, evidence)


def judge(graph: Graph, members: Groups, iterations: AnyArray, merits: Merits) -> Assessment:
    """Let the communities compete for their edges, the most surprising for its size first.

    The evidence of one that wins is its surprise, with only the edges that it has won counted.
    """
    density, surprise, cost, edges, contenders, evidence = merits
    if evidence is None:
        ranks = -surprise[contenders] / members.sizes[contenders]
        ranked = contenders[_order(members.select(contenders), ranks, iterations[contenders])]
        gain, sizes = (surprise + cost)[ranked], edges.sizes[ranked]
        needed = np.maximum(cost[ranked] / gain / ALLOWANCE, LEAST_NEW) * sizes
        new = _count_new(edges.select(ranked), needed, graph.edge_count)
        counted = np.minimum(ALLOWANCE * new / sizes, 1) * gain - cost[ranked]
        evidence = np.minimum(surprise, 0.0)
        evidence[ranked] = np.where(new > needed, np.maximum(counted, _ROUNDING), np.minimum(counted, 0))
    return Assessment(density, surprise, evidence > 0, evidence)


def _fragments(graph: Graph, members: Groups, inner: Inside, degrees: Int64Array, chosen: AnyArray) -> BoolArray:
    """Say which of the chosen communities have more close outsiders than members."""
    ordinary = compact_matrix(members, graph.node_count)
    ordinary.data[degrees > HUB_FACTOR * inner.degrees] = 0
    ordinary = ordinary[chosen]
    ordinary.eliminate_zeros()
    members, adjacency = members.select(chosen), graph.adjacency.astype(np.int32)
    sizes, owners = members.sizes, members.owners()
    least = np.maximum(np.ceil(CLOSE_SHARE * 2 * inner.edges.sizes[chosen] / sizes - 1e-9), 2).astype(np.int32)
    close = np.zeros(len(members), np.int64)
    for block in blocks(ordinary @ np.diff(adjacency.indptr).astype(np.int64), _AT_ONCE):
        links = ordinary[block] @ adjacency
        tied = np.flatnonzero(links.data >= np.repeat(least[block], np.diff(links.indptr)))
        homes = np.searchsorted(links.indptr, tied, "right") - 1
        part = slice(members.offsets[block.start], members.offsets[block.stop])
        _, within = PairIndex(owners[part], members.items[part]).find(homes + block.start, links.indices[tied])
        close[block] = np.bincount(homes[~within], minlength=links.shape[0])
    return close > sizes


def _order(members: Groups, ranks: FloatArray, iterations: AnyArray) -> Int64Array:
    """Sort by rank, then by iteration, then by the lists of members."""
    spelt = members.items.astype(">u4").tobytes()
    lists = [spelt[start:stop] for start, stop in pairwise((4 * members.offsets).tolist())]
    order = np.array(sorted(range(len(lists)), key=lists.__getitem__), np.int64)
    return order[np.lexsort((iterations[order], ranks[order]))]


def _count_new(edges: Groups, needed: AnyArray, edge_count: int) -> Int64Array:
    """Count in turn each community's edges outside those marked before it, and mark it if those are enough."""
    contested = np.flatnonzero(np.bincount(edges.items, minlength=edge_count)[edges.items] > 1)
    rivalled = Groups(np.searchsorted(contested, edges.offsets), edges.items[contested])
    counts, turns = edges.sizes - rivalled.sizes, np.flatnonzero(rivalled.sizes)
    fresh, numbers, won = bytearray(b"\1") * edge_count, rivalled.items.data, []
    starts, stops = rivalled.offsets[turns].tolist(), rivalled.offsets[turns + 1].tolist()
    for start, stop, least in zip(starts, stops, (needed - counts)[turns].tolist(), strict=True):
        new = list(filter(fresh.__getitem__, numbers[start:stop]))
        won.append(len(new))
        for edge in new if len(new) > least else ():
            fresh[edge] = 0
    counts[turns] += np.array(won, np.int64)
    return counts
