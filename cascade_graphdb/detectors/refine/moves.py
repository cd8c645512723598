"""Nodes choose their communities again: the best ones, or at random by how likely they are."""

import math
from typing import NamedTuple

import numpy as np

from ...model.graph import AnyArray, BoolArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..structures.bits import LOW_HALF
from ..structures.ranked_graph import Arcs, scrambled
from .cells import ROW, SLOT, add_entries, homes_in
from .rates import with_factor
from .rows import MOST

HOPELESS = 3.0
"""A node adds no further community once its score lies this far below its best."""
GUMBEL = -np.log(-np.log((np.arange(1024) + 0.5) / 1024))
"""The best of some log-likelihoods, each with one of these added at random, is a draw in proportion to them."""

_LIFT, _SIZE, _VOLUME = range(3)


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
    memberships: float


class _Scratch(NamedTuple):
    """A *candidate* is a community that has an entry, or a fixed one of the node's own."""

    figures: FloatArray
    """By community, side by side: its lift, size and volume as the range sees them."""
    latest: Int32Array
    """By community: its last entry, or -1."""
    entries: Int64Array
    previous: Int32Array
    """By entry: its community's entry before that one, or -1."""
    candidates: Int32Array
    bounds: FloatArray
    """By candidate: what spoke for it when that was last worked out. Each choice can only lessen it."""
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
    if not awake[start:stop].any():
        return
    room = (int(np.diff(arcs.offsets[start : stop + 1]).max()) + 1) * ROW
    scratch = _Scratch(
        np.column_stack([model.lifts, model.sizes, model.volumes]),
        np.full(len(model.lifts), -1, np.int32),
        np.empty(room, np.int64),
        np.empty(room, np.int32),
        np.empty(room, np.int32),
        np.empty(room),
        np.empty(room // ROW),
        np.empty(ROW, np.int32),
    )
    _sweep(arcs, old, new, model, model.memberships + 1.0, scratch, awake, moved, start, stop)


def wake(arcs: Arcs, moved: BoolArray, awake: BoolArray) -> None:
    """Flag the nodes that moved, and their neighbours."""
    unrest = np.zeros(len(moved), np.float32)
    stir(arcs, moved, unrest)
    awake |= unrest > 0


@kernel
def stir(arcs: Arcs, moved: BoolArray, unrest: AnyArray) -> None:
    """Add to each node's `unrest` the weight of its edges to the nodes that moved. Their own becomes infinite."""
    for node in range(len(moved)):
        if moved[node]:
            unrest[node] = np.inf
            for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
                raw(unrest)[raw(arcs.neighbours)[arc]] += raw(arcs.weights)[arc]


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
    memberships: float,
    scratch: _Scratch,
    awake: BoolArray,
    moved: BoolArray,
    start: int,
    stop: int,
) -> None:
    offsets, neighbours, weights = raw(arcs.offsets), raw(arcs.neighbours), raw(arcs.weights)
    theirs, ours, figures, latest = raw(old), raw(new), raw(scratch.figures), raw(scratch.latest)
    entries, previous, explained = raw(scratch.entries), raw(scratch.previous), raw(scratch.explained)
    candidates, bounds, before = raw(scratch.candidates), raw(scratch.bounds), raw(scratch.before)
    priors, noise, last = raw(model.priors), model.noise, len(arcs.neighbours) - 1
    for node in range(start, stop):
        if not awake[node]:
            continue
        row, base, degree = ROW * node, offsets[node], arcs.degrees[node]
        had, kept, width = ours[row], 0, offsets[node + 1] - base

        # List the entries, and chain those of each community. The first `kept` candidates are the node's fixed ones.
        listed = 0
        for slot in range(width):
            prefetch(theirs, ROW * neighbours[min(base + slot + 16, last)])
            other, explained[slot] = neighbours[base + slot], 0.0
            listed += add_entries(ours if start <= other < node else theirs, ROW * other, entries, listed, slot << SLOT)
        for place in range(had):
            before[place] = candidates[kept] = ours[row + 1 + place]
            bounds[kept] = np.inf
            kept += before[place] < model.fixed
        offered = kept
        for entry in range(listed):
            community = candidates[offered] = entries[entry] & LOW_HALF
            prefetch(figures, 3 * community)
            previous[entry], latest[community], bounds[offered] = latest[community], entry, np.inf
            offered += (previous[entry] < 0) & (community >= model.fixed)
        if offered == kept == had:
            for entry in range(listed):
                latest[entries[entry] & LOW_HALF] = -1
            continue
        for place in range(had):
            figures[3 * before[place] + _SIZE] -= 1
            figures[3 * before[place] + _VOLUME] -= degree / had

        # Add the best candidate while an edge is unexplained, and keep the best of those counts.
        best, best_count, load, odds = priors[0] + _jolt(noise, model.salt, node, -1), 0, 0.0, 1.0
        unexplained = width
        for chosen in range(min(offered, MOST)):
            if unexplained == 0 and chosen >= kept:
                break
            count = chosen + 1
            logs, product = 0.0, odds * count / memberships
            for slot in range(width if chosen else 0):
                if explained[slot] > 0:
                    factor = 1 + explained[slot] / count
                    logs, product = with_factor(logs, product, factor, np.float64(weights[base + slot]))
            standing = logs + math.log(product) + priors[count] - degree * (load / count + model.reluctance * chosen)
            # A candidate has to beat `top` for the search to go on.
            pick, top, pull = -1, -np.inf, degree * model.expectation / count
            if count > max(kept, 1):
                top = best - standing - (HOPELESS if count == best_count + 1 else 0.0)
            for candidate in range(min(chosen, kept), offered if chosen >= kept else count):
                community = candidates[candidate]
                lift, at = figures[3 * community + _LIFT], 3 * community
                rest = -pull * lift * figures[at + _VOLUME]
                rest += _jolt(noise, model.salt, node, community * ROW + chosen) if chosen >= kept else 0.0
                if bounds[candidate] + rest > top:
                    logs, product, entry = 0.0, figures[at + _SIZE] + 1e-9, latest[community]
                    while entry >= 0:
                        slot = entries[entry] >> SLOT
                        factor = 1 + lift / (homes_in(entries[entry]) * (count + explained[slot]))
                        logs, product = with_factor(logs, product, factor, np.float64(weights[base + slot]))
                        entry = previous[entry]
                    bounds[candidate] = logs + math.log(product)
                    if bounds[candidate] + rest > top:
                        top, pick = bounds[candidate] + rest, candidate
            if pick < 0:
                break
            community = ours[row + count] = candidates[pick]
            lift, entry, bounds[pick] = figures[3 * community + _LIFT], latest[community], -np.inf
            load += model.expectation * lift * figures[3 * community + _VOLUME]
            odds *= (figures[3 * community + _SIZE] + 1e-9) * count / memberships
            while entry >= 0:
                slot = entries[entry] >> SLOT
                unexplained -= (explained[slot] == 0) & (lift > 0)
                explained[slot] += lift / homes_in(entries[entry])
                entry = previous[entry]
            if count <= kept or standing + top > best:
                best, best_count = standing + top, count

        for entry in range(listed):
            latest[entries[entry] & LOW_HALF] = -1
        ours[row], same = best_count, 0
        for place in range(1, best_count + 1):
            community = ours[row + place]
            figures[3 * community + _SIZE] += 1
            figures[3 * community + _VOLUME] += degree / best_count
            for earlier in range(had):
                same += before[earlier] == community
        moved[node] = same != had or same != best_count
