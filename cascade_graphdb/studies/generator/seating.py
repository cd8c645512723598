"""Which node goes into which communities, and with how many edges."""

import numpy as np

from ...model.graph import AnyArray, Int32Array, Int64Array, run_starts

_ROUNDS = 300
_PATIENCE = 15


def draw_homes(sizes: Int64Array, several: int, width: int, random: np.random.Generator) -> Int32Array | None:
    """Deal the communities' seats at random: `width` to each of the first `several` nodes, and one to each other.

    Seats are swapped until no node has two in one community. None says that this was not reached.
    """
    homes = random.permutation(np.repeat(np.arange(len(sizes), dtype=np.int32), sizes))
    table = homes[: several * width].reshape(several, width)
    clashes: list[int] = []
    for _ in range(_ROUNDS):
        order = np.argsort(table, axis=1, kind="stable")
        ordered = np.take_along_axis(table, order, axis=1)
        rows, columns = np.nonzero(ordered[:, 1:] == ordered[:, :-1])
        if not len(rows):
            return homes
        clashes.append(len(rows))
        if len(clashes) > _PATIENCE and len(rows) > max(0.8 * clashes[-_PATIENCE], 10):
            break
        tries = max(1, min(16, len(homes) // (8 * len(rows))))
        mine = np.repeat(rows * width + order[rows, columns + 1], tries)
        theirs = random.integers(len(homes), size=len(mine))
        good = (table[mine // width] != homes[theirs, None]).all(axis=1)
        mine, theirs = mine[good], theirs[good]
        first = run_starts(mine)
        mine, theirs = mine[first], theirs[first]
        _, places, uses = np.unique(np.concatenate([mine, theirs]), return_inverse=True, return_counts=True)
        alone = (uses[places] == 1).reshape(2, -1).all(axis=0)
        mine, theirs = mine[alone], theirs[alone]
        homes[mine], homes[theirs] = homes[theirs], homes[mine]
    return None


def fit(needs: Int64Array, rooms: Int64Array, random: np.random.Generator) -> Int32Array:
    """Return the node that takes each place: a place has room for some neighbours, and a node needs some.

    The neediest choose first, at random among the free places with room enough, or else take the roomiest left.
    """
    counts = np.bincount(needs)
    rooms = np.minimum(rooms, len(counts) - 1)
    places = stable_order(rooms)[::-1].astype(np.int32)
    fitting = np.cumsum(np.bincount(rooms, minlength=len(counts))[::-1])[::-1]
    taken = 0
    for need in np.flatnonzero(counts)[::-1].tolist():
        count = int(counts[need])
        free = places[taken : max(fitting[need], taken + count)]
        picks = random.choice(len(free), count, replace=False)
        chosen = free[picks]
        passed_over = np.ones(count, np.bool_)
        passed_over[picks[picks < count]] = False
        free[picks[picks >= count]] = free[:count][passed_over]
        free[:count] = chosen
        taken += count
    nodes = np.empty_like(places)
    nodes[places] = stable_order(needs)[::-1]
    return nodes


def split(needs: Int64Array, rooms: Int64Array, random: np.random.Generator) -> Int64Array:
    """Share each node's inner edges among its communities, as evenly as their room allows. `rooms` has a row for each.

    >>> split(np.array([10, 10]), np.array([[9, 9], [20, 3]]), np.random.default_rng(0)).tolist()
    [[5, 5], [7, 3]]
    """
    shares, left, rows = np.empty_like(rooms), needs.copy(), np.arange(len(needs))
    for done, column in enumerate(np.argsort(rooms, axis=1, kind="stable").T):
        parts = rooms.shape[1] - done
        share = np.minimum((left + random.integers(parts, size=len(left))) // parts, rooms[rows, column])
        shares[rows, column] = share
        left -= share
    return shares


def stable_order(values: AnyArray) -> Int64Array:
    """Return the stable order of counts. NumPy sorts those of up to 16 bits in linear time."""
    return np.argsort(values.astype(np.min_scalar_type(values.max())), kind="stable")
