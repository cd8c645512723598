"""The scores that match each community with its best counterpart: both variants of NMI, and average F1."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import entr

from ...model.cover import Groups
from ...model.graph import AnyArray, FloatArray
from ..parts import Parts, blocks, compact_matrix

_PAIRS_AT_ONCE = 1 << 17


class Matches(NamedTuple):
    """For each community of one cover: its entropy, and the most information and highest F1 that another gives it."""

    entropy: FloatArray
    information: FloatArray
    f1: FloatArray


def matching_scores(parts: Parts, truth: Groups, node_count: int) -> list[dict[str, float]]:
    """Return `nmi_lfk`, `nmi_max` and `average_f1` for each part."""
    return [_scores(ours, theirs) for ours, theirs in best_matches(parts, truth, node_count)]


def best_matches(parts: Parts, truth: Groups, node_count: int) -> Iterator[tuple[Matches, Matches]]:
    """Yield, for each part, the matches of its communities and those of the true ones."""
    terms = entr(np.arange(node_count + 1) / max(node_count, 1))
    entropies = terms + terms[::-1]
    sizes, true_sizes, width = parts.members.sizes, truth.sizes, len(truth)
    ours = Matches(entropies[sizes], *np.zeros((2, len(sizes))))
    # What each true community gets from the communities of each kind.
    information_by_kind, f1_by_kind = np.zeros((2, parts.holds.shape[1] * width))
    for rows, columns, shared in _pairs(parts.members, truth, node_count):
        size, true_size, slots = sizes[rows], true_sizes[columns], parts.kinds[rows] * width + columns
        f1 = 2 * shared / (size + true_size)
        np.maximum.at(ours.f1, rows, f1)
        np.maximum.at(f1_by_kind, slots, f1)
        alike = terms[shared] + terms[node_count - size - true_size + shared]
        unlike = terms[size - shared] + terms[true_size - shared]
        # Otherwise one is more like the complement of the other.
        fit = np.flatnonzero(alike > unlike)
        information = entropies[size[fit]] + entropies[true_size[fit]] - alike[fit] - unlike[fit]
        np.maximum.at(ours.information, rows[fit], information)
        np.maximum.at(information_by_kind, slots[fit], information)

    for holds, mask in zip(parts.holds, parts.masks(), strict=True):
        best = (each.reshape(len(holds), width)[holds].max(0, initial=0) for each in (information_by_kind, f1_by_kind))
        yield Matches(*(each[mask] for each in ours)), Matches(entropies[true_sizes], *best)


def _pairs(members: Groups, truth: Groups, node_count: int) -> Iterator[tuple[AnyArray, AnyArray, AnyArray]]:
    """Yield the pairs of communities that can count, with the nodes that they share. A pair may come again.

    Two that share no node can count for NMI if they hold over half of all nodes, so that one holds over a quarter.
    """
    ours, theirs = compact_matrix(members, node_count), compact_matrix(truth, node_count)
    homes = theirs.T.tocsr()
    large, true_large = (np.flatnonzero(4 * each.sizes > node_count) for each in (members, truth))
    for block in blocks(ours @ np.diff(homes.indptr).astype(np.int64) + len(true_large), _PAIRS_AT_ONCE):
        shared = ours[block] @ homes
        numbers = np.arange(block.start, block.stop)
        yield np.repeat(numbers, np.diff(shared.indptr)), shared.indices.astype(np.intp), shared.data.astype(np.intp)
        if len(true_large):
            rows, columns = np.nonzero(shared[:, true_large].toarray() == 0)
            yield numbers[rows], true_large[columns], np.zeros_like(rows)
    for row in large:
        columns = np.flatnonzero((ours[[row]] @ homes).toarray() == 0)
        yield np.full_like(columns, row), columns, np.zeros_like(columns)


def _scores(ours: Matches, theirs: Matches) -> dict[str, float]:
    if not len(ours.f1) or not len(theirs.f1):
        return dict.fromkeys(["nmi_lfk", "nmi_max", "average_f1"], float(len(ours.f1) == len(theirs.f1)))
    largest = max(ours.entropy.sum(), theirs.entropy.sum())
    scores = {
        "nmi_lfk": (_explained(ours) + _explained(theirs)) / 2,
        "nmi_max": (ours.information.sum() + theirs.information.sum()) / 2 / largest if largest else 1.0,
        "average_f1": (ours.f1.mean() + theirs.f1.mean()) / 2,
    }
    return {name: min(float(value), 1.0) for name, value in scores.items()}


def _explained(matches: Matches) -> float:
    """A community of all nodes has no entropy, and is explained only by its like."""
    shares = (matches.f1 == 1).astype(np.float64)
    return float(np.divide(matches.information, matches.entropy, out=shares, where=matches.entropy > 0).mean())
