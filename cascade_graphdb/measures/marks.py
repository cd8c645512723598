"""The marks that communities put on the edges that they claim."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..model.cover import Groups
from ..model.graph import AnyArray, BoolArray, Int64Array


class Marks(NamedTuple):
    """What an analysis says of each edge, or of each relationship. 0 stands for no value."""

    iteration: AnyArray
    community: AnyArray
    shared: Mapping[int, list[int]]
    """Every claimant's id, in order, for the edges that have several."""

    def have_several(self) -> BoolArray:
        """Flag the edges that are in `shared`."""
        flags = np.zeros(len(self.iteration), np.bool_)
        flags[np.fromiter(self.shared, np.intp, len(self.shared))] = True
        return flags

    def select(self, rows: AnyArray) -> "Marks":
        """Return the marks at these ascending places."""
        listed = np.intersect1d(np.fromiter(self.shared, np.int64), rows, assume_unique=True)
        places = zip(np.searchsorted(rows, listed).tolist(), listed.tolist(), strict=True)
        return Marks(self.iteration[rows], self.community[rows], {place: self.shared[row] for place, row in places})

    @classmethod
    def none(cls, count: int) -> "Marks":
        return cls(np.zeros(count, np.int64), np.zeros(count, np.int64), {})


class _Lists(Mapping[int, list[int]]):
    """A list for each of some ascending numbers, which is made only when it is asked for."""

    def __init__(self, numbers: Int64Array, offsets: Int64Array, values: AnyArray) -> None:
        self._numbers, self._offsets, self._values = numbers.data, offsets.data, values.data

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[int]:
        return iter(self._numbers)

    def __getitem__(self, number: int) -> list[int]:
        place = bisect_left(self._numbers, number)
        if place == len(self._numbers) or self._numbers[place] != number:
            raise KeyError(number)
        return self._values[self._offsets[place] : self._offsets[place + 1]].tolist()


def marks_of_claims(edge_count: int, claims: Groups, ids: Int64Array, iterations: Int64Array) -> Marks:
    """Give each edge the iteration and the id of its claimant with the lowest id.

    >>> marks = marks_of_claims(3, Groups.of([[0, 1], [1]]), np.array([9, 4]), np.array([1, 1]))
    >>> marks.community.tolist(), dict(marks.shared)
    ([9, 4, 0], {1: [4, 9]})
    """
    by_id = np.argsort(ids)
    ranks = np.repeat(np.argsort(by_id).astype(np.int32), claims.sizes)
    lowest, several = np.full(edge_count, len(ids), np.int32), np.zeros(edge_count, np.bool_)
    np.minimum.at(lowest, claims.items, ranks)
    several[claims.items[ranks != lowest[claims.items]]] = True
    edges, contested = np.flatnonzero(several), several[claims.items]
    rivals = Groups.of_pairs(len(edges), np.searchsorted(edges, claims.items[contested]), ranks[contested])
    kind = np.int32 if ids.max(initial=0) < 2**31 else np.int64
    iteration, community = (np.append(each[by_id], 0).astype(kind)[lowest] for each in (iterations, ids))
    return Marks(iteration, community, _Lists(edges, rivals.offsets, ids[by_id][rivals.items]))
