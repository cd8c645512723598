"""A matrix from a DataFrame, an array or a SciPy matrix. Nodes that have no label count from 0."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from ....errors import InputError
from ...options import ReadOptions
from ..layout.column_roles import named_pair
from ..layout.first_edge import Row
from .building import Matrix
from .shape import find_shape

MAX_LONE_NODES = 5_000_000
_SAMPLE_CELLS = 20_000
_NUMBERS = {"integer", "floating", "mixed-integer-float", "boolean"}


def of_sparse(data: Any, name: str) -> Matrix:
    if len(data.shape) != 2:
        raise InputError(f"{name} has the shape {data.shape}. Give one with rows and columns.")
    entries = data.tocoo(copy=True)
    if max(data.shape) > MAX_LONE_NODES + 2 * entries.nnz:
        raise InputError(
            f"{name} has over {MAX_LONE_NODES:,} empty rows or columns, the limit. Give its edges as pairs."
        )
    entries.sum_duplicates()
    return _checked(Matrix(data.shape, entries.row, entries.col, entries.data, first=0), name)


def of_frame(frame: pd.DataFrame, name: str, options: ReadOptions) -> Matrix | None:
    """Return the entries, if the table is a matrix. Its rows' labels are its index, or else a first column of text."""
    if not (options.matrix or options.may_be_matrix) or frame.empty or frame.index.nlevels > 1:
        return None
    if not options.matrix and (frame.shape[1] < 2 or named_pair(list(map(str, frame.columns)))):
        return None
    if len(frame) <= frame.shape[1] and all(infer_dtype(column) in _NUMBERS for _, column in frame.items()):
        frame = frame.astype(float)
    if _is_counted(frame.index) and (frame.dtypes.iloc[0].kind not in "iufb" or frame.columns[0] == "Unnamed: 0"):
        frame = frame.iloc[:, 1:].set_axis(pd.Index(frame.iloc[:, 0]).rename(None))
        if frame.columns.equals(pd.RangeIndex(1, frame.shape[1] + 1)):
            frame = frame.set_axis(range(frame.shape[1]), axis=1)
    if any(kind.kind not in "iufb" for kind in frame.dtypes):
        if options.matrix:
            raise InputError(f"{name} has columns that are not numbers, so it is no matrix. Leave `format` out.")
        return None
    labels = [None if _is_counted(axis) else axis.tolist() for axis in frame.axes]
    if not (options.matrix or _is_matrix(frame, *labels)):
        return None
    values = frame.to_numpy(float, na_value=0.0)
    rows, columns = np.nonzero(values)
    return _checked(Matrix(frame.shape, rows, columns, values[rows, columns], labels[0], labels[1], first=0), name)


def _is_counted(axis: pd.Index) -> bool:
    return axis.dtype.kind == "i" and axis.name is None and axis.equals(pd.RangeIndex(len(axis)))


def _is_matrix(frame: pd.DataFrame, rows: list[Any] | None, columns: list[Any] | None) -> bool:
    if rows and columns:
        crossed = frame.index.name is not None and frame.columns.name is not None
        if crossed or set(map(str, rows)) == set(map(str, columns)):
            return True
    if not rows and not columns and len(frame) == frame.shape[1] > 3:
        return True
    sample = frame.head(max(10, min(_SAMPLE_CELLS // frame.shape[1], 200))).to_numpy(float, na_value=0.0)
    cells = [[f"{value:.15g}" for value in row] for row in sample.tolist()]
    # What is left of a table's index after a filter or a sort is no set of labels.
    labelled = rows is not None and frame.index.dtype.kind != "i"
    if rows and labelled:
        cells = [[str(label), *row] for label, row in zip(rows, cells, strict=False)]
    top = [[""] * labelled + [str(label) for label in columns]] if columns else []
    return find_shape([Row(line, row) for line, row in enumerate(top + cells)]) is not None


def _checked(matrix: Matrix, name: str) -> Matrix:
    if matrix.values.dtype.kind not in "iufb" or np.isinf(matrix.values).any():
        raise InputError(f"{name} has a value that is not a finite number. Give 0 where there is no edge.")
    values = np.nan_to_num(matrix.values.astype(float))
    kept = values != 0
    return matrix._replace(rows=matrix.rows[kept], columns=matrix.columns[kept], values=values[kept])
