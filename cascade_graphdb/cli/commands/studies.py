"""Commands that need no database: generated networks, and the paper's experiments."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...detectors.registry import DETECTORS, EXAMPLE_LIST
from ...errors import UsageError
from ...studies.catalogue import STUDIES
from ..app import command
from ..options import Printing, Scheduler, TruthLayout

if TYPE_CHECKING:
    from ...studies.api import Outcome


@command()
def generate(
    output: Annotated[
        str, Option("--output", "-o", metavar="PREFIX", help="Write PREFIX.edges.txt and PREFIX.cmty.txt.")
    ],
    nodes: Annotated[int, Option("--nodes", "-n", metavar="N", help="How many nodes.")] = 5000,
    average_degree: Annotated[float, Option(help="The mean degree.")] = 20,
    max_degree: Annotated[int, Option(metavar="N", help="The highest degree.")] = 50,
    mixing: Annotated[
        float, Option("--mixing", "--mu", help="The share of a node's edges that leave its communities.")
    ] = 0.1,
    degree_exponent: Annotated[float, Option("--degree-exponent", "--tau1", help="Of the degrees' power law.")] = 2,
    size_exponent: Annotated[float, Option("--size-exponent", "--tau2", help="Of the sizes' power law.")] = 1.5,
    min_size: Annotated[int, Option(metavar="N", help="The smallest community.")] = 10,
    max_size: Annotated[int, Option(metavar="N", help="The largest community.")] = 200,
    overlap: Annotated[float, Option("--overlap", "-f", help="The share of nodes in several communities.")] = 0.1,
    memberships: Annotated[
        int, Option("--memberships", "--omega", metavar="N", help="The communities of each such node.")
    ] = 2,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same network.")] = 0,
    *,
    printing: Printing,
) -> None:
    """Make a Lancichinetti-Fortunato network, whose overlapping communities are known.

    \b
    Example:
      cascade-graphdb generate -o planted --mu 0.3 --overlap 0.5 --seed 1
    """
    from ...studies import generator

    laws = degree_exponent, size_exponent, min_size, max_size
    planted = generator.generate(
        nodes, average_degree, max_degree, mixing, *laws, overlap, memberships, seed, output=output
    )
    reached, (edges, communities) = planted.to_dict(), generator.file_names(output)
    printing.print(
        reached | {"files": [edges, communities]},
        f"Wrote {edges} and {communities}: {nodes:,} nodes, {reached['edges']:,} edges, "
        f"{reached['communities']:,} communities, mixing {planted.mixing:.3f}.",
    )


@command()
def study(
    name: Annotated[str | None, Argument(metavar="[NAME]", help=f"all, or one of {', '.join(STUDIES)}.")] = None,
    files: Annotated[
        list[str] | None, Argument(metavar="[FILES]...", help="Networks, and any .cmty files of their communities.")
    ] = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FOLDER", help="Where tables, figures and finished work go.")
    ] = None,
    truth: Annotated[
        list[str] | None, Option(metavar="FILE", help="Known communities. Give it once for each network, in order.")
    ] = None,
    truth_layout: TruthLayout = None,
    data: Annotated[
        str | None, Option(metavar="FOLDER", help="The paper's networks. Default: CASCADE_GRAPHDB_DATA.")
    ] = None,
    full: Annotated[bool, Option("--full", help="Run the paper's whole grid, with its 10 repeats.")] = False,
    repeats: Annotated[
        int | None, Option(metavar="N", min=1, help="Timings of each cascade, and networks at each point of the sweep.")
    ] = None,
    detector: Annotated[
        str | None,
        Option(metavar="NAME", help=f"Only this one: {', '.join(DETECTORS)}, or a list such as {EXAMPLE_LIST}."),
    ] = None,
    preset: Annotated[str, Option(metavar="NAME", help="paper, or default for the rules that we recommend.")] = "paper",
    scheduler: Scheduler = None,
    *,
    printing: Printing,
) -> None:
    """Repeat the paper's experiments, on its networks or on yours. With no name, list them.

    Each writes a table and a figure, with the paper's numbers beside ours. After an interruption, the same command
    goes on.

    \b
    Examples:
      cascade-graphdb study all -o results --data networks
      cascade-graphdb study truth planted.edges.txt planted.cmty.txt -o results
    """
    from ..terminal import print_table

    if name is None and output is None:
        listed = {**STUDIES, "all": "Each of these"}
        rows = [{"study": each, "title": title} for each, title in listed.items()]
        return printing.print(rows, lambda: print_table(["study", "shows"], listed.items()))
    if name is None or output is None:
        raise UsageError("a study needs a name and a folder. Give both, as in: study all -o results")
    from ...studies import api

    choices = {"truth": truth, "data": data, "full": full, "repeats": repeats, "detector": detector, "preset": preset}
    outcomes = api.study(name, files, output=output, scheduler=scheduler, truth_layout=truth_layout, **choices)  # type: ignore[arg-type]
    printing.print({each: vars(outcome) for each, outcome in outcomes.items()}, lambda: _print_outcomes(outcomes))


def _print_outcomes(outcomes: "dict[str, Outcome]") -> None:
    from ..terminal import print_frame, say

    for place, outcome in enumerate(outcomes.values()):
        if place:
            say()
        say(outcome.title)
        table = outcome.table.round(4)
        # Each of the paper's columns follows ours of the same name.
        print_frame(table.rename(columns=lambda column: "paper" if column.startswith("paper_") else column))
        say(f"Wrote {', '.join(outcome.files)}.")
