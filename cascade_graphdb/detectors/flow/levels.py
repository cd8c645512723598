"""The graph that the search moves nodes in. Above the first level, each node is a group of the level below."""

from typing import NamedTuple

import numpy as np

from ...model.cover import offsets_of
from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..structures.adjacency import Adjacency


class Level(NamedTuple):
    """A weighted graph in CSR form, without loops."""

    offsets: Int64Array
    neighbours: Int32Array
    weights: FloatArray
    """One for each arc."""
    volumes: FloatArray
    """For each node, the summed strengths of the network's nodes that it stands for."""
    exits: FloatArray
    """For each node, the summed weights of its arcs."""


def first_level(graph: Adjacency, weights: FloatArray | None) -> Level:
    """Return the network itself. Weights become shares of the largest, rounded so that their unit can break no tie."""
    if weights is None:
        arcs = np.ones(len(graph.edges))
    else:
        shares = np.maximum((weights / weights.max()).astype(np.float32), np.finfo(np.float32).tiny)
        arcs = shares.astype(np.float64)[graph.edges]
    strengths = np.add.reduceat(arcs, graph.offsets[:-1])
    return Level(graph.offsets, graph.neighbours, arcs, strengths, strengths)


def renumbered(labels: Int32Array) -> Int32Array:
    """Close the gaps between the labels.

    >>> renumbered(np.array([4, 1, 4], np.int32)).tolist()
    [1, 0, 1]
    """
    return (np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - np.int32(1))[labels]


def merged(level: Level, labels: Int32Array) -> Level:
    """Return the level that has a node for each label. The labels have no gaps."""
    starts = offsets_of(np.bincount(labels))
    count, arcs = len(starts) - 1, len(level.neighbours)
    offsets, neighbours, weights = np.zeros(count + 1, np.int64), np.empty(arcs, np.int32), np.empty(arcs)
    volumes = np.asarray(np.bincount(labels, level.volumes), np.float64)
    above = Level(offsets, neighbours, weights, volumes, np.zeros(count))
    members = np.sort(labels.astype(np.int64) << 31 | np.arange(len(labels))) & (2**31 - 1)
    _merge_arcs(level, labels, starts, members, np.full(count, -1, np.int64), above)
    return above._replace(neighbours=neighbours[: offsets[-1]], weights=weights[: offsets[-1]])


@kernel
def _merge_arcs(
    level: Level, labels: Int32Array, starts: Int64Array, members: Int64Array, places: Int64Array, above: Level
) -> None:
    """Write the arcs and exits of `above`. `places` holds the latest arc that leads to each of its nodes."""
    count = 0
    for group in range(len(starts) - 1):
        first = count
        for place in range(starts[group], starts[group + 1]):
            node = members[place]
            for arc in range(level.offsets[node], level.offsets[node + 1]):
                other, weight = raw(labels)[raw(level.neighbours)[arc]], raw(level.weights)[arc]
                if other == group:
                    continue
                if raw(places)[other] < first:
                    raw(places)[other], raw(above.neighbours)[count], raw(above.weights)[count] = count, other, 0.0
                    count += 1
                raw(above.weights)[raw(places)[other]] += weight
                raw(above.exits)[group] += weight
        above.offsets[group + 1] = count
