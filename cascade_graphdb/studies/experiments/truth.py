"""How close the first pass, the whole cascade and the significant communities come to known ones."""

from math import nan
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...report.palette import ITERATION_COLOURS
from .. import drawing
from ..plan import Plan, Run
from .shared import Report, relative_change, remaining, scored_runs, time_factor

_PARTS = {"first": (0, "first pass"), "cascade": (-2, "whole cascade"), "significant": (-1, "significant only")}
"""Each one's row among a result's scores, and its label."""


def conduct(plan: Plan) -> Report:
    runs = scored_runs(plan, need_truth=True)
    details = [run.head() | each for run in runs for each in run.answer.get("scores", [])]
    return Report([_row(run) for run in runs], {"scores": details}, {"": _figure(runs)})


def _score(run: Run, variant: str, part: str) -> float:
    return run.answer["scores"][_PARTS[part][0]][f"nmi_{variant}"] if "scores" in run.answer else nan


def _row(run: Run) -> dict[str, Any]:
    return run.row(
        **remaining(run),
        time_factor=time_factor(run.answer.get("seconds", [])),
        nmi_change=relative_change(_score(run, "lfk", "first"), _score(run, "lfk", "cascade")),
        **{f"{variant}_{part}": _score(run, variant, part) for variant in ("lfk", "max") for part in _PARTS},
    )


def _figure(runs: list[Run]) -> Figure:
    title = f"{runs[0].detector.upper()} against known communities"
    figure, grid = drawing.panels(title, 1, 3, (3.2, 0.7 + 0.6 * len(runs)), sharey=True)
    places = range(len(runs))
    for axes, variant, label in zip(grid.flat, ("lfk", "max"), ("NMI (LFK)", "NMI (max-normalised)"), strict=False):
        for step, part in enumerate(_PARTS):
            scores = [_score(run, variant, part) for run in runs]
            drawn = axes.barh(
                [each + 0.27 * (step - 1) for each in places], scores, 0.25, color=ITERATION_COLOURS[step]
            )
            axes.bar_label(drawn, fmt="%.3g", fontsize=8, padding=2)
        axes.margins(x=0.2)
        axes.set_xlim(left=0)
        axes.set_xlabel(label)
    axes = grid[0, 2]
    changes = [_row(run)["nmi_change"] for run in runs]
    axes.barh(places, [nan if each is None else each for each in changes], 0.25, color=ITERATION_COLOURS[1])
    axes.plot([run.paper.get("nmi_change", nan) for run in runs], places, **drawing.PAPER)
    axes.axvline(0, color="0.3", linewidth=0.8)
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel("relative change in NMI (LFK)")
    drawing.name_rows(grid[0, 0], runs)
    keys = [Patch(color=ITERATION_COLOURS[step], label=label) for step, (_, label) in enumerate(_PARTS.values())]
    drawing.legend(figure, keys, paper="the paper" if any("nmi_change" in run.paper for run in runs) else None)
    return figure
