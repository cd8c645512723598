"""A table of nodes, from any tabular file or a DataFrame, as named columns of plain values."""

import os
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from ... import progress
from ...errors import InputError, UsageError
from ..attributes import storable
from ..catalogue import detect_format
from ..cells import REMARK, SHEET_ERRORS, THOUSANDS, counted, is_missing, is_number, plain_integer
from ..decoding import decode_text
from ..edges import excel, parquet
from ..edges.delimited import EXCEL_HINT
from ..edges.dialect import DELIMITER_NAMES, split_line
from ..edges.layout.column_roles import named_pair
from ..edges.layout.first_edge import HEAD_ROWS, Row
from ..edges.layout.headings import simplified, typed
from ..edges.objects import with_index
from ..edges.splitting import BLANKS, Scanner
from ..sources import Source, read_source

ID_WORDS = ("id", "nodeid", "vertexid", "node", "vertex", "key", "index")
NAME_WORDS = ("name", "label")
KEY_WORDS = (*ID_WORDS, *NAME_WORDS, "title")
"""The headings of the columns that the edges may name a node by."""

_NODE_TITLES = {"nodes", "node", "nodelist", "vertices"}
_MAX_TITLES = 30

_FLOAT = re.compile(r"-?(?:0|[1-9][0-9]{0,30})(?:\.[0-9]{1,40})?(?:[eE][-+][0-9]{1,3})?")
_BOOLEANS = {"true": True, "false": False}


class NodeTable(NamedTuple):
    name: str
    """What messages call it."""
    headings: list[str]
    columns: list[list[Any]]
    """None stands for an empty cell."""
    lines: Sequence[int]
    typed: bool
    """Whether the values have types of their own. If not they are all text, and `lines` are a file's."""

    def place(self, row: int) -> str:
        return f"{'row' if self.typed else 'line'} {self.lines[row]}"


def read_node_table(data: Any, encoding: str | None, is_node: Callable[[str], bool]) -> NodeTable:
    """`is_node` says whether a text is the id of a node, which tells a first row from a header."""
    if isinstance(data, pd.DataFrame):
        return _of_frame(data, "the table of nodes")
    if not isinstance(data, str | os.PathLike):
        raise UsageError(f"a {type(data).__name__} can't be read as a table of nodes. Give a path or a DataFrame.")
    source = read_source(data, "node")
    format = detect_format(source.content, source.file_name)
    if format.module == "edges.parquet":
        return _of_frame(parquet.read_table(source), source.name)
    if format.module == "edges.excel":
        advice = "Call the one for --nodes 'Nodes'"
        rows = excel.choose_sheet(excel.read_sheets(source), source.name, _NODE_TITLES, _is_header, advice).rows
        keys = {place for row in rows[:_MAX_TITLES] for place, cell in enumerate(row.cells) if _is_id_word(cell)}
        excel.refuse_inexact(rows, sorted(keys) or [0], source.name)
    elif format.module == "edges.delimited":
        rows = _text_rows(source, encoding)
    else:
        raise InputError(f"{source.name} looks like {format.title}. Give --nodes a table: CSV, Excel or Parquet.")
    return _of_rows(rows, source.name, is_node)


def typed_column(cells: list[str | None]) -> list[Any]:
    """Return a column of text as numbers or booleans, where that loses nothing.

    >>> [typed_column(cells) for cells in (["1", "NA"], ["1", "0,5"], ["1", "02134"], ["1.1", "1.10"])]
    [[1, None], [1.0, 0.5], ['1', '02134'], ['1.1', '1.10']]
    """
    texts = {cell for cell in cells if cell is not None and not is_missing(cell)}
    with_commas = [text for text in texts if "," in text]
    if not texts or (with_commas and all(map(THOUSANDS.fullmatch, with_commas))):
        return cells
    for meaning in (plain_integer, _exact_float, _boolean):
        if all(meaning(text) is not None for text in texts):
            values: dict[str | None, Any] = {text: meaning(text) for text in texts}
            if meaning is _boolean or len(set(values.values())) == len({text.removesuffix(".0") for text in texts}):
                return [values.get(cell) for cell in cells]
    return cells


def _exact_float(text: str) -> float | None:
    text = text.replace(",", ".")
    if not _FLOAT.fullmatch(text):
        return None
    value = float(text)
    return value if Decimal(text) in (Decimal(repr(value)), Decimal(value)) and len(text.split(".")[0]) < 16 else None


def _boolean(text: str) -> bool | None:
    return _BOOLEANS.get(text.lower())


