"""The command for GraphRAG."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..app import command
from ..options import Connecting, Force, Printing, Threads

if TYPE_CHECKING:
    from ...api.graphrag import GraphRagChanges


@command()
def graphrag(
    folder: Annotated[str, Argument(metavar="FOLDER", help="GraphRAG's output folder, with entities.parquet.")],
    max_size: Annotated[int, Option(metavar="N", help="Divide communities until no leaf has more entities.")] = 10,
    network: Annotated[
        str | None, Option(metavar="NAME", help="What to call it. Default: as before, else by the folder's path.")
    ] = None,
    force: Force = False,
    threads: Threads = None,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Write communities.parquet for a GraphRAG index. A later call says which communities need a new summary.

    \b
    Example:
      cascade-graphdb graphrag ragtest/output --max-size 10
    """
    from ...api.graphrag import check_request

    check_request(folder, max_size, network)
    with connecting.open() as database:
        changes = database.graphrag(folder, max_size, network=network, force=force, threads=threads)
    printing.print(changes.to_dict(), lambda: _print_changes(changes))


def _print_changes(changes: "GraphRagChanges") -> None:
    from ..terminal import print_frame, say

    table, needed = changes.communities, changes.need_summary
    if changes.backup:
        say(f"The table that was there is kept as {changes.backup.name}.")
    levels = table["level"].nunique()
    say(f"Wrote {changes.output}: {len(table):,} communities on {levels} level{'s' * (levels != 1)}.")
    say(f"They are stored as analysis {changes.analysis} of network {changes.network}.")
    if changes.dissolved:
        say(f"Dissolved: {', '.join(map(str, changes.dissolved))}.")
    if not needed:
        say("None needs a new summary.")
    elif len(changes.born) == len(table):
        say("All are new, and need a summary.")
    else:
        say(f"{changes.unchanged:,} stayed as they were. These need a new summary:")
        say()
        listed = table.loc[table["community"].isin(needed), ["community", "level", "size", "title"]]
        listed.insert(3, "change", listed["community"].isin(changes.born).map({True: "born", False: "changed"}))
        print_frame(listed.assign(caption=listed.pop("title").str.partition(": ")[2]))
