"""Nodes choose their communities again: the best ones, or at random by how likely they are."""

import math
from typing import NamedTuple

import numpy as np

from ...model.graph import BoolArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..structures.network import Arcs, scrambled
from .rows import MOST

HOPELESS = 3.0
"""A node adds no further community once its score lies this far below its best."""
GUMBEL = -np.log(-np.log((np.arange(1024) + 0.5) / 1024))
"""The best of some log-likelihoods, each with one of these added at random, is a draw in proportion to them."""

_ROW = MOST + 1


class Model(NamedTuple):
    """What a node's choice is judged by."""

    lifts: FloatArray
    """Each community's rate over the background's."""
    sizes: FloatArray
    volumes: FloatArray
    expectation: float
    """The background's rate, over twice the total weight."""
    priors: FloatArray
    """The log of how common each count of memberships is."""
    reluctance: float
    """What each membership past the first costs, for each unit of a node's degree."""
    fixed: int
    """The communities below this number neither gain nor lose a member."""
    noise: FloatArray
    """`GUMBEL`, or nothing for the best choice."""
    salt: int


class _Scratch(NamedTuple):
    """An *entry* is one membership of one neighbour, and a *candidate* a community that has an entry."""

    places: Int32Array
    """By community: its place among the candidates, or -1."""
    candidates: Int32Array
    scores: FloatArray
    entries: Int64Array
    """(arc's slot, candidate) in two halves."""
    entry_lifts: FloatArray
    explained: FloatArray
    """By slot: the summed lifts of the entries of the communities that are chosen so far."""
    before: Int32Array


def sweep(
    arcs: Arcs,
    old: Int32Array,
    new: Int32Array,
    model: Model,
    awake: BoolArray,
    moved: BoolArray,
    start: int,
    stop: int,
) -> None:
    """Let each `awake` node of a range choose in turn, in `new`, which starts as a copy of `old`. Flag who `moved`.

    A range sees its own earlier choices, and every other range as it was. So ranges can run at once.
    """
    widest = int(np.diff(arcs.offsets[start : stop + 1]).max())
    scratch = _Scratch(
        np.full(len(model.lifts), -1, np.int32),
        np.empty(widest * MOST + MOST, np.int32),
        np.empty(widest * MOST + MOST),
        np.empty(widest * MOST, np.int64),
        np.empty(widest * MOST),
        np.empty(widest),
        np.empty(_ROW, np.int32),
    )
    own = model._replace(sizes=model.sizes.copy(), volumes=model.volumes.copy())
    _sweep(arcs, old, new, own, float(np.log(model.sizes.sum() + 1)), scratch, awake, moved, start, stop)


@kernel
def wake(arcs: Arcs, moved: BoolArray, awake: BoolArray) -> None:
    """Flag the nodes that moved, and their neighbours."""
    for node in range(len(moved)):
        if moved[node]:
            awake[node] = True
            for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
                awake[arcs.neighbours[arc]] = True


@kernel
def _jolt(noise: FloatArray, salt: int, node: int, choice: int) -> float:
    if len(noise) == 0:
        return 0.0
    return noise[scrambled(scrambled(np.uint64(salt << 32 | node)) + np.uint64(choice)) >> np.uint64(54)]


