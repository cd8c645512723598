"""A file of known communities, whatever its format, as lines of cells without their titles."""

from collections import Counter
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NamedTuple

from ... import progress
from ...errors import InputError
from ...model.graph import Graph
from ..attributes import storable
from ..catalogue import Format, detect_format
from ..cells import REMARK, counted, is_number, shown
from ..edges.layout.column_roles import simplified
from ..edges.layout.first_edge import Row
from ..options import ReadOptions
from ..sources import Source
from .documents import read_document
from .headed import COMMUNITY_WORDS, MAX_TITLES, NODE_WORDS, find_header, labels_in, members_in, read_table
from .lines import Lines
from .lists import plain
from .matching import Nodes
from .text import decoded, line_rows, table_rows

_SHEET_TITLES = {"memberships", "communities", "truth", "groundtruth", "clusters", "groups"}
_GRAPH_FORMATS = {"graphml", "gexf", "gml"}


class Opened(NamedTuple):
    lines: Lines
    layout: str | None = None
    """Where the file says it."""
    description: str | None = None
    keyed: bool = False
    """Whether each line starts with a key, which is a node or a community."""
    headed: bool = False
    """Whether there are over two columns, under headings that we do not know."""


def open_truth(source: Source, nodes: Nodes, layout: str | None) -> Opened:
    """Open a file. A `layout` that has no columns overrules what looks like a header."""
    if lines := Lines.of_plain_numbers(source.content, nodes):
        return Opened(lines)
    name, format = source.name, detect_format(source.content, "")
    tables = layout not in ("communities", "labels")
    if "parquet" in format.names:
        return _of_records(_parquet_rows(source), name, nodes)
    if "excel" in format.names:
        return _of_rows(_sheet_rows(source, nodes), name, nodes, tables)
    if _GRAPH_FORMATS.intersection(format.names):
        return _of_graph(source, format, nodes)
    if format.magic and not format.module:
        raise InputError(f"{name} looks like {format.title}, which can't be read. Give the communities as text.")
    text = decoded(source, nodes)
    if document := read_document(text, name, nodes):
        if document.shape == "records":
            return _of_records(document.rows, name, nodes)
        stated = "communities" if document.shape == "communities" else None
        return Opened(Lines.of_rows(document.rows, nodes), stated, stated and "JSON", document.shape == "keyed")
    if tables and (rows := table_rows(text, name, nodes)):
        return _of_rows(rows, name, nodes, tables)
    rows, keyed = line_rows(text, nodes)
    return _of_lines(rows, name, nodes)._replace(keyed=keyed)


def _of_rows(rows: list[Row], name: str, nodes: Nodes, tables: bool, unit: str = "line") -> Opened:
    place = find_header(rows[: 2 * MAX_TITLES], nodes) if tables else None
    if place is None:
        return _of_lines([Row(row.line, [cell for cell in row.cells if cell != ""]) for row in rows], name, nodes)
    _say_skipped([row for row in rows[:place] if row.width], name)
    table = read_table(rows[place], rows[place + 1 :], name, nodes, unit)
    return Opened(Lines.of_rows(table.rows, nodes), table.layout, table.description)


def _of_records(rows: list[list[Any]], name: str, nodes: Nodes) -> Opened:
    """Read rows of which the first is the header."""
    header, *body = (Row(number, cells) for number, cells in enumerate(rows))
    if find_header([header, *body[:MAX_TITLES]], nodes) == 0:
        table = read_table(header, body, name, nodes, "row")
        return Opened(Lines.of_rows(table.rows, nodes), table.layout, table.description)
    cells = _unpacked([[cell for cell in row.cells if cell != ""] for row in body], name, nodes)
    return Opened(Lines.of_rows(cells, nodes), headed=header.width > 2)


def _of_lines(rows: list[Row], name: str, nodes: Nodes) -> Opened:
    titles = _count_titles(rows, nodes)
    _say_skipped(rows[:titles], name)
    lines = Lines.of_rows(_unpacked([row.cells for row in rows[titles:]], name, nodes), nodes)
    return Opened(lines, headed=titles > 0 and rows[titles - 1].width == lines.width > 2)


