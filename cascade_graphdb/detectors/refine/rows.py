"""Memberships as one row for each node: how many communities it is in, and then those."""

import numpy as np

from ...model.cover import Groups, offsets_of
from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel

MOST = 7
"""The communities of one node during the search. A row then fills half a cache line."""


def empty_rows(node_count: int) -> Int32Array:
    return np.zeros((node_count, MOST + 1), np.int32)


def members_of(rows: Int32Array, sizes: FloatArray) -> Groups:
    """Return the members of each community."""
    offsets = offsets_of(sizes.astype(np.int64))
    items = np.empty(offsets[-1], np.int32)
    _list_members(rows, offsets[:-1].copy(), items)
    return Groups(offsets, items)


@kernel
def holds(rows: Int32Array, node: int, community: int) -> bool:
    found = False
    for place in range(1, rows[node, 0] + 1):
        found |= rows[node, place] == community
    return found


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
def rename(rows: Int32Array, new: Int64Array) -> None:
    """Give each community its `new` number. -1 drops it, and two with one number become one."""
    for node in range(len(rows)):
        count, rows[node, 0] = rows[node, 0], 0
        for place in range(1, count + 1):
            community = new[rows[node, place]]
            if community >= 0 and not holds(rows, node, community):
                rows[node, 0] += 1
                rows[node, rows[node, 0]] = community


@kernel
def add_totals(rows: Int32Array, degrees: FloatArray, totals: FloatArray) -> None:
    """Sum for each community its members, their shares of their degrees, the squares of those, and their degrees."""
    for node in range(len(rows)):
        share = degrees[node] / max(rows[node, 0], 1)
        for place in range(1, rows[node, 0] + 1):
            community = rows[node, place]
            totals[community, 0] += 1
            totals[community, 1] += share
            totals[community, 2] += share * share
            totals[community, 3] += degrees[node]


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
def _list_members(rows: Int32Array, cursors: Int64Array, items: Int32Array) -> None:
    for node in range(len(rows)):
        for place in range(1, rows[node, 0] + 1):
            items[cursors[rows[node, place]]] = node
            cursors[rows[node, place]] += 1
