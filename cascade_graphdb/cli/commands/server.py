"""The commands of the local Neo4j."""

from typing import Annotated

from typer import Option

from ...errors import UsageError
from ..app import app, command, group
from ..options import Printing

server = group(
    help="Start, stop and inspect the local Neo4j.\n\n\b\nExample:\n  cascade-graphdb server status",
)
app.add_typer(server, name="server")


@command(parent=server)
def start(
    neo4j: Annotated[str | None, Option("--neo4j", metavar="LINE", help="5 (the default) or 2026.")] = None,
    heap: Annotated[str | None, Option(metavar="SIZE", help="Such as 4g, or auto.")] = None,
    page_cache: Annotated[str | None, Option(metavar="SIZE", help="Such as 2g, or auto.")] = None,
    setting: Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="A Neo4j setting.")] = None,
    *,
    printing: Printing,
) -> None:
    """Start the local Neo4j, fetching it the first time. Its home remembers the options.

    \b
    Example:
      cascade-graphdb server start --heap 4g
    """
    from ...server import LocalServer

    if bare := [text for text in setting or [] if "=" not in text]:
        raise UsageError(f"--set {bare[0]} has no value. Write it as KEY=VALUE.")
    settings = {key: value for key, _, value in (text.partition("=") for text in setting or [])}
    LocalServer().start(line=neo4j, heap=heap, page_cache=page_cache, settings=settings)
    status(printing=printing)


@command(parent=server)
def stop(*, printing: Printing) -> None:
    """Stop the local Neo4j. Its data stays.

    \b
    Example:
      cascade-graphdb server stop
    """
    from ...server import LocalServer

    stopped = LocalServer().stop()
    printing.print({"stopped": stopped}, "Stopped the local Neo4j." if stopped else "The local Neo4j was not running.")


@command(parent=server)
def status(*, printing: Printing) -> None:
    """Say whether the local Neo4j is running, and where.

    \b
    Example:
      cascade-graphdb server status --json
    """
    from ...server import LocalServer
    from ..terminal import say

    state = LocalServer().status()

    def for_people() -> None:
        where = f"is running at {state.uri} (process {state.pid})" if state.running else "is not running"
        say(f"The local Neo4j {state.version} {where}.")
        say(f"Home: {state.home}")
        say(f"Heap: {state.heap}, page cache: {state.page_cache}")

    printing.print(vars(state), for_people)


@command(parent=server)
def env(*, printing: Printing) -> None:
    """Print the NEO4J_* lines, password included, that lead other clients to the local Neo4j.

    \b
    Example:
      export $(cascade-graphdb server env)
    """
    from ...server import LocalServer

    variables = LocalServer().env()
    printing.print(variables, lambda: print(*(f"{name}={value}" for name, value in variables.items()), sep="\n"))
