"""Communities as flat arrays, which is how detectors, measures and stores pass them around."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .graph import AnyArray, FloatArray, Int32Array, Int64Array, run_starts

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Groups:
    """Sets of numbers. Group g is `items[offsets[g]:offsets[g + 1]]`, ascending.

    >>> Groups.of([[2, 1], [], [5]]).select(np.array([2, 0])).to_lists()
    [[5], [1, 2]]
    """

    offsets: Int64Array
    items: Int32Array

    @classmethod
    def of(cls, groups: Sequence[Sequence[int]]) -> Groups:
        owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        return cls.of_pairs(len(groups), owners, np.array([item for group in groups for item in group], np.int32))

    @classmethod
    def of_pairs(cls, count: int, owners: AnyArray, items: AnyArray) -> Groups:
        """Build `count` groups from (owner, item) pairs in any order. A repeated pair counts once."""
        pairs = owners.astype(np.int64) << 31 | items
        pairs.sort()
        pairs = pairs[run_starts(pairs)]
        return cls(offsets_of(np.bincount(pairs >> 31, minlength=count)), (pairs & (2**31 - 1)).astype(np.int32))

    @classmethod
    def concatenate(cls, parts: Sequence[Groups]) -> Groups:
        sizes = np.concatenate([np.empty(0, np.int64), *(part.sizes for part in parts)])
        return cls(offsets_of(sizes), np.concatenate([np.empty(0, np.int32), *(part.items for part in parts)]))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, group: int) -> Int32Array:
        return self.items[self.offsets[group] : self.offsets[group + 1]]

    @property
    def sizes(self) -> Int64Array:
        return np.diff(self.offsets)

    def owners(self) -> Int64Array:
        """Return the group of each entry of `items`."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def entries(self, groups: AnyArray) -> Int64Array:
        """Return the places in `items` of the groups with these numbers, in this order."""
        offsets = offsets_of(sizes := self.sizes[groups])
        places = np.repeat(self.offsets[:-1][groups] - offsets[:-1], sizes)
        places += np.arange(offsets[-1], dtype=np.int32 if offsets[-1] < 2**31 else np.int64)
        return places

    def select(self, groups: AnyArray) -> Groups:
        """Return the groups with these numbers, in this order."""
        return Groups(offsets_of(self.sizes[groups]), self.items[self.entries(groups)])

    def holding(self, flags: AnyArray) -> Int64Array:
        """Count the flagged items of each group."""
        return np.diff(offsets_of(flags[self.items])[self.offsets])

    def transposed(self, width: int) -> Groups:
        """Return for each item the groups that hold it."""
        return Groups.of_pairs(width, self.items, self.owners())

    def renumbered(self, numbers: AnyArray) -> Groups:
        """Return the groups with the new number of each item, and without the items whose new number is -1."""
        items = numbers[self.items]
        return Groups.of_pairs(len(self), self.owners()[items >= 0], items[items >= 0])

    def to_lists(self, names: AnyArray | None = None) -> list[list]:
        """Return one list for each group: of its items, or of what `names` holds at those places."""
        flat = (self.items if names is None else names[self.items]).tolist()
        return [flat[start:stop] for start, stop in pairwise(self.offsets.tolist())]

    def to_matrix(self, width: int) -> csr_array:
        """Return a matrix with a row for each group, and a 1 in the column of each of its items."""
        from scipy.sparse import csr_array

        return csr_array((np.ones(len(self.items), np.int32), self.items, self.offsets), shape=(len(self), width))


class Cover(NamedTuple):
    """Communities: the nodes of each, and the numbers of the edges that it claims."""

    members: Groups
    claims: Groups

    @classmethod
    def concatenate(cls, parts: Sequence[Cover]) -> Cover:
        members, claims = [part.members for part in parts], [part.claims for part in parts]
        return cls(Groups.concatenate(members), Groups.concatenate(claims))

    def select(self, rows: AnyArray) -> Cover:
        return Cover(self.members.select(rows), self.claims.select(rows))


class Detection(NamedTuple):
    """One pass of a detector. Its communities stand largest first, in an order that depends on the graph alone."""

    cover: Cover
    resolution: float | None
    partition_density: float | None = None
    evidence: FloatArray | None = None
    """That of each community, if they are refined."""


class Refined(NamedTuple):
    """Refined communities, before they claim edges."""

    members: Groups
    iterations: Int64Array
    evidence: FloatArray

    @classmethod
    def concatenate(cls, parts: Sequence[Refined]) -> Refined:
        members, *figures = zip(*parts, strict=True)
        return cls(Groups.concatenate(members), *map(np.concatenate, figures))

    def select(self, rows: AnyArray) -> Refined:
        return Refined(self.members.select(rows), self.iterations[rows], self.evidence[rows])


def offsets_of(sizes: AnyArray) -> Int64Array:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets
