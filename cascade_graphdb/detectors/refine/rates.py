"""Fitting the model: what each community explains of the edges, and how the rest cluster.

Nodes i and j, of degrees k and in m communities each, expect k_i k_j / 2M (b + Σ r_c / (m_i m_j)) of weight between
them. M is the total weight, b the background rate, and the sum runs over the communities that they share.
"""

import math

import numpy as np

from ...model.graph import BoolArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..structures.bits import LOW_HALF, lowest_bit
from ..structures.ranked_graph import Arcs
from .cells import ROW, add_entries, common, homes_in


def explained(
    arcs: Arcs, rows: Int32Array, rates: FloatArray, background: float, nodes: BoolArray, start: int, stop: int
) -> FloatArray:
    """Share out the edges whose lower end is one of the flagged `nodes` in the range, as a step of EM does.

    Return for each community its part of the weight, what the edges' log-likelihood would lose without it, and the
    whole weight between its members.
    """
    sums = np.zeros((len(rates), 4))
    _explain(arcs, rows, rates, background, nodes, sums, start, stop)
    return sums[:, :3]


def coincidences(arcs: Arcs, rows: Int32Array, count: int, start: int, stop: int) -> FloatArray:
    """Look at the edges that no community holds, from their ends in the range.

    Return how many lead into each of the `count` communities, and after that: how many there are, the ordered pairs
    of them at one node, and those pairs that lead into one community. A node in m communities counts 1 / m in each.
    """
    sums, widest = np.zeros(count + 3), int(np.diff(arcs.offsets[start : stop + 1]).max())
    _count_coincidences(arcs, rows, np.empty(widest * ROW, np.int64), np.zeros(count), sums, start, stop)
    return sums


@kernel
def with_factor(logs: float, product: float, factor: float, weight: float) -> tuple[float, float]:
    """Add weight × ln(factor) to the sum logs + ln(product). Where edges weigh 1, one logarithm then serves many."""
    if weight != 1:
        return logs + weight * math.log(factor), product
    if product > 1e150:
        return logs + math.log(product), factor
    return logs, product * factor


@kernel
def _explain(
    arcs: Arcs,
    rows: Int32Array,
    rates: FloatArray,
    background: float,
    nodes: BoolArray,
    sums: FloatArray,
    start: int,
    stop: int,
) -> None:
    """The last of each community's four `sums` is the product that goes with the second, or 0 while there is none."""
    offsets, neighbours, weights, cells = raw(arcs.offsets), raw(arcs.neighbours), raw(arcs.weights), raw(rows)
    rate, summed, last = raw(rates), raw(sums), len(arcs.neighbours) - 1
    for node in range(start, stop):
        if not nodes[node]:
            continue
        own = ROW * node
        for arc in range(offsets[node + 1] - 1, offsets[node] - 1, -1):
            if neighbours[arc] < node:
                break
            prefetch(cells, ROW * neighbours[min(arc + 24, last)])
            other, weight = ROW * neighbours[arc], np.float64(weights[arc])
            shared = rest = common(cells, own, other)
            total = floor = background * cells[own] * cells[other]
            while rest:
                total += rate[cells[own + lowest_bit(rest)]]
                rest &= rest - 1
            while shared:
                community = cells[own + lowest_bit(shared)]
                shared &= shared - 1
                at, ratio = 4 * community, total / max(total - rate[community], floor)
                summed[at] += weight * rate[community] / total
                summed[at + 1], summed[at + 3] = with_factor(summed[at + 1], max(summed[at + 3], 1.0), ratio, weight)
                summed[at + 2] += weight
    for at in range(0, 4 * len(rates), 4):
        if summed[at + 3] > 1:
            summed[at + 1] += math.log(summed[at + 3])


@kernel
def _count_coincidences(
    arcs: Arcs, rows: Int32Array, room: Int64Array, tallies: FloatArray, sums: FloatArray, start: int, stop: int
) -> None:
    offsets, neighbours, cells = raw(arcs.offsets), raw(arcs.neighbours), raw(rows)
    entries, met, summed, count, last = raw(room), raw(tallies), raw(sums), len(tallies), len(arcs.neighbours) - 1
    for node in range(start, stop):
        outer = listed = 0
        for arc in range(offsets[node], offsets[node + 1]):
            prefetch(cells, ROW * neighbours[min(arc + 24, last)])
            apart = common(cells, ROW * node, ROW * neighbours[arc]) == 0
            listed += apart * add_entries(cells, ROW * neighbours[arc], entries, listed, 0)
            outer += apart
        for entry in range(listed):
            community, share = entries[entry] & LOW_HALF, 1 / homes_in(entries[entry])
            summed[count + 2] += 2 * share * met[community]
            summed[community] += share
            met[community] += share
        for entry in range(listed):
            met[entries[entry] & LOW_HALF] = 0
        summed[count] += outer
        summed[count + 1] += outer * (outer - 1)
