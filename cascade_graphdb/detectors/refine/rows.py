"""Memberships as one row for each node: how many communities it is in, and then those."""

import numpy as np

from ...model.cover import Groups, offsets_of
from ...model.graph import BoolArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from .cells import ROW

MOST = ROW - 1
"""The communities of one node during the search. A row then fills half a cache line."""


def empty_rows(node_count: int) -> Int32Array:
    """Return rows that start where a cache line does, so that none lies in two."""
    cells = np.zeros((node_count + 2) * ROW, np.int32)
    first = -cells.ctypes.data % 64 // cells.itemsize
    return cells[first : first + node_count * ROW].reshape(node_count, ROW)


def members_of(rows: Int32Array, nodes: BoolArray, sizes: FloatArray) -> Groups:
    """Return the members of each community, which are all among `nodes`. One whose size is given as 0 stays empty."""
    offsets = offsets_of(sizes.astype(np.int64))
    items = np.empty(offsets[-1], np.int32)
    _list_members(rows, nodes, np.where(sizes > 0, offsets[:-1], -1), items)
    return Groups(offsets, items)


@kernel
def keep_members(rows: Int32Array, communities: BoolArray, nodes: BoolArray) -> None:
    """Leave flagged only those of the `nodes` that are in one of the flagged `communities`."""
    cells = raw(rows)
    for node in range(len(rows)):
        if nodes[node]:
            found = False
            for place in range(ROW * node + 1, ROW * node + 1 + cells[ROW * node]):
                found |= communities[cells[place]]
            nodes[node] = found


@kernel
def plant(rows: Int32Array, offsets: Int64Array, members: Int32Array, first: int, room: int) -> None:
    """Add communities, numbered from `first`, to those of their members that are in fewer than `room`."""
    for community in range(len(offsets) - 1):
        for place in range(offsets[community], offsets[community + 1]):
            node = members[place]
            if rows[node, 0] < room:
                rows[node, 0] += 1
                rows[node, rows[node, 0]] = first + community


@kernel
def rename(rows: Int32Array, nodes: BoolArray, new: Int64Array) -> None:
    """Give the `nodes` the `new` number of each community. -1 drops it, and two with one number become one."""
    cells = raw(rows)
    for node in range(len(rows)):
        if nodes[node]:
            row, kept = ROW * node, 0
            for place in range(1, cells[row] + 1):
                community = raw(new)[cells[row + place]]
                fresh = community >= 0
                for earlier in range(1, kept + 1):
                    fresh &= cells[row + earlier] != community
                cells[row + kept + 1] = community
                kept += fresh
            cells[row] = kept


@kernel
def add_totals(rows: Int32Array, degrees: FloatArray, nodes: BoolArray, totals: FloatArray) -> None:
    """Sum for each community its `nodes`, their shares of their degrees, the squares of those, and their degrees."""
    cells, sums = raw(rows), raw(totals)
    for node in range(len(rows)):
        if nodes[node]:
            share = degrees[node] / max(cells[ROW * node], 1)
            for place in range(ROW * node + 1, ROW * node + 1 + cells[ROW * node]):
                at = 4 * cells[place]
                sums[at] += 1
                sums[at + 1] += share
                sums[at + 2] += share * share
                sums[at + 3] += degrees[node]


@kernel
def vote(rows: Int32Array, choices: Int32Array, votes: Int32Array) -> None:
    """Count each membership among its node's `choices`. A new one takes the place of that with the fewest votes."""
    for node in range(len(rows)):
        for place in range(1, rows[node, 0] + 1):
            community, slot = rows[node, place], 0
            for other in range(MOST):
                if choices[node, other] == community:
                    slot = other
                    break
                if votes[node, other] < votes[node, slot]:
                    slot = other
            votes[node, slot] = votes[node, slot] + 1 if choices[node, slot] == community else 1
            choices[node, slot] = community


@kernel
def _list_members(rows: Int32Array, nodes: BoolArray, cursors: Int64Array, items: Int32Array) -> None:
    cells = raw(rows)
    for node in range(len(rows)):
        if nodes[node]:
            for place in range(ROW * node + 1, ROW * node + 1 + cells[ROW * node]):
                if raw(cursors)[cells[place]] >= 0:
                    raw(items)[raw(cursors)[cells[place]]] = node
                    raw(cursors)[cells[place]] += 1
