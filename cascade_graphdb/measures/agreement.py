"""The omega index: how often two covers put a pair of nodes together equally often."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..cover import Groups
from ..graph import AnyArray, Int64Array, run_starts
from .census import Census, pair_census, tally
from .parts import Parts, blocks, spans, transposed

_PAIRS_PER_MEMBERSHIP = 4
_PAIRS_AT_ONCE = 1 << 18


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
    for mask in masks:
        if mask.tobytes() not in counted:
            counted[mask.tobytes()] = pair_census(large.members.select(np.flatnonzero(mask)), truth, node_count)
    censuses = [counted[mask.tobytes()].copy() for mask in masks]

    true_homes, large_homes = (each.to_matrix(node_count).T.tocsr() for each in (truth, large.members))
    for firsts, seconds, kinds in _listed_pairs(small, node_count):
        true_counts = np.diff(true_homes[firsts].multiply(true_homes[seconds]).indptr).astype(np.int64)
        in_large = large_homes[firsts].multiply(large_homes[seconds])
        by_kind = kinds.to_matrix(parts.holds.shape[1])
        for census, holds, mask in zip(censuses, parts.holds, masks, strict=True):
            before = true_counts + in_large @ (mask * unit)
            census.subtract(tally(before))
            census.update(tally(before + by_kind @ (holds * unit)))
    return [_omega(census, unit) for census in censuses]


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
