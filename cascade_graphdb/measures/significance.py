"""Which communities to trust: those that are surprising, are no fragment, and add to the ones already marked."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from ..model.cover import Groups
from ..model.graph import AnyArray, BoolArray, EdgeList, FloatArray, Graph, Int64Array
from .inside import Inside, inside
from .parts import PairIndex, blocks, compact_matrix
from .surprise import LEAST_EXCESS, evidence_and_cost

CLOSE_SHARE = 0.45
"""An outsider is close with this share of the inner edges of a mean member, and at least two."""
HUB_FACTOR = 50
"""A member with more than this many edges for each inner one brings no outsider close."""
ALLOWANCE = 1.4
"""Overlapping communities do share some edges, so a new edge counts for this many."""
LEAST_NEW = 0.25
"""A community with no more than this share of new edges is a copy, however strong its evidence."""

REFINED_PRICE = 0.9
"""The share of its cost that a refined community has to gain."""
LEAST_BACKGROUND = 0.02
"""The least share of all weight that the background of refinement's model explains, so that no edge is impossible."""

_ROUNDING = 1e-9
_STEP = 0.05
_AT_ONCE = 1 << 18


class Totals(NamedTuple):
    """The whole-graph figures behind `surprise`. An update holds them, so that a small change has a small effect."""

    nodes: int
    edges: int

    @classmethod
    def of(cls, graph: Graph, refined: "Refined | None" = None) -> "Totals":
        edges = _present(graph, refined)
        return cls(int(np.count_nonzero(edges.degrees())), len(edges.sources))


class Refined(NamedTuple):
    """Says that communities are refined ones, which are judged by the model that made them."""

    weights: FloatArray | None
    """The damped weight of each edge, where the analysis uses any."""


class Assessment(NamedTuple):
    density: FloatArray
    surprise: FloatArray
    significant: BoolArray


class Merits(NamedTuple):
    """What can be said of each community without looking at the others."""

    density: FloatArray
    surprise: FloatArray
    needed: FloatArray
    """It must bring more new edges than this to be significant, and never is where this is infinite."""
    edges: Groups
    terms: FloatArray
    """Of refined communities alone, as shares of the total weight: the inner weight, that expected, and what is due."""

    @classmethod
    def concatenate(cls, parts: Sequence["Merits"]) -> "Merits":
        density, surprise, needed, edges, terms = zip(*parts, strict=True)
        figures = np.concatenate(density), np.concatenate(surprise), np.concatenate(needed)
        return cls(*figures, Groups.concatenate(edges), np.concatenate(terms))


def assess(graph: Graph, members: Groups, iterations: AnyArray, totals: Totals) -> Assessment:
    """Judge communities against the whole graph. The order in which they are given does not matter."""
    return judge(graph, members, iterations, weigh(graph, members, totals))


def weigh(
    graph: Graph, members: Groups, totals: Totals, refined: Refined | None = None, inner: Inside | None = None
) -> Merits:
    """`inner` spares finding what is `inside` the communities again."""
    sizes, inner, present = members.sizes, inner or inside(graph.edges, members), _present(graph, refined)
    degrees = present.degrees()[members.items]
    inner_degrees = (inner if present is graph.edges else inside(present, members)).degrees
    evidence, cost = evidence_and_cost(members, degrees, inner_degrees, totals.nodes, totals.edges)
    surprise, density = evidence - cost, inner.edges.sizes / np.maximum(sizes * (sizes - 1) / 2, 1)
    needed = np.full(len(members), np.inf)
    if refined is not None:
        terms = _terms(graph, members, inner.edges, totals, refined.weights, surprise > _ROUNDING)
        return Merits(density, surprise, needed, inner.edges, terms)

    candidates = np.flatnonzero(surprise > _ROUNDING)
    candidates = candidates[~_fragments(graph, members, inner, degrees, candidates)]
    shares = np.maximum(cost[candidates] / evidence[candidates] / ALLOWANCE, LEAST_NEW)
    needed[candidates] = shares * inner.edges.sizes[candidates]
    return Merits(density, surprise, needed, inner.edges, np.empty((0, 3)))


