"""The mixing, the variation in size and the memberships of what the first pass finds."""

from matplotlib.patches import Patch

from .. import drawing
from ..plan import Plan, Run
from .shared import Report, described_runs

_FIGURES = {"mixing": "mixing, μ", "size_cv": "variation in size, $c_v$", "mean_membership": "mean membership, ⟨Ω⟩"}


def conduct(plan: Plan) -> Report:
    runs = described_runs(plan)
    groups = drawing.by_detector(runs)
    heights = [0.5 + 0.21 * len(group) for group in groups.values()]
    size = 2.8, sum(heights) / len(heights)
    title = "The communities of the first pass"
    figure, grid = drawing.panels(title, len(groups), len(_FIGURES), size, sharey="row", height_ratios=heights)
    for line, (detector, group) in zip(grid, groups.items(), strict=True):
        for axes, (name, label) in zip(line, _FIGURES.items(), strict=True):
            drawing.bars(axes, group, [_figures(run)[name] for run in group], name)
            axes.set_title(f"{detector.upper()}: {label}", fontsize=10)
    drawing.legend(figure, [Patch(color=drawing.OURS, label="ours")], paper=drawing.paper_key(runs))
    return Report([run.row(**_figures(run)) for run in runs], {}, {"": figure})


def _figures(run: Run) -> dict[str, float | None]:
    return {name: round(run.answer["first_pass"][name], 3) if run.iterations else None for name in _FIGURES}
