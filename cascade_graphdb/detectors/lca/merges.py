"""Pairs of edges, gathered by similarity so that sorting them means sorting a few runs."""

from typing import NamedTuple

import numpy as np

from ...model.cover import offsets_of
from ...model.graph import FloatArray, Int32Array, Int64Array, run_starts
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Workers


class Merges(NamedTuple):
    """Run r is `pairs[offsets[r]:offsets[r + 1]]`, and has one similarity."""

    similarities: FloatArray
    offsets: Int64Array
    pairs: Int64Array
    """Two edge numbers in the two halves of each."""


def in_runs(similarities: FloatArray, pairs: Int64Array) -> Merges:
    """Bring pairs of equal similarity together. The runs are in no order, and several may have one similarity."""
    count = len(pairs)
    runs = Merges(np.empty(count), np.zeros(count + 2, np.int64), np.empty(count, np.int64))
    distinct = _group(similarities, pairs, np.zeros(2**15, np.int32), np.empty(count, np.int32), runs)
    return Merges(runs.similarities[:distinct].copy(), runs.offsets[: distinct + 1].copy(), runs.pairs)


def in_order(parts: list[Merges], workers: Workers) -> Merges:
    """Join the parts into one run for each similarity, descending."""
    similarities = np.concatenate([part.similarities for part in parts])
    order = np.argsort(-similarities)
    ends = offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])[order])
    places, pairs = np.empty_like(order), np.empty(ends[-1], np.int64)
    places[order] = ends[:-1]
    places_of = np.split(places, np.cumsum([len(part.similarities) for part in parts]))

    def copy(start: int, stop: int) -> None:
        for part in range(start, stop):
            _copy_runs(parts[part], places_of[part], pairs)

    workers.run(
        copy, workers.split(offsets_of(np.array([len(p.pairs) for p in parts])), least=100_000, most=50_000_000)
    )
    firsts = np.flatnonzero(run_starts(similarities := similarities[order]))
    return Merges(similarities[firsts], np.append(ends[firsts], ends[-1]), pairs)


@kernel
def _copy_runs(runs: Merges, places: Int64Array, pairs: Int64Array) -> None:
    for run in range(len(places)):
        shift = places[run] - runs.offsets[run]
        for index in range(runs.offsets[run], runs.offsets[run + 1]):
            raw(pairs)[index + shift] = raw(runs.pairs)[index]


@kernel
def _group(similarities: FloatArray, pairs: Int64Array, table: Int32Array, run_of: Int32Array, runs: Merges) -> int:
    """Find each pair's run through a hash table, which forgets all that it holds when half full. Count the runs."""
    levels, offsets, grouped, slots = raw(runs.similarities), raw(runs.offsets), raw(runs.pairs), raw(table)
    distinct, forgotten, mask = 0, 0, len(table) - 1
    for index in range(len(pairs)):
        similarity = similarities[index]
        slot = (int(similarity * 2.0**60) * 0x2545F4914F6CDD1D >> 48) & mask
        while slots[slot] > forgotten and levels[slots[slot] - 1] != similarity:
            slot = (slot + 1) & mask
        if slots[slot] <= forgotten:
            levels[distinct] = similarity
            distinct += 1
            slots[slot] = distinct
            if 2 * (distinct - forgotten) > mask:
                forgotten = distinct
        run_of[index] = slots[slot]
        offsets[slots[slot] + 1] += 1
    for run in range(distinct):
        offsets[run + 2] += offsets[run + 1]
    for index in range(len(pairs)):
        grouped[offsets[run_of[index]]] = pairs[index]
        offsets[run_of[index]] += 1
    return distinct
