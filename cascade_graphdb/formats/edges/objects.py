"""Graphs from Python objects. Ids keep their types, and the caller's object is never changed."""

import math
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ... import progress
from ...errors import InputError, UsageError
from ...model.graph import AnyArray, FloatArray, Graph, factorize
from ..attributes import attribute_table
from ..cells import counted, is_missing, number, shown
from ..options import ReadOptions
from .ends_to_graph import table_graph
from .ids.ends import Ends
from .layout.column_roles import Columns, choose_columns, likely_weight, named_pair
from .layout.end_columns import MAX_COLUMNS
from .layout.first_edge import spread_places
from .matrices import arrays
from .matrices.building import matrix_graph
from .splitting import all_integers

_SURROGATE = re.compile(r"[\ud800-\udfff]")


def read_object(data: Any, options: ReadOptions) -> Graph:
    graph = _read(data, options)
    if graph.node_ids.dtype == object:
        _check_ids(graph.node_ids.tolist())
    return graph


def _check_ids(ids: list[Any]) -> None:
    texts = {node for node in ids if isinstance(node, str)}
    if any(map(_SURROGATE.search, texts)):
        raise InputError(f"the node {shown(min(filter(_SURROGATE.search, texts)))} is not valid text. Rename it.")
    if ambiguous := [node for node in ids if isinstance(node, int) and str(node) in texts]:
        progress.notice(
            f"The number {ambiguous[0]} and the text '{ambiguous[0]}' were kept as two nodes. "
            "If they are one, give all ids the same type."
        )


def _read(data: Any, options: ReadOptions) -> Graph:
    if isinstance(data, pd.DataFrame):
        return read_frame(data, options)
    networkx = sys.modules.get("networkx")
    if networkx and isinstance(data, networkx.Graph):
        options.refuse_two_mode("this is a networkx graph")
        return read_networkx(data, options)
    if networkx and isinstance(data, networkx.reportviews.OutEdgeView):
        return _read_pairs((edge[:2] for edge in data), options)
    if hasattr(data, "tocoo"):
        return matrix_graph(arrays.of_sparse(data, "the matrix"), "the matrix", "sparse matrix", options)
    if isinstance(data, Iterable) and not isinstance(data, bytes | Mapping) and not hasattr(data, "read"):
        return _read_pairs(data, options)
    raise UsageError(
        f"a {type(data).__name__} can't be read as a network. Give a path, a DataFrame, a graph, a matrix or pairs."
    )


