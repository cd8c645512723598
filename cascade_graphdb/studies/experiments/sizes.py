"""The sizes of the communities that each iteration finds."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from ...report.palette import iteration_colour
from .. import drawing
from ..plan import Plan, Run
from .shared import Report, described_runs

_MARKERS = "so^Dpv<"


def conduct(plan: Plan) -> Report:
    runs = described_runs(plan)
    details = [
        run.head() | {"iteration": number, "size": size, "communities": count}
        for run in runs
        for number, size, count in run.answer.get("sizes", [])
    ]
    columns = [drawing.one_for_each_network(group) for group in drawing.by_detector(runs).values()]
    figure, grid = drawing.panels("Community sizes at each iteration", len(columns[0]), len(columns), (3.2, 2.3))
    for line, group in zip(grid.T, columns, strict=True):
        for axes, run in zip(line, group, strict=True):
            _draw(axes, run)
        line[-1].set_xlabel("size, in nodes")
    for axes in grid[:, 0]:
        axes.set_ylabel("communities\nat least that large")
    keys = drawing.iteration_keys(max(len(run.iterations) for run in runs))
    drawing.legend(figure, [*keys, Line2D([], [], color="black", linewidth=1, label="all")])
    return Report([_row(run) for run in runs], {"counts": details}, {"": figure})


def _row(run: Run) -> dict[str, Any]:
    """Describe the sizes of the first pass, and those of all later iterations together."""
    numbers, sizes, counts = np.array(run.answer.get("sizes", []), np.int64).reshape(-1, 3).T
    row: dict[str, Any] = {}
    for name, chosen in {"first": numbers == 1, "later": numbers > 1}.items():
        found = np.repeat(sizes[chosen], counts[chosen])
        row[f"{name}_communities"] = None if "note" in run.answer else len(found)
        row[f"{name}_median_size"] = float(np.median(found)) if len(found) else None
        row[f"{name}_max_size"] = int(found.max()) if len(found) else None
    return run.row(**row)


def _draw(axes: Axes, run: Run) -> None:
    axes.set_title(f"{drawing.literal(run.label)}, {run.detector.upper()}", fontsize=10)
    if not run.iterations:
        axes.set(xticks=[], yticks=[])
        return drawing.say_empty(axes, drawing.absence(run))
    numbers, sizes, counts = np.array(run.answer["sizes"]).T
    for number in np.unique(numbers).tolist():
        chosen = numbers == number
        marker = _MARKERS[min(number, len(_MARKERS)) - 1]
        at_least = np.cumsum(counts[chosen][::-1])[::-1]
        axes.loglog(sizes[chosen], at_least, marker=marker, markersize=3, linewidth=0.6, color=iteration_colour(number))
    distinct, places = np.unique(sizes, return_inverse=True)
    axes.loglog(distinct, np.cumsum(np.bincount(places, counts)[::-1])[::-1], color="black", linewidth=1)
    axes.set(xlim=(2, max(1.3 * sizes.max(), 12)), ylim=(0.7, max(1.5 * counts.sum(), 12)))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if sizes.max() < 1000 else (1,)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.0f}")
        axis.set_minor_formatter(NullFormatter())