def _of_frame(frame: pd.DataFrame, name: str) -> NodeTable:
    unnamed = list(frame.columns) == list(range(frame.shape[1]))
    frame = with_index(frame.set_axis(_made_up_headings(frame.shape[1]), axis=1) if unnamed else frame)
    headings = [str(heading) for heading in frame.columns]
    columns = [[storable(value) for value in column.tolist()] for _, column in frame.items()]
    if not any(map(_is_id_word, headings)) and not frame.index.equals(pd.RangeIndex(len(frame))):
        headings, columns = ["", *headings], [list(map(storable, frame.index.tolist())), *columns]
    return NodeTable(name, headings, columns, range(1, len(frame) + 1), True)


def _text_rows(source: Source, encoding: str | None) -> list[Row]:
    def reject(line: int, fault: str) -> None:
        raise InputError(f"{source.name}, line {line}: {fault}. Fix the line.")

    text = decode_text(source.content, source.name, encoding) + "\n"
    if hint := EXCEL_HINT.match(text):
        delimiter, text = hint[1], text[hint.end() :]
    else:
        lines = (match[0] for match in re.finditer(r".*\S.*", text[: 1 << 20]) if not REMARK.match(match[0]))
        delimiter = _delimiter(list(islice(lines, HEAD_ROWS)))
    return list(Scanner(text, delimiter, lambda line, number: False, 1).rows(len(text), reject))


def _delimiter(lines: list[str]) -> str:
    """Choose the delimiter that gives a known header, or else the first that most lines have."""
    for delimiter in DELIMITER_NAMES:
        rows = [Row(0, split_line(line, delimiter)) for line in lines]
        wide = [row for row in rows if len(row.cells) > 1]
        if delimiter != BLANKS and any(map(_is_header, wide[:_MAX_TITLES])):
            return delimiter
    if lines and _is_id_word(lines[0]):
        return "\t"
    common = (
        mark for mark in DELIMITER_NAMES if 2 * sum(len(split_line(each, mark)) > 1 for each in lines) > len(lines)
    )
    return next(common, "\t")


def heading_word(heading: str) -> str:
    """Return a heading's plain form, where neo4j-admin's `personId:ID(Person)` is `id` and `name:string` is `name`."""
    name, kind, _ = typed(heading)
    return "id" if kind == "id" else simplified(name)


def _is_id_word(cell: str) -> bool:
    return heading_word(cell) in ID_WORDS


def _is_header(row: Row) -> bool:
    return any(heading_word(cell) in ID_WORDS + NAME_WORDS for cell in row.cells) and not named_pair(row.cells)


def _made_up_headings(width: int) -> list[str]:
    return ["id", "label", *(f"column_{place + 1}" for place in range(2, width))][:width]


def _of_rows(rows: list[Row], name: str, is_node: Callable[[str], bool]) -> NodeTable:
    header, start = _find_header(rows[:_MAX_TITLES], is_node)
    if titles := [row for row in rows[:start] if row is not header and not REMARK.match(row.cells[0])]:
        progress.notice(f"{name}, line {titles[0].line}: {counted(len(titles), 'row')} skipped as a title.")
    body = [row for row in rows[start:] if not REMARK.match(row.cells[0]) or is_node(row.cells[0])]
    body = [row for row in body if header is None or row.cells != header.cells]
    if not body:
        raise InputError(f"{name} has no nodes. Give --nodes a table with one node a row.")
    headings = [cell.strip() for cell in header.cells] if header else _made_up_headings(body[0].width)
    if headings[0].startswith(("#", "%")):
        headings[0] = headings[0].lstrip("#% ")
    if long := next((row for row in body if len(row.cells) > len(headings) and row.width > len(headings)), None):
        raise InputError(
            f"{name}, line {long.line}: {counted(long.width, 'cell')}, where the table has {len(headings)} columns. "
            "Put quotes around a value that holds the separator."
        )
    columns = [[_filled(row.cell(place)) for row in body] for place in range(len(headings))]
    return NodeTable(name, headings, columns, [row.line for row in body], False)


def _filled(cell: str) -> str | None:
    return cell if cell and cell not in SHEET_ERRORS else None


def _find_header(head: list[Row], is_node: Callable[[str], bool]) -> tuple[Row | None, int]:
    """Return the header, and the place in `head` of the first node."""
    wide = any(sum(map(bool, row.cells)) > 1 for row in head)
    table = [(place, row) for place, row in enumerate(head) if not wide or sum(map(bool, row.cells)) > 1]
    for place, row in table:
        if _is_header(row) and not row.cells[0].endswith(":") and not (place and is_node(row.cells[0])):
            return row, place + 1
        if is_node(row.cells[0]):
            break
    for place, row in enumerate(head):
        if is_node(row.cells[0]) or (is_number(row.cells[0]) and (place, row) in table):
            return None, place
        if (place, row) in table and not REMARK.match(row.cells[0]):
            return row, place + 1
    return None, 0
