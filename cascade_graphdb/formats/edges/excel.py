"""Spreadsheets: .xlsx, .xlsm, .xlsb, .xls and .ods. Their cells are read as the same table in a CSV would be."""

import io
import marshal
import os
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ... import progress
from ...errors import InputError
from ...model.graph import Graph
from ..cells import REMARK, shown
from ..extras import require
from ..options import ReadOptions
from ..sources import DAMAGE, MAX_BYTES, MAX_EXPANSION, Source, unpacked_limit
from . import workbook_script
from .layout.column_roles import find_name, is_position
from .layout.first_edge import HEAD_ROWS, Row, find_layout, names_columns, spread_places
from .layout.headings import simplified
from .matrices.rows import read_matrix
from .rows_to_graph import EdgeCollector

MAX_SECONDS = 600

_EDGE_TITLES = {"edges", "edge", "edgelist", "links", "relationships"}
_INEXACT = re.compile(r"-?[0-9]\.[0-9]{16}E\+[0-9]+")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


class Sheet(NamedTuple):
    title: str
    visible: bool
    rows: list[Row]


def read(source: Source, options: ReadOptions) -> Graph:
    sheets = read_sheets(source)
    if options.sheet is None:
        sheet = choose_sheet(
            sheets, source.name, _EDGE_TITLES, lambda row: names_columns(row, options), "Pass --sheet with one of them"
        )
        if sum(each.visible and bool(each.rows) for each in sheets) > 1:
            progress.notice(f"{source.name}: the sheet {shown(sheet.title)} was read. Pass --sheet to choose another.")
    else:
        sheet = _named_sheet(sheets, source.name, options.sheet)
    progress.record(sheet=sheet.title)
    name = source.name if len(sheets) == 1 else f"{source.name}, sheet {shown(sheet.title)}"
    rows = [row for row in sheet.rows if row.line > options.skip_rows and not _is_comment(row)]
    if matrix := read_matrix(rows[:HEAD_ROWS], rows.copy, name, options):
        return matrix
    spread = (rows[place].cells for place in spread_places(len(rows))[HEAD_ROWS:])
    layout = find_layout(rows[:HEAD_ROWS], name, options, spread=spread)
    rows = [row for row in rows if row.line >= layout.first.line]
    refuse_inexact(rows, layout.columns[:2], name)
    edges = EdgeCollector(layout, name, options)
    edges.add_rows(rows)
    graph = edges.finish("spreadsheet")
    _doubt_dates(graph, name)
    return graph


def read_sheets(source: Source) -> list[Sheet]:
    name = source.name
    require("python_calamine", "excel", f"{name} is a spreadsheet, and reading it", InputError)
    damaged = f"{name} is damaged, or is not a spreadsheet. Save it again as .xlsx or CSV."
    too_large = (
        f"{name} has a sheet that spans over {workbook_script.MAX_CELLS:,} cells, the limit, or is damaged. "
        "Delete any stray cells far from the table, or save it as CSV."
    )
    try:
        _refuse_bomb(source)
    except InputError:
        raise
    except (*DAMAGE, EOFError) as error:
        raise InputError(damaged) from error
    command = [sys.executable, "-P", workbook_script.__file__]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))}
    try:
        with progress.task("Reading the workbook"):
            done = subprocess.run(
                command, input=source.content, env=environment, capture_output=True, timeout=MAX_SECONDS
            )
    except subprocess.TimeoutExpired:
        raise InputError(f"{name} was not read within {MAX_SECONDS} s, the limit. Save it as CSV.") from None
    if done.returncode == workbook_script.LOCKED:
        raise InputError(f"{name} is locked with a password. Save a copy without one.")
    if done.returncode:
        starved = done.returncode == workbook_script.TOO_LARGE or re.search(rb"(?i)memory|cell limit", done.stderr)
        raise InputError(too_large if starved else damaged) from RuntimeError(done.stderr.decode(errors="replace"))
    return [Sheet(title, visible, list(map(Row._make, rows))) for title, visible, rows in marshal.loads(done.stdout)]


def choose_sheet(
    sheets: Sequence[Sheet], name: str, titles: set[str], is_header: Callable[[Row], bool], advice: str
) -> Sheet:
    """Return the only sheet that is filled, or else the only one with a fitting title, or a fitting header."""
    filled = [sheet for sheet in sheets if sheet.rows]
    filled = [sheet for sheet in filled if sheet.visible] or filled
    if not filled:
        raise InputError(f"{name} has only empty sheets. Give a file with a table in it.")
    titled = [sheet for sheet in filled if simplified(sheet.title) in titles]
    headed = [sheet for sheet in filled if any(map(is_header, sheet.rows[:30]))]
    tables = [sheet for sheet in filled if any(sum(map(bool, row.cells)) > 1 for row in sheet.rows)]
    for candidates in (filled, titled, headed, tables):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(f"{name} has several sheets: {_listed(filled)}. {advice}.")


def refuse_inexact(rows: Sequence[Row], places: Sequence[int], name: str) -> None:
    """Stop at an id that was stored as a number with more digits than a cell keeps."""
    for row in rows:
        for cell in map(row.cell, places):
            if "E+" in cell and _INEXACT.fullmatch(cell):
                raise InputError(
                    f"{name}, line {row.line}: the id {float(cell):.6G} is stored as a number, too long to be exact. "
                    "Enter the ids again as text, or give the file that they came from."
                )


def _refuse_bomb(source: Source) -> None:
    if source.content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > unpacked_limit(len(source.content)):
            raise InputError(
                f"{source.name} unpacks to over {MAX_EXPANSION} times its size or {MAX_BYTES >> 20:,} MiB, the limits. "
                "If you trust it, save it as CSV."
            )


def _named_sheet(sheets: Sequence[Sheet], name: str, wanted: str | int) -> Sheet:
    place = find_name([sheet.title for sheet in sheets], wanted) if isinstance(wanted, str) else None
    if place is None and is_position(wanted) and 1 <= int(wanted) <= len(sheets):
        place = int(wanted) - 1
    if place is None:
        raise InputError(f"{name} has no sheet {shown(wanted)}. Give --sheet one of {_listed(sheets)}, or a position.")
    return sheets[place]


def _listed(sheets: Sequence[Sheet]) -> str:
    return ", ".join(shown(sheet.title) for sheet in sheets[:12])


def _is_comment(row: Row) -> bool:
    return bool(REMARK.match(row.cells[0])) and row.width == 1


def _doubt_dates(graph: Graph, name: str) -> None:
    if graph.node_ids.dtype == object:
        dates = list(filter(_DATE.fullmatch, graph.node_ids.tolist()))
        if 0 < len(dates) < graph.node_count:
            progress.notice(
                f"{name}: the node {dates[0]} is a date, and others are not. "
                "If the spreadsheet made it from a name such as SEPT2, enter that again as text."
            )
