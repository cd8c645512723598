"""How a setting or a reading option is declared, and the declarations that belong to no one detector.

Each is one field of a `TypedDict`, annotated with an `Option`. Its keyword, flag, check and stored property follow.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from numbers import Integral, Real
from typing import Annotated, Any, Literal, TypedDict, get_args, get_type_hints

from ..errors import UsageError

Check = Callable[[str, Any], Any]
"""Takes an option's name and a value. Returns the value in its own type, or raises a `UsageError`."""

Auto = Literal["auto"]
"""As the value of a setting that is a number, it unsets a stored one."""

Column = str | int
"""A column's name, or its position from 1."""


@dataclass(frozen=True)
class Option:
    """What a field's type does not say."""

    help: str
    default: Any = None
    check: Check = lambda name, value: value
    metavar: str | None = None
    least: int | None = None
    """The lowest number that the flag takes."""
    negatable: bool = False
    """Whether a switch has a `--no-` form too, so that leaving it out is a third choice."""
    kind: type = str
    """What the flag is parsed as. `declared` takes it from the field's type."""


@cache
def declared(keywords: type) -> Mapping[str, Option]:
    """Return the options of a `TypedDict`, by name and in order.

    >>> declared(ReadingKeywords)["skip_rows"].kind
    <class 'int'>
    """
    options = {}
    for name, hint in get_type_hints(keywords, include_extras=True).items():
        annotation, option = get_args(hint)
        kinds = set(get_args(annotation) or [annotation]) - {type(None), Auto}
        options[name] = replace(option, kind=kinds.pop() if kinds in ({bool}, {int}, {float}) else str)
    return options


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def number(expected: str, allows: Callable[[float], bool], kind: Callable[[Any], float] = float) -> Check:
    """Return the check of a finite number. `expected` says in words what `allows` lets through."""

    def check(name: str, value: Any) -> float:
        if isinstance(value, bool) or not (isinstance(value, Real) and math.isfinite(value) and allows(float(value))):
            raise UsageError(f"{flag(name)} must be {expected}, not {value!r}.")
        return kind(value)

    return check


def choice(*choices: str) -> Check:
    """Return the check of a text that must be one of these."""

    def check(name: str, value: Any) -> str:
        if value not in choices:
            raise UsageError(f"there is no {name} {value!r}. Use {flag(name)} {' or '.join(choices)}.")
        return value

    return check


def switch(name: str, value: Any) -> bool:
    """Refuse anything but True and False."""
    if value not in (True, False):
        raise UsageError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_count(name: str, value: object, least: int = 1) -> None:
    """Refuse anything but None or a whole number of at least `least`."""
    if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least):
        raise UsageError(f"{flag(name)} must be a whole number of at least {least}, not {value!r}.")


def check_level(level: object, present: Iterable[int]) -> None:
    """Refuse a level that is not among those `present`. Level 0 always is."""
    levels = sorted({0, *present})
    if isinstance(level, bool) or not isinstance(level, Integral) or level not in levels:
        has = f"Give one from {levels[0]} to {levels[-1]}." if len(levels) > 1 else "It has only level 0."
        raise UsageError(f"the analysis has no level {level!r}. {has} A run with --levels or --max-size adds levels.")


class SharedSettings(TypedDict, total=False):
    """The settings of every detector."""

    preset: Annotated[
        str | None,
        Option("default, or paper for the published rules.", "default", choice("default", "paper"), metavar="NAME"),
    ]
    min_size_cv: Annotated[
        float | Auto | None,
        Option(
            "Stop after iteration 1 if its community sizes vary less than this.",
            check=number("a number of at least 0", lambda x: x >= 0),
        ),
    ]
    refine: Annotated[bool | None, Option("Refine each iteration's communities before recording them.", check=switch)]
    weighted: Annotated[
        bool | None, Option("Use the edges' weights, or do not. Default: only auto does.", check=switch, negatable=True)
    ]
    levels: Annotated[bool | None, Option("Add the coarser and finer levels that the graph supports.", check=switch)]
    max_size: Annotated[
        int | Auto | None,
        Option(
            "Add levels, and divide until no leaf has over N members.",
            check=number("a whole number of at least 2, such as 10", lambda x: x >= 2 and x.is_integer(), int),
            metavar="N",
        ),
    ]


