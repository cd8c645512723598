"""Random simple graphs with given degrees, many at once. A stub is one end of an edge that is still to be made."""

from collections.abc import Callable

import numpy as np

from ...model.graph import AnyArray, BoolArray, Int64Array, pair_keys, run_starts

Forbidden = Callable[[AnyArray, AnyArray], BoolArray]

_LOW = 2**31 - 1


def match_stubs(
    stubs: Int64Array,
    keys: Int64Array,
    bounds: Int64Array,
    random: np.random.Generator,
    rounds: int,
    forbidden: Forbidden | None = None,
) -> Int64Array:
    """Join stubs at random within their groups, and return the new edges with `keys`, as ascending `pair_keys`.

    Group g has the vertices from `bounds[g]` to `bounds[g + 1]`, and an even number of stubs. A stub that finds no
    partner takes over one end of a random edge, which frees another. Those left after `rounds` are dropped.
    """
    groups = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    for _ in range(rounds):
        if not len(stubs):
            break
        pairs = _shuffled(stubs, groups, random)
        offered = np.sort(pair_keys(pairs[::2], pairs[1::2]))
        good = run_starts(offered) & _are_new(offered, keys, forbidden)
        refused = offered[~good]
        stubs = np.concatenate([refused >> 31, refused & _LOW])
        keys = _merged(keys, offered[good])
        if len(stubs) and len(keys):
            keys = _take_over(stubs, keys, np.searchsorted(keys, bounds << 31), groups, random, forbidden)
    return keys


def _shuffled(stubs: Int64Array, groups: Int64Array, random: np.random.Generator) -> Int64Array:
    """Return the stubs group by group, in random order within each."""
    vertex_bits, free_bits = len(groups).bit_length(), 62 - int(groups[-1]).bit_length()
    packed = random.integers(1 << free_bits - vertex_bits, size=len(stubs)) << vertex_bits | stubs
    if groups[-1]:
        packed |= groups[stubs] << free_bits
    packed.sort()
    return packed & (1 << vertex_bits) - 1


def _are_new(offered: Int64Array, keys: Int64Array, forbidden: Forbidden | None) -> BoolArray:
    first, second = offered >> 31, offered & _LOW
    good = first != second
    if len(keys):
        good &= keys.take(np.searchsorted(keys, offered), mode="clip") != offered
    return good if forbidden is None else good & ~forbidden(first, second)


def _merged(keys: Int64Array, more: Int64Array) -> Int64Array:
    if not len(keys) or not len(more):
        return keys if len(keys) else more
    both = np.concatenate([keys, more])
    both.sort(kind="stable")
    return both


def _take_over(
    stubs: Int64Array,
    keys: Int64Array,
    starts: Int64Array,
    groups: Int64Array,
    random: np.random.Generator,
    forbidden: Forbidden | None,
) -> Int64Array:
    """Let each stub try to replace one end of an edge of its group. The freed ends take their places in `stubs`."""
    own = groups[stubs]
    choices = 2 * (starts[own + 1] - starts[own])
    ends = 2 * starts[own] + (random.random(len(stubs)) * choices).astype(np.int64)
    trying = np.flatnonzero(choices)
    trying = trying[np.unique(ends[trying] >> 1, return_index=True)[1]]
    edges, side = ends[trying] >> 1, ends[trying] & 1
    kept, freed = keys[edges] >> 31 * side & _LOW, keys[edges] >> 31 * (1 - side) & _LOW
    offered, places = np.unique(pair_keys(stubs[trying], kept), return_index=True)
    good = _are_new(offered, keys, forbidden)
    places = places[good]
    stubs[trying[places]] = freed[places]
    keys[edges[places]] = offered[good]
    keys.sort(kind="stable")
    return keys


def fill_dense(wanted: Int64Array, starts: Int64Array, sizes: Int64Array, random: np.random.Generator) -> Int64Array:
    """Wire groups so dense that matching would mostly repeat edges. Return the edges, and take them off `wanted`.

    Groups come largest first, and their vertices by descending degree. Each vertex in turn draws its partners from
    the later ones, by the odds that they need any one of the partners still open to them (Pareto sampling).
    """
    if not len(sizes):
        return np.empty(0, np.int64)
    width = int(sizes[0])
    vertices = (starts + sizes - width)[:, None] + np.arange(width)
    present = vertices >= starts[:, None]
    left = np.zeros(vertices.shape, np.float32)
    left[present] = wanted[vertices[present]]
    started = np.searchsorted(-sizes, np.arange(width) - width, side="right").tolist()
    rows, found = np.arange(len(sizes)), []
    for turn in range(width - 1):
        count, choices = started[turn], width - turn - 1
        mine, later = left[:count, turn], left[:count, turn + 1 :]
        open_to = (later > 0).sum(axis=1, dtype=np.float32, keepdims=True)
        luck = random.random(later.shape, np.float32) + np.float32(1e-9)
        odds = later * (1 - luck) / (luck * np.maximum(open_to - later, np.float32(1e-9)))
        taking = np.minimum(mine, open_to[:, 0]).astype(np.intp)
        bar = np.sort(odds, axis=1)[rows[:count], np.maximum(choices - taking - 1, 0)]
        bar[taking == choices] = 0
        chosen = odds > bar[:, None]
        later -= chosen
        row, column = np.divmod(np.flatnonzero(chosen), choices)
        mine -= np.bincount(row, minlength=count)
        vertex = vertices[:count, turn][row]
        found.append(vertex << 31 | vertex + column + 1)
    wanted[vertices[present]] = left[present]
    return np.sort(np.concatenate(found))
