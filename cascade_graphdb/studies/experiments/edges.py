"""The edges that one pass leaves unassigned, and those that the cascade leaves."""

from itertools import pairwise
from math import nan

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...report.palette import UNASSIGNED, iteration_colour
from .. import drawing
from ..plan import Plan, Run
from .shared import Report, described_runs, percentages_left, remaining


def conduct(plan: Plan) -> Report:
    runs = described_runs(plan)
    rows = [
        run.head() | {"percent_of": "all" if run.detector == "lca" else "assignable"} | run.row(**remaining(run))
        for run in runs
    ]
    details = [run.head() | each for run in runs for each in run.iterations]
    return Report(rows, {"iterations": details}, {"": _figure(runs)})


def _figure(runs: list[Run]) -> Figure:
    groups = drawing.by_detector(runs)
    height = 0.6 + 0.27 * max(map(len, groups.values()))
    figure, grid = drawing.panels("The edges that each iteration claims, and those left", 1, len(groups), (3.7, height))
    for axes, (detector, group) in zip(grid.flat, groups.items(), strict=True):
        for place, run in enumerate(group):
            left = percentages_left(run)
            for number, (before, after) in enumerate(pairwise([100, *left]), 1):
                axes.barh(place, before - after, 0.7, after, color=iteration_colour(number))
            axes.barh(place, left[-1] if left else 0, 0.7, color=UNASSIGNED)
            marks = [run.paper.get(name, nan) for name in ("first_pass", "cascade")]
            axes.plot(marks, [place, place], **drawing.PAPER, clip_on=False)
        drawing.name_rows(axes, group)
        of_what = "all" if detector == "lca" else "assignable"
        axes.set(title=detector.upper(), xlim=(0, 100), xlabel=f"% of {of_what} edges")
    keys = [*drawing.iteration_keys(max(len(run.iterations) for run in runs)), Patch(color=UNASSIGNED, label="left")]
    drawing.legend(figure, keys, paper=drawing.paper_key(runs, "the paper: first pass and end"))
    return figure
