"""Commands on networks."""

import shlex
import sys
from typing import TYPE_CHECKING, Annotated, Any

from typer import Abort, Argument, Option, confirm

from ...errors import CascadeError, UsageError
from ..app import command
from ..options import Connecting, Force, NetworkName, NewName, Printing, Reading, Replace, given

if TYPE_CHECKING:
    from ...model.graph import Graph

_SIZE = "Network {network}: {nodes:,} nodes, {edges:,} edges."
_SELECTING = {
    "where": "--where",
    "edge_where": "--edge-where",
    "edges_query": "--edges",
    "via_types": "--type",
    "via": "--via",
    "min_shared": "--min-shared",
    "max_via_degree": "--max-via-degree",
}


def read_file(file: str, name: str | None, reading: Reading) -> tuple["Graph", str]:
    """Read a file before any server is asked for, so that a bad one fails at once. Return it with its name."""
    from ...formats import network_name, read_graph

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
    read = {name: getattr(graph.reading, name) for name in ("format", "loops", "repeats", "reversed")}
    printing.print({**info, "read": read}, _SIZE.format(**info))


@command()
def attach(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="What to call the network.")] = None,
    label: Annotated[
        list[str] | None, Option("--label", metavar="LABEL", help="A label of its nodes. May be repeated.")
    ] = None,
    type: Annotated[
        list[str] | None,
        Option("--type", metavar="TYPE", help="A relationship type. May be repeated. Default: every type."),
    ] = None,
    id_property: Annotated[
        list[str] | None,
        Option(metavar="[LABEL.]PROPERTY", help="What names a node. Default: a unique property, else the element id."),
    ] = None,
    where: Annotated[str | None, Option(metavar="EXPR", help="A Cypher condition on each node n.")] = None,
    edge_where: Annotated[str | None, Option(metavar="EXPR", help="A Cypher condition on each relationship r.")] = None,
    via: Annotated[
        list[str] | None, Option(metavar="LABEL", help="Link nodes that share a node of this label. May be repeated.")
    ] = None,
    min_shared: Annotated[
        int | None, Option(metavar="N", help="With --via, leave out pairs that share fewer. Default: 1.")
    ] = None,
    max_via_degree: Annotated[
        int | None, Option(metavar="D", help="With --via, leave out shared nodes that touch more. Default: 1000.")
    ] = None,
    edges: Annotated[
        str | None, Option(metavar="CYPHER", help="A read-only query that returns source, target and perhaps weight.")
    ] = None,
    weight_property: Annotated[
        str | None, Option(metavar="PROPERTY", help="The relationships' weight. Default: weight.")
    ] = None,
    name_property: Annotated[
        list[str] | None, Option(metavar="[LABEL.]PROPERTY", help="What to show for a node. May be repeated.")
    ] = None,
    combine: Annotated[
        str | None, Option(metavar="HOW", help="The weight of parallel relationships: max (default), sum or count.")
    ] = None,
    replace: Replace = False,
    force: Force = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Count the nodes and edges, and write nothing.")] = False,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Name a part of your own graph as a network, to be analysed in place. With no --label, suggest some.

    \b
    Examples:
      cascade-graphdb attach
      cascade-graphdb attach people --label Person --type KNOWS --id-property email
    """
    options: dict[str, Any] = {
        "label": label or (),
        "type": type or (),
        "id_property": id_property or (),
        "where": where,
        "edge_where": edge_where,
        "via": via or (),
        "min_shared": min_shared,
        "max_via_degree": max_via_degree,
        "edges": edges,
        "weight_property": weight_property,
        "name_property": name_property or (),
        "combine": combine,
        "replace": replace,
        "force": force,
    }
    if not any(options.values()):
        return _advise(name, connecting, printing)
    if name is None:
        raise UsageError("the network has no name. Give one first, as in `attach people --label Person --type KNOWS`.")
    with connecting.open() as database:
        info = database.attach(name, dry_run=True, **options) if dry_run else database.attach(name, **options).info()
    printing.print(info, _SIZE.format(**info) + (" Nothing was written." if dry_run else ""))


def _advise(name: str | None, connecting: Connecting, printing: Printing) -> None:
    """Print commands that reach the same database as this one."""
    from ..views import print_advice

    with connecting.open() as database:
        advice = database.advise(name)
    same = "".join(f" {shlex.quote(word)}" for word in connecting.words())
    commands = [each.command + same for each in advice.suggestions]
    listed = [{**vars(each), "command": command} for each, command in zip(advice.suggestions, commands, strict=True)]
    printing.print({**vars(advice), "suggestions": listed}, lambda: print_advice(advice, commands))


def selection_flags(info: dict[str, Any]) -> list[str]:
    """Return the flags that filter or derive a network, each with its value as it is stored."""
    lines = []
    for name, spelt in _SELECTING.items():
        value = info.get(name, [])
        lines += [f"{spelt} {each}" for each in (value if isinstance(value, list) else [value])]
    return lines


@command()
def drop(
    network: NetworkName,
    analysis: Annotated[str | None, Option(metavar="NAME", help="Remove only this analysis.")] = None,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask first.")] = False,
    force: Force = False,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Remove an analysis, or a whole network. Of an attached network, only what we wrote goes.

    \b
    Example:
      cascade-graphdb drop edges --analysis $example
    """
    if network is None:
        # Some releases of Typer and Click together let a required argument go missing.
        raise UsageError("no network is named. Give the one to drop: `drop NETWORK`.")
    what = f"network {network!r} with its analyses" if analysis is None else f"analysis {analysis!r} of {network!r}"
    with connecting.open() as database:
        if not yes and (analysis is None or sys.stdin.isatty()):
            try:
                confirm(f"Drop {what}?", abort=True, err=True)
            except Abort:
                raise CascadeError("nothing was dropped. --yes skips the question.") from None
        database.drop(network, analysis, force=force)
    printing.print({"network": network, "analysis": analysis, "dropped": True}, f"Dropped {what}.")


@command("list")
def list_networks(*, connecting: Connecting, printing: Printing) -> None:
    """List the networks and their analyses.

    \b
    Example:
      cascade-graphdb list --json
    """
    from ..views import print_listing

    with connecting.open() as database:
        frame = database.list()
    printing.print(frame, "No network is stored. `run FILE` adds one." if frame.empty else lambda: print_listing(frame))
