"""From (community, item) pairs to a cover whose order depends on the graph alone."""

import numpy as np

from ...model.cover import Cover, Groups, offsets_of
from ...model.graph import AnyArray, Int64Array, run_starts
from ..ordering import largest_first
from ..runtime.workers import Workers

Pairs = tuple[AnyArray, AnyArray]


def assemble(count: int, members: list[Pairs], claims: list[Pairs], workers: Workers) -> Cover:
    """Put the communities largest first, and equals by their lists of claimed edges. Pairs may be repeated."""
    if count == 0:
        return Cover.concatenate([])
    work = offsets_of(np.bincount(np.concatenate([owners for owners, _ in claims]), minlength=count) + 2)
    # Every range reads all the pairs, so there are few.
    ranges = workers.split(work, least=25_000, most=4_000_000, per_thread=1)
    cover = Cover.concatenate(workers.run(_group, ranges, members, claims))
    order = _order(cover)
    ranges = workers.split(offsets_of(cover.claims.sizes[order]), least=50_000, most=20_000_000, per_thread=1)
    return Cover.concatenate(workers.run(_select, ranges, cover, order))


def _group(members: list[Pairs], claims: list[Pairs], start: int, stop: int) -> Cover:
    return Cover(_groups(members, start, stop), _groups(claims, start, stop))


def _groups(parts: list[Pairs], start: int, stop: int) -> Groups:
    wanted = []
    for owners, items in parts:
        places = np.flatnonzero((owners >= start) & (owners < stop))
        wanted.append((owners[places] - start, items[places]))
    return Groups.of_pairs(stop - start, *map(np.concatenate, zip(*wanted, strict=True)))


def _select(cover: Cover, order: Int64Array, start: int, stop: int) -> Cover:
    return Cover(cover.members.select(order[start:stop]), cover.claims.select(order[start:stop]))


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
