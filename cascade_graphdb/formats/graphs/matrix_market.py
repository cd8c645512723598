"""Matrix Market. SciPy's reader refuses the banners that Network Repository writes, and trusts the declared sizes."""

from array import array
from collections.abc import Iterator
from math import hypot
from typing import NamedTuple

import numpy as np

from ... import progress
from ...model.graph import AnyArray, FloatArray, Graph
from ..cells import shown
from ..decoding import preview
from ..edges import delimited
from ..options import ReadOptions
from ..sources import Source
from .document import Document
from .values import finite, whole

_MIRRORED = {"symmetric", "skew-symmetric", "hermitian"}
_EDGE_LIST = "pass --format edgelist if the file has one edge a line"


class _Header(NamedTuple):
    banner: set[str]
    """Its words, or none if there is no banner."""
    sizes: list[int]
    bipartite: bool


class _Entries(NamedTuple):
    rows: AnyArray
    columns: AnyArray
    values: FloatArray | None


def read(source: Source, options: ReadOptions) -> Graph:
    if "matrixmarket" not in preview(source.content).lower() and not _starts_with_sizes(source):
        return delimited.read(source, options)
    document = Document(source, options, "Matrix Market")
    document.refuse_named_weight()
    lines = document.lines()
    header = _header(document, lines)
    dense = "array" in header.banner
    if len(header.sizes) not in ((2, 3) if dense else (3,)):
        error = document.error(f"this should count the rows, columns and entries. Fix the line, or {_EDGE_LIST}.")
        raise error if next(lines, None) else document.incomplete("it ends at its size line")
    height, width = header.sizes[:2]
    bipartite = height != width or (header.bipartite and not header.banner & _MIRRORED)
    document.check_declared(height + width if bipartite else height)
    if not height or not width or (height != width and header.banner & _MIRRORED):
        raise document.error(f"a matrix of this kind can't have {height:,} rows and {width:,} columns. Fix the line.")
    if "complex" in header.banner:
        document.doubt("complex", "the values are complex, and their magnitudes were kept as weights.")
    if bipartite:
        document.doubt(
            "sides", "the matrix is bipartite: its rows are the nodes L1, L2, ... and its columns R1, R2, ..."
        )
    rows, columns, values = (_array if dense else _coordinates)(document, header, lines)
    ids: AnyArray = np.arange(1, height + 1)
    if bipartite:
        sides = ("L", height), ("R", width)
        ids = np.array([f"{side}{number + 1}" for side, count in sides for number in range(count)], object)
        columns = columns + height
    document.report()
    if values is not None and (zeros := np.count_nonzero((values == 0) & (rows != columns))):
        progress.notice(f"{source.name} lists zeros ({zeros:,}), which were kept as edges of weight 0.")
    return Graph.from_positions(ids, rows, columns, weights=values, format=document.format, combine=options.combine)


def _header(document: Document, lines: Iterator[str]) -> _Header:
    banner: set[str] = set()
    bipartite = False
    for line in lines:
        words = line.lower().replace("%", " ").split()
        if not line.lstrip().startswith(("%", "#")):
            sizes = [whole(word) for word in line.partition("%")[0].split()]
            return _Header(banner, [] if None in sizes else [size or 0 for size in sizes], bipartite)
        if words[:1] == ["matrixmarket"]:
            banner = set(words)
        bipartite |= words[:2] == ["kind:", "bipartite"]
    raise document.incomplete("it ends before its size line")


def _starts_with_sizes(source: Source) -> bool:
    """Tell a matrix that lacks its banner from an edge list, by whether the entries fit the first line's sizes."""
    text = preview(source.content)
    rows = [[whole(word) for word in words] for words in _data(iter(text.split("\n")))]
    if not rows or len(rows[0]) != 3 or None in rows[0]:
        return not rows
    height, width, expected = (size or 0 for size in rows[0])
    entries = [row for row in rows[1:] if len(row) > 1]
    fit = all((row[0] or 0) <= height and (row[1] or 0) <= width for row in entries)
    return fit and (len(entries) <= expected or height == width)