def read_frame(
    frame: pd.DataFrame,
    options: ReadOptions,
    name: str = "the DataFrame",
    format: str = "DataFrame",
    *,
    from_file: bool = False,
) -> Graph:
    """Read a table whose columns have names and types, as edges or a matrix. A file's ids are integers or text."""
    if matrix := arrays.of_frame(frame, name, options):
        return matrix_graph(matrix, name, "matrix", options)
    frame = _with_ends(frame, options)
    columns = _frame_columns(frame, options, name)
    progress.record(frame=frame, columns=columns)
    ends = [frame.iloc[:, place] for place in columns[:2]]
    if not options.ends_given and _is_headed_by_an_edge(ends):
        progress.notice(
            f"The columns of {name} are called {shown(ends[0].name)} and {shown(ends[1].name)}, like its nodes. "
            "If that is its first edge, read it into pandas with header=None."
        )
    faults = {f"the {role} is empty": _is_empty(end) for role, end in zip(("source", "target"), ends, strict=True)}
    weights = None
    if columns.weight is not None:
        weights, faults["the weight is not a number"] = _weights(frame.iloc[:, columns.weight])
    bad = np.any(list(faults.values()), axis=0)
    if bad.any():
        row = int(bad.argmax())
        fault = f"row {row + 1}: {next(fault for fault, rows in faults.items() if rows[row])}"
        if not options.skip_bad_lines:
            raise InputError(f"{name}, {fault}. Fix the row, or pass --skip-bad-lines.")
        progress.record(bad_lines=int(bad.sum()))
        progress.notice(f"{counted(int(bad.sum()), 'bad row')} of {name} skipped, from {fault}.")
        ends, weights = [end[~bad] for end in ends], None if weights is None else weights[~bad]
    if columns.time is not None:
        progress.record(times=(name, "row", np.flatnonzero(~bad) + 1, frame.iloc[~bad, columns.time]))
    try:
        sources, targets = _ids(ends[0], name), _ids(ends[1], name)
        if from_file and object in (sources.dtype, targets.dtype):
            sources, targets = np.split(_as_in_a_file(np.concatenate([sources, targets], dtype=object)), 2)
        headings = [str(end.name) for end in ends] if all(isinstance(end.name, str) for end in ends) else []
        return table_graph(Ends.of(sources, targets, weights), headings, name, format, options, from_file=from_file)
    except TypeError as error:
        raise InputError(f"{name}: a value can't name a node ({error}). Give numbers or text.") from error


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the table with the named levels of its index as its first columns."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def _with_ends(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Bring in the index if it holds an end, and not if it only numbers the edges."""
    levels, names = (
        [str(name) for name in labels if name is not None] for labels in (frame.index.names, frame.columns)
    )
    if frame.index.nlevels == 2 and not levels and len(names) < 2:
        return frame.rename_axis(["source", "target"]).reset_index(allow_duplicates=True)
    asked = any(column in levels for column in options.columns.values())
    holds_an_end = len(levels) > 1 or len(names) < 2 or named_pair(levels + names)
    return with_index(frame) if asked or (holds_an_end and not named_pair(names)) else frame


def _as_in_a_file(ends: AnyArray) -> AnyArray:
    positions, distinct = factorize(ends)
    texts = [str(value) for value in distinct.tolist()]
    integers = all_integers(texts)
    return (np.array(texts, object) if integers is None else integers)[positions]


def read_networkx(graph: Any, options: ReadOptions, format: str = "networkx graph") -> Graph:
    """Read a networkx graph of any class, with its lone nodes and its node attributes."""
    places = {node: place for place, node in enumerate(graph)}
    key = "weight" if options.weight is None else options.weight
    edges = list(graph.edges(data=key))
    sources, targets = (np.fromiter((places[edge[end]] for edge in edges), np.intp, len(edges)) for end in (0, 1))
    weights = None
    if any(edge[2] is not None for edge in edges):
        weights, bad = _weights(pd.Series([edge[2] for edge in edges], dtype=object))
        if bad.any():
            first, second, value = edges[bad.argmax()]
            progress.notice(
                f"{counted(int(bad.sum()), 'weight')} left out, such as {shown(value)} between {shown(first)} and "
                f"{shown(second)}: not a number."
            )
    elif options.weight is not None and edges:
        raise InputError(f"no edge of the {format} has the attribute {shown(key)}. Give --weight one that they have.")
    attributes = attribute_table([details for _, details in graph.nodes(data=True)])
    return Graph.from_positions(
        list(places), sources, targets, weights=weights, attributes=attributes, format=format, combine=options.combine
    )


def _read_pairs(pairs: Iterable[Any], options: ReadOptions) -> Graph:
    name = "the list of edges"
    if _is_array(pairs):
        table = np.asarray(pairs, None if hasattr(pairs, "ndim") else object)
        if len(table) == 2 and table.shape[1] > 3 and options.may_be_matrix and not options.matrix:
            progress.info("The array has two rows, which were read as the sources and the targets.")
            table = table.T
        elif table.shape == (2, 3) and hasattr(pairs, "ndim") and table.dtype.kind in "iu" and not options.columns:
            progress.notice("The array was read as two weighted edges. If each column is an edge, pass array.T.")
        return read_frame(pd.DataFrame(table), options, name, "list of edges")
    rows = []
    for count, pair in enumerate(pairs, 1):
        row = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, str | bytes | Mapping) else []
        if len(row) < 2 or (len(row) > 3 and not options.ends_given):
            raise InputError(f"{name}, row {count}: {shown(pair)} is not an edge. Give (source, target) pairs.")
        if len(row) == 3 and isinstance(row[2], Mapping):
            row[2] = row[2].get("weight")
        rows.append(row)
    width = max(map(len, rows), default=2)
    frame = pd.DataFrame([row + [None] * (width - len(row)) for row in rows], columns=range(width), dtype=object)
    return read_frame(frame, options, name, "list of edges")