def judge(graph: Graph, members: Groups, iterations: AnyArray, merits: Merits) -> Assessment:
    """Let the communities compete for their edges, the most surprising for its size first. Refined ones pay instead."""
    if len(merits.terms):
        return Assessment(merits.density, merits.surprise, paying(*merits.terms.T))
    candidates = np.flatnonzero(np.isfinite(merits.needed))
    ranks = -merits.surprise[candidates] / members.sizes[candidates]
    ranked = candidates[_order(members.select(candidates), ranks, iterations[candidates])]
    significant = np.zeros(len(members), np.bool_)
    significant[ranked] = _mark(merits.edges.select(ranked), merits.needed[ranked], graph.edge_count)
    return Assessment(merits.density, merits.surprise, significant)


def _present(graph: Graph, refined: Refined | None) -> EdgeList:
    """Return the edges without those that a weight of 0 hid from refinement."""
    if refined is None or refined.weights is None or refined.weights.all():
        return graph.edges
    return graph.edges.select(np.flatnonzero(refined.weights))


def _terms(
    graph: Graph, members: Groups, inner: Groups, totals: Totals, weights: FloatArray | None, surprising: BoolArray
) -> FloatArray:
    """Return `Merits.terms`. Nothing is due from a community that is `surprising`, or a whole component."""
    weights = np.ones(graph.edge_count) if weights is None else weights
    count, sources, targets = graph.edges
    degrees = (np.bincount(sources, weights, count) + np.bincount(targets, weights, count))[members.items]
    owners, sizes, total = members.owners(), members.sizes, max(totals.edges, 1)
    volumes, squares = (np.bincount(owners, each, len(members)) for each in (degrees, degrees**2))
    within = np.bincount(inner.owners(), weights[inner.items], len(members))
    free = surprising | np.isclose(2 * within, volumes, rtol=_ROUNDING)
    due = REFINED_PRICE * sizes * np.log(np.maximum(totals.nodes / np.maximum(sizes, 1), 1))
    return np.column_stack([within, (volumes**2 - squares) / 4 / total, np.where(free, -np.inf, due)]) / total


def paying(within: FloatArray, expected: FloatArray, due: FloatArray) -> BoolArray:
    """Flag the communities whose gain over the background covers what is due, where only those lower the background.

    The background moves in steps, so that a small change in one place seldom changes a verdict in another.
    """
    paid, free = np.ones(len(due), np.bool_), np.isinf(due)
    expected = np.maximum(expected, 1e-300)
    while True:
        left, chance = (max(1 - each[paid].sum(), LEAST_BACKGROUND) for each in (within, expected))
        background = min(np.exp(np.round(np.log(left / chance) / _STEP) * _STEP), 1.0) * expected
        gains = xlogy(within, within / background) - within + background
        still = paid & (free | ((gains > due) & (within > LEAST_EXCESS * expected)))
        if still.sum() == paid.sum():
            return paid
        paid = still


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


def _mark(edges: Groups, needed: AnyArray, edge_count: int) -> BoolArray:
    """Mark in turn each community that has more edges than it needs outside those marked before it."""
    contested = np.flatnonzero(np.bincount(edges.items, minlength=edge_count)[edges.items] > 1)
    rivalled = Groups(np.searchsorted(contested, edges.offsets), edges.items[contested])
    lacking = needed - (edges.sizes - rivalled.sizes)
    marked, turns = lacking < 0, np.flatnonzero(rivalled.sizes)
    fresh, numbers = bytearray(b"\1") * edge_count, rivalled.items.data
    starts, stops = rivalled.offsets[turns].tolist(), rivalled.offsets[turns + 1].tolist()
    for turn, start, stop, least in zip(turns.tolist(), starts, stops, lacking[turns].tolist(), strict=True):
        new = list(filter(fresh.__getitem__, numbers[start:stop]))
        if len(new) > least:
            marked[turn] = True
            for edge in new:
                fresh[edge] = 0
    return marked
