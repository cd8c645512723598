"""Commands on networks."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument

from .app import command
from .options import Connecting, Force, NewName, Printing, Reading, Replace, given

if TYPE_CHECKING:
    from ..graph import Graph


def read_file(file: str, name: str | None, reading: Reading) -> tuple["Graph", str]:
    """Read a file before any server is asked for, so that a bad one fails at once. Return it with its name."""
    from ..formats import network_name, read_graph

    return read_graph(file, **given(reading)), network_name(file) if name is None else name


@command()
def load(
    file: Annotated[str, Argument(metavar="FILE", help="A network file, or - for standard input.")],
    network: NewName = None,
    replace: Replace = False,
    force: Force = False,
    *,
    reading: Reading,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Copy a file into Neo4j as a network. Loading the same graph again changes nothing.

    \b
    Example:
      cascade-graphdb load edges.csv --network friends
    """
    graph, name = read_file(file, network, reading)
    with connecting.open() as database:
        info = database.load(graph, name, replace=replace, force=force).info()
    read = {**info, "read": vars(graph.reading)}
    printing.print(read, f"Network {name}: {info['nodes']:,} nodes, {info['edges']:,} edges.")


@command("list")
def list_networks(*, connecting: Connecting, printing: Printing) -> None:
    """List the networks and their analyses.

    \b
    Example:
      cascade-graphdb list --json
    """
    from .terminal import print_frame

    with connecting.open() as database:
        frame = database.list()
    printing.print(frame, "No network is stored. `run FILE` adds one." if frame.empty else lambda: print_frame(frame))
