"""The map equation, and the moves of single nodes that shorten it.

With f(x) = x log x, a module's volume v and exit q, and the nodes' strengths s, the description length is
(f(sum q) + sum (f(q + v) - 2 f(q)) - sum f(s)) / sum s.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from .levels import Level

_ARCS_IN_A_CALL = 2_000_000
_ROUNDING = 1e-13
"""A gain below this, in nats, may be an error of rounding."""
_VOLUME, _EXIT, _COST, _LINK = range(4)
"""What is kept of a module, side by side. The last is the weight that joins it to the node in hand."""


class _Queue(NamedTuple):
    """The nodes to look at, in a ring."""

    nodes: Int32Array
    waiting: Int32Array
    span: Int64Array
    """The place of the first, and how many there are."""


def description_length(network: Level, modules: Level) -> float:
    """Return the bits for each step of a random walk on the network, whose modules are the nodes of `modules`."""
    exits = modules.exits
    terms = _sum_f(exits.sum(keepdims=True)) + _sum_f(exits + modules.volumes) - 2 * _sum_f(exits)
    return (terms - _sum_f(network.volumes)) / float(network.volumes.sum())


def move_nodes(level: Level, labels: Int32Array, order: Int32Array, fences: Int32Array, sweeps: int) -> Iterator[None]:
    """Move each node to the module that suits it best, and look again at the neighbours that it has left behind.

    This changes `labels` and `order`, and yields now and then. It ends after the work of `sweeps` looks at every node,
    if not before. `fences` is empty, or gives each node a region that it stays in and that no module straddles.
    """
    count = len(labels)
    modules, sizes = np.zeros(4 * count), np.bincount(labels, minlength=count).astype(np.int32)
    _tally(level, labels, modules)
    queue = _Queue(order, np.ones(count, np.int32), np.array([0, count], np.int64))
    left, least = sweeps * (len(level.neighbours) + count), _ROUNDING * float(level.volumes.sum())
    while queue.span[1] and left > 0:
        scratch, unused = np.empty(count + 1, np.int32), np.flatnonzero(sizes == 0).astype(np.int32)
        total, work = float(modules[_EXIT::4].sum()), min(left, max(_ARCS_IN_A_CALL, count))
        left -= _move(level, labels, fences, modules, sizes, unused, queue, scratch, total, least, work)
        yield


def _sum_f(values: FloatArray) -> float:
    values = values[values > 0]
    return float((values * np.log2(values)).sum())


@kernel
def _f(value: float) -> float:
    return value * math.log(value) if value > 0 else 0.0


@kernel
def _cost(volume: float, exit: float) -> float:
    return _f(exit + volume) - 2 * _f(exit)


@kernel
def _tally(level: Level, labels: Int32Array, modules: FloatArray) -> None:
    for node in range(len(labels)):
        own, exit = labels[node], 0.0
        for arc in range(level.offsets[node], level.offsets[node + 1]):
            exit += raw(level.weights)[arc] * (raw(labels)[raw(level.neighbours)[arc]] != own)
        modules[4 * own + _VOLUME] += level.volumes[node]
        modules[4 * own + _EXIT] += exit
    for row in range(0, len(modules), 4):
        modules[row + _COST] = _cost(modules[row + _VOLUME], modules[row + _EXIT])


@kernel
def _move(
    level: Level,
    all_labels: Int32Array,
    fences: Int32Array,
    all_modules: FloatArray,
    sizes: Int32Array,
    unused: Int32Array,
    queue: _Queue,
    scratch: Int32Array,
    total: float,
    least: float,
    most_work: int,
) -> int:
    """Serve the queue, and return the work done. `total` is the sum of the exits, and `unused` the empty modules."""
    offsets, neighbours, weights = raw(level.offsets), raw(level.neighbours), raw(level.weights)
    labels, modules, near = raw(all_labels), raw(all_modules), raw(scratch)
    ring, waiting, count = raw(queue.nodes), raw(queue.waiting), len(all_labels)
    head, length, work, spare = queue.span[0], queue.span[1], 0, len(unused)
    while length and work < most_work:
        node = ring[head]
        head, length, waiting[node] = (head + 1) % count, length - 1, 0
        first, last, own, found = offsets[node], offsets[node + 1], labels[node], 0
        work += last - first + 1
        for arc in range(first, last):
            if len(fences) == 0 or raw(fences)[neighbours[arc]] == raw(fences)[node]:
                near[found] = module = labels[neighbours[arc]]
                found += modules[4 * module + _LINK] == 0
                modules[4 * module + _LINK] += weights[arc]
        if spare and sizes[own] > 1:
            near[found], found = unused[spare - 1], found + 1

        volume, exit = raw(level.volumes)[node], raw(level.exits)[node]
        shed = 2 * modules[4 * own + _LINK] - exit
        rest = _cost(modules[4 * own + _VOLUME] - volume, modules[4 * own + _EXIT] + shed)
        best, lowest, best_added, best_cost = own, _f(total) + modules[4 * own + _COST] - rest - least, 0.0, 0.0
        for place in range(found):
            row = 4 * near[place]
            added, modules[row + _LINK] = exit - 2 * modules[row + _LINK], 0.0
            if near[place] != own:
                cost = _cost(modules[row + _VOLUME] + volume, modules[row + _EXIT] + added)
                after = _f(total + shed + added) + cost - modules[row + _COST]
                if after < lowest:
                    best, lowest, best_added, best_cost = near[place], after - least, added, cost
        if best == own:
            continue

        spare -= sizes[best] == 0
        labels[node], total = best, total + shed + best_added
        for module, sign, change, cost in (own, -1, shed, rest), (best, 1, best_added, best_cost):
            sizes[module] += sign
            modules[4 * module + _VOLUME] += sign * volume
            modules[4 * module + _EXIT] += change
            modules[4 * module + _COST] = cost
        for arc in range(first, last):
            other = neighbours[arc]
            if not waiting[other] and labels[other] != best:
                ring[(head + length) % count], waiting[other], length = other, 1, length + 1
    queue.span[0], queue.span[1] = head, length
    return work
