"""From (community, item) pairs to a cover whose order depends on the graph alone."""

import numpy as np

from ...cover import Cover, Groups
from ...graph import AnyArray, Int64Array, run_starts
from ..ordering import largest_first
from ..workers import Workers

Pairs = tuple[AnyArray, AnyArray]

_BOTH = [(0, 1), (1, 2)]
_WORTH_A_THREAD = 50_000


def assemble(count: int, members: list[Pairs], claims: list[Pairs], workers: Workers) -> Cover:
    """Put the communities largest first, and equals by their lists of claimed edges. Pairs may be repeated."""
    if count == 0:
        return Cover.concatenate([])
    if sum(len(owners) for owners, _ in claims) < _WORTH_A_THREAD:
        workers = Workers(1)
    cover = Cover(*workers.run(_group, _BOTH, count, (members, claims)))
    return Cover(*workers.run(_select, _BOTH, cover, _order(cover)))


def _group(count: int, sides: tuple[list[Pairs], ...], side: int, _: int) -> Groups:
    return Groups.of_pairs(count, *(np.concatenate(column) for column in zip(*sides[side], strict=True)))


def _select(cover: Cover, order: Int64Array, side: int, _: int) -> Groups:
    return cover[side].select(order)


def _order(cover: Cover) -> Int64Array:
    sizes, lowest = cover.members.sizes, cover.claims.items[cover.claims.offsets[:-1]]
    by_edge = largest_first(-lowest)
    order = by_edge[largest_first(sizes[by_edge])]
    keys = -sizes[order] << 31 | lowest[order]
    tied = ~run_starts(keys)
    tied[:-1] |= tied[1:]
    rivals = order[tied]
    ranks = sorted(zip(keys[tied].tolist(), cover.claims.select(rivals).to_lists(), rivals.tolist(), strict=True))
    order[tied] = [community for _, _, community in ranks]
    return order
