"""Parquet, whose columns have names and types."""

from typing import Any

import pandas as pd

from ...errors import InputError
from ...model.graph import Graph
from ..extras import require
from ..options import ReadOptions
from ..sources import MAX_BYTES, Source
from .objects import read_frame

MAX_CELLS = MAX_BYTES // 8


def read(source: Source, options: ReadOptions) -> Graph:
    frame = read_table(source)
    if frame.empty:
        raise InputError(f"{source.name} has no edges. Give a file with one edge a row.")
    return read_frame(frame, options, source.name, "Parquet", from_file=True)


def read_table(source: Source) -> pd.DataFrame:
    """Return the file as pandas wrote it, index included, with every integer exact."""
    require("pyarrow", "parquet", f"{source.name} is Parquet, and reading it", InputError)
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(source.content), page_checksum_verification=True)
        groups = [file.metadata.row_group(group) for group in range(file.num_row_groups)]
        cells = sum(group.num_rows * group.num_columns for group in groups)
        if cells > MAX_CELLS or sum(group.total_byte_size for group in groups) > MAX_BYTES:
            raise InputError(
                f"{source.name} holds over {MAX_CELLS:,} cells or {MAX_BYTES >> 20:,} MiB, the limits. "
                "Keep only the columns that you need."
            )
        table = file.read()
        table.validate(full=True)
        plain = pa.table([_plain(column) for column in table.columns], table.column_names)
        frame = plain.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
        return _indexed(frame, table.schema.pandas_metadata or {})
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{source.name} is damaged or incomplete, or is not Parquet. Save or copy it again."
        ) from error


def _plain(column: Any) -> Any:
    """Return a column as 64-bit integers or text, where it holds those under another type."""
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    choices = []
    if pa.types.is_integer(kind) or (pa.types.is_decimal(kind) and kind.scale <= 0):
        choices = [pa.int64(), pa.large_string()]
    elif pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
        choices = [pa.large_string()]
    elif pa.types.is_decimal(kind):
        choices = [pa.float64()]
    for choice in choices:
        try:
            return column.cast(choice)
        except pa.ArrowInvalid:
            continue
    return column


def _indexed(frame: pd.DataFrame, saved: dict[str, Any]) -> pd.DataFrame:
    """Put back the index of the DataFrame that was saved."""
    levels = saved.get("index_columns", [])
    if levels and isinstance(levels[0], dict):
        span = levels[0]
        index = pd.RangeIndex(span["start"], span["stop"], span["step"], name=span["name"])
        return frame.set_axis(index) if len(index) == len(frame) else frame
    if levels := [level for level in levels if level in frame.columns]:
        names = [None if level.startswith("__index_level_") else level for level in levels]
        return frame.set_index(levels).rename_axis(names)
    return frame
