"""The flags that several commands share. Each dataclass is one bundle of them."""

import json
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, make_dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from ..detectors.registry import DEFAULT, DETECTORS, EXAMPLE_LIST, all_settings
from ..formats.catalogue import format_names
from ..model import options

if TYPE_CHECKING:
    from ..analysis.result import Result
    from ..api import Database

NetworkName = Annotated[str, typer.Argument(metavar="NETWORK", help="A network that is stored.")]
NewName = Annotated[str | None, Option("--network", metavar="NAME", help="Its name. Default: the file's.")]
Analysis = Annotated[str | None, Option(metavar="NAME", help="Which analysis, if the network has several.")]
Level = Annotated[int | None, Option(metavar="N", help="Only the cut at this level: above 0 coarser, below it finer.")]
Tag = Annotated[str | None, Option(metavar="TEXT", help="A name for this revision in the history.")]
Force = Annotated[bool, Option("--force", help="Also delete your own relationships to what has to go.")]
Replace = Annotated[bool, Option("--replace", help="Replace a different network of this name, and drop its analyses.")]
Threads = Annotated[int | None, Option(metavar="N", min=1, help="Threads for detection. Default: all cores.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Spread the work over this Dask cluster; local starts one.")
]
TruthLayout = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The layout of known communities, if it is guessed wrong: "
        + ", ".join(f"{name} ({meaning})" for name, meaning in options.TRUTH_LAYOUTS.items())
        + ".",
    ),
]


def given(bundle: object) -> dict[str, Any]:
    """Return the flags of a bundle that differ from their defaults."""
    defaults = vars(type(bundle)())
    return {name: value for name, value in vars(bundle).items() if value is not defaults[name]}


@dataclass
class Printing:
    as_json: Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")] = False
    debug: Annotated[bool, Option("--debug", help="Show the traceback of an error.")] = False

    def print_written(self, result: "Result", output: str, for_people: str) -> None:
        """Say that a result was written to a file, unless that was standard output."""
        warnings = {"warnings": result.warnings} if result.warnings else {}
        if output != "-":
            self.print({"network": result.summary.network, "output": output, **warnings}, for_people)

    def print(self, data: Any, for_people: Callable[[], None] | str) -> None:
        """Print `data` as JSON if that was asked for, and else the form for people."""
        from .terminal import plain, say

        if self.as_json:
            # A table is a list of rows, which has no other place for its warnings.
            warnings = getattr(data, "attrs", {}).get("warnings")
            data = [{"warnings": warnings, **row} for row in plain(data)] if warnings else data
            json.dump(plain(data), sys.stdout, indent=2)
            print()
        elif isinstance(for_people, str):
            say(for_people)
        else:
            for_people()


@dataclass
class Connecting:
    uri: Annotated[str | None, Option(help="Neo4j's address. Default: NEO4J_URI, else the local server.")] = None
    user: Annotated[str | None, Option(metavar="NAME", help="Default: NEO4J_USERNAME, else neo4j.")] = None
    database: Annotated[str | None, Option(metavar="NAME", help="Default: NEO4J_DATABASE, else the home one.")] = None
    ask_password: Annotated[bool, Option("--ask-password", help="Ask, in place of NEO4J_PASSWORD.")] = False
    env_file: Annotated[str | None, Option(metavar="FILE", help="Read NEO4J_* from here, not from .env.")] = None

    def words(self) -> list[str]:
        """Return the flags by which another command reaches the same database. A password in the URI stays out."""
        words: list[str] = []
        for name, value in given(self).items():
            shown = re.sub(r"(?<=://).*@", "", value) if name == "uri" else value
            words += [options.flag(name)] if value is True else [options.flag(name), shown]
        return words

    def open(self) -> "Database":
        from ..api import connect

        password = None
        if self.ask_password and sys.stdin.isatty():
            password = typer.prompt("Neo4j password", hide_input=True, err=True)
        elif self.ask_password:
            password = sys.stdin.readline().rstrip("\r\n")
        return connect(self.uri, user=self.user, password=password, database=self.database, env_file=self.env_file)


def _flags(declared: Mapping[str, options.Option], *, defaults: bool) -> type:
    """Return a dataclass with a flag for each option. Without `defaults`, one that is left out is None."""
    fields: list[Any] = []
    for name, option in declared.items():
        spelt = options.flag(name) + (f"/{options.flag(f'no_{name}')}" if option.negatable else "")
        kind, metavar, parser = option.kind, option.metavar, None
        if not defaults and kind in (int, float):
            kind, metavar, parser = str, f"{metavar or ('N' if kind is int else 'X')}|auto", _number_or_auto(kind)
        flag = Option(spelt, help=option.help, metavar=metavar, min=option.least, parser=parser, show_default=False)
        fields.append((name, Annotated[kind | None, flag], field(default=option.default if defaults else None)))
    return make_dataclass("Flags", fields)


def _number_or_auto(kind: type) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            return text if text.lower() == "auto" else kind(text)
        except ValueError:
            raise typer.BadParameter(f"{text!r} is not a {'whole ' * (kind is int)}number, or auto.") from None

    return parse


def _detector_option() -> options.Option:
    named = [f"{name} ({each.help}{', the default' if name == DEFAULT else ''})" for name, each in DETECTORS.items()]
    return options.Option(f"{', '.join(named)}, a list such as {EXAMPLE_LIST}, or module:function.", metavar="NAME")


def _reading_options() -> dict[str, options.Option]:
    declared = dict(options.declared(options.ReadingKeywords))
    return {
        **declared,
        "format": replace(declared["format"], help=f"{declared['format'].help} One of {format_names()}."),
    }


class Reading(_flags(_reading_options(), defaults=True)):  # type: ignore[misc]
    """A flag for each reading option."""


class Detecting(_flags({"detector": _detector_option(), **all_settings()}, defaults=False)):  # type: ignore[misc]
    """`--detector`, and a flag for each setting. One that is left out keeps its stored value."""
