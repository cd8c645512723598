"""Seeds where the model is most surprised: cliques of unlikely edges, and whatever the heaviest edges join."""

import numpy as np

from ...measures.inside import components_of
from ...model.cover import Groups, offsets_of
from ...model.graph import AnyArray, BoolArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..structures.bits import bit_count, lowest_bit
from ..structures.ranked_graph import RankedGraph
from . import constants
from .chance import EVEN
from .length import Model

_WIDTH = 63
"""A clique is sought among so many of a node's edges, the most surprising, which fit the bits of a word."""


def cliques(graph: RankedGraph, model: Model, among: BoolArray | None = None) -> Groups:
    """Grow a clique from each node along its most surprising edges. Return those that differ, the best first.

    A clique is seen from its member of the lowest degree, so that hubs cost little. `among` flags the nodes to use.
    """
    surprise = -np.log1p(-model.unjoined)
    if len(model.ranks):
        surprise += np.log(model.tilts[EVEN + 2] / model.tilts[model.prices.background_tilt])[model.ranks]
    lower, higher = graph.edges.upward()
    edges = np.flatnonzero((surprise > constants.EXPECTED) & (True if among is None else among[lower] & among[higher]))
    edges = edges[np.argsort(lower[edges], kind="stable")]
    offsets = offsets_of(np.bincount(lower[edges], minlength=len(graph.nodes)))
    arcs = offsets, higher[edges], surprise[edges]
    parts = graph.workers.run(_cliques_from, graph.workers.split(offsets, least=50_000, most=1_000_000), *arcs)
    found, scores = Groups.concatenate([each for each, _ in parts]), np.concatenate([[], *(each for _, each in parts)])
    found, fresh = found.select(np.argsort(-scores, kind="stable")), np.zeros(len(found), np.bool_)
    _flag_fresh(*arcs, found.offsets, found.items, np.full(len(graph.nodes), -1), np.zeros(len(edges), np.bool_), fresh)
    found = found.select(np.flatnonzero(fresh))
    return Groups.of_pairs(len(found), found.owners(), found.items)


def heavy_groups(graph: RankedGraph) -> Groups:
    """Return what the heaviest few edges join, then four times as many, and so on. A ring need have no triangle."""
    parts, weights = [], graph.weights
    for count in [] if weights is None else 4 ** np.arange(1, int(np.log2(len(weights)) / 2) + 1):
        heavy = graph.edges.select(np.flatnonzero(weights > np.partition(weights, -count)[-count]))  # type: ignore[arg-type]
        labels = components_of(heavy)
        found = Groups.of_pairs(labels.max() + 1, labels, np.arange(len(labels)))
        cycles = np.bincount(labels[heavy.sources], minlength=len(found)) >= found.sizes
        parts.append(found.select(np.flatnonzero(cycles)))
    return Groups.concatenate(parts)


def parts_within(seeds: Groups, hosts: Groups, node_count: int) -> Groups:
    """Return the part of a seed that is in a host, wherever that is most of it but not all."""
    ours, theirs = seeds.to_matrix(node_count), hosts.to_matrix(node_count)
    shared = (ours @ theirs.T).tocoo()
    sizes = seeds.sizes[shared.row]
    chosen = np.flatnonzero((shared.data >= np.maximum(constants.MOST * sizes, 4)) & (shared.data < sizes))
    chosen = chosen[np.lexsort((shared.col[chosen], shared.row[chosen]))]
    parts = ours[shared.row[chosen]].multiply(theirs[shared.col[chosen]]).tocoo()
    return Groups.of_pairs(len(chosen), parts.row, parts.col)


