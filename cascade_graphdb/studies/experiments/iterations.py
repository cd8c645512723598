"""How a cascade's resolution, time, reach and score move from one iteration to the next."""

from itertools import accumulate, cycle
from math import nan
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...report.palette import ITERATION_COLOURS
from .. import drawing
from ..plan import Plan, Run
from .shared import Report, Rows, scored_runs

_CURVES = {
    "nmi_lfk": "NMI (LFK) so far",
    "resolution": "Resolution",
    "partition_density": "Partition density",
    "elapsed_share": "Share of the time so far",
    "assigned_share": "Share of all edges assigned",
    "communities": "Communities found",
}


def conduct(plan: Plan) -> Report:
    runs = scored_runs(plan, need_truth=False)
    rows = [row for run in runs for row in _rows(run) or [run.row()]]
    return Report(rows, {}, {"": _figure(runs)})


def _rows(run: Run) -> Rows:
    rows, elapsed = [], list(accumulate(run.answer.get("seconds", [])))
    for place, each in enumerate(run.iterations):
        paper = _papers_points(run).get(each["iteration"], {})
        row = run.head() | {
            name: each[name] for name in ("iteration", "resolution", "partition_density", "communities")
        }
        for name, value in (
            ("assigned_share", 1 - each["remaining_share"]),
            ("elapsed_share", elapsed[place] / elapsed[-1]),
        ):
            row |= {name: value, f"paper_{name}": paper.get(name)}
        if "scores" in run.answer:
            row |= {name: run.answer["scores"][place][name] for name in ("nmi_lfk", "nmi_max")}
        rows.append(row)
    return rows


def _papers_points(run: Run) -> dict[float, dict[str, float]]:
    """The paper's tables give the two ends of two curves. Those of CPA and GCE are not shares of all edges."""
    if not run.paper or run.detector != "lca":
        return {}
    return {
        1: {"assigned_share": 1 - run.paper["first_pass"] / 100, "elapsed_share": 1 / run.paper["time_factor"]},
        run.paper["iterations"]: {"assigned_share": 1 - run.paper["cascade"] / 100, "elapsed_share": 1},
    }


def _figure(runs: list[Run]) -> Figure:
    title = f"The {runs[0].detector.upper()} cascade, iteration by iteration"
    figure, grid = drawing.panels(title, 2, 3, (3.1, 2.3), sharex=True)
    keys: list[Any] = []
    for axes, (name, label) in zip(grid.flat, _CURVES.items(), strict=True):
        keys, drawn = [], False
        for run, colour, marker in zip(runs, cycle(ITERATION_COLOURS), cycle("os^vP"), strict=False):
            values = [nan if row.get(name) is None else row[name] for row in _rows(run)]
            drawn |= any(each == each for each in values)
            style = {"color": colour, "marker": marker, "markersize": 4, "label": drawing.literal(run.label)}
            keys += axes.plot(range(1, len(values) + 1), values, **style)
            for number, point in _papers_points(run).items():
                axes.plot(number, point.get(name, nan), **drawing.PAPER)
        axes.set_title(label, fontsize=10)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if not drawn:
            axes.set_yticks([])
            drawing.say_empty(axes, "no known communities" if name == "nmi_lfk" else "none")
        elif name == "communities":
            axes.set_yscale("log")
        else:
            axes.set_ylim(0, 1.05 if name.endswith("share") else 1.1 * axes.get_ylim()[1])
    for axes in grid[-1]:
        axes.set_xlabel("iteration")
    drawing.legend(figure, keys, paper="the paper" if any(map(_papers_points, runs)) else None, columns=5)
    return figure
