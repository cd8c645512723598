"""The figures. They are drawn without pyplot, so they open no window and leave no global state."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, PercentFormatter, StrMethodFormatter

from .palette import ITERATION_COLOURS, MADE_BY_LEVELS, UNASSIGNED, iteration_colour
from .prose import memberships_by_node

if TYPE_CHECKING:
    from collections.abc import Callable

    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

    from ..measures.communities import Findings
    from ..model.summary import Summary

_INK = "#333A42"
_MARKERS = "os^Dv<>"
_MOST_LABELLED_BARS = 9
_OVERLAP_BINS = {"0": 0, "1": 1, "2": 2, "3": 3, "4–5": 4, "6–9": 6, "10+": 10}
_PAGE_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "report", "font.size": 10}


class ShownFigure(Figure):
    """A figure that a notebook shows whether or not pyplot was ever imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def overview(findings: Findings, summary: Summary) -> Figure:
    """Return the remaining edges and the size distributions, side by side."""
    figure = ShownFigure(figsize=(9, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_remaining(left, summary)
    draw_sizes(right, findings)
    left.set_title("Remaining edges" + ", in this cut" * findings.is_cut, loc="left")
    right.set_title("Community sizes", loc="left")
    return figure


def inline_svg(draw: Callable[[Axes], None]) -> str:
    """Return one chart as an `<svg>` element, whatever the user's own matplotlib settings are."""
    text = io.StringIO()
    with style.context(["default", _PAGE_STYLE]):
        figure = Figure(figsize=(4.1, 2.9), layout="constrained")
        draw(figure.subplots())
        figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return "<svg" + text.getvalue().partition("<svg")[2]


def draw_remaining(axes: Axes, summary: Summary) -> None:
    """Draw the share of the edges that is unassigned at the start, and after each iteration."""
    total = max(summary.edges, 1)
    shares = [summary.edges / total, *(each.remaining_edges / total for each in summary.history)]
    numbers = range(len(shares))
    bars = axes.bar(numbers, shares, color=[iteration_colour(number) for number in numbers], width=0.72)
    if len(shares) <= _MOST_LABELLED_BARS:
        axes.bar_label(bars, [f"{share:.1%}".replace("100.0", "100") for share in shares], padding=2, fontsize=8.5)
        axes.set_xticks(numbers, ["start", *map(str, numbers[1:])])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    if (floor := 1 - summary.assignable_edges / total) >= 0.005 and summary.edges:
        axes.axhline(floor, color=_INK, linestyle="--", linewidth=1, label=f"not assignable: {floor:.1%}")
        _legend_above(axes)
    axes.set(xlim=(-0.6, max(len(shares), 3) - 0.4), ylim=(0, 1.1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    _finish(axes, "After iteration", "Unassigned edges")


def draw_sizes(axes: Axes, findings: Findings) -> None:
    """Draw how many communities have at least each size, by iteration. Those that share a colour are pooled.

    So are all that the levels made.
    """
    sizes, pooled = findings.table["size"].to_numpy(), np.minimum(findings.iterations, len(ITERATION_COLOURS))
    _finish(axes, "Members", "Communities this large or larger")
    if not len(sizes):
        axes.text(0.5, 0.5, "No community", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    for number in np.unique(pooled).tolist():
        values, counts = np.unique(sizes[pooled == number], return_counts=True)
        last = findings.iterations[pooled == number].max()
        axes.plot(
            values,
            counts[::-1].cumsum()[::-1],
            color=iteration_colour(number) if number else MADE_BY_LEVELS,
            marker=_MARKERS[(number - 1) % len(_MARKERS)],
            markersize=3.5,
            linewidth=1.2,
            label=str(number or "levels") if last == number else f"{number}–{last}",
        )
    tallest = np.bincount(pooled).max()
    axes.set(xscale="log", yscale="log", ylim=(0.8, max(tallest * 1.6, 5)))
    axes.set_xlim(max(sizes.min(), 1) * 0.85, max(sizes.max() * 1.3, sizes.min() * 5))
    _plain_logarithms(axes.xaxis)
    _plain_logarithms(axes.yaxis)
    columns = 1 + (len(axes.lines) > 3)
    axes.legend(title="Iteration", frameon=False, fontsize=8.5, title_fontsize=8.5, ncols=columns, columnspacing=1)


def draw_overlap(axes: Axes, findings: Findings) -> None:
    """Draw the share of the nodes by their number of communities: after one pass and in the end, or else in a cut."""
    iterations = findings.iterations
    series = [("One pass", iterations == 1, UNASSIGNED), ("Whole cascade", iterations > 0, _INK)]
    series = series if (iterations > 1).any() else series[:1]
    if findings.is_cut:
        series = [("This cut", iterations >= 0, _INK)]
    places, width = np.arange(len(_OVERLAP_BINS)), 0.8 / len(series)
    for place, (label, rows, colour) in enumerate(series):
        counts = memberships_by_node(findings, rows)
        nodes, _ = np.histogram(counts, [*_OVERLAP_BINS.values(), np.inf])
        axes.bar(places - 0.4 + (place + 0.5) * width, nodes / max(len(counts), 1), width, color=colour, label=label)
    axes.set_xticks(places, list(_OVERLAP_BINS))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    _legend_above(axes)
    _finish(axes, "Communities that a node is in", "Nodes")


def _plain_logarithms(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 500 else (1,)))
    axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axis.set_minor_formatter(NullFormatter())


def _legend_above(axes: Axes) -> None:
    axes.legend(frameon=False, fontsize=8.5, loc="lower right", bbox_to_anchor=(1, 0.97), borderpad=0, ncols=2)


def _finish(axes: Axes, across: str, upward: str) -> None:
    axes.set(xlabel=across, ylabel=upward)
    axes.spines[["top", "right"]].set_visible(False)
