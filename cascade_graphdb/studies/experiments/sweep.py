"""Where cascading pays, on generated networks of every overlap and spread of sizes, at light and heavy mixing."""

import zlib
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .. import cells, drawing, paper
from ..plan import Plan
from ..runner import Cell
from .shared import Report, Rows, correlation, relative_change, time_factor


class Grid(NamedTuple):
    overlaps: list[float]
    exponents: list[float]
    networks: int
    """At each point."""


QUICK = Grid([0.1, 0.5, 0.9], [1.25, 2.5, 3.75], 1)
FULL = Grid([step / 10 for step in range(11)], [step / 4 for step in range(5, 16)], 10)

BOUNDS = {"min_size": 20, "max_size": 500, "max_degree": 50}
"""The paper states none. Of those that we tried, these come closest to its Table S5."""

_MIXINGS = (0.1, 0.6)
_SCORES = [f"{variant}_{part}" for variant in ("lfk", "max") for part in ("first", "cascade", "significant")]
_AS_IN_THE_PAPER = {
    "lfk_first": "NMI (LFK) of the first pass\n(Fig S1)",
    "nmi_change": "its relative change by cascading\n(Fig 10)",
    "size_cv": "$c_v$ of the first pass's sizes\n(Fig 11)",
    "time_factor": "time factor\n(Fig 12)",
}
_SIGNIFICANT = {
    f"{variant}_{part}": f"NMI ({name})\n{label}"
    for variant, name in (("lfk", "LFK"), ("max", "max-normalised"))
    for part, label in (("first", "first pass"), ("significant", "significant only"))
}


def conduct(plan: Plan) -> Report:
    grid = FULL if plan.full else QUICK
    points = product(range(plan.repeats or grid.networks), _MIXINGS, grid.overlaps, grid.exponents)
    # A network's seed follows from its place, so a larger grid reuses the cells of a smaller one.
    recipes = [
        {"mixing": mu, "overlap": f, "size_exponent": tau, "seed": zlib.crc32(f"{mu} {f} {tau} {repeat}".encode())}
        for repeat, mu, f, tau in points
    ]
    settings = {"detector": plan.detector or "lca", "preset": plan.preset}
    answers = plan.run([Cell(cells.swept, (recipe | BOUNDS, settings)) for recipe in recipes])
    details = [recipe | _figures(answer) for recipe, answer in zip(recipes, answers, strict=True)]

    table = pd.DataFrame(details).reindex(columns=[*recipes[0], *_SCORES, *list(_AS_IN_THE_PAPER)[1:]]).astype(float)
    as_published = settings == {"detector": "lca", "preset": "paper"}
    rows = [row for mu in _MIXINGS for row in _summary(table, mu, paper.SWEEP[mu] if as_published else {})]
    each = len(recipes) // (len(_MIXINGS) * len(grid.overlaps) * len(grid.exponents))
    title = f"{settings['detector'].upper()} on generated networks, {each} at each point"
    figures = {"": _figure(title, table, _AS_IN_THE_PAPER), "significant": _figure(title, table, _SIGNIFICANT, True)}
    return Report(rows, {"networks": details}, figures)


def _figures(answer: dict[str, Any]) -> dict[str, Any]:
    if "note" in answer:
        return answer
    return {name: value for name, value in answer.items() if name != "seconds"} | {
        "nmi_change": relative_change(answer["lfk_first"], answer["lfk_cascade"]),
        "time_factor": time_factor(answer["seconds"]),
    }


def _summary(table: pd.DataFrame, mixing: float, published: dict[str, float]) -> Rows:
    table = table[table["mixing"] == mixing]
    change, both = table["nmi_change"], table[["nmi_change", "time_factor"]].dropna().to_numpy()
    figures = {
        "networks": len(table),
        "over_budget": table["lfk_first"].isna().sum() or None,
        "change_mean": change.mean(),
        "change_sd": change.std(),
        "change_min": change.min(),
        "change_max": change.max(),
        "change_positive": (change.dropna() > 0).mean(),
        "change_time_r": correlation(*both.T),
        **table[["time_factor", *_SCORES]].mean().to_dict(),
    }
    return [
        {"mixing": mixing, "figure": name, "value": value, "paper_value": published.get(name)}
        for name, value in figures.items()
        if value is not None or name in published
    ]


def _figure(title: str, table: pd.DataFrame, maps: dict[str, str], one_scale: bool = False) -> Figure:
    figure, grid = drawing.panels(title, len(_MIXINGS), len(maps), (2.9, 2.35), sharex=True, sharey=True)
    for line, mixing in zip(grid, _MIXINGS, strict=True):
        means = table[table["mixing"] == mixing].groupby(["overlap", "size_exponent"]).mean()
        for axes, name in zip(line, maps, strict=True):
            values = means[name].unstack()
            colours, scale = "viridis", Normalize(0, 1) if one_scale else Normalize()
            if name == "nmi_change":
                # A few vast gains, where the first pass scores near 0, would wash out all the rest.
                reach = np.fmax(values.abs().melt()["value"].quantile(0.95), 0.01)
                colours, scale = "RdBu", Normalize(-reach, reach)
            drawn = axes.pcolormesh(values.columns, values.index, values.to_numpy(), cmap=colours, norm=scale)
            axes.set(xticks=QUICK.exponents, yticks=[0, 0.5, 1] if 0 in values.index else values.index)
            if not one_scale:
                ends = "both" if name == "nmi_change" else "neither"
                figure.colorbar(drawn, ax=axes, pad=0.02, extend=ends).ax.tick_params(labelsize=8)
        line[0].set_ylabel(f"μ = {mixing}\noverlap, f")
    if one_scale:
        figure.colorbar(drawn, ax=grid, pad=0.02, aspect=35)
    for top, bottom, label in zip(grid[0], grid[-1], maps.values(), strict=True):
        top.set_title(label, fontsize=10)
        bottom.set_xlabel("size exponent, τ₂")
    return figure
