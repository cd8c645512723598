"""The `query` command."""

import codecs
import json
import sys
from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Option

from ...errors import UsageError
from ..app import command
from ..options import Analysis, Connecting, Level, Printing

_FORMATS = ("table", "csv", "json")


def _query_names() -> list[str]:
    from ...model.statements import FOLDER

    return sorted(file.stem for file in (FOLDER / "queries").glob("*.cypher"))


@command()
def query(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="A query of the cookbook.", autocompletion=_query_names)
    ] = None,
    param: Annotated[list[str] | None, Option(metavar="NAME=VALUE", help="A parameter. May be repeated.")] = None,
    network: Annotated[str | None, Option(metavar="NAME", help="Which network, if several are stored.")] = None,
    analysis: Analysis = None,
    level: Level = None,
    cypher: Annotated[str | None, Option(metavar="TEXT", help="Your own Cypher, which may only read.")] = None,
    show: Annotated[bool, Option("--show", help="Print the query's Cypher, to paste into any client.")] = False,
    format: Annotated[str, Option(metavar="NAME", help="table, csv or json.")] = "table",
    raw: Annotated[bool, Option("--raw", help="In CSV, keep text that a spreadsheet would run as a formula.")] = False,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Run a query of the cookbook, or your own Cypher. With neither, list the cookbook.

    \b
    Examples:
      cascade-graphdb query shadowed-by --network edges --param community=20
      cascade-graphdb query --cypher 'MATCH (c:CascadeCommunity) RETURN c.iteration, count(*)'
    """
    from ...formats import write_table
    from ..terminal import print_frame

    if format not in _FORMATS or (printing.as_json and format == "csv"):
        raise UsageError(f"--format takes one of {', '.join(_FORMATS)}, and --json is the same as --format json.")
    if cypher is not None and (name is not None or show):
        raise UsageError("--cypher goes with neither a query's name nor --show. Leave one out.")
    printing = replace(printing, as_json=printing.as_json or format == "json")
    parameters = dict(_parameter(text, typed=name is None) for text in param or [])
    flags = {"network": network, "analysis": analysis, "level": level}
    parameters |= {key: value for key, value in flags.items() if value is not None}
    if name is not None and show:
        text = _text_of(name, parameters, connecting)
        return printing.print({"name": name, "cypher": text}, lambda: _print_cypher(text))

    if name is None and cypher is None:
        frame = _cookbook()
    else:
        if name is not None:
            _recipe(name).checked(parameters)
        with connecting.open() as database:
            frame = database.query(name or cypher or "", parameters)
    if format == "csv":
        return write_table(frame, "-", raw=raw)
    return printing.print(frame, lambda: print_frame(frame if name is None else _for_terminal(frame, name)))


def _for_terminal(frame: Any, name: str) -> Any:
    """Leave a screen's width to the captions, which say more than a few members picked by chance.

    Beside a verdict stands the evidence that decided it, and the surprise only where that is what was asked for.
    A tree is indented.
    """
    if "depth" in frame:
        frame = frame.assign(caption=["  " * row.depth + (row.caption or "") for row in frame.itertuples()])
    if "evidence" in frame and frame["evidence"].notna().all() and "surprising" not in name:
        frame = frame.drop(columns="surprise", errors="ignore")
    captioned = "caption" in frame and frame["caption"].notna().all()
    return frame.drop(columns="some_members", errors="ignore") if captioned and sys.stdout.isatty() else frame


def _recipe(name: str) -> Any:
    from ...store.queries.recipes import recipe

    return recipe(name)


def _cookbook() -> Any:
    import pandas as pd

    from ...store.queries.recipes import recipes

    def takes(parameters: dict[str, Any]) -> list[str]:
        own = {key: value for key, value in parameters.items() if key not in ("network", "analysis")}
        return [key if value is None and key != "level" else f"{key}={json.dumps(value)}" for key, value in own.items()]

    rows = [(each.name, takes(each.parameters), each.description) for each in recipes().values()]
    return pd.DataFrame(rows, columns=["name", "parameters", "description"])


def _text_of(name: str, parameters: dict[str, Any], connecting: Connecting) -> str:
    from ...store.driver.credentials import is_configured

    as_written = _recipe(name).at_level(parameters.get("level")).text
    if "network" not in parameters and not is_configured(connecting.uri, connecting.env_file):
        return as_written
    with connecting.open() as database:
        return database.query_text(name, parameters)


def _print_cypher(text: str) -> None:
    """Keep to ASCII where the output is not UTF-8. Cypher has JSON's escapes, and takes them in names too."""
    if codecs.lookup(sys.stdout.encoding or "utf-8").name != "utf-8":
        text = "".join(each if each.isascii() else json.dumps(each)[1:-1] for each in text)
    print(text, end="")


def _parameter(text: str, *, typed: bool) -> tuple[str, Any]:
    """Split NAME=VALUE. A `typed` value is JSON where it parses; the cookbook knows its own types."""
    name, equals, value = text.partition("=")
    if not equals or not name:
        raise UsageError(f"--param {text} has no value. Write it as NAME=VALUE.")
    if not typed or name in ("network", "analysis"):
        return name, value
    try:
        parsed = json.loads(value, parse_constant=_not_json)
    except ValueError:
        return name, value
    return name, value if type(parsed) is int and not -(2**63) <= parsed < 2**63 else parsed


def _not_json(text: str) -> None:
    raise ValueError(text)
