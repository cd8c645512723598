"""Whether a table of text cells is a matrix, and where its labels are. As an edge list it would give a poor graph."""

from collections.abc import Sequence
from itertools import combinations, takewhile
from typing import NamedTuple

from ...cells import SHEET_ERRORS, is_missing, is_number, number
from ..layout.column_roles import is_column_word, likely_weight, named_pair
from ..layout.first_edge import Row
from ..layout.headings import is_table_word, is_time
from .building import spelt_alike

_MAX_TITLES = 10
_SAMPLE_CELLS = 50_000
_TICKS = {"true": 1.0, "false": 0.0, "x": 1.0}


class Shape(NamedTuple):
    first: Row
    """The first row of values."""
    headings: list[str] | None
    """The labels of the columns of values."""
    labelled: bool
    """Whether each row starts with a label."""
    titles: Sequence[Row]


def value_of(cell: str) -> float | None:
    """Return what a cell of a matrix stands for: 0 where it is empty, and None if it is no value."""
    value = number(cell)
    return value if value is not None else 0.0 if is_missing(cell) else _TICKS.get(cell.lower())


def find_shape(head: Sequence[Row], *, known: bool = False) -> Shape | None:
    """Return the shape of the matrix that starts with these rows. Unless it is `known` to be one, it must look so."""
    lead = sum(1 for _ in takewhile(_is_words, head[: _MAX_TITLES + 1]))
    body = list(head[lead:])
    if not body or (not known and (lead > _MAX_TITLES or len(body) < 2 or max(row.width for row in body) < 3)):
        return None
    header = head[lead - 1] if lead and head[lead - 1].width >= max(2, body[0].width - 1) else None
    titles = head[: lead - (header is not None)]
    if header is None and _starts_with_numbered_columns(body):
        header, body = body[0], body[1:]
    labels, top = [row.cell(0) for row in body], header.cells[: header.width] if header else []
    cornerless = (
        bool(top) and all(len(row.cells) == len(top) + 1 for row in body) and any(row.cells[-1] for row in body)
    )
    cornered = bool(top) and not cornerless and (not top[0] or top[1 : len(labels) + 1] == labels)
    labelled = cornerless or cornered or any(value_of(label) is None for label in labels)
    shape = Shape(body[0], (top[labelled and not cornerless :] if top else None), labelled, titles)
    return shape if known or _is_plain(shape, body, top) else None


def _is_words(row: Row) -> bool:
    """Say whether a row is a title or headings."""
    filled = list(filter(None, row.cells[:50]))
    later = filled[1:] if row.cells[0] else filled
    words = {cell for cell in later if value_of(cell) is None}
    return row.width < 2 or (2 * len(words) >= len(later) > 0 and not words & SHEET_ERRORS)


def _starts_with_numbered_columns(rows: Sequence[Row]) -> bool:
    top, labels = rows[0].cells[: rows[0].width], [row.cell(0) for row in rows[1:]]
    if len(set(top)) < len(top) or not labels or not all(labels):
        return False
    if not top[0]:
        return True
    columns = top if len(top) < len(rows[1].cells) else [] if is_number(top[0]) else top[1:]
    return len(labels) > 2 and columns[: len(labels)] == labels and (len(columns) == len(labels) or len(columns) > 8)


def _is_plain(shape: Shape, body: Sequence[Row], top: list[str]) -> bool:
    headings, labelled = shape.headings, shape.labelled
    width, labels = len(headings or body[0].cells[labelled:]), [row.cell(0) for row in body]
    if width < 2 or named_pair(top) or (labelled and 10 * len(set(labels)) < 9 * len(labels) - 5):
        return False
    sample = body[: max(_SAMPLE_CELLS // width, 10)]
    if not headings and len({len(row.cells) for row in sample}) > 1:
        return False
    values = [[value_of(row.cell(labelled + place)) for place in range(width)] for row in sample]
    flat = [value for row in values for value in row]
    if flat.count(None) > max(len(flat) // 20, width > 2 and bool(headings)):
        return False
    named = labelled and not all(map(is_number, labels))
    hollow = len(body) == width and _is_hollow(values)
    alike = labelled and headings and (spelt_alike(labels, headings[: len(labels)]) or set(labels) == set(headings))
    if alike and (named or hollow or (width > 3 and (len(body) == width or width > 8))):
        return True
    if any(map(_is_detail, (headings or ())[:50])) or (labelled and len(set(labels)) < len(labels)):
        return False
    framed = labelled and headings is not None
    if set(flat) <= {0, 1}:
        return (width > 2 and (framed or len(body) > 2)) or (framed and named and not top[0])
    if width < 3:
        return False
    sparse, loops = 4 * flat.count(0) >= len(flat), 5 * sum(row[0] == row[1] for row in values) >= len(values)
    if framed and named:
        return hollow or sparse or (width > 3 and not top[0])
    return hollow or (sparse and loops and width > 3 and len(body) > 2) or (width > 8 and len(body) == width)


def _is_hollow(values: Sequence[Sequence[float | None]]) -> bool:
    """Say whether a square has an empty diagonal, or is large and symmetric."""
    places = range(len(values))
    symmetric = len(values) > 3 and all(values[a][b] == values[b][a] for a, b in combinations(places, 2))
    return symmetric or (len(values) > 2 and all(values[place][place] == 0 for place in places))


def _is_detail(heading: str) -> bool:
    """Say whether a heading belongs to a table of edges."""
    known = is_table_word(heading) or is_column_word(heading) or is_time(heading)
    return len(heading) > 1 and (known or likely_weight([heading], ()) is not None)