def _not_negative(name: str, value: int) -> int:
    if value < 0:
        raise UsageError(f"{flag(name)} is {value}. Give 0 or more.")
    return value


def _separator(name: str, value: str | None) -> str | None:
    if value is not None and (not value or set(value) & set('"\r\n')):
        raise UsageError(f"{flag(name)} can't be {value!r}. Give the separator itself, or 'tab' or 'space'.")
    return value


def check_combine(name: str, value: str | None) -> str | None:
    if value not in (None, "max", "sum", "count"):
        raise UsageError(f"{flag(name)} must be max, sum or count, not {value!r}.")
    return value


TRUTH_LAYOUTS = {
    "communities": "a community a line",
    "named": "a community's name, then its members",
    "nodes": "a node a line with its communities",
    "pairs": "a node and a community a line",
    "labels": "a label for each node in order",
}
"""How a file of known communities may be laid out."""


def check_truth_layout(value: str | None, *, has_truth: bool = True) -> None:
    if value not in (None, *TRUTH_LAYOUTS):
        raise UsageError(f"--truth-layout {value!r} is unknown. Give one of {', '.join(TRUTH_LAYOUTS)}.")
    if value is not None and not has_truth:
        raise UsageError("--truth-layout needs known communities. Name their file with --truth.")


def _count(least: int) -> Check:
    def check(name: str, value: int | None) -> int | None:
        check_count(name, value, least)
        return value

    return check


class ReadingKeywords(TypedDict, total=False):
    """How to read a network. None leaves the choice to the reader."""

    format: Annotated[str | None, Option("The file's format, if it is guessed wrong.", metavar="NAME")]
    source: Annotated[Column | None, Option("The column of one end, by name or from 1.", metavar="COLUMN")]
    target: Annotated[Column | None, Option("The column of the other end.", metavar="COLUMN")]
    weight: Annotated[Column | None, Option("The column of weights.", metavar="COLUMN")]
    combine: Annotated[
        str | None, Option("A repeated edge's weight: max (default), sum or count.", check=check_combine, metavar="HOW")
    ]
    encoding: Annotated[str | None, Option("The text's encoding, such as cp1252.", metavar="NAME")]
    delimiter: Annotated[str | None, Option("What separates the columns.", check=_separator, metavar="TEXT")]
    header: Annotated[bool | None, Option("Whether a row names the columns.", negatable=True)]
    skip_rows: Annotated[int, Option("Skip the first N lines.", 0, _not_negative, metavar="N", least=0)]
    skip_bad_lines: Annotated[bool, Option("Skip lines that hold no edge.", False)]
    sheet: Annotated[str | int | None, Option("A workbook's sheet, by name or from 1.", metavar="NAME")]
    nodes: Annotated[Any, Option("A table of node ids with names and attributes.", metavar="FILE")]
    split: Annotated[
        str | None, Option("What parts several names in one end's cell.", check=_separator, metavar="TEXT")
    ]
    fold_names: Annotated[bool, Option("Make one node of names that differ only in case, spaces or invisibly.", False)]
    two_mode: Annotated[
        bool | None, Option("Whether the two columns hold two kinds of node, whose ids are kept apart.", negatable=True)
    ]
    project: Annotated[
        Column | None, Option("Link this column's nodes by what they share in the other.", metavar="COLUMN")
    ]
    min_shared: Annotated[
        int | None, Option("With --project, leave out pairs that share fewer (1).", check=_count(1), metavar="N")
    ]
    max_via_degree: Annotated[
        int | None, Option("With --project, leave out what more nodes share (1,000).", check=_count(2), metavar="D")
    ]
