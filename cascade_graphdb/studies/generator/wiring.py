"""The edges inside communities, and those between them."""

from itertools import pairwise

import numpy as np

from ... import progress
from ...model.cover import offsets_of
from ...model.graph import AnyArray, BoolArray, Int32Array, Int64Array, pair_keys, run_starts
from .matching import fill_dense, match_stubs
from .seating import stable_order

_BLOCK_STUBS = 150_000
"""Communities are wired in blocks of about this many stubs, whose arrays stay in the processor's cache."""
_INNER_ROUNDS = 12
_OUTER_ROUNDS = 60


def inner_edges(
    nodes: Int32Array, homes: Int32Array, shares: Int64Array, sizes: Int64Array, random: np.random.Generator
) -> list[Int64Array]:
    """Give each membership its share of edges within its community. Return them as `pair_keys`, in pieces."""
    order = stable_order(homes)
    nodes, shares, bounds = nodes[order], shares[order], offsets_of(sizes)
    blocks = offsets_of(shares)[bounds[:-1]] // _BLOCK_STUBS
    pieces = []
    with progress.task("Wiring communities", len(nodes)) as advance:
        for first, last in pairwise([*np.flatnonzero(run_starts(blocks)).tolist(), len(sizes)]):
            block = slice(bounds[first], bounds[last])
            pieces.append(_wire_block(nodes[block], shares[block], sizes[first:last], random))
            advance(int(block.stop - block.start))
    return pieces


def _wire_block(nodes: Int32Array, shares: Int64Array, sizes: Int64Array, random: np.random.Generator) -> Int64Array:
    groups, bounds = np.repeat(np.arange(len(sizes)), sizes), offsets_of(sizes)
    order = np.argsort((groups << 31) - shares, kind="stable")
    nodes, wanted, starts = nodes[order], np.minimum(shares[order], sizes[groups] - 1), bounds[:-1]
    totals = np.add.reduceat(wanted, starts)
    wanted[starts] -= totals & 1
    dense = (totals > 0.3 * sizes * sizes) | (wanted[starts] > 0.6 * sizes)
    keys = fill_dense(wanted, starts[dense], sizes[dense], random)
    keys = match_stubs(np.repeat(np.arange(len(nodes)), wanted), keys, bounds, random, _INNER_ROUNDS)
    return pair_keys(nodes[keys >> 31], nodes[keys & 2**31 - 1])


def outer_edges(degrees: Int64Array, homes: Int32Array, random: np.random.Generator) -> Int64Array:
    """Give each node this many edges to nodes that share no community with it. `homes` has a row for each node."""

    def are_mates(first: AnyArray, second: AnyArray) -> BoolArray:
        mine, theirs = homes.take(first, axis=0).T, homes.take(second, axis=0).T.copy()
        mates = np.zeros(len(first), np.bool_)
        for home in mine:
            mates |= (home == theirs).any(axis=0)
        return mates

    stubs = np.repeat(np.arange(len(degrees)), degrees)
    if len(stubs) & 1:
        stubs = np.delete(stubs, random.integers(len(stubs)))
    everyone = np.array([0, len(degrees)])
    return match_stubs(stubs, np.empty(0, np.int64), everyone, random, _OUTER_ROUNDS, are_mates)
