"""A matrix's entries to a graph of one kind of node or of two."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .... import progress
from ....errors import InputError, UsageError
from ....model.graph import AnyArray, FloatArray, Graph, factorize, id_array, run_starts
from ...cells import shown
from ...options import ReadOptions
from ..layout.headings import simplified
from ..two_mode import Side, two_mode_graph

_SIDES = {"1": 0, "row": 0, "rows": 0, "2": 1, "column": 1, "columns": 1}


class Matrix(NamedTuple):
    """The entries that are not zero. A side that has no labels is numbered from `first`."""

    shape: tuple[int, int]
    rows: AnyArray
    columns: AnyArray
    values: FloatArray
    row_labels: Sequence[Any] | None = None
    column_labels: Sequence[Any] | None = None
    first: int = 1
    two_mode: bool = False
    """Whether the source says that rows and columns are different things."""


def spelt_alike(rows: Sequence[Any], columns: Sequence[Any]) -> bool:
    """Say whether these are the same labels in the same order, allowing for what R does to a column's name.

    >>> spelt_alike(["New York", 7, "3"], ["New.York", "X7", "V3"])
    True
    """
    pairs = (
        (simplified(str(row)) or row, simplified(str(other)) or other)
        for row, other in zip(rows, columns, strict=False)
    )
    return len(rows) == len(columns) and all(other in (row, f"x{row}", f"v{row}") for row, other in pairs)


def matrix_graph(matrix: Matrix, name: str, format: str, options: ReadOptions) -> Graph:
    """Return the graph, with a node for each row and column. It has weights unless all entries are 1."""
    for labels in matrix.row_labels, matrix.column_labels:
        if labels is not None and len(set(labels)) < len(labels):
            ordered = np.sort(np.array(list(map(str, labels))))
            raise InputError(
                f"{name}: the matrix has the label {shown(ordered[~run_starts(ordered)][0])} twice. Rename one."
            )
    weights = None if np.all(matrix.values == 1) else matrix.values
    if len(matrix.values) >= matrix.shape[0] * (matrix.shape[1] - 1) > 6 and weights is not None:
        progress.notice(f"{name}: the matrix links every pair. Its values were read as strengths, not as distances.")
    if options.two_mode or (options.two_mode is None and _has_two_sides(matrix)):
        return _of_two_sides(matrix, weights, name, format, options)
    ids, sources, targets = _of_one_side(matrix, name, options)
    if matrix.shape[0] == matrix.shape[1] and _is_symmetric(sources, targets, matrix.values):
        half = sources <= targets
        sources, targets, weights = sources[half], targets[half], None if weights is None else weights[half]
    return Graph.from_positions(ids, sources, targets, weights=weights, format=format, combine=options.combine)


def _has_two_sides(matrix: Matrix) -> bool:
    rows, columns = matrix.row_labels, matrix.column_labels
    if matrix.two_mode or matrix.shape[0] != matrix.shape[1]:
        return True
    if rows is None or columns is None or spelt_alike(rows, columns):
        return False
    return 2 * len(set(map(str, rows)) & set(map(str, columns))) <= len(rows)


def _labels(matrix: Matrix, side: int) -> AnyArray:
    labels = (matrix.row_labels, matrix.column_labels)[side]
    return np.arange(matrix.first, matrix.first + matrix.shape[side]) if labels is None else id_array(labels)


def _of_one_side(matrix: Matrix, name: str, options: ReadOptions) -> tuple[AnyArray, AnyArray, AnyArray]:
    rows, columns = _labels(matrix, 0), _labels(matrix, 1)
    unlabelled = matrix.row_labels is None or matrix.column_labels is None
    if len(rows) == len(columns) and (unlabelled or spelt_alike(rows.tolist(), columns.tolist())):
        return columns if matrix.row_labels is None else rows, matrix.rows, matrix.columns
    places, texts = factorize(np.array([*map(str, rows.tolist()), *map(str, columns.tolist())], object))
    if len(texts) > len(rows) and options.two_mode is None:
        progress.notice(
            f"{name}: the column {shown(texts[len(rows)])} has no row of that name, and is a node of its own. "
            "Fix its spelling, or pass --two-mode if rows and columns are two kinds of node."
        )
    ids = np.concatenate([rows, columns[places[len(rows) :] >= len(rows)]], dtype=object)
    return ids, matrix.rows, places[len(rows) + matrix.columns]


def _of_two_sides(matrix: Matrix, weights: FloatArray | None, name: str, format: str, options: ReadOptions) -> Graph:
    sides = [Side(_labels(matrix, 0), matrix.rows), Side(_labels(matrix, 1), matrix.columns)]
    if options.project is not None:
        if (side := _SIDES.get(str(options.project).lower())) is None:
            raise UsageError(f"{name} is a matrix. Give --project rows or --project columns.")
        sides = sides[::-1] if side else sides
    elif options.two_mode is None and not matrix.two_mode:
        progress.notice(
            f"{name}: the matrix's {matrix.shape[0]:,} rows and {matrix.shape[1]:,} columns were read as two kinds of "
            "node. Pass --project rows or --project columns to link one kind, or --no-two-mode if they are one."
        )
    return two_mode_graph(sides, [], weights, f"two-mode {format}", options, from_file=False)


def _is_symmetric(rows: AnyArray, columns: AnyArray, values: FloatArray) -> bool:
    there, back = np.lexsort((columns, rows)), np.lexsort((rows, columns))
    pairs = (rows, columns), (columns, rows), (values, values)
    return all(np.array_equal(one[there], other[back]) for one, other in pairs)
