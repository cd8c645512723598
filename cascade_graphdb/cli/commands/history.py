"""The command that tells an analysis's history."""

from typing import Annotated

from typer import Option

from ..app import command
from ..options import Analysis, Connecting, Force, NetworkName, Printing


@command()
def history(
    network: NetworkName,
    community: Annotated[int | None, Option(metavar="ID", min=1, help="Only this community's events.")] = None,
    node: Annotated[str | None, Option(metavar="ID", help="Only those in which this node joined or left.")] = None,
    forget_before: Annotated[
        int | None, Option(metavar="N", min=0, help="First delete the revisions before N.")
    ] = None,
    analysis: Analysis = None,
    force: Force = False,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """List what was born, dissolved, merged, split and changed in each update.

    \b
    Examples:
      cascade-graphdb history edges
      cascade-graphdb history edges --node Ada
    """
    from ..views import print_history

    with connecting.open() as database:
        chosen = {"community": community, "node": node, "forget_before": forget_before, "force": force}
        events = database.network(network).history(analysis, **chosen)  # type: ignore[arg-type]
    printing.print(events, lambda: print_history(events))
