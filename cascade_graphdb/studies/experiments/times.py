"""How much longer a cascade takes than its first pass."""

from matplotlib.patches import Patch

from .. import cells, drawing
from ..plan import Plan
from ..runner import Cell
from .shared import Report, time_factor


def conduct(plan: Plan) -> Report:
    runs = plan.cascades(
        plan.inputs.small, lambda subject, settings: Cell(cells.timed, (subject.edges, settings, plan.timings))
    )
    rows = []
    for run in runs:
        seconds = run.answer.get("seconds", [])
        first, whole = (round(1000 * each, 2) for each in (seconds[0], sum(seconds))) if seconds else (None, None)
        rows.append(run.row(first_pass_ms=first, cascade_ms=whole, time_factor=time_factor(seconds)))

    groups = drawing.by_detector(runs)
    size = 3.7, 0.6 + 0.27 * max(map(len, groups.values()))
    figure, grid = drawing.panels("The cost of cascading", 1, len(groups), size)
    for axes, (detector, group) in zip(grid.flat, groups.items(), strict=True):
        drawing.bars(axes, group, [time_factor(run.answer.get("seconds", [])) for run in group], "time_factor")
        axes.axvline(1, color="0.3", linewidth=0.8, linestyle=":")
        axes.set(title=detector.upper(), xlabel="all iterations' time / the first's")
    drawing.legend(figure, [Patch(color=drawing.OURS, label="ours")], paper=drawing.paper_key(runs))
    return Report(rows, {}, {"": figure})
