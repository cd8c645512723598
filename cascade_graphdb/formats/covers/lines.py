"""Lines of cells as arrays, and the cover that each layout makes of them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...measures.numbering import positions
from ...model.graph import AnyArray, BoolArray, Int64Array, factorize
from .matching import Nodes

_DIGITS = b"0123456789"


class Listing(NamedTuple):
    """Communities, whose members are places in `Lines.cells`."""

    sizes: Int64Array
    members: AnyArray
    labels: AnyArray
    """What the file calls each, where it names them."""


@dataclass(frozen=True, eq=False)
class Lines:
    """Lines that each have at least one cell."""

    sizes: Int64Array
    codes: AnyArray
    """For all cells in a row, their places in `cells`."""
    cells: AnyArray
    """Each distinct cell."""
    numbers: Int64Array
    """The node that each of `cells` stands for, or -1."""

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Hashable]], nodes: Nodes) -> Lines:
        sizes = np.fromiter(map(len, rows), np.int64, len(rows))
        codes, cells = factorize(np.fromiter(chain.from_iterable(rows), object, int(sizes.sum())))
        return cls(sizes[sizes > 0], codes, cells, np.fromiter(map(nodes.find, cells), np.int64, len(cells)))

    @classmethod
    def of_plain_numbers(cls, content: bytes, nodes: Nodes) -> Lines | None:
        """Read lines of plainly written whole numbers all at once. Return None for any other file."""
        if nodes.ids.dtype == object or content.translate(None, _DIGITS + b" \t\n"):
            return None
        characters = np.frombuffer(b" " + content + b"\n", np.uint8)
        digits = characters >= ord("0")
        starts, stops = (np.flatnonzero(digits[1:] != digits[:-1]) + 1).reshape(-1, 2).T
        lengths = stops - starts
        if not len(starts) or lengths.max() > 18 or np.any((characters[starts] == ord("0")) & (lengths > 1)):
            return None
        sizes = np.diff(np.searchsorted(starts, np.flatnonzero(characters == ord("\n"))), prepend=0)
        codes, cells = factorize(np.fromstring(content, np.int64, sep=" "))
        return cls(sizes[sizes > 0], codes, cells, positions(cells, nodes.ids))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def owners(self) -> Int64Array:
        """The line of each cell."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @cached_property
    def places(self) -> Int64Array:
        """The place of each cell in its line."""
        return np.arange(len(self.codes)) - np.repeat(np.cumsum(self.sizes) - self.sizes, self.sizes)

    @cached_property
    def firsts(self) -> AnyArray:
        return self.codes[self.places == 0]

    @cached_property
    def width(self) -> int:
        """The number of cells that every line has, or 0."""
        return int(self.sizes[0]) if len(self) and np.all(self.sizes == self.sizes[0]) else 0

    def pairs(self, chosen: BoolArray) -> tuple[AnyArray, AnyArray]:
        """Return the first cell of the line of each chosen cell, and those cells."""
        return self.firsts[self.owners[chosen]], self.codes[chosen]

    def ticks(self, start: int) -> BoolArray | None:
        """Return the columns from `start` on as a matrix, if there are several and they hold only 0 and 1."""
        if self.width < start + 2:
            return None
        table = self.codes.reshape(-1, self.width)[:, start:]
        used = np.flatnonzero(np.bincount(table.ravel()))
        texts = [str(each).lower().removesuffix(".0") for each in self.cells[used[:3]].tolist()]
        if sorted(texts) not in (["0", "1"], ["false", "true"]):
            return None
        return table == used[texts.index(max(texts))]

    def as_communities(self) -> Listing:
        return Listing(self.sizes, self.codes, self.cells[:0])

    def as_named(self) -> Listing:
        return self._gathered(*self.pairs(self.places > 0))

    def as_pairs(self) -> Listing:
        members, labels = self.pairs(self.places == 1)
        return self._gathered(labels, members)

    def as_nodes(self) -> Listing:
        members, labels = self.pairs(self.places > 0)
        return self._gathered(labels, members)

    def as_matrix(self, ticks: BoolArray) -> Listing:
        return Listing(ticks.sum(axis=0), self.firsts[np.nonzero(ticks.T)[1]], self.cells[:0])

    def after_nodes(self, nodes: Nodes) -> Lines:
        """Put each node, in order, before a line; or before a cell, if there is only one line."""
        sizes = np.ones_like(self.codes) if len(self) == 1 else self.sizes
        codes = np.insert(self.codes, np.cumsum(sizes) - sizes, len(self.cells) + np.arange(len(nodes)))
        numbers = np.concatenate([np.full(len(self.cells), -1), np.arange(len(nodes))])
        return Lines(sizes + 1, codes, np.concatenate([self.cells, nodes.ids]), numbers)

    def _gathered(self, labels: AnyArray, members: AnyArray) -> Listing:
        """Make a community for each label, in the order in which they first occur."""
        distinct, starts, groups = np.unique(labels, return_index=True, return_inverse=True)
        order = np.argsort(starts)
        sizes = np.bincount(groups, minlength=len(distinct))[order]
        return Listing(sizes, members[np.argsort(starts[groups], kind="stable")], self.cells[distinct[order]])
