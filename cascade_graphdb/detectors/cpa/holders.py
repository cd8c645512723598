"""The maximal cliques that hold each node."""

from typing import NamedTuple

import numpy as np

from ...model.cover import Groups, offsets_of
from ...model.graph import Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Workers


class Holders(NamedTuple):
    """Cliques and nodes, each by the other. A clique's *tail* at one of its nodes is its members after that node."""

    bounds: Int64Array
    members: Int32Array
    """Clique c is `members[bounds[c]:bounds[c + 1]]`, ascending."""
    offsets: Int64Array
    cliques: Int32Array
    """Node i is in `cliques[offsets[i]:offsets[i + 1]]`, ascending."""
    loads: Int64Array
    """The total length of the tails at all the nodes before each."""


def holders_of(cliques: Groups, node_count: int, workers: Workers) -> Holders:
    # Each range has its own counters for all nodes, so there are few.
    ranges = workers.split(cliques.offsets, least=max(node_count, 50_000), most=2**62, per_thread=1) or [(0, 0)]
    tallies = workers.run(_tally, ranges, cliques, node_count)
    counts, loads = sum(tallies[1:], tallies[0]).T
    holders = Holders(
        cliques.offsets, cliques.items, offsets_of(counts), np.empty_like(cliques.items), offsets_of(loads)
    )
    cursors, ahead = {}, holders.offsets[:-1]
    for (start, _), tally in zip(ranges, tallies, strict=True):
        cursors[start], ahead = ahead.astype(np.int32), ahead + tally[:, 0]
    workers.run(lambda start, stop: _scatter(holders, cursors[start], start, stop), ranges)
    return holders


def _tally(cliques: Groups, node_count: int, start: int, stop: int) -> Int32Array:
    tally = np.zeros((node_count, 2), np.int32)
    _count(cliques.offsets, cliques.items, tally.ravel(), start, stop)
    return tally


@kernel
def _count(bounds: Int64Array, members: Int32Array, tally: Int32Array, start: int, stop: int) -> None:
    for clique in range(start, stop):
        end = bounds[clique + 1]
        for place in range(bounds[clique], end):
            node = raw(members)[place]
            raw(tally)[2 * node] += 1
            raw(tally)[2 * node + 1] += end - place - 1


@kernel
def _scatter(holders: Holders, cursors: Int32Array, start: int, stop: int) -> None:
    bounds, members, cliques = raw(holders.bounds), raw(holders.members), raw(holders.cliques)
    for clique in range(start, stop):
        for place in range(bounds[clique], bounds[clique + 1]):
            cliques[raw(cursors)[members[place]]] = clique
            raw(cursors)[members[place]] += 1
