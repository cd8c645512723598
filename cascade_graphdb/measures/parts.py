"""Several parts of one cover, which are scored together so that they share the work."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..model.cover import Groups, offsets_of
from ..model.graph import AnyArray, BoolArray, Int64Array


class Parts(NamedTuple):
    """Communities, none empty, each of one kind. Part p holds those of kind k where `holds[p, k]`."""

    members: Groups
    kinds: Int64Array
    holds: BoolArray

    @classmethod
    def whole(cls, members: Groups) -> Parts:
        return cls(members, np.zeros(len(members), np.int64), np.ones((1, 1), np.bool_))

    def masks(self) -> BoolArray:
        """Return a row for each part, which flags its communities."""
        return self.holds[:, self.kinds]

    def select(self, communities: AnyArray) -> Parts:
        return Parts(self.members.select(communities), self.kinds[communities], self.holds)


def blocks(costs: AnyArray, budget: int) -> Iterator[slice]:
    """Cut a range into slices that each cost at most `budget`, or hold a single item.

    >>> [(each.start, each.stop) for each in blocks(np.array([1, 2, 9, 1, 1]), 3)]
    [(0, 2), (2, 3), (3, 5)]
    """
    spent, start = offsets_of(costs), 0
    while start < len(costs):
        stop = max(int(np.searchsorted(spent, spent[start] + budget, "right")) - 1, start + 1)
        yield slice(start, stop)
        start = stop


def compact_matrix(groups: Groups, width: int) -> csr_array:
    """Return `groups.to_matrix(width)` with 32-bit indices where they fit, which makes its products faster."""
    return Groups(
        groups.offsets.astype(np.int32) if len(groups.items) < 2**31 else groups.offsets, groups.items
    ).to_matrix(width)


class PairIndex:
    """Finds (group, item) pairs among those given, which ascend."""

    def __init__(self, owners: Int64Array, items: AnyArray) -> None:
        self._keys = np.append(owners << 31 | items, np.iinfo(np.int64).max)

    def find(self, owners: Int64Array, items: AnyArray) -> tuple[Int64Array, BoolArray]:
        """Return the place of each pair, and whether it is there."""
        wanted = owners << 31 | items
        places = np.searchsorted(self._keys, wanted)
        return places, self._keys[places] == wanted


def transposed(groups: Groups, width: int) -> tuple[Groups, Int64Array]:
    """Return the groups that hold each item, and the place in `groups.items` from which each entry came."""
    matrix = compact_matrix(groups, width)
    matrix.data = np.arange(len(groups.items))
    turned = matrix.tocsc()
    return Groups(turned.indptr.astype(np.int64), turned.indices.astype(np.int32, copy=False)), turned.data


def spans(items: AnyArray, starts: AnyArray, lengths: AnyArray) -> Groups:
    """Return the runs of `items` that have these starts and lengths."""
    offsets = offsets_of(lengths)
    return Groups(offsets, items[np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths)])
