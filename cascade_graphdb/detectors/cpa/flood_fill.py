"""Spans the cliques of a node that is in very many, without comparing all pairs.

For each overlap from the highest down, a flood fill visits the distinct tails. Those not yet visited are the leaves of
a binary tree whose inner nodes hold the union of all below, so a search skips each subtree that shares too little.
After Reid, McDaid and Hurley, "Percolation computation in complex networks", ASONAM (2012).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.graph import Int32Array, Int64Array
from ..cliques.degree_order import DegreeOrdered
from ..runtime.budget import Meter, Slice, in_slices
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Workers
from ..structures.bits import bit_count
from ..structures.disjoint_sets import find_root, join_roots, singletons
from .holders import Holders
from .tails import write_tails

_BYTES_PER_WORD = 64
"""What a fill needs for each word of its tails, with the copies that sorting makes."""


class _Fill(NamedTuple):
    tails: Int64Array
    lengths: Int32Array
    cliques: Int32Array
    tree: Int64Array
    waiting: Int32Array
    sets: Int32Array
    """The tails that are linked already."""
    place: Int64Array
    """The nodes that tails must share now, the next tail to start from (-1 before the tree is built), and how many
    are waiting."""


def flood_fill_links(
    graph: DegreeOrdered, holders: Holders, nodes: Int64Array, lowest: int, highest: int, meter: Meter, workers: Workers
) -> Iterator[Int32Array]:
    """Yield rows of (clique, clique, weight) for these nodes, taking as many at a time as the budget has room for."""
    words = (graph.offsets[nodes + 1] - graph.later[nodes] + 63) >> 6
    needs = _BYTES_PER_WORD * words * (holders.offsets[nodes + 1] - holders.offsets[nodes])
    Meter(meter.budget).charge(0, int(needs.max()))
    shared, filled = (graph, holders, nodes, lowest, highest, meter.patience), np.cumsum(needs)
    start = 0
    while start < len(nodes):
        stop = int(np.searchsorted(filled, filled[start] - needs[start] + meter.budget.size, side="right"))
        ranges = [(item, item + 1) for item in range(start, stop)]
        for _, links in in_slices(_advance, ranges, shared, meter, workers, "Joining the cliques of hubs"):
            yield links
        start = stop


def _advance(
    graph: DegreeOrdered,
    holders: Holders,
    nodes: Int64Array,
    lowest: int,
    highest: int,
    patience: int,
    fill: _Fill | None,
    item: int,
    _: int,
) -> Slice:
    links, steps = np.empty((0, 3), np.int32), 0
    if fill is None:
        fill, links = _prepare(graph, holders, int(nodes[item]), lowest, highest)
        steps = len(links) + len(fill.tails)
    if len(fill.cliques) < 2:
        return Slice(links, steps, links.nbytes, item + 1)
    more = np.empty((len(fill.cliques), 3), np.int32)
    written, spent = _flood(fill, lowest - 1, patience, more.ravel())
    links = np.concatenate([links, more[:written]])
    if fill.place[0] < lowest - 1:
        return Slice(links, steps + spent, links.nbytes, item + 1)
    return Slice(links, steps + spent, links.nbytes, item, fill)


def _prepare(graph: DegreeOrdered, holders: Holders, node: int, lowest: int, highest: int) -> tuple[_Fill, Int32Array]:
    """Sort a node's tails, so that like ones share subtrees. Return the fill, and links between equal tails."""
    count = holders.offsets[node + 1] - holders.offsets[node]
    words = (graph.offsets[node + 1] - graph.later[node] + 63) >> 6
    tails, cliques = np.empty((count, words), np.int64), np.empty(count, np.int32)
    count = write_tails(graph, holders, node, lowest - 1, np.empty(len(graph.nodes), np.int32), tails.ravel(), cliques)
    order = np.lexsort(tails[:count].T)
    tails, cliques = tails[order], cliques[order]
    lengths = np.bitwise_count(tails.view(np.uint64)).sum(axis=1, dtype=np.int32)
    new = np.ones(count, np.bool_)
    new[1:] = (tails[1:] != tails[:-1]).any(axis=1)
    repeats = np.flatnonzero(~new)
    links = np.column_stack([cliques[repeats - 1], cliques[repeats], lengths[repeats] + 1])
    tails, lengths, cliques = tails[new].ravel(), lengths[new], cliques[new]
    place = np.array([min(highest - 1, int(lengths.max(initial=0)) - 1), -1, 0], np.int64)
    tree, sets = np.empty(2 * len(tails), np.int64), singletons(len(cliques))
    return _Fill(tails, lengths, cliques, tree, np.empty_like(cliques), sets, place), links


@kernel
def _flood(fill: _Fill, least: int, patience: int, links: Int32Array) -> tuple[int, int]:
    """Go on with the fill for about `patience` steps. Return the number of links written, and the steps taken."""
    tails, tree, waiting, cliques = raw(fill.tails), raw(fill.tree), raw(fill.waiting), raw(fill.cliques)
    count = len(fill.cliques)
    words = len(fill.tails) // count
    needed, seed, height = fill.place[0], fill.place[1], fill.place[2]
    written = steps = 0
    while needed >= least and steps <= patience:
        if seed < 0:
            for tail in range(count):
                for word in range(words):
                    tree[(count + tail) * words + word] = tails[tail * words + word] * (fill.lengths[tail] >= needed)
            for branch in range(count - 1, 0, -1):
                for word in range(words):
                    tree[branch * words + word] = (
                        tree[2 * branch * words + word] | tree[(2 * branch + 1) * words + word]
                    )
            seed, steps = 0, steps + 2 * count * words
        if height > 0:
            height -= 1
            tail = waiting[height]
        elif seed == count:
            needed, seed = needed - 1, -1
            continue
        else:
            tail, seed, unvisited = seed, seed + 1, 0
            for word in range(words):
                unvisited |= tree[(count + tail) * words + word]
            if unvisited == 0:
                continue

        branch = 1
        while branch > 0:
            shared = 0
            for word in range(words):
                shared += bit_count(tree[branch * words + word] & tails[tail * words + word])
            steps += 1 + words
            if shared >= needed:
                if branch < count:
                    branch *= 2
                    continue
                for word in range(words):
                    tree[branch * words + word] = 0
                other, above, changed = branch - count, branch >> 1, 1
                while above > 0 and changed:
                    changed = 0
                    for word in range(words):
                        union = tree[2 * above * words + word] | tree[(2 * above + 1) * words + word]
                        changed |= union ^ tree[above * words + word]
                        tree[above * words + word] = union
                    above, steps = above >> 1, steps + words
                if other != tail:
                    waiting[height] = other
                    height += 1
                    near, far = find_root(fill.sets, tail), find_root(fill.sets, other)
                    if near != far:
                        join_roots(fill.sets, near, far)
                        links[3 * written], links[3 * written + 1] = cliques[tail], cliques[other]
                        links[3 * written + 2] = needed + 1
                        written += 1
            while branch & 1:
                branch >>= 1
            branch += branch > 0
    fill.place[0], fill.place[1], fill.place[2] = needed, seed, height
    return written, steps
