"""The Typer application, and the decorator that gives every command its shared flags and its error handling."""

import inspect
import io
import os
import sys
from collections.abc import Callable
from string import Template
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from .. import progress
from ..detectors.registry import DEFAULT, EXAMPLE, RECOMMENDED
from ..errors import CascadeError, UsageError
from ..model.release import __version__
from . import options

_ORDER = [
    "run",
    "inspect",
    "load",
    "attach",
    "update",
    "history",
    "timeline",
    "rewind",
    "drop",
    "list",
    "show",
    "query",
    "export",
    "report",
    "score",
    "graphrag",
]


class _Program(TyperGroup):
    def main(self, *arguments: Any, **options: Any) -> Any:
        # On Windows a pipe has a code page, which lacks most letters.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        # There Typer would also expand `$name`, `%name%` and `*` in every argument, quoted Cypher too.
        options["windows_expand_args"] = False
        return super().main(*arguments, **options)

    def list_commands(self, ctx: Any) -> list[str]:
        return sorted(self.commands, key=lambda name: _ORDER.index(name) if name in _ORDER else len(_ORDER))


def group(**more: Any) -> typer.Typer:
    # Plain help: Rich's costs more to import than all the rest of a start.
    return typer.Typer(
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        no_args_is_help=True,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
        **more,
    )


app = group(cls=_Program)
_debugging = False


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"cascade-graphdb {__version__}")
        raise typer.Exit


_HELP = f"""Find overlapping communities in networks stored in Neo4j, the shadowed ones too.

\b
Example:
  cascade-graphdb run edges.csv --detector {RECOMMENDED}
"""


@app.callback(help=_HELP)
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
) -> None:
    global _debugging
    _debugging = debug


def command(name: str | None = None, parent: typer.Typer = app) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a command. A parameter whose type is a dataclass of options.py stands for that class's flags.

    In its docstring, `$default`, `$recommended` and `$example` stand for the names of detectors.
    """

    def register(function: Callable[..., None]) -> Callable[..., None]:
        parameters = inspect.signature(function).parameters
        bundles = {key: each.annotation for key, each in parameters.items() if _is_bundle(each.annotation)}
        flags = [each for key, each in parameters.items() if key not in bundles]
        flags += [each for bundle in bundles.values() for each in inspect.signature(bundle).parameters.values()]

        def invoke(**values: Any) -> None:
            debug = _debugging or values.get("debug", False)
            for key, bundle in bundles.items():
                values[key] = bundle(**{field: values.pop(field) for field in bundle.__dataclass_fields__})
            _guarded(lambda: function(**values), debug)

        flags = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in flags]
        invoke.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
        invoke.__annotations__ = {each.name: each.annotation for each in flags}
        text = Template(inspect.getdoc(function) or "").safe_substitute(
            default=DEFAULT, recommended=RECOMMENDED, example=EXAMPLE
        )
        parent.command(name or function.__name__, help=text)(invoke)
        return function

    return register


def _is_bundle(annotation: object) -> bool:
    return isinstance(annotation, type) and annotation.__module__ == options.__name__


def _guarded(work: Callable[[], None], debug: bool) -> None:
    """Do a command's work under the terminal's reporter, and turn a failure into one line and an exit status."""
    from .terminal import TerminalReporter, printable

    try:
        with progress.reporting(TerminalReporter()):
            work()
            sys.stdout.flush()
    except (typer.Exit, typer.Abort):
        raise
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        print("Interrupted. What was finished is kept, and the same command goes on.", file=sys.stderr)
        raise typer.Exit(130) from None
    except Exception as error:
        if debug:
            raise
        text = str(error)
        if isinstance(error, MemoryError):
            text = "this machine has run out of memory. Free some, and run the same command again."
        elif not isinstance(error, CascadeError):
            text = f"unexpected {type(error).__name__}: {text}. --debug shows where."
        print(f"Error: {printable(text)}", file=sys.stderr)
        raise typer.Exit(2 if isinstance(error, UsageError) else 1) from None
