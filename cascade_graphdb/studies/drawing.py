"""What the studies' figures share. They are drawn without pyplot, so they need no display and touch no global state."""

import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..report.palette import ITERATION_COLOURS, iteration_colour
from .plan import Run

PAPER: dict[str, Any] = {"linestyle": "", "marker": "D", "markersize": 5, "color": "black", "markerfacecolor": "white"}
OURS = ITERATION_COLOURS[0]

_DOTS_PER_INCH = 100
_MOST_DOTS = 16_000


def panels(title: str, rows: int, columns: int, size: tuple[float, float], **sharing: Any) -> tuple[Figure, Any]:
    """Return a figure, and its grid of axes, each of which gets about `size` inches."""
    figure = Figure((max(columns * size[0] + 0.8, 7.5), rows * size[1] + 1.1), layout="constrained")
    figure.suptitle(title, fontweight="bold", fontsize=11)
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
    return figure, grid


def literal(text: str) -> str:
    """Return a user's text in a form that is drawn as spelt, and short enough to fit."""
    text = "".join(each if each.isprintable() else "?" for each in text)
    return (text if len(text) <= 36 else f"{text[:17]}…{text[-18:]}").replace("$", r"\$")


def by_detector(runs: Sequence[Run]) -> dict[str, list[Run]]:
    return {
        detector: [run for run in runs if run.detector == detector]
        for detector in dict.fromkeys(run.detector for run in runs)
    }


def one_for_each_network(runs: Sequence[Run]) -> list[Run]:
    """Of a network's runs by one detector, keep the longest, and among those the one at the strictest ratio."""
    kept: dict[str, Run] = {}
    for run in runs:
        if run.network not in kept or len(run.iterations) > len(kept[run.network].iterations):
            kept[run.network] = run
    return list(kept.values())


def name_rows(axes: Axes, runs: Sequence[Run]) -> None:
    """Label the places 0, 1 and so on, from the top, with the runs, and say which have nothing to show."""
    axes.set_yticks(range(len(runs)), [literal(run.label) for run in runs])
    axes.set_ylim(len(runs) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0, pad=7)
    for place, run in enumerate(runs):
        if not run.iterations:
            style: dict[str, Any] = {"va": "center", "fontsize": 8, "backgroundcolor": "white"}
            axes.text(0.04, place, absence(run), transform=axes.get_yaxis_transform(), **style)


def absence(run: Run) -> str:
    return "over budget" if "note" in run.answer else "no community"


def say_empty(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", fontsize=9, color="0.4")


def bars(axes: Axes, runs: Sequence[Run], ours: Sequence[float | None], figure_name: str) -> None:
    """Draw one figure of each run as a bar, and the paper's as a mark."""
    axes.barh(range(len(runs)), [math.nan if each is None else each for each in ours], 0.65, color=OURS)
    axes.plot([run.paper.get(figure_name, math.nan) for run in runs], range(len(runs)), **PAPER, clip_on=False)
    axes.set_xlim(left=0)
    name_rows(axes, runs)


def iteration_keys(last: int) -> list[Any]:
    shown = min(last, len(ITERATION_COLOURS))
    labels = [
        f"{n} and later" if n == shown < last else "iteration 1" if n == 1 else str(n) for n in range(1, shown + 1)
    ]
    return [Patch(color=iteration_colour(number), label=label) for number, label in enumerate(labels, 1)]


def legend(figure: Figure, keys: Sequence[Any], *, paper: str | None = None, columns: int = 10) -> None:
    keys = [*keys, Line2D([], [], **PAPER, label=paper)] if paper else keys
    if keys:
        labels = [f" {key.get_label()}" for key in keys]
        layout: dict[str, Any] = {"ncols": min(len(keys), columns), "handletextpad": 0.2, "columnspacing": 1.2}
        figure.legend(keys, labels, loc="outside lower center", frameon=False, fontsize=9, **layout)


def paper_key(runs: Sequence[Run], label: str = "the paper") -> str | None:
    return label if any(run.paper for run in runs) else None


def png(figure: Figure) -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure.savefig(content, format="png", dpi=min(_DOTS_PER_INCH, _MOST_DOTS / max(figure.get_size_inches())))
    return content.getvalue()
