"""The flags that several commands share. Each dataclass is one bundle of them."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

if TYPE_CHECKING:
    from ..api import Database

NetworkName = Annotated[str, typer.Argument(metavar="NETWORK", help="A network that is stored.")]
NewName = Annotated[str | None, Option("--network", metavar="NAME", help="Its name. Default: the file's.")]
Analysis = Annotated[str | None, Option(metavar="NAME", help="Which analysis, if the network has several.")]
Force = Annotated[bool, Option("--force", help="Also delete your own relationships to what has to go.")]
Replace = Annotated[bool, Option("--replace", help="Drop a different network of this name, with its analyses.")]
Threads = Annotated[int | None, Option(metavar="N", min=1, help="Threads for detection. Default: all cores.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Spread the work over this Dask cluster; local starts one.")
]


def given(bundle: object) -> dict[str, Any]:
    """Return the flags of a bundle that differ from their defaults."""
    defaults = vars(type(bundle)())
    return {name: value for name, value in vars(bundle).items() if value is not defaults[name]}


@dataclass
class Printing:
    as_json: Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")] = False
    debug: Annotated[bool, Option("--debug", help="Show the traceback of an error.")] = False

    def print(self, data: Any, for_people: Callable[[], None] | str) -> None:
        """Print `data` as JSON if that was asked for, and else the form for people."""
        from .terminal import plain, say

        if self.as_json:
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

    def open(self) -> "Database":
        from ..api import connect

        password = None
        if self.ask_password and sys.stdin.isatty():
            password = typer.prompt("Neo4j password", hide_input=True, err=True)
        elif self.ask_password:
            password = sys.stdin.readline().rstrip("\r\n")
        return connect(self.uri, user=self.user, password=password, database=self.database, env_file=self.env_file)


@dataclass
class Reading:
    format: Annotated[str | None, Option(metavar="NAME", help="The file's format, if it is guessed wrong.")] = None
    source: Annotated[str | None, Option(metavar="COLUMN", help="The column of one end, by name or from 1.")] = None
    target: Annotated[str | None, Option(metavar="COLUMN", help="The column of the other end.")] = None
    weight: Annotated[str | None, Option(metavar="COLUMN", help="The column of weights, which are only kept.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text's encoding, such as cp1252.")] = None
    delimiter: Annotated[str | None, Option(metavar="TEXT", help="What separates the columns.")] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Whether a row names the columns.")] = None
    skip_rows: Annotated[int, Option(metavar="N", min=0, help="Skip the first N lines.", show_default=False)] = 0
    skip_bad_lines: Annotated[bool, Option("--skip-bad-lines", help="Skip lines that hold no edge.")] = False
    sheet: Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet, by name or from 1.")] = None
    nodes: Annotated[str | None, Option(metavar="FILE", help="A table of node ids with names and attributes.")] = None


@dataclass
class Detecting:
    detector: Annotated[
        str | None,
        Option(metavar="NAME", help="lca (the default), cpa, gce, a list such as gce:1,lca, or module:function."),
    ] = None
    preset: Annotated[str | None, Option(metavar="NAME", help="default, or paper for the published rules.")] = None
    threshold: Annotated[float | None, Option(help="LCA: the similarity at which its first iteration cuts.")] = None
    min_density: Annotated[float | None, Option(help="LCA: stop below this partition density (0.001).")] = None
    k: Annotated[int | None, Option("--k", help="CPA: its first clique size. GCE: the smallest seed (4).")] = None
    extensive_ratio: Annotated[
        float | None, Option(help="CPA: the second community must exceed this share of the largest (0.5).")
    ] = None
    alpha: Annotated[float | None, Option(help="GCE: the first exponent tried; higher gives smaller ones (1).")] = None
    phi: Annotated[float | None, Option(help="GCE: drop a seed this much covered by others (0.75).")] = None
    epsilon: Annotated[float | None, Option(help="GCE: drop a community that overlaps this much (0.6).")] = None
    min_size_cv: Annotated[
        float | None, Option(help="Stop after iteration 1 if its community sizes vary less than this.")
    ] = None
