"""The command that says how a file is read."""

from collections.abc import Iterator
from typing import Annotated, Any

from typer import Argument

from ..app import command
from ..options import Printing, Reading, given

_COLUMNS_SHOWN = 20
_CHARACTERS_SHOWN = 40
_SEPARATORS = {"\t": "tab", " ": "spaces or tabs"}
_DROPPED = {
    "loops": "loop{s}",
    "repeats": "repeat{s} of an edge",
    "reversed": "edge{s} given again the other way round",
    "bad_lines": "bad line{s}",
}


@command()
def inspect(
    file: Annotated[str, Argument(metavar="FILE", help="A network file, or - for standard input.")],
    *,
    reading: Reading,
    printing: Printing,
) -> None:
    """Show how a file is read: its format, columns, first edges, counts and doubts. It needs no database.

    \b
    Examples:
      cascade-graphdb inspect edges.csv
      cascade-graphdb inspect ratings.csv --two-mode --json
    """
    from ... import formats

    found = formats.inspect(file, **given(reading))
    printing.print(found, lambda: _print_inspection(found))


def _print_inspection(found: dict[str, Any]) -> None:
    from ..terminal import print_table, say

    for label, value in _facts(found):
        if value:
            say(f"{label:<13}{value}")
    if columns := found["columns"]:
        shown = [each for place, each in enumerate(columns) if place < _COLUMNS_SHOWN or each["role"]]
        say()
        print_table(
            ["column", "heading", "read as", "first value"],
            [[each["column"], _short(each["name"]), each["role"] or "-", _short(each["example"])] for each in shown],
        )
        if len(columns) > len(shown):
            say(f"and {len(columns) - len(shown):,} more")
    if edges := found["first_edges"]:
        say()
        say("First edges:")
        print_table(list(edges[0]), [list(map(_short, each.values())) for each in edges])
    for text in found["notes"]:
        say()
        say(text)
    say()
    say("Check:" if found["doubts"] else "Nothing is in doubt.")
    for doubt in found["doubts"]:
        say(f"- {doubt['text']}")


def _facts(found: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    separator, lone = found["separator"], found["lone_nodes"]
    for name in ("file", "format", "compression", "encoding", "sheet"):
        yield name.capitalize(), found[name]
    yield "Separator", separator and _SEPARATORS.get(separator, separator)
    if found["header_line"]:
        yield "Header", f"line {found['header_line']}"
    yield "Nodes", f"{found['nodes']:,}" + (f", of which {lone:,} with no edge" if lone else "")
    yield "Edges", f"{found['edges']:,}, {'weighted' if found['weighted'] else 'without weights'}"
    attributes = found["node_attributes"]
    more = f" and {len(attributes) - _COLUMNS_SHOWN:,} more" if len(attributes) > _COLUMNS_SHOWN else ""
    yield "Attributes", ", ".join(map(_short, attributes[:_COLUMNS_SHOWN])) + more
    counts = {name: count for name, count in found["dropped"].items() if count}
    dropped = [f"{count:,} {_DROPPED[name].format(s='s' * (count > 1))}" for name, count in counts.items()]
    yield "Dropped", ", ".join(dropped) or "nothing"


def _short(value: Any) -> Any:
    """Cut a long text, and put quotes around one whose outer spaces would not show."""
    if not isinstance(value, str):
        return value
    text = value if len(value) <= _CHARACTERS_SHOWN else value[: _CHARACTERS_SHOWN - 3] + "..."
    return text if text == text.strip() else f'"{text}"'
