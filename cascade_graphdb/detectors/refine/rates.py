"""Fitting the model: what each community explains of the edges, and how the rest cluster.

Nodes i and j, of degrees k and in m communities each, expect k_i k_j / 2M (b + Σ r_c / (m_i m_j)) of weight between
them. M is the total weight, b the background rate, and the sum runs over the communities that they share.
"""

import math

import numpy as np

from ...model.graph import FloatArray, Int32Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..structures.network import Arcs
from .rows import MOST, holds

_ROW = MOST + 1


def explained(
    arcs: Arcs, rows: Int32Array, rates: FloatArray, background: float, wanted: int, start: int, stop: int
) -> tuple[FloatArray, float]:
    """Share out the edges whose lower end is in the range, as a step of EM does.

    Return for each community its part of the weight, what the edges' log-likelihood would lose without it, and the
    whole weight between its members; and then the background's part. With a `wanted` above 0, only the sums of the
    communities from that number on are whole.
    """
    sums = np.zeros((len(rates), 3))
    return sums, _explain(arcs, rows, rates, background, wanted, sums, start, stop)


def coincidences(arcs: Arcs, rows: Int32Array, count: int, start: int, stop: int) -> FloatArray:
    """Look at the edges that no community holds, from their ends in the range.

    Return how many lead into each of the `count` communities, and after that: how many there are, the ordered pairs
    of them at one node, and those pairs that lead into one community. A node in m communities counts 1 / m in each.
    """
    sums = np.zeros(count + 3)
    _count_coincidences(arcs, rows, np.zeros(count), sums, start, stop)
    return sums


@kernel
def _explain(
    arcs: Arcs,
    rows: Int32Array,
    rates: FloatArray,
    background: float,
    wanted: int,
    sums: FloatArray,
    start: int,
    stop: int,
) -> float:
    offsets, neighbours, weights, cells = raw(arcs.offsets), raw(arcs.neighbours), raw(arcs.weights), raw(rows)
    rate, summed, left, last = raw(rates), raw(sums), 0.0, len(arcs.neighbours) - 1
    ratio, loss = 1.0, 0.0
    for node in range(start, stop):
        own, needed = _ROW * node, wanted == 0
        for place in range(1, cells[own] + 1):
            needed |= cells[own + place] >= wanted
        if not needed:
            continue
        for arc in range(offsets[node + 1] - 1, offsets[node] - 1, -1):
            if neighbours[arc] < node:
                break
            prefetch(cells, _ROW * neighbours[min(arc + 24, last)])
            other, weight, shared, mask = _ROW * neighbours[arc], weights[arc], 0.0, 0
            for place in range(1, cells[own] + 1):
                for across in range(1, cells[other] + 1):
                    if cells[own + place] == cells[other + across]:
                        shared += rate[cells[own + place]]
                        mask |= 1 << place
            if mask == 0:
                left += weight
                continue
            floor = background * cells[own] * cells[other]
            total = floor + shared
            left += weight * floor / total
            for place in range(1, cells[own] + 1):
                if mask >> place & 1:
                    community = cells[own + place]
                    summed[3 * community] += weight * rate[community] / total
                    if total / max(total - rate[community], floor) != ratio:  # Most are as the one before.
                        ratio = total / max(total - rate[community], floor)
                        loss = math.log(ratio)
                    summed[3 * community + 1] += weight * loss
                    summed[3 * community + 2] += weight
    return left


@kernel
def _count_coincidences(arcs: Arcs, rows: Int32Array, met: FloatArray, sums: FloatArray, start: int, stop: int) -> None:
    count = len(met)
    for node in range(start, stop):
        outer = 0
        for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
            other, inner = arcs.neighbours[arc], False
            for place in range(1, rows[other, 0] + 1):
                inner |= holds(rows, node, rows[other, place])
            if not inner:
                outer += 1
                for place in range(1, rows[other, 0] + 1):
                    community, share = rows[other, place], 1 / rows[other, 0]
                    sums[count + 2] += 2 * share * met[community]
                    sums[community] += share
                    met[community] += share
        for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
            for place in range(1, rows[arcs.neighbours[arc], 0] + 1):
                met[rows[arcs.neighbours[arc], place]] = 0
        sums[count] += outer
        sums[count + 1] += outer * (outer - 1)
