"""What several experiments need."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .. import cells
from ..plan import Plan, Run
from ..runner import Cell

Rows = list[dict[str, Any]]


class Report(NamedTuple):
    """The main table, further tables, and figures. Each key ends a file's name, and the main figure's is empty."""

    rows: Rows
    details: dict[str, Rows]
    figures: dict[str, Figure]


def described_runs(plan: Plan) -> list[Run]:
    return plan.cascades(plan.inputs.small, lambda subject, settings: Cell(cells.described, (subject.edges, settings)))


def scored_runs(plan: Plan, *, need_truth: bool) -> list[Run]:
    return plan.cascades(
        [each for each in plan.inputs.known if each.truth is not None or not need_truth],
        lambda subject, settings: Cell(cells.timed, (subject.edges, settings, plan.timings, subject.truth)),
        ["lca"],
    )


def percentages_left(run: Run) -> list[float]:
    """Return the edges left after each iteration as the paper counts them: of all for LCA, else of the assignable."""
    share = "remaining_share" if run.detector == "lca" else "remaining_assignable_share"
    return [100 * each[share] for each in run.iterations]


def remaining(run: Run) -> dict[str, Any]:
    left: list[Any] = [round(each, 2) for each in percentages_left(run)] or [None]
    return {
        "first_pass": left[0],
        "cascade": left[-1],
        "iterations": None if "note" in run.answer else len(run.iterations),
    }


def time_factor(seconds: Sequence[float]) -> float | None:
    return round(sum(seconds) / seconds[0], 3) if seconds and seconds[0] else None


def relative_change(before: float, after: float) -> float | None:
    return after / before - 1 if before else None


def correlation(first: Any, second: Any, weights: Any = None) -> float | None:
    """Return Pearson's coefficient, or None where one side does not vary."""
    if len(first) < 2 or not np.ptp(first) or not np.ptp(second):
        return None
    spread = np.cov(first, second, aweights=weights)
    return float(spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1]))
