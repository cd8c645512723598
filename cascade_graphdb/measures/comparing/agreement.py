"""The omega index: how often two covers put a pair of nodes together equally often."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...model.cover import Groups, offsets_of
from ...model.graph import AnyArray, Int64Array, run_starts
from ..parts import Parts, blocks, compact_matrix, spans, transposed
from .census import Census, pair_census, tally

_PAIRS_PER_MEMBERSHIP = 4
_PAIRS_AT_ONCE = 1 << 17


def pair_counts(members: Groups) -> Int64Array:
    return members.sizes * (members.sizes - 1) // 2


def omega_scores(parts: Parts, truth: Groups, node_count: int) -> list[float]:
    """Return the omega index of each part.

    The truth and the large communities get a census. The pairs inside the small ones are listed, once for all parts,
    and moved to their right place in it.
    """
    order = np.argsort(parts.members.sizes, kind="stable")
    budget = _PAIRS_PER_MEMBERSHIP * (len(parts.members.items) + len(truth.items))
    listed = np.cumsum(pair_counts(parts.members)[order]) <= budget
    small, large = parts.select(order[listed]), parts.select(order[~listed])
    unit, masks = len(truth) + 1, large.masks()
    counted: dict[bytes, Census] = {}
    with ThreadPoolExecutor(1) as pool:
        moving = pool.submit(_moves, small, large, truth, node_count)
        for mask in masks:
            if mask.tobytes() not in counted:
                counted[mask.tobytes()] = pair_census(large.members.select(np.flatnonzero(mask)), truth, node_count)
    censuses = moving.result()
    for census, mask in zip(censuses, masks, strict=True):
        census.update(counted[mask.tobytes()])
    return [_omega(census, unit) for census in censuses]


def _moves(small: Parts, large: Parts, truth: Groups, node_count: int) -> list[Census]:
    """Return, for each part, what its small communities change in the census of its large ones and the truth."""
    unit, masks = len(truth) + 1, large.masks()
    true_homes, large_homes = _Homes(truth, node_count), _Homes(large.members, node_count)
    moves: list[Census] = [Counter() for _ in masks]
    for firsts, seconds, kinds in _listed_pairs(small, node_count):
        true_counts = true_homes.shared(firsts, seconds).sizes
        in_large = large_homes.shared(firsts, seconds).to_matrix(len(large.members)) if len(large.members) else None
        by_kind = kinds.to_matrix(small.holds.shape[1])
        for census, holds, mask in zip(moves, small.holds, masks, strict=True):
            before = true_counts if in_large is None else true_counts + in_large @ (mask * unit)
            census.subtract(tally(before))
            census.update(tally(before + by_kind @ (holds * unit)))
    return moves


class _Homes:
    """The communities of each node."""

    def __init__(self, members: Groups, node_count: int) -> None:
        self._homes, _ = transposed(members, node_count)
        self._counts, self._matrix = self._homes.sizes, compact_matrix(self._homes, len(members))

    def shared(self, firsts: Int64Array, seconds: Int64Array) -> Groups:
        """Return those that hold each pair, by trying those of the node that has fewer."""
        fewer = np.where(self._counts[firsts] < self._counts[seconds], firsts, seconds)
        counts = self._counts[fewer]
        tried = spans(self._homes.items, self._homes.offsets[fewer], counts)
        others = np.repeat((firsts + seconds - fewer).astype(np.int32), counts)
        both = self._matrix[others, tried.items] > 0 if len(others) else np.zeros(0, np.bool_)
        return Groups(offsets_of(both)[tried.offsets], tried.items[both])


def _listed_pairs(parts: Parts, node_count: int) -> Iterator[tuple[AnyArray, AnyArray, Groups]]:
    """Yield each pair of nodes that share a community once, with the kind of every community that they share."""
    members, bits = parts.members, parts.holds.shape[1].bit_length()
    node_bits = node_count.bit_length()
    homes, places = transposed(members, node_count)
    lengths = members.offsets[1:][homes.items] - places - 1
    nodes = homes.owners()
    for block in blocks(np.bincount(nodes, lengths, node_count).astype(np.int64), _PAIRS_AT_ONCE):
        part = slice(homes.offsets[block.start], homes.offsets[block.stop])
        heads = (nodes[part] - block.start) << (node_bits + bits) | parts.kinds[homes.items[part]]
        keys = spans(members.items, places[part] + 1, lengths[part]).items.astype(np.int64) << bits
        keys |= np.repeat(heads, lengths[part])
        if len(keys):
            keys.sort()
            starts = np.flatnonzero(run_starts(keys >> bits))
            pairs = keys[starts] >> bits
            kinds = Groups(np.append(starts, len(keys)), (keys & (2**bits - 1)).astype(np.int32))
            yield (pairs >> node_bits) + block.start, pairs & (2**node_bits - 1), kinds


def _omega(census: Census, unit: int) -> float:
    ours: Census = Counter()
    theirs: Census = Counter()
    pairs, agreeing = census.total(), 0
    for code, count in census.items():
        together, truly_together = divmod(code, unit)
        ours[together] += count
        theirs[truly_together] += count
        agreeing += count * (together == truly_together)
    by_chance = sum(count * theirs[together] for together, count in ours.items())
    return (agreeing * pairs - by_chance) / (pairs**2 - by_chance) if agreeing < pairs else 1.0
