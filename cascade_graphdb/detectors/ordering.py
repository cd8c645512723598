"""The order in which a detector hands over its communities."""

import numpy as np

from ..model.cover import Cover
from ..model.graph import AnyArray, Int64Array


def largest_first(sizes: AnyArray) -> Int64Array:
    """Return the order of descending size, in which equals keep their places.

    >>> largest_first(np.array([3, 5, 3])).tolist()
    [1, 0, 2]
    """
    return np.sort(-sizes.astype(np.int64) << 31 | np.arange(len(sizes))) & (2**31 - 1)


def ordered(cover: Cover) -> Cover:
    """Put communities that each claim an edge largest first, and equals by their lowest claimed edge."""
    by_edge = np.argsort(cover.claims.items[cover.claims.offsets[:-1]], kind="stable")
    order = by_edge[largest_first(cover.members.sizes[by_edge])]
    return Cover(cover.members.select(order), cover.claims.select(order))
