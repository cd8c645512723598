"""How large the communities are that share nodes: those planted in generated networks, and those found."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from .. import cells, drawing
from ..plan import Plan
from ..runner import Answer, Cell
from .shared import Report, correlation, described_runs

_OVERLAPS = (1.0, 0.8, 0.6, 0.4, 0.2)
_EXPONENTS = (1.5, 2.0, 2.5, 3.0, 3.5)


def conduct(plan: Plan) -> Report:
    runs = described_runs(plan)
    step = 1 if plan.full else 2
    points = list(product(_OVERLAPS[::step], _EXPONENTS[::step]))
    recipes = [{"overlap": f, "size_exponent": tau, "seed": round(1000 * f + 10 * tau)} for f, tau in points]
    planted = plan.run([Cell(cells.planted_neighbours, (recipe,)) for recipe in recipes])

    heads = [{"network": f"lf-f{f:g}-tau{tau:g}", "detector": "planted"} for f, tau in points]
    rows = [run.row(**_figures(run.answer)) for run in runs]
    rows += [head | _figures(answer) for head, answer in zip(heads, planted, strict=True)]
    answers = zip([run.head() for run in runs] + heads, [run.answer for run in runs] + planted, strict=True)
    details = [
        head | {"smaller": smaller, "larger": larger, "pairs": pairs}
        for head, answer in answers
        for smaller, larger, pairs in answer.get("neighbours", [])
    ]

    groups = [drawing.one_for_each_network(group) for group in drawing.by_detector(runs).values()]
    found = [(f"{drawing.literal(run.label)}\n{run.detector.upper()}", run.answer) for group in groups for run in group]
    built = [(f"f = {f:g}, τ₂ = {tau:g}", answer) for (f, tau), answer in zip(points, planted, strict=True)]
    figures = {
        "": _figure("Sizes of neighbouring communities, as the cascade finds them", found, len(groups)),
        "planted": _figure("Sizes of neighbouring communities, as planted", built, len(_OVERLAPS[::step])),
    }
    return Report(rows, {"counts": details}, figures)


def _counts(answer: Answer) -> Any:
    return np.array(answer.get("neighbours", []), np.int64).reshape(-1, 3).T


def _figures(answer: Answer) -> dict[str, Any]:
    """Return the pairs, the share in which one is at least twice the other, and the correlation of their sizes."""
    smaller, larger, pairs = _counts(answer)
    both_ways = np.concatenate([smaller, larger]), np.concatenate([larger, smaller]), np.tile(pairs, 2)
    return {
        "pairs": None if "note" in answer else int(pairs.sum()),
        "uneven_share": pairs[larger >= 2 * smaller].sum() / pairs.sum() if len(pairs) else None,
        "size_correlation": correlation(*both_ways),
    }


def _figure(title: str, answers: list[tuple[str, Answer]], rows: int) -> Figure:
    figure, grid = drawing.panels(title, rows, len(answers) // rows, (1.5, 1.65), sharex=True, sharey=True)
    scale = LogNorm(1, max(10, *(_counts(answer)[2].max(initial=0) for _, answer in answers)))
    for axes, (label, answer) in zip(grid.flat, answers, strict=True):
        smaller, larger, pairs = _counts(answer)
        image = np.full((cells.NEIGHBOUR_SIZES + 1,) * 2, np.nan)
        image[smaller, larger] = image[larger, smaller] = pairs
        drawn = axes.imshow(image, norm=scale, origin="lower", interpolation="nearest")
        axes.set_title(label, fontsize=9)
        axes.set(xticks=[0, 50, 100], yticks=[0, 50, 100])
        if not len(pairs):
            drawing.say_empty(axes, "over budget" if "note" in answer else "none")
    figure.supxlabel("size of a community", fontsize=10)
    figure.supylabel("size of one that shares a node", fontsize=10)
    figure.colorbar(drawn, ax=grid, label="pairs", shrink=0.7, aspect=30, pad=0.02)
    return figure
