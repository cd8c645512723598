"""A matrix from rows of text cells, of a text file or a spreadsheet."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from .... import progress
from ....errors import InputError
from ....model.graph import FloatArray, Graph
from ...cells import counted, shown
from ...options import ReadOptions
from ..layout.first_edge import Row
from ..splitting import all_integers
from .building import Matrix, matrix_graph
from .shape import Shape, find_shape, value_of

_TOTALS = {"total", "totals", "grand total", "sum", "all"}
_NOT_ONE = "--source 1 --target 2 if each line is one edge"


def read_matrix(
    head: Sequence[Row], every: Callable[[], Iterable[Row]], name: str, options: ReadOptions
) -> Graph | None:
    """Return the graph if the table that starts with `head` is a matrix. `every` gives all its rows."""
    shape = find_shape(head, known=options.matrix) if options.matrix or options.may_be_matrix else None
    if shape is None:
        if options.matrix:
            raise InputError(f"{name} has no rows of numbers, as a matrix has. Leave --format out.")
        return None
    if shape.titles:
        progress.notice(
            f"{name}, line {shape.titles[0].line}: {counted(len(shape.titles), 'row')} above the matrix skipped as a "
            "title. Pass --skip-rows to say where it starts."
        )
    matrix = _entries((row for row in every() if row.line >= shape.first.line), shape, name)
    matrix = _turned(_without_totals(_turned(_without_totals(matrix, name)), name))
    if not options.matrix and not (shape.labelled and shape.headings):
        numbered = "" if shape.labelled or shape.headings else ", whose nodes count from 1"
        progress.notice(f"{name} was read as a matrix{numbered}. Pass {_NOT_ONE}.")
    return matrix_graph(matrix, name, "matrix", options)


def _entries(rows: Iterable[Row], shape: Shape, name: str) -> Matrix:
    start, meanings = int(shape.labelled), _Meanings()
    width = len(shape.headings or shape.first.cells[start:])
    labels, columns, values = [], [], []
    for row in rows:
        cells = row.cells[start:]
        if any(cells[width:]) or (len(cells) < width and not shape.headings):
            raise InputError(
                f"{name}, line {row.line}: {counted(len(cells), 'value')}, where the matrix has {width:,} columns. "
                f"Fix the line, or pass {_NOT_ONE}."
            )
        numbers: FloatArray = np.fromiter(map(meanings.__getitem__, cells), float, len(cells))
        if np.isnan(numbers).any() or (shape.labelled and not row.cells[0]):
            bad = np.flatnonzero(np.isnan(numbers))
            fault = f"{shown(cells[bad[0]])} is not a number" if len(bad) else "the row has no label"
            raise InputError(f"{name}, line {row.line}: {fault}. Fix the cell.")
        labels.append(row.cells[0])
        columns.append(np.flatnonzero(numbers))
        values.append(numbers[columns[-1]])
    if shape.headings and not all(shape.headings):
        raise InputError(f"{name}: a column of the matrix has no label. Give it one.")
    owners = np.repeat(np.arange(len(labels)), list(map(len, columns)))
    sides = _as_in_a_file(labels if shape.labelled else None, shape.headings)
    return Matrix((len(labels), width), owners, np.concatenate(columns), np.concatenate(values), *sides)


def _turned(matrix: Matrix) -> Matrix:
    return Matrix(
        matrix.shape[::-1], matrix.columns, matrix.rows, matrix.values, matrix.column_labels, matrix.row_labels
    )


def _without_totals(matrix: Matrix, name: str) -> Matrix:
    """Leave out a last row that is called like a sum, and is that of the others."""
    labels, (height, width) = matrix.row_labels, matrix.shape
    if not labels or str(labels[-1]).lower() not in _TOTALS:
        return matrix
    kept = matrix.rows < height - 1
    if not np.allclose(np.bincount(matrix.columns, np.where(kept, matrix.values, -matrix.values), width), 0):
        return matrix
    progress.notice(f"{name}: {shown(labels[-1])} holds the sums of the matrix, and was left out.")
    entries = matrix.rows[kept], matrix.columns[kept], matrix.values[kept]
    return Matrix((height - 1, width), *entries, labels[:-1], matrix.column_labels)


def _as_in_a_file(rows: list[str] | None, columns: list[str] | None) -> tuple[Any, Any]:
    """Make the labels integers, if all are. R's V1, V2 and X1, X2 over numbered rows are no labels of their own."""
    if rows and columns and any(columns == [prefix + label for label in rows] for prefix in "VX"):
        columns = rows
    if all_integers([*(rows or ()), *(columns or ())]) is None:
        return rows, columns
    return rows and list(map(int, rows)), columns and list(map(int, columns))


class _Meanings(dict[str, float]):
    """The value of each spelling, or NaN. Most cells of a matrix are spelt alike."""

    def __missing__(self, cell: str) -> float:
        value = value_of(cell)
        meaning = np.nan if value is None else value
        if len(self) < 10_000:
            self[cell] = meaning
        return meaning
