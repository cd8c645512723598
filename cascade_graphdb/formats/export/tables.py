"""Tables out, whole or not at all."""

import json
import os
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ... import progress
from ...errors import UsageError
from ..cells import NOT_XML, counted, shown
from .targets import TABLE_FORMATS, Target, deliver, export_target
from .typed_tables import excel_pieces, parquet_pieces

_DELIMITERS = {"csv": ",", "tsv": "\t"}
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
# Spreadsheets may split at any of these, whichever we use; a leading mark would make the line a comment.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^(?:[#%\s\ufeff]|//)|\s$')
_ROWS_AT_ONCE = 100_000


def write_table(
    frame: pd.DataFrame, path: str | os.PathLike[str], *, format: str | None = None, raw: bool = False
) -> None:
    """Write a table as CSV, TSV, Parquet or Excel, to a file or, for "-", to standard output.

    In CSV and TSV, text that a spreadsheet would run as a formula gets a leading apostrophe and a notice, unless `raw`.

    >>> write_table(pd.DataFrame({"node": ["007", "a,b"], "community": pd.array([1, None])}), "-")
    node,community
    007,1
    "a,b",
    """
    target = export_target(path, format=format)
    if target.table is None:
        raise UsageError(f"the format {target.format} holds no table. Use one of {', '.join(TABLE_FORMATS)}.")
    deliver_table(frame, target._replace(table=None), raw)


def deliver_table(frame: pd.DataFrame, target: Target, raw: bool) -> None:
    cells = _Cells(raw)
    lists = ["top_members"] if target.table == "communities" else []
    if target.format != "parquet":
        frame = frame.assign(**{name: [json.dumps(each, ensure_ascii=False) for each in frame[name]] for name in lists})
    if lists and target.format == "excel":
        # A caption is only a label, so it is no reason to refuse the table.
        frame = frame.assign(caption=[NOT_XML.sub("\ufffd", each) for each in frame["caption"]])
    if target.format in _DELIMITERS:
        deliver(target, _pieces(frame, _DELIMITERS[target.format], cells))
    else:
        deliver(target, parquet_pieces(frame, lists) if target.format == "parquet" else excel_pieces(frame, target))
    if cells.escaped:
        progress.notice(
            f"{counted(cells.escaped, 'cell')} that a spreadsheet would run as a formula got a leading apostrophe, "
            f"such as {shown(cells.example)}. Pass --raw to keep them as spelt."
        )


class _Cells:
    """Spells values as cells, and counts the formulas that it escapes."""

    def __init__(self, raw: bool) -> None:
        self.raw = raw
        self.escaped = 0
        self.example = ""

    def of_column(self, column: pd.Series) -> list[str]:
        spell = str if column.dtype.kind in "iufb" else self.of_value
        values = zip(column.astype(object).tolist(), column.isna().tolist(), strict=True)
        return ["" if missing else spell(value) for value, missing in values]

    def of_value(self, value: Any) -> str:
        text = str(value)
        if not self.raw and _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
            self.escaped += 1
            self.example = self.example or text
            text = "'" + text
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _pieces(frame: pd.DataFrame, delimiter: str, cells: _Cells) -> Iterator[bytes]:
    yield (delimiter.join(map(cells.of_value, frame.columns)) + "\n").encode()
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        columns = [cells.of_column(column) for _, column in frame.iloc[start : start + _ROWS_AT_ONCE].items()]
        yield "".join([(delimiter.join(row) or '""') + "\n" for row in zip(*columns, strict=True)]).encode()
