"""The `query` command."""

import json
from typing import Annotated, Any

from typer import Option

from ..errors import UsageError
from .app import command
from .options import Connecting, Printing


@command()
def query(
    cypher: Annotated[str, Option(metavar="TEXT", help="Your own Cypher, which may only read.")],
    param: Annotated[list[str] | None, Option(metavar="NAME=VALUE", help="A parameter, as JSON or text.")] = None,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Ask the database a question in Cypher.

    \b
    Example:
      cascade-graphdb query --cypher 'MATCH (c:CascadeCommunity) RETURN c.iteration, count(*)'
    """
    from .terminal import print_frame

    parameters = dict(map(_parameter, param or []))
    with connecting.open() as database:
        frame = database.query(cypher, parameters)
    printing.print(frame, lambda: print_frame(frame))


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals or not name:
        raise UsageError(f"--param {text} has no value. Write it as NAME=VALUE.")
    if name in ("network", "analysis"):
        return name, value
    try:
        return name, json.loads(value, parse_constant=_not_json)
    except ValueError:
        return name, value


def _not_json(text: str) -> None:
    raise ValueError(text)