def _data(lines: Iterator[str]) -> Iterator[list[str]]:
    for line in lines:
        words = (line.partition("%")[0] if "%" in line else line).split()
        if words and words[0][0] != "#":
            yield words


def _value(words: list[str], is_complex: bool) -> float | None:
    """Return the weight in an entry's numbers: NaN for what is no finite number, None for what is no number."""
    value = finite(words[0])
    if value is None:
        word = words[0].lower()
        value = np.nan if word.lstrip("+-") in ("nan", "inf", "infinity") else finite(word.replace("d", "e"))
    if value is None or not is_complex or len(words) < 2:
        return value
    imaginary = _value(words[1:], False)
    return None if imaginary is None else hypot(value, imaginary)


def _coordinates(document: Document, header: _Header, lines: Iterator[str]) -> _Entries:
    height, width, expected = header.sizes
    is_complex = "complex" in header.banner
    ends, values = array("q"), array("d")
    count = first_length = length = zero_line = 0
    for words in _data(lines):
        count, length = count + 1, len(words)
        first_length = first_length or length
        if length < 2:
            document.reject("an entry has no column")
            continue
        row, column = whole(words[0]), whole(words[1])
        value = _value(words[2:], is_complex) if length > 2 else np.nan
        if row is None or column is None or value is None:
            document.reject(f"{shown(' '.join(words))} is not a row, a column and perhaps a number")
        elif row > height or column > width:
            document.reject(f"the entry {shown(' '.join(words[:2]))} lies outside the {height:,} by {width:,} matrix")
        else:
            if not row or not column:
                zero_line = zero_line or document.line
            ends.extend((row, column))
            values.append(value)
    _check_count(document, header, count, expected)
    if length < first_length:
        raise document.incomplete("its last entry is shorter than its first")
    rows, columns = np.asarray(ends).reshape(-1, 2).T
    if zero_line:
        document.line = zero_line
        if rows.max() == height or columns.max() == width:
            raise document.error(f"rows and columns count from 1, not 0. Fix the line, or {_EDGE_LIST}.")
        document.doubt("zero", "rows and columns count from 0 here, so each node's id is one more than its number.")
    first = 0 if zero_line else 1
    return _Entries(rows - first, columns - first, None if np.isnan(values).all() else np.asarray(values))


def _array(document: Document, header: _Header, lines: Iterator[str]) -> _Entries:
    """Read every value, column by column. A symmetric matrix lists only its lower triangle."""
    height, width = header.sizes[:2]
    step = 2 if "complex" in header.banner else 1
    listed = array("d")
    for words in _data(lines):
        for start in range(0, len(words), step):
            if (value := _value(words[start : start + step], step == 2)) is None:
                raise document.error(f"{shown(words[start])} is not a number. Fix the line.")
            listed.append(value)
    values = np.asarray(listed)
    filled = np.flatnonzero((values != 0) & ~np.isnan(values))
    if header.banner & _MIRRORED:
        skew = int("skew-symmetric" in header.banner)
        _check_count(document, header, len(values), height * (height + 1) // 2 - skew * height)
        columns, rows = (indices[filled] for indices in np.triu_indices(height, skew))
    else:
        _check_count(document, header, len(values), height * width)
        columns, rows = np.divmod(filled, height)
    return _Entries(rows, columns, values[filled])


def _check_count(document: Document, header: _Header, count: int, expected: int) -> None:
    sign = f"it declares {expected:,} entries, and has {count:,}"
    if count < expected:
        raise document.incomplete(sign if header.banner else f"{sign} ({_EDGE_LIST})")
    if count > expected:
        if "array" in header.banner:
            raise document.error(f"the matrix has too many values: {sign}. Fix its size line.")
        document.doubt("count", f"all of the file was read, though {sign}.")