def _is_array(data: Any) -> bool:
    """Recognise NumPy's and PyTorch's arrays, and lists of lists that are too long to be edges."""
    if isinstance(data, list) and data and all(type(row) is list and len(row) == len(data[0]) > 3 for row in data):
        return len(data) in (2, len(data[0]))
    return getattr(data, "ndim", 0) == 2 and hasattr(data, "__array__")


def _frame_columns(frame: pd.DataFrame, options: ReadOptions, name: str) -> Columns:
    width = frame.shape[1]
    names = None if list(frame.columns) == list(range(width)) else [str(column) for column in frame.columns]
    sample = frame.iloc[spread_places(len(frame)), :MAX_COLUMNS] if names and width > 2 else frame.iloc[:0]
    cells = [
        ["" if gap else str(value) for value, gap in zip(column.tolist(), column.isna(), strict=True)]
        for _, column in sample.items()
    ]
    columns = choose_columns(names, width, name, options, sample=list(zip(*cells, strict=True)))
    likely = likely_weight(names, columns) if names else 2 if width == 3 and 2 not in columns else None
    if columns.weight is None and likely is not None:
        weights, bad = _weights(frame.iloc[:, likely])
        if not bad.any() and not np.isnan(weights).all():
            return columns._replace(weight=likely)
    return columns


def _is_headed_by_an_edge(ends: list[pd.Series]) -> bool:
    labels = {end.name for end in ends if isinstance(end.name, str)}
    values = {str(value) for end in ends for value in end.head(1000)}
    return len(labels) == 2 and (bool(labels & values) or all(map(str.isdecimal, labels))) and labels != {"0", "1"}


def _is_empty(column: pd.Series) -> AnyArray:
    empty = column.isna().to_numpy()
    if column.dtype.kind != "O":
        return empty
    return empty | np.array([isinstance(value, str) and not value for value in column.tolist()], bool)


def _ids(column: pd.Series, name: str) -> AnyArray:
    """Return a column's ids. pandas turns integers into floats beside a gap, and this turns them back."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = pd.Series(np.asarray(column))
    if column.dtype.kind == "i":
        return column.to_numpy(np.int64)
    if column.dtype.kind == "f" and (column % 1 == 0).all():
        if (column.abs() >= 2 / np.finfo(column.to_numpy().dtype).eps).any():
            raise InputError(f"{name} holds ids as floats, too long to be exact. Give them as integers or text.")
        return column.to_numpy(np.int64)
    return column.to_numpy(object)


def _weights(column: pd.Series) -> tuple[FloatArray, AnyArray]:
    """Return the weights, NaN where there is none, and a flag for each value that is no number."""
    if column.dtype.kind in "iufb":
        values = column.to_numpy(float, na_value=np.nan)
        return np.where(np.isinf(values), np.nan, values), np.isinf(values)
    numbers = [math.nan if gap else _weight(value) for value, gap in zip(column.tolist(), column.isna(), strict=True)]
    return np.array(numbers, float), np.array([value is None for value in numbers], bool)


def _weight(value: Any) -> float | None:
    if isinstance(value, str):
        return math.nan if is_missing(value.strip()) else number(value.strip())
    try:
        return float(value) if math.isfinite(value) else None
    except (TypeError, ValueError, OverflowError):
        return None
