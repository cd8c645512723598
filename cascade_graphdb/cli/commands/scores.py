"""The command that scores an analysis."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from ...model.options import check_truth_layout
from ..app import command
from ..options import Analysis, Connecting, Level, NetworkName, Printing, TruthLayout

if TYPE_CHECKING:
    import pandas as pd

_TABLES = [
    ["communities", "min_size", "median_size", "mean_size", "max_size", "size_cv"],
    ["coverage", "overlap", "mean_membership", "mixing", "member_mixing"],
    ["nmi_lfk", "nmi_max", "omega", "average_f1"],
]


@command()
def score(
    network: NetworkName,
    truth: Annotated[
        str | None, Option(metavar="FILE", help="Known communities: as lines, a table, JSON, or one of our exports.")
    ] = None,
    truth_layout: TruthLayout = None,
    significant: Annotated[bool, Option("--significant", help="Count only significant ones in every row.")] = False,
    analysis: Analysis = None,
    level: Level = None,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Describe the first pass, each further iteration and the significant communities, and compare them with a truth.

    \b
    Examples:
      cascade-graphdb score edges
      cascade-graphdb score edges --truth departments.txt
    """
    check_truth_layout(truth_layout, has_truth=truth is not None)
    with connecting.open() as database:
        table = database.network(network).score(
            truth, significant, analysis=analysis, truth_layout=truth_layout, level=level
        )
    printing.print(table, lambda: _print_scores(table))


def _print_scores(table: "pd.DataFrame") -> None:
    from ..terminal import print_frame, say

    for place, columns in enumerate(each for each in _TABLES if each[0] in table):
        if place:
            say()
        print_frame(table[["cover", *columns]].round(4))