@kernel
def _sweep(
    arcs: Arcs,
    old: Int32Array,
    new: Int32Array,
    model: Model,
    log_memberships: float,
    scratch: _Scratch,
    awake: BoolArray,
    moved: BoolArray,
    start: int,
    stop: int,
) -> None:
    offsets, neighbours, weights = raw(arcs.offsets), raw(arcs.neighbours), raw(arcs.weights)
    theirs, ours, lifts, sizes, volumes = raw(old), raw(new), raw(model.lifts), raw(model.sizes), raw(model.volumes)
    places, candidates, scores = raw(scratch.places), raw(scratch.candidates), raw(scratch.scores)
    entries, entry_lifts, explained = raw(scratch.entries), raw(scratch.entry_lifts), raw(scratch.explained)
    before, noise, last = raw(scratch.before), model.noise, len(arcs.neighbours) - 1
    for node in range(start, stop):
        if not awake[node]:
            continue
        row, base, degree = _ROW * node, offsets[node], arcs.degrees[node]
        had, kept, width = ours[row], 0, offsets[node + 1] - base
        for place in range(had):
            community = before[place] = ours[row + 1 + place]
            sizes[community] -= 1
            volumes[community] -= degree / had
            if community < model.fixed:
                places[community], candidates[kept] = kept, community
                kept += 1

        # List the entries. The first `kept` candidates are the node's fixed communities.
        candidate_count, entry_count = kept, 0
        for slot in range(width):
            prefetch(theirs, _ROW * neighbours[min(base + slot + 12, last)])
            other, explained[slot] = neighbours[base + slot], 0.0
            cells = ours if start <= other < node else theirs
            count = cells[_ROW * other]
            for place in range(1, count + 1):
                community = cells[_ROW * other + place]
                if places[community] < 0:
                    if community < model.fixed:
                        continue
                    places[community], candidates[candidate_count] = candidate_count, community
                    candidate_count += 1
                entries[entry_count], entry_lifts[entry_count] = (
                    slot << 32 | places[community],
                    lifts[community] / count,
                )
                entry_count += 1

        # Add the best candidate while an edge is unexplained, and keep the best of those counts.
        best, best_count, load, prior = model.priors[0] + _jolt(noise, model.salt, node, -1), 0, 0.0, 0.0
        unexplained = width
        for chosen in range(min(candidate_count, MOST)):
            if unexplained == 0 and chosen >= kept:
                break
            pick, luck, count = chosen, 0.0, chosen + 1
            if chosen >= kept:
                for candidate in range(candidate_count):
                    scores[candidate] = 0.0
                for entry in range(entry_count):
                    candidate, slot = entries[entry] & 0xFFFFFFFF, entries[entry] >> 32
                    if candidates[candidate] >= 0:
                        scores[candidate] += weights[base + slot] * math.log(
                            1 + entry_lifts[entry] / (count + explained[slot])
                        )
                top = -np.inf
                for candidate in range(candidate_count):
                    community = candidates[candidate]
                    if community >= 0:
                        jolt = _jolt(noise, model.salt, node, community * _ROW + chosen)
                        score = scores[candidate] + math.log(sizes[community] + 1e-9) + jolt
                        score -= degree * model.expectation * lifts[community] * volumes[community] / count
                        if score > top:
                            top, pick, luck = score, candidate, jolt
            community = ours[row + count] = candidates[pick]
            candidates[pick] = ~community
            load += model.expectation * lifts[community] * volumes[community]
            prior += math.log((sizes[community] + 1e-9) * count) - log_memberships
            for entry in range(entry_count):
                if entries[entry] & 0xFFFFFFFF == pick:
                    unexplained -= explained[entries[entry] >> 32] == 0 and entry_lifts[entry] > 0
                    explained[entries[entry] >> 32] += entry_lifts[entry]
            total = prior + model.priors[count] + luck - degree * (load / count + model.reluctance * chosen)
            if count == 1 and kept == 0:
                total += scores[pick]
            else:
                for slot in range(width):
                    if explained[slot] > 0:
                        total += weights[base + slot] * math.log(1 + explained[slot] / count)
            if count <= kept or total > best:
                best, best_count = total, count
            elif count > best_count + 1 or (count > 1 and total < best - HOPELESS):
                break

        for candidate in range(candidate_count):
            places[max(candidates[candidate], ~candidates[candidate])] = -1
        ours[row], same = best_count, 0
        for place in range(1, best_count + 1):
            community = ours[row + place]
            sizes[community] += 1
            volumes[community] += degree / best_count
            for earlier in range(had):
                same += before[earlier] == community
        moved[node] = same != had or same != best_count
