"""Which communities lie within others."""

import numpy as np

from ..model.cover import Groups
from ..model.graph import AnyArray, Int64Array
from .parts import PairIndex


def containers(groups: Groups, others: Groups, node_count: int, sizes: AnyArray | None = None) -> Int64Array:
    """Return for each group the first of the smallest `others` that have all its members and more, or -1.

    Where only some members of the others are listed, give their whole `sizes`.

    >>> containers(Groups.of([[1, 2], [2, 5], [4, 5]]), Groups.of([[0, 1, 2, 3], [1, 2, 3], [4, 5]]), 6).tolist()
    [1, -1, -1]
    """
    found, sizes = np.full(len(groups), -1), others.sizes if sizes is None else sizes
    if not len(groups) or not len(others):
        return found
    # Only the communities of the member that has the fewest are tried, so that a hub costs nothing.
    homes = others.transposed(node_count)
    rarest = np.minimum.reduceat(homes.sizes[groups.items] << 31 | groups.items, groups.offsets[:-1]) & 2**31 - 1
    tried = homes.select(rarest)
    larger = sizes[tried.items] > groups.sizes[tried.owners()]
    inner, outer = tried.owners()[larger], tried.items[larger].astype(np.int64)
    members = groups.select(inner)
    held = PairIndex(others.owners(), others.items).find(outer[members.owners()], members.items)[1]
    whole = np.flatnonzero(np.bincount(members.owners(), ~held, len(inner)) == 0)
    whole = whole[np.lexsort((outer[whole], sizes[outer[whole]], inner[whole]))]
    best = whole[np.unique(inner[whole], return_index=True)[1]]
    found[inner[best]] = outer[best]
    return found


def parents_of(members: Groups, iterations: AnyArray, node_count: int, sizes: AnyArray | None = None) -> Int64Array:
    """Return for each community the smallest one of an earlier iteration that it lies within, or -1.

    A parent has no parent itself.

    >>> parents_of(Groups.of([[0, 1, 2, 3], [0, 1, 2], [0, 1], [3, 4]]), np.array([1, 2, 3, 3]), 5).tolist()
    [-1, 0, 0, -1]
    """
    parents, sizes = np.full(len(members), -1), members.sizes if sizes is None else sizes
    for number in np.unique(iterations)[1:]:
        own, outer = np.flatnonzero(iterations == number), np.flatnonzero((iterations < number) & (parents < 0))
        found = containers(members.select(own), members.select(outer), node_count, sizes[outer])
        parents[own] = np.append(outer, -1)[found]
    return parents
