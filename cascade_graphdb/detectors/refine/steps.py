"""Steps of the search. Each puts some communities in the place of others, and is taken if that saves length.

| Step | Old | New |
|---|---|---|
| add | none | a seed |
| join, leave | one | the same, once its members have moved |
| drop | one | none, since it saves nothing even then |
| merge | two | their union |
| split | one | two parts |
"""

from typing import NamedTuple

import numpy as np

from ...model.graph import AnyArray, BoolArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import uncounted_kernel, whole
from .community import (
    ROUNDING,
    Hand,
    best_fit,
    keep_largest_piece,
    lay,
    list_inner_edges,
    move_members,
    put_down,
    saving_of,
    take,
)
from .length import Fit, Model

FIXED, SETTLED, FREE = range(3)
"""A fixed node keeps its memberships. A settled one follows the fate of its communities, and may join a new one."""
RATE, GRADED, TILT, HOST_SIZE, HOST, SAVING, MOVED, COLUMNS = range(8)


class Table(NamedTuple):
    """Communities, with a row of figures for each."""

    offsets: Int64Array
    items: Int32Array
    figures: FloatArray


class Proposals(NamedTuple):
    olds: Int64Array
    """Two rows of the table for each, or -1."""
    parts: int
    """How many groups of `new` belong to each. Of their figures, only the host and its size are read."""
    new: Table
    sweeps: int
    """How often the members of a new community may move before it is judged."""
    forced: bool
    """Whether they are taken even at a loss, as a start from which to search."""


class Limits(NamedTuple):
    freedom: AnyArray
    most: int
    """The cap on a community's size."""
    host_offsets: Int64Array
    host_items: Int32Array
    fenced: AnyArray
    """Room for the freedom of a host's members. All 0 between calls."""


@uncounted_kernel
def fit_of(table: Table, row: int) -> Fit:
    figures = table.figures
    return Fit(figures[row, RATE], int(figures[row, GRADED]), int(figures[row, TILT]), int(figures[row, HOST_SIZE]))


@uncounted_kernel
def shift(model: Model, hand: Hand, table: Table, row: int, sign: int) -> None:
    """Put a community into the model, or take it out and note what it saved."""
    size = take(hand, table.offsets, table.items, row)
    count, fit = list_inner_edges(model, hand, size), fit_of(table, row)
    lay(model, hand, size, count, fit, sign)
    if sign < 0:
        table.figures[row, SAVING] = saving_of(model, hand, size, count, fit)
    put_down(hand, size)


@uncounted_kernel
def measure(model: Model, hand: Hand, table: Table, rows: Int64Array) -> None:
    """Note what each of these communities saves beside all the others."""
    for row in rows:
        for sign in range(-1, 2, 2):
            shift(model, hand, table, row, sign)


@uncounted_kernel
def _fence(limits: Limits, host: int, raised: bool) -> None:
    for entry in range(limits.host_offsets[host], limits.host_offsets[host + 1]):
        limits.fenced[limits.host_items[entry]] = limits.freedom[limits.host_items[entry]] * raised


@uncounted_kernel
def _fixed_members(limits: Limits, table: Table, row: int) -> int:
    count = 0
    for entry in range(table.offsets[row], table.offsets[row + 1]):
        count += limits.freedom[table.items[entry]] == FIXED
    return count


@uncounted_kernel
def _develop(
    model: Model,
    hand: Hand,
    proposals: Proposals,
    group: int,
    limits: Limits,
    least: int,
    bar: float,
    made: Table,
    row: int,
) -> bool:
    """Let a proposed group's members move. If it then saves over the `bar`, write it at `row` of `made`, and lay it."""
    new = proposals.new
    host, host_size = int(new.figures[group, HOST]), int(new.figures[group, HOST_SIZE])
    size, sweeps, moved = take(hand, new.offsets, new.items, group), proposals.sweeps, 0
    count, fit, saving, fenced = 0, Fit(0.0, -1, 0, 0), 0.0, host_size > 0 and sweeps > 0
    if fenced:
        _fence(limits, host, fenced)
    while size >= 2:
        count = list_inner_edges(model, hand, size)
        before, size = size, keep_largest_piece(hand, size, count)
        changes = before - size
        if not changes:
            fit, saving = best_fit(model, hand, size, count, host_size, fit.graded)
            if sweeps:
                free = limits.fenced if fenced else limits.freedom
                size, changes = move_members(model, hand, size, count, fit, free, least, limits.most)
                sweeps -= 1
        moved += changes
        if not changes:
            break
    if fenced:
        _fence(limits, host, not fenced)
    stands = 2 <= size <= limits.most and (proposals.forced or (size > 2 and saving > bar))
    if stands:
        lay(model, hand, size, count, fit, whole(1))
        made.offsets[row + 1] = made.offsets[row] + size
        for place in range(size):
            made.items[made.offsets[row] + place] = hand.members[place]
        figures = made.figures
        figures[row, RATE], figures[row, GRADED], figures[row, TILT] = fit.rate, fit.graded, fit.tilt
        figures[row, HOST_SIZE], figures[row, HOST], figures[row, SAVING] = host_size, host, saving
        figures[row, MOVED] = moved
    put_down(hand, size)
    return stands


@uncounted_kernel
def attempt(
    model: Model,
    hand: Hand,
    table: Table,
    alive: BoolArray,
    proposals: Proposals,
    limits: Limits,
    made: Table,
    origins: Int64Array,
    start: int,
    work: int,
) -> tuple[int, int, float]:
    """Try the proposals from `start` on, until so much `work` is done or `made` might overflow.

    Return the next to try, how many communities are made, and the length saved. `origins` gets each one's proposal.
    """
    rows, saved, olds, parts = 0, 0.0, proposals.olds, proposals.parts
    for each in range(start, len(olds)):
        if made.offsets[rows] + parts * len(model.homes) > len(made.items) or work <= 0:
            return each, rows, saved
        if (olds[each, 0] >= 0 and not alive[olds[each, 0]]) or (olds[each, 1] >= 0 and not alive[olds[each, 1]]):
            continue
        first, change, least = rows, 0.0, FREE if olds[each, 0] >= 0 else SETTLED
        for side in range(2):
            if olds[each, side] >= 0:
                shift(model, hand, table, olds[each, side], whole(-1))
                change -= table.figures[olds[each, side], SAVING]
        # One that falls short of those that it would replace need not be laid. Without fixed members it may just go.
        fixed = _fixed_members(limits, table, olds[each, 0]) if olds[each, 0] >= 0 else 0
        bar = -np.inf if parts > 1 else -change if fixed else max(-change, 0.0)
        for group in range(parts * each, parts * (each + 1)):
            work -= proposals.new.offsets[group + 1] - proposals.new.offsets[group]
            if _develop(model, hand, proposals, group, limits, least, bar, made, rows):
                change, origins[rows], rows = change + made.figures[rows, SAVING], each, rows + 1
        # A fixed node may be lost with a piece that has come loose.
        held = not fixed or (rows > first and _fixed_members(limits, made, first) == fixed)
        taken = proposals.forced or (change > ROUNDING and held)
        saved += change * taken
        while rows > first and not taken:
            rows -= 1
            shift(model, hand, made, rows, whole(-1))
        for side in range(2):
            if olds[each, side] >= 0:
                alive[olds[each, side]] = not taken
                if not taken:
                    shift(model, hand, table, olds[each, side], whole(1))
    return len(olds), rows, saved