def _count_titles(rows: Sequence[Row], nodes: Nodes) -> int:
    """Count the first rows that are words: with no node, or else with a number or two in a file of numbers."""
    head = rows[: 10 * MAX_TITLES]
    uses = Counter(cell for row in head for cell in set(row.cells))
    for place, row in enumerate(head[: min(MAX_TITLES, len(head) - 1) + 1]):
        first, found = row.cells[0], nodes.count(row.cells)
        if is_number(first) or first in nodes:
            return place
        wordy = sum(not is_number(each.cells[0]) for each in head[place:])
        numbered = wordy <= min(3, len(head) - place - wordy)
        if numbered and (2 * found <= len(row.cells) or simplified(first) in NODE_WORDS):
            continue
        if found or any(uses[cell] > 1 and not is_number(cell) for cell in (first, row.cells[-1])):
            return place
    return 0


def _say_skipped(titles: Sequence[Row], name: str) -> None:
    if titles:
        first = shown(" ".join(filter(None, titles[0].cells)))
        progress.notice(f"{name}: {counted(len(titles), 'line')} skipped as a title or headings, from {first}.")


def _unpacked(rows: list[list[Any]], name: str, nodes: Nodes) -> list[list[Any]]:
    """Where each row is a key and one cell, that cell may list members or communities."""
    if any(len(row) > 2 for row in rows):
        return rows
    seconds = {row[1] for row in rows if len(row) == 2}
    lists = {cell: members_in(cell, nodes) for cell in seconds if cell not in nodes}
    several = [each for each in lists.values() if len(each) > 1]
    if not 2 * sum(map(nodes.count, several)) > sum(map(len, several)):
        lists = labels_in(seconds, False, name)
    return [[row[0], *lists.get(row[1], row[1:])] if len(row) == 2 else row for row in rows]


def _parquet_rows(source: Source) -> list[list[Any]]:
    from ..edges.objects import with_index
    from ..edges.parquet import read_table as read_parquet

    frame = with_index(read_parquet(source))
    if frame.shape[1] == 1:
        frame = frame.reset_index(names="node" if "node" not in frame else "index")
    columns = [[plain(storable(value)) for value in column.tolist()] for _, column in frame.items()]
    return [[*map(str, frame.columns)], *map(list, zip(*columns, strict=True))]


def _sheet_rows(source: Source, nodes: Nodes) -> list[Row]:
    from ..edges import excel

    def is_header(row: Row) -> bool:
        return find_header([row], nodes) is not None

    sheets = excel.read_sheets(source)
    sheet = excel.choose_sheet(sheets, source.name, _SHEET_TITLES, is_header, "Call the one to read 'Communities'")
    if sum(each.visible and bool(each.rows) for each in sheets) > 1:
        progress.notice(
            f"{source.name}: the sheet {shown(sheet.title)} was read. Call another 'Communities' to choose."
        )
    return [row for row in sheet.rows if not REMARK.match(row.cells[0]) or row.cells[0] in nodes]


def _of_graph(source: Source, format: Format, nodes: Nodes) -> Opened:
    """Take the communities from the nodes' attribute that is called so, or the only one whose values recur."""
    with progress.reporting(progress.Recorder()):
        graph: Graph = import_module(f"..{format.module}", __package__).read(source, ReadOptions({}))
    attributes = {} if graph.attributes is None else graph.attributes.drop(columns="name", errors="ignore")
    columns = {str(key): [plain(storable(value)) for value in column.tolist()] for key, column in attributes.items()}
    called = [key for word in COMMUNITY_WORDS for key in columns if simplified(key) == word]
    recurring = [key for key, column in columns.items() if 1 < len(set(column)) <= len(column) // 2]
    if not called and len(recurring) != 1:
        raise InputError(
            f"{source.name} is {format.title}, and no attribute of its nodes is called community. "
            "Rename the one that holds them, or give a table headed node,community."
        )
    key = (called or recurring)[0]
    if simplified(key) not in ("community", "communities"):
        progress.notice(f"{source.name}: the attribute {shown(key)} was read. Call another one community to choose it.")
    meant = labels_in(set(columns[key]) - {""}, simplified(key) == "communities", source.name)
    rows = [[node, *meant.get(cell, [])] for node, cell in zip(graph.node_ids.tolist(), columns[key], strict=True)]
    return Opened(Lines.of_rows(rows, nodes), "nodes", f"the attribute {shown(key)}")
