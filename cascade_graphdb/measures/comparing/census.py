"""How many pairs of nodes share how many communities, counted without listing the pairs of large ones.

Each community has a code, a pair has the sum of the codes of those that it shares, and the census is the polynomial
with a term z^code for each pair. Put the communities in order. Then, for any pair,

    z^code - 1 = the sum, over each shared community c, of (z^code(c) - 1) z^(the code shared after c).

So a census splits into one for each community, among its members and over the communities after it. With the
smallest first, few lie after a large one, and most of its members become alike: they merge into one weighted row.
Splitting goes on wherever it costs less than listing the pairs of rows.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from ...model.cover import Groups, offsets_of
from ...model.graph import AnyArray, Int64Array, run_starts
from ..parts import blocks, compact_matrix, spans, transposed

Census = Counter[int]

_AT_ONCE = 1 << 20
_HANDS = 4
_SPLIT_COST = 100
"""Listed pairs that take as long as one entry of a split."""


class _Rows(NamedTuple):
    """Censuses side by side, each a run of rows with columns of its own. A row stands for `weights` nodes."""

    columns: Groups
    weights: Int64Array
    owners: Int64Array
    """The census of each row, ascending."""
    paths: Int64Array
    """For each row, the code of the communities by which its census was split off."""
    codes: Int64Array
    """One for each column."""

    def select(self, rows: AnyArray) -> _Rows:
        return _Rows(self.columns.select(rows), self.weights[rows], self.owners[rows], self.paths[rows], self.codes)

    def listing_costs(self) -> Int64Array:
        width = len(self.codes)
        return self.columns.to_matrix(width) @ np.bincount(self.columns.items, minlength=width)


class _Terms:
    """A polynomial for each path, still to be multiplied by z^code - 1 for each community on that path."""

    def __init__(self, unit: int) -> None:
        self.unit = unit
        self._by_path: defaultdict[int, Census] = defaultdict(Counter)

    def add(self, paths: AnyArray, codes: AnyArray, pairs: AnyArray) -> None:
        """Add z^code - 1 for each of so many pairs."""
        span = int(codes.max(initial=0)) + 1
        for key, count in tally(paths * span + codes, pairs).items():
            path, code = divmod(key, span)
            self._by_path[path][code] += count
            self._by_path[path][0] -= count

    def absorb(self, other: _Terms) -> None:
        for path, polynomial in other._by_path.items():
            self._by_path[path].update(polynomial)

    def total(self) -> Census:
        while path := max(self._by_path, default=0):
            step = 1 if path % self.unit else self.unit
            for code, count in self._by_path.pop(path).items():
                self._by_path[path - step][code + step] += count
                self._by_path[path - step][code] -= count
        return self._by_path[0]


def pair_census(first: Groups, second: Groups, node_count: int) -> Census:
    """Count the pairs of nodes by code: j * (len(second) + 1) + k, where j of `first` and k of `second` hold both.

    >>> sorted(pair_census(Groups.of([[0, 1]]), Groups.of([[0, 1, 2]]), 4).items())
    [(0, 3), (1, 2), (3, 1)]
    """
    unit, both = len(second) + 1, Groups.concatenate([first, second])
    order = np.argsort(both.sizes, kind="stable")
    homes, _ = transposed(both.select(order), node_count)
    zeros, terms = np.zeros(node_count, np.int64), _Terms(unit)
    waiting = [_merged(_Rows(homes, zeros + 1, zeros, zeros, np.where(order < len(first), unit, 1)), terms)]
    while waiting:
        waiting += _advance(waiting.pop(), terms)
    census = terms.total()
    census[0] += node_count * (node_count - 1) // 2
    return +census


def tally(codes: AnyArray, weights: AnyArray | None = None) -> Census:
    """Sum the weights, or else count the entries, of each code."""
    if codes.max(initial=0) < 4 * len(codes):
        sums = np.bincount(codes, weights)
        found = np.flatnonzero(sums)
        sums = sums[found]
    else:
        found, places = np.unique(codes, return_inverse=True)
        sums = np.bincount(places, weights)
    return Counter(dict(zip(found.tolist(), sums.astype(np.int64).tolist(), strict=True)))


def _merged(rows: _Rows, terms: _Terms) -> _Rows:
    """Drop what no two rows share, and make one row of those that are alike, counting the pairs between them."""
    items = rows.columns.items
    shared = np.bincount(items, minlength=len(rows.codes)) > 1
    kept = np.flatnonzero(shared[items])
    columns = Groups(np.searchsorted(kept, rows.columns.offsets), (np.cumsum(shared, dtype=np.int32) - 1)[items[kept]])
    rows = rows._replace(columns=columns, codes=rows.codes[shared])
    filled = np.flatnonzero(columns.sizes)
    if not len(filled):
        return rows.select(filled)
    salts = np.random.default_rng(0).integers(0, 2**64, len(rows.codes), np.uint64)
    digests = np.add.reduceat(salts[columns.items], columns.offsets[filled])
    order = np.argsort(digests)
    starts, weights = np.flatnonzero(run_starts(digests[order])), rows.weights[filled[order]]
    totals, squares = np.zeros((2, len(columns)), np.int64)
    heads = filled[order[starts]]
    totals[heads], squares[heads] = np.add.reduceat(weights, starts), np.add.reduceat(weights**2, starts)
    heads = np.flatnonzero(totals)
    rows = rows._replace(weights=totals).select(heads)
    terms.add(rows.paths, rows.columns.to_matrix(len(rows.codes)) @ rows.codes, (totals**2 - squares)[heads] // 2)
    return rows


def _advance(rows: _Rows, terms: _Terms) -> list[_Rows]:
    """List the pairs of some censuses, and split the others. A split that leaves more to list is not kept."""
    lengths, costs = rows.columns.sizes, rows.listing_costs()
    split = np.bincount(rows.owners, costs - _SPLIT_COST * lengths * (lengths + 1) // 2)[rows.owners] > 0
    if split.any():
        trial = _Terms(terms.unit)
        pieces = [_merged(piece, trial) for piece in _split(rows.select(np.flatnonzero(split)), trial)]
        if sum(piece.listing_costs().sum() for piece in pieces) < costs[split].sum():
            terms.absorb(trial)
            _list(rows, np.flatnonzero(~split), costs, terms)
            return pieces
    _list(rows, np.arange(len(costs)), costs, terms)
    return []


def _list(rows: _Rows, chosen: AnyArray, costs: AnyArray, terms: _Terms) -> None:
    """Deal the rows into hands, and pair each hand with itself and the later ones, so that few pairs come twice."""
    hands = [chosen[first::_HANDS] for first in range(_HANDS)]
    for first, hand in enumerate(hands):
        later = rows.select(np.concatenate(hands[first:]))
        matrix = compact_matrix(later.columns, len(rows.codes))
        coded = matrix.T.tocsr()
        coded.data = np.repeat(rows.codes, np.diff(coded.indptr))
        for block in blocks(costs[hand], _AT_ONCE):
            shared = matrix[block] @ coded
            lengths = np.diff(shared.indptr)
            pairs = np.repeat(later.weights[block], lengths) * later.weights[shared.indices]
            pairs *= np.repeat(np.arange(block.start, block.stop, dtype=np.int32), lengths) < shared.indices
            terms.add(np.repeat(later.paths[block], lengths), shared.data, pairs)


def _split(rows: _Rows, terms: _Terms) -> list[_Rows]:
    """Make a census of each column: its rows, over the columns after it."""
    holders, places = transposed(rows.columns, len(rows.codes))
    used = np.flatnonzero(holders.sizes)
    offsets = offsets_of(holders.sizes[used])
    parents, owners = holders.items, np.repeat(np.arange(len(used)), np.diff(offsets))
    weights, lengths = rows.weights[parents], rows.columns.offsets[1:][parents] - places - 1
    pairs = (np.add.reduceat(weights, offsets[:-1]) ** 2 - np.add.reduceat(weights**2, offsets[:-1])) // 2
    terms.add(rows.paths[parents[offsets[:-1]]], rows.codes[used], pairs)
    paths = rows.paths[parents] + rows.codes[used][owners]
    pieces = []
    for block in blocks(np.add.reduceat(lengths, offsets[:-1]), _AT_ONCE):
        part = slice(offsets[block.start], offsets[block.stop])
        rests = spans(rows.columns.items, places[part] + 1, lengths[part])
        columns, origins = _kept_apart(rests, owners[part], len(rows.codes))
        pieces.append(_Rows(columns, weights[part], owners[part] - block.start, paths[part], rows.codes[origins]))
    return pieces


def _kept_apart(rows: Groups, owners: AnyArray, width: int) -> tuple[Groups, Int64Array]:
    """Give each owner its own copy of its columns, in the same order. Also return the column behind each copy."""
    holders, places = transposed(rows, width)
    origins = holders.owners()
    starts = run_starts(origins) | run_starts(owners[holders.items])
    items = np.empty(len(places), np.int32)
    items[places] = np.cumsum(starts, dtype=np.int32) - 1
    return Groups(rows.offsets, items), origins[starts]