def _cliques_from(
    offsets: Int64Array, neighbours: Int32Array, surprise: FloatArray, start: int, stop: int
) -> tuple[Groups, FloatArray]:
    starts, scores = np.zeros(stop - start + 1, np.int64), np.empty(stop - start)
    items, slots = np.empty(offsets[stop] - offsets[start] + stop - start, np.int32), np.full(len(offsets), -1, np.int8)
    near, masks = np.empty((2, _WIDTH), np.int64)
    room = slots, near, masks, np.empty((_WIDTH + 2, _WIDTH))
    count = _grow_cliques(offsets, neighbours, surprise, *room, starts, items, scores, start, stop)
    return Groups(starts[: count + 1], items[: starts[count]]), scores[:count]


@kernel
def _grow_cliques(
    offsets: Int64Array,
    neighbours: Int32Array,
    surprise: FloatArray,
    slots: AnyArray,
    near: Int64Array,
    masks: Int64Array,
    table: FloatArray,
    starts: Int64Array,
    items: Int32Array,
    scores: FloatArray,
    start: int,
    stop: int,
) -> int:
    """`table` has the surprise between the neighbours that are `near`, and then two rows of room."""
    own, sums, found = table[_WIDTH], table[_WIDTH + 1], 0
    for node in range(start, stop):
        width = 0
        for arc in range(offsets[node], offsets[node + 1]):
            slot = width
            if width == _WIDTH:
                slot = 0
                for each in range(width):
                    slot = each if own[each] < own[slot] else slot
            if slot == width or surprise[arc] > own[slot]:
                near[slot], own[slot], width = neighbours[arc], surprise[arc], max(width, slot + 1)
        for slot in range(width):
            slots[near[slot]], masks[slot] = slot, 0
        for slot in range(width if width > 1 else 0):
            for arc in range(offsets[near[slot]], offsets[near[slot] + 1]):
                other = np.int64(raw(slots)[raw(neighbours)[arc]])
                if other >= 0:
                    masks[slot], masks[other] = masks[slot] | 1 << other, masks[other] | 1 << slot
                    table[slot, other] = table[other, slot] = surprise[arc]
        best, chosen = 0.0, 0
        for first in range(width):
            slots[near[first]] = -1
            clique, candidates, total = 0, masks[first], 0.0
            pick = first if candidates and not chosen >> first & 1 else -1
            for slot in range(width if pick >= 0 else 0):
                sums[slot] = own[slot]
            while pick >= 0:
                clique, candidates, total = clique | 1 << pick, candidates & masks[pick], total + sums[pick]
                rest, last, pick, highest = candidates, pick, -1, 0.0
                while rest:
                    slot, rest = lowest_bit(rest), rest & rest - 1
                    sums[slot] += table[last, slot]
                    promise = sums[slot] * (bit_count(clique) + 1 + bit_count(masks[slot] & candidates))
                    if promise > highest:
                        pick, highest = slot, promise
            if total > best:
                best, chosen = total, clique
        if chosen:
            used, items[starts[found]], scores[found] = starts[found] + 1, node, best
            while chosen:
                items[used], used, chosen = near[lowest_bit(chosen)], used + 1, chosen & chosen - 1
            starts[found + 1], found = used, found + 1
    return found


@kernel
def _flag_fresh(
    offsets: Int64Array,
    neighbours: Int32Array,
    surprise: FloatArray,
    starts: Int64Array,
    items: Int32Array,
    inside: Int64Array,
    used: BoolArray,
    fresh: BoolArray,
) -> None:
    """Flag in turn each group with over half its surprise on edges that no group flagged before it has."""
    for group in range(len(fresh)):
        balance = 0.0
        for entry in range(starts[group], starts[group + 1]):
            inside[items[entry]] = group
        for marking in range(2):
            for entry in range(starts[group], starts[group + 1] if balance > 0 or not marking else 0):
                for arc in range(offsets[items[entry]], offsets[items[entry] + 1]):
                    if raw(inside)[raw(neighbours)[arc]] == group:
                        balance += 0.0 if marking else -surprise[arc] if used[arc] else surprise[arc]
                        used[arc] |= marking > 0
        fresh[group] = balance > 0
