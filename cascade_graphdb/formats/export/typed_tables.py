"""A table as Parquet or Excel, whose cells have types."""

import io
import math
from collections.abc import Collection, Iterator
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from ...model.graph import is_integer_id
from ..cells import NOT_XML, shown
from .targets import Target

MAX_ROWS = 1_048_575
MAX_CHARACTERS = 32_767
_EXACT_BELOW = 10**15
"""Excel keeps 15 digits of a number."""


def parquet_pieces(frame: pd.DataFrame, lists: Collection[str] = ()) -> Iterator[bytes]:
    """A column that mixes integers and text becomes text. The columns named in `lists` hold lists of text."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    texts = {name: "string" for name, column in frame.items() if column.dtype.kind == "O" and name not in lists}
    table = pa.Table.from_pandas(frame.astype(texts), preserve_index=False)
    for name in lists:
        table = table.set_column(table.column_names.index(name), name, table[name].cast(pa.list_(pa.string())))
    content = io.BytesIO()
    pq.write_table(table, content)
    yield content.getvalue()


def excel_pieces(frame: pd.DataFrame, target: Target) -> Iterator[bytes]:
    """Text is always a text cell. If one integer is too long for a number cell, so are all in its column."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    if len(frame) > MAX_ROWS:
        raise target.refusal(f"the table has {len(frame):,} rows, and a sheet holds {MAX_ROWS:,}", "Use CSV or Parquet")
    columns = [[str(name), *_cells(column, target)] for name, column in frame.items()]
    content = io.BytesIO()
    with TemporaryDirectory() as folder:
        book = Workbook(content, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        sheet, as_text = book.add_worksheet(target.table), book.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(columns) - 1, 20)
        for row, values in enumerate(zip(*columns, strict=True)):
            for place, value in enumerate(values):
                if isinstance(value, bool):
                    sheet.write_boolean(row, place, value)
                elif isinstance(value, int | float):
                    sheet.write_number(row, place, value)
                elif value and value.startswith("<r>") and value.endswith("</r>"):
                    # XlsxWriter would take this for its own markup, and write it unescaped.
                    sheet.write_rich_string(row, place, value[0], value[1], value[2:], as_text)
                elif value:
                    sheet.write_string(row, place, value, as_text)
        try:
            book.close()
        except FileCreateError as error:
            raise target.refusal(str(error), "Make room in the temporary folder") from error
    yield content.getvalue()


def _cells(column: pd.Series, target: Target) -> list[Any]:
    values = [None if gap else value for value, gap in zip(column.astype(object), column.isna(), strict=True)]
    long = any(isinstance(value, int) and abs(value) >= _EXACT_BELOW for value in values)

    def cell(value: Any) -> Any:
        number = math.isfinite(value) if isinstance(value, float) else is_integer_id(value) and not long
        if number or value is None or isinstance(value, bool):
            return value
        text = str(value)
        if len(text) > MAX_CHARACTERS or NOT_XML.search(text):
            fault = "a control character" if NOT_XML.search(text) else f"over {MAX_CHARACTERS:,} characters"
            raise target.refusal(f"{shown(text)} has {fault}, which a cell can't hold", "Use CSV or Parquet")
        return text

    return list(map(cell, values))
