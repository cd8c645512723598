"""Disjoint sets in one array: an item holds its parent, and a root holds minus the size of its set."""

import numpy as np

from ...model.graph import Int32Array
from ..runtime.kernel import kernel


def singletons(count: int) -> Int32Array:
    return np.full(count, -1, np.int32)


@kernel
def find_root(sets: Int32Array, item: int) -> int:
    """Return the representative of `item`'s set, halving the path on the way."""
    while sets[item] >= 0:
        parent = sets[item]
        if sets[parent] < 0:
            return parent
        sets[item] = sets[parent]
        item = sets[parent]
    return item


@kernel
def join_roots(sets: Int32Array, first: int, second: int) -> int:
    """Merge the sets of two different roots, and return the one that stays a root: that of the larger set."""
    if sets[first] > sets[second]:
        first, second = second, first
    sets[first] += sets[second]
    sets[second] = first
    return first
