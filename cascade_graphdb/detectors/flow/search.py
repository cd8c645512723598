"""One trial: move nodes, then whole modules, and then mend the result by moving nodes and parts of modules again."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

import numpy as np

from ...model.graph import Int32Array
from .levels import Level, merged, renumbered
from .moves import description_length, move_nodes

Result = TypeVar("Result")
Steps = Generator[None, None, Result]
"""A computation that yields between its kernels, so that it can be given up."""

_NO_FENCES = np.empty(0, np.int32)
_BLOCK = 4096
"""Nodes are shuffled within blocks of this many, which fit the processor's cache."""
_WORTH_A_ROUND = 1e-4
"""The share of the length that a round must save for another to follow."""


class Partition(NamedTuple):
    labels: Int32Array
    """The module of each node, without gaps."""
    length: float


class Effort(NamedTuple):
    trials: int
    rounds: int
    """Of mending, at most."""
    sweeps: int
    """On each level, at most."""


def trial(network: Level, effort: Effort, seed: int) -> Steps[Partition]:
    """Search from single nodes. Where no round of mending is allowed, the nodes still move once more at the end."""
    random = np.random.RandomState(seed)  # Unlike NumPy's newer generators, it is the same in every release.
    alone = np.arange(len(network.volumes), dtype=np.int32)
    labels, top = yield from _climb(network, alone, effort, random)
    length = description_length(network, top)
    for _ in range(effort.rounds):
        parts = yield from _moved(network, alone, labels, effort, random)
        homes = np.empty(parts.max() + 1, np.int32)
        homes[parts] = labels
        homes, _ = yield from _climb(merged(network, parts), homes, effort, random)
        labels, top = yield from _climb(network, homes[parts], effort, random)
        before, length = length, description_length(network, top)
        if before - length < _WORTH_A_ROUND * length:
            break
    if not effort.rounds:
        labels = yield from _moved(network, labels, _NO_FENCES, effort, random)
        length = description_length(network, merged(network, labels))
    return Partition(labels, length)


def _climb(
    level: Level, start: Int32Array, effort: Effort, random: np.random.RandomState
) -> Steps[tuple[Int32Array, Level]]:
    """Move the nodes, then the modules, and so on while any join. Return the nodes' modules, and the level of those."""
    labels = np.arange(len(start), dtype=np.int32)
    while True:
        found = yield from _moved(level, start, _NO_FENCES, effort, random)
        if found.max() + 1 == len(found):
            return labels, level
        level, labels = merged(level, found), found[labels]
        start = np.arange(len(level.volumes), dtype=np.int32)


def _moved(
    level: Level, start: Int32Array, fences: Int32Array, effort: Effort, random: np.random.RandomState
) -> Steps[Int32Array]:
    count, labels = len(start), start.copy()
    blocks = random.permutation(-(-count // _BLOCK))
    order = (blocks[:, None] * _BLOCK + random.permutation(min(count, _BLOCK))).ravel()
    yield from move_nodes(level, labels, order[order < count].astype(np.int32), fences, effort.sweeps)
    return renumbered(labels)
