"""Proposing a division: nodes, and then their parts, move to where they have the most edges beyond chance."""

import numpy as np

from ...model.graph import AnyArray, BoolArray, FloatArray, Int32Array, Int64Array
from ..flow.levels import Level, merged, renumbered
from ..runtime.kernel import kernel
from .evidence import Weighed

_SWEEPS = 8


def settled(network: Weighed, start: Int64Array, free: BoolArray, loads: Int64Array, most: Int64Array) -> AnyArray:
    """Return the labels once the `free` nodes have moved. No part gets a load of over `most`.

    A part with a node that is not free keeps its label.
    """
    both = network.both_ways()
    level = Level(both.indptr.astype(np.int64), both.indices.astype(np.int32), both.data, *[network.chances] * 2)
    labels = _climbed(level, start.astype(np.int32), free, loads, most)
    return _climbed(level, labels, free, loads, most)


def _climbed(level: Level, labels: Int32Array, free: BoolArray, loads: Int64Array, most: Int64Array) -> Int32Array:
    _move(level, labels, free, loads, most)
    while True:
        places = renumbered(labels)
        firsts = np.zeros(places.max() + 1, np.int64)
        firsts[places] = np.arange(len(places))
        above, whole, sums = labels[firsts], np.bincount(places, ~free) == 0, np.bincount(places, loads)
        if not _move(merged(level, places), above, whole, sums.astype(np.int64), most[firsts]):
            return labels
        labels = above[places]


def _move(level: Level, labels: Int32Array, free: BoolArray, loads: Int64Array, most: Int64Array) -> int:
    volumes, held = np.bincount(labels, level.volumes), np.bincount(labels, loads)
    room = np.zeros(len(volumes)), np.empty(np.diff(level.offsets).max() + 1, np.int32)
    order, total = np.flatnonzero(free), 0
    # The least connected choose first, within blocks that fit the processor's cache.
    order, due = order[np.lexsort((level.volumes[order], order >> 12))], free.copy()
    for _ in range(_SWEEPS):
        total += (moved := _sweep(level, order[due[order]], due, labels, volumes, held, loads, most, *room))
        if not moved:
            break
    return total


@kernel
def _sweep(
    level: Level,
    order: Int64Array,
    due: BoolArray,
    labels: Int32Array,
    volumes: AnyArray,
    held: AnyArray,
    loads: Int64Array,
    most: Int64Array,
    ties: FloatArray,
    met: Int32Array,
) -> int:
    """Give each node in turn its best label, of those with room for it. Count those that move.

    Only their neighbours are then `due` to choose again.
    """
    moved = 0
    for node in order:
        count, own, chance = 0, labels[node], level.volumes[node]
        for arc in range(level.offsets[node], level.offsets[node + 1]):
            met[count] = label = labels[level.neighbours[arc]]
            count += ties[label] == 0
            ties[label] += level.weights[arc]
        volumes[own], held[own] = volumes[own] - chance, held[own] - loads[node]
        best, top = own, ties[own] - chance * volumes[own]
        for place in range(count):
            label = met[place]
            gain, ties[label] = ties[label] - chance * volumes[label], 0
            if gain > top + 1e-9 and held[label] + loads[node] <= most[node]:
                best, top = label, gain
        labels[node], due[node], moved = best, False, moved + (best != own)
        for arc in range(level.offsets[node], level.offsets[node + 1] * (best != own)):
            due[level.neighbours[arc]] |= labels[level.neighbours[arc]] != best
        volumes[best], held[best] = volumes[best] + chance, held[best] + loads[node]
    return moved
