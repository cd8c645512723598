"""Rows that each tie two nodes at a time, and the graph of any stretch of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import progress
from ..errors import InputError
from ..formats.cells import counted
from ..model.graph import AnyArray, FloatArray, Graph
from ..model.projection import left_out_notice, project
from .settings import TimelineSettings
from .times import Place, bad_time, read_times


class Sharing(NamedTuple):
    """How rows that tie a node to a shared one, a hub, make links."""

    min_shared: int
    max_degree: int
    hub_name: Callable[[int], str]


@dataclass(frozen=True, eq=False)
class Rows:
    """Timed edges as they were read."""

    origin: str
    """What to call them in a message."""
    ids: AnyArray
    attributes: pd.DataFrame | None
    sources: AnyArray
    targets: AnyArray
    """Positions among the ids, like the sources. With `sharing` they number the hubs."""
    weights: FloatArray | None
    cells: Sequence[Any] | pd.Series
    place: Place
    sharing: Sharing | None = None


class TimedEdges:
    """The rows that can be used, in the order of their times."""

    def __init__(self, rows: Rows, settings: TimelineSettings, *, skip_bad_lines: bool = False) -> None:
        if rows.sharing or settings.combine == "count":
            rows = replace(rows, weights=None)
        times = read_times(rows.cells, settings, rows.place)
        usable = ~_bad_rows(rows, times, settings, skip_bad_lines)
        numbers = np.flatnonzero(usable if rows.sharing else usable & (rows.sources != rows.targets))
        if not len(numbers):
            raise InputError(f"{rows.origin} has no edge between two nodes. Check the columns of the ends.")
        self._rows, self._combine = rows, settings.combine
        self._order = numbers[np.argsort(times[numbers], kind="stable")]
        self.origin, self.times = rows.origin, times[self._order]

    def place(self, position: int) -> str:
        """Say where the row of one of the `times` is."""
        return self._rows.place(int(self._order[position]))

    def graph(self, start: int, end: int) -> Graph:
        """Return the graph of the rows between two positions, with only the nodes that have an edge in it."""
        rows, chosen = self._rows, self._order[start:end]
        ends = np.array([rows.sources[chosen], rows.targets[chosen]])
        weights = np.ones(len(chosen)) if rows.weights is None else rows.weights[chosen]
        if rows.sharing and len(chosen):
            ends, weights = _links(ends, rows.sharing)
        nodes, places = np.unique(ends, return_inverse=True)
        return Graph.from_positions(
            rows.ids[nodes],
            *places.reshape(2, -1),
            weights=weights,
            attributes=None if rows.attributes is None else rows.attributes.iloc[nodes],
            combine=self._combine,
        )


def _links(ties: AnyArray, sharing: Sharing) -> tuple[AnyArray, FloatArray]:
    (members, of_members), (hubs, of_hubs) = (np.unique(side, return_inverse=True) for side in ties)
    found = project(of_members, of_hubs, len(members), min_shared=sharing.min_shared, max_degree=sharing.max_degree)
    if found.left_out:
        progress.notice(left_out_notice(found.left_out, lambda hub: sharing.hub_name(hubs[hub]), sharing.max_degree))
    return members[np.array(found.edges[1:])], found.weights


def _bad_rows(rows: Rows, times: AnyArray, settings: TimelineSettings, skipping: bool) -> AnyArray:
    """Flag the rows whose time or weight can't be used. Unless `skipping`, refuse the first."""
    timeless = np.isnan(times)
    bad = timeless if rows.weights is None else timeless | ~(np.isfinite(rows.weights) & (rows.weights >= 0))
    if not bad.any():
        return bad
    first = int(bad.argmax())
    if timeless[first]:
        fault = f"{rows.place(first)}: {bad_time(pd.Series(rows.cells, dtype=object).iloc[first], settings)}"
        way_on = "Check --time, or give the times' form with --time-format"
        if not timeless.all():
            way_on = "Fix it, or pass --skip-bad-lines"
    else:
        fault = f"{rows.place(first)}: the weight is missing or below 0"
        way_on = "Fix it, pass --skip-bad-lines, or weigh edges by their repeats with --combine count"
    if bad.all() or not skipping:
        raise InputError(f"{fault}. {way_on}.")
    progress.notice(f"Skipped {counted(int(bad.sum()), 'row')} for a bad time or weight, from {fault}.")
    return bad
