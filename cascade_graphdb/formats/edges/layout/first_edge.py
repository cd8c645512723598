"""Where the edges start in a table of text cells, and which columns they are in. Any source of rows can use this."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from .... import progress
from ....errors import InputError
from ...cells import SHEET_ERRORS, counted, is_missing, is_number, number, shown
from ...options import ReadOptions
from .column_roles import (
    Columns,
    choose_columns,
    find_name,
    is_column_word,
    is_position,
    judged_ends,
    likely_weight,
    named_pair,
    numbered_pair,
    role_pair,
)
from .end_columns import other_ends
from .headings import is_table_word

HEAD_ROWS = 500
"""How many of a table's first rows `find_layout` should see."""
SPREAD_ROWS = 1500
"""How many it should see from all over the rest."""
_MAX_TITLES = 30
_DECORATED = re.compile(r"\([^)]*|.*:")
_PANDAS_HEADER = ["", "0", "1"]
_R_HEADING = re.compile(r"[VX][0-9]+")
_EARLIEST_TIMESTAMP = 10**7


class Row(NamedTuple):
    """A row that is not blank, with its cells trimmed."""

    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        return next((place + 1 for place in reversed(range(len(self.cells))) if self.cells[place]), 0)

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


class Layout(NamedTuple):
    first: Row
    """The first row of edges."""
    header: Row | None
    columns: Columns
    widths: range | None
    """How many cells a row may have, or None for any number."""


def find_layout(
    head: Sequence[Row], name: str, options: ReadOptions, commented: Row | None = None, spread: Iterable[list[str]] = ()
) -> Layout:
    """Work out a table's layout from its first rows.

    `commented` is a comment above them that may name the columns. `spread` has the cells of rows from all over the
    rest, in order, since the first rows of a sorted table are not like the others.
    """
    if not head:
        raise InputError(f"{name} has no edges. Give a file with one edge a line.")
    if not options.ends_given:
        _refuse_matrix(head, name)
    header, start = _find_header(head, name, options, commented)
    rows = head[start:]
    if not rows:
        raise InputError(f"{name} has a header and no edges. If line {head[-1].line} is an edge, pass --no-header.")
    if titles := [row for row in head[:start] if row is not header]:
        progress.notice(
            f"{name}, line {titles[0].line}: {counted(len(titles), 'row')} above the table skipped as a title, "
            f"starting {shown(' '.join(titles[0].cells).strip())}. Pass --skip-rows to say where the table starts."
        )
    sample = [row.cells for row in rows]
    if (width := usual_width(rows)) > 2:
        sample += [cells for cells in spread if len(cells) == width]
    if header is None:
        columns, widths = _unnamed_columns(rows, sample, name, options)
    else:
        header = _with_row_names(header, rows, name)
        columns, widths = _named_columns(header, rows, sample, name, options)
    if not options.ends_given and options.split is None and not (header and named_pair(header.cells)):
        _refuse_other_ends(rows, columns, name)
    return Layout(rows[0], header, columns, None if options.ends_given and header is None else widths)


def spread_places(count: int) -> list[int]:
    """Return the places of the first rows of a table that is all at hand, and of some from all over the rest."""
    return [*range(min(count, HEAD_ROWS)), *range(HEAD_ROWS, count, count // SPREAD_ROWS + 1)]


def usual_width(rows: Sequence[Row]) -> int:
    """Return the commonest number of cells, leaving out rows with a single one."""
    return max(Counter(len(row.cells) for row in rows if len(row.cells) > 1).most_common(1), default=(1,))[0]


def shared_names(rows: Sequence[Row], first: int, second: int) -> int:
    """Count the names that stand in both columns, as the nodes of most networks do."""
    return len({row.cell(first) for row in rows} & {row.cell(second) for row in rows} - {""})


def names_columns(row: Row, options: ReadOptions) -> bool:
    """Say whether a row holds the names that the user asked for, or else a well-known pair."""
    wanted = [str(column) for column in options.columns.values() if not is_position(column)]
    return (bool(wanted) and all(find_name(row.cells, word) is not None for word in wanted)) or bool(
        named_pair(row.cells)
    )


def _find_header(head: Sequence[Row], name: str, options: ReadOptions, commented: Row | None) -> tuple[Row | None, int]:
    """Return the header, and the place in `head` of the first edge."""
    titles = 0 if options.skip_rows else _count_titles(head)
    if options.header is False:
        return None, titles
    for place, row in enumerate(head[:_MAX_TITLES]):
        if not names_columns(row, options):
            continue
        surely = place <= titles and (role_pair(row.cells) or _heads_numbers(row, head[place + 1 :]))
        if not surely and _recurs(row, head):
            break
        edges_above = place > titles + 1 or (place > titles and _recurs(head[titles], head))
        if edges_above and not _set_apart(head, place):
            raise InputError(
                f"{name}, line {row.line}: this looks like a header, with rows above it. "
                f"Pass --skip-rows {row.line - 1} if it is, or --no-header if it is an edge."
            )
        return row, place + 1
    if commented and len(commented.cells) == usual_width(head) and names_columns(commented, options):
        return commented, titles
    first, rest = head[titles], head[titles + 1 :]
    if options.header or not all(map(is_position, options.columns.values())):
        return first, titles + 1
    if first.cells[:3] == _PANDAS_HEADER or (not _recurs(first, head) and _stands_out(first, rest)):
        progress.notice(
            f"{name}, line {first.line}: {', '.join(map(shown, first.cells[:3]))} was taken as a header. "
            "Pass --no-header if it is an edge."
        )
        return first, titles + 1
    return None, titles


def _count_titles(head: Sequence[Row]) -> int:
    """Count the first rows that are neither edges nor a header: lone cells, and prose above numbers."""
    width = usual_width(head)
    words = next((place for place, row in enumerate(head) if all(map(is_number, row.cells[:2])) and row.width > 1), 0)
    if words > _MAX_TITLES or not all(is_number(cell) for row in head[words:] for cell in row.cells[:2] if cell):
        words = 0
    for place, row in enumerate(head[:_MAX_TITLES]):
        lone = sum(map(bool, row.cells)) < 2 and not _lacks_an_end(row, head)
        prose = place < words and (len(row.cells) != width or (place < words - 1 and _set_apart(head, place + 1)))
        if not lone and not prose:
            return place
    return 0


def _lacks_an_end(row: Row, head: Sequence[Row]) -> bool:
    return len(row.cells) > 1 and (any(map(is_number, row.cells)) or _recurs(row, head))


def _set_apart(head: Sequence[Row], place: int) -> bool:
    """Say whether the rows above this one are plainly not part of its table."""
    below = head[place]
    return below.line > head[place - 1].line + 1 or all(
        row.width != below.width or row.cells[0].endswith(":") or not all(row.cells[:2]) for row in head[:place]
    )


def _recurs(row: Row, head: Sequence[Row]) -> bool:
    """Say whether a word that would name a column of nodes is itself a node further down."""
    ends = named_pair(row.cells) or (0, 1)
    words = {row.cell(end) for end in ends} - {""}
    others = (other for other in head if other.line > row.line and other.cells != row.cells)
    return any(other.cell(end) in words for other in others for end in ends)


def _stands_out(first: Row, rest: Sequence[Row]) -> bool:
    """Say whether a row with no well-known names in it is a header all the same."""
    if sum(map(is_column_word, first.cells)) > 1 and not any(map(is_number, first.cells)):
        return True
    if not rest:
        return False
    if _are_table_words(first, rest) or _leaves_a_corner(first, rest) or _lacks_browser_quotes(first, rest):
        return True
    if first.cells in (["0", "1"], ["0", "1", "2"]):
        return not any(is_number(cell) for row in rest for cell in row.cells[:2])
    if any(map(is_number, first.cells[:2])):
        return False
    stem = first.cell(0)[:-1]
    if len(stem) > 2 and numbered_pair(first.cells[:2], any_noun=True) and not _starts_a_name(stem, rest):
        return True
    return _heads_numbers(first, rest)


def _are_table_words(first: Row, rest: Sequence[Row]) -> bool:
    """Recognise `person,movie,type`, and the `V1,V2` that R makes up."""
    below = {cell for row in rest if row.cells != first.cells for cell in row.cells}
    if any(map(is_number, first.cells)) or not below.isdisjoint(filter(None, first.cells)):
        return False
    if first.width > 1 and all(map(_R_HEADING.fullmatch, filter(None, first.cells))):
        return not any(map(_R_HEADING.fullmatch, below))
    return sum(is_table_word(cell) or is_column_word(cell) for cell in first.cells) > 1


def _leaves_a_corner(first: Row, rest: Sequence[Row]) -> bool:
    """Recognise the empty heading that R and pandas give to the rows' numbers."""
    if first.cells[0] or first.width < 3 or any(map(is_number, first.cells)):
        return False
    return all(row.cells[0].isdecimal() for row in rest) and len({row.cells[0] for row in rest}) == len(rest)


def _lacks_browser_quotes(first: Row, rest: Sequence[Row]) -> bool:
    return '"' not in "".join(first.cells) and all(row.cell(0)[:1] == row.cell(1)[:1] == '"' for row in rest)


def _starts_a_name(stem: str, rows: Sequence[Row]) -> bool:
    return any(cell.startswith(stem) for row in rows for cell in row.cells[:2])


def _heads_numbers(first: Row, rest: Sequence[Row]) -> bool:
    words = (place for place, cell in enumerate(first.cells) if not is_number(cell) and not is_missing(cell))
    return any(_holds_numbers(rest, place) for place in words)


def _holds_numbers(rows: Sequence[Row], place: int) -> bool:
    cells = [cell for row in rows if not is_missing(cell := row.cell(place)) and cell not in SHEET_ERRORS]
    return bool(cells) and all(map(is_number, cells))


def _doubt_weights(rows: Sequence[Row], place: int, name: str) -> bool:
    """Point out a column that would be the weights, but for a few words in it."""
    odd = [row for row in rows if not is_number(row.cell(place)) and not is_missing(row.cell(place))]
    if not odd or len(odd) >= sum(is_number(row.cell(place)) for row in rows):
        return False
    progress.notice(
        f"{name}, line {odd[0].line}: {shown(odd[0].cell(place))} is not a number, so column {place + 1} was not read "
        f"as weights. If it holds them, fix the line, or pass --weight {place + 1} --skip-bad-lines."
    )
    return True


def _with_row_names(header: Row, rows: Sequence[Row], name: str) -> Row:
    """Return the header with an empty first cell, where R wrote none above its row names."""
    labels = [row.cells[0] for row in rows]
    if any(len(row.cells) != header.width + 1 for row in rows) or not any(row.cells[-1] for row in rows):
        return header
    if len(set(labels)) < len(rows) or not all(map(str.isdecimal, labels)):
        return header
    verdict = other_ends([row.cells for row in rows], dict.fromkeys(range(3), ""), (0, 1))
    if (verdict and verdict.plain) or not any(is_number(row.cells[1]) for row in rows):
        progress.notice(
            f"{name}, line {header.line}: the header has no name for column 1, which was taken as R's row names. "
            f"Pass --skip-rows {header.line} --source 1 --target 2 if it holds nodes."
        )
        return Row(header.line, ["", *header.cells])
    if labels == [str(count) for count in range(1, len(rows) + 1)]:
        raise InputError(
            f"{name}, line {rows[0].line}: the rows have a column that the header lacks. If it numbers them, "
            f"pass --skip-rows {header.line} --source 2 --target 3."
        )
    return header


def _named_columns(
    header: Row, rows: Sequence[Row], sample: Sequence[list[str]], name: str, options: ReadOptions
) -> tuple[Columns, range]:
    names = header.cells[: header.width]
    blank = [place for place, cell in enumerate(names) if not cell and not any(row.cell(place) for row in rows)]
    columns = choose_columns(names, len(names), name, options, blank, sample)
    likely = likely_weight(names, columns)
    if columns.weight is None and likely is not None:
        if _holds_numbers(rows, likely):
            columns = columns._replace(weight=likely)
        elif options.project is None:
            _doubt_weights(rows, likely, name)
    return columns, range(len(names) + 1)


def _unnamed_columns(
    rows: Sequence[Row], sample: Sequence[list[str]], name: str, options: ReadOptions
) -> tuple[Columns, range]:
    width, widest = usual_width(rows), max(row.width for row in rows)
    if widest < 2:
        raise InputError(
            f"{name}, line {rows[0].line}: {shown(rows[0].cells[0])} is one column, and an edge needs two. "
            "Give an edge list, or pass --delimiter."
        )
    if len(rows) > 1 and not options.ends_given and all(_DECORATED.fullmatch(row.cells[0]) for row in rows):
        raise InputError(
            f"{name}, line {rows[0].line}: {shown(rows[0].cells[0])} looks like the start of a tuple or a list of "
            "neighbours. Save one edge a line, as two names, or pass --source and --target if it is a name."
        )
    widths = range(width, width + 1)
    if widest <= 4 and all(_holds_numbers(rows, place) for place in range(2, widest)):
        widths = range(2, max(width, widest) + 1)
        odd = next((row for row in rows if len(row.cells) != width and row.width > 1), None)
        if odd and not options.ends_given:
            progress.notice(
                f"{name}, line {odd.line}: {len(odd.cells)} cells, where most lines have {width}. Each line was read "
                "as one edge between its first two. Pass --source 1 --target 2 if that is right."
            )
    if options.columns:
        columns = choose_columns(None, max(width, widest), name, options, (), sample)
        others = [place for place in range(columns.target + 1, widest) if place not in columns]
        weighted = options.columns.keys() == {"time"} and others and _holds_weights(rows, others)
        return columns._replace(weight=others[0]) if weighted else columns, widths
    filled = [place for place in range(widths[-1]) if any(row.cell(place) for row in rows)]
    if len(filled) < 2 or (filled[1] > filled[0] + 1 and not shared_names(rows, filled[0], filled[1])):
        filled = [0, 1]
    judged = judged_ends(sample, dict.fromkeys(filled, ""), (filled[0], filled[1]), name)
    source, target = judged or filled[:2]
    others = [place for place in filled if place > target]
    if others and _holds_weights(rows, others):
        return Columns(source, target, others[0]), widths
    if others and not _holds_numbers(rows, others[0]) and not _doubt_weights(rows, others[0], name) and not judged:
        progress.notice(
            f"{name} has {len(filled)} columns and no header. Edges were read from the first two. "
            "Pass --source and --target to choose others, or --delimiter if names were cut in two."
        )
    return Columns(source, target), widths


def _holds_weights(rows: Sequence[Row], others: Sequence[int]) -> bool:
    """Say whether the first column after the ends is numbers, not times, with at most one column after it."""
    if len(others) > 2 or not all(_holds_numbers(rows, place) for place in others):
        return False
    values = [value for row in rows if (value := number(row.cell(others[0]))) is not None]
    return min(values) < _EARLIEST_TIMESTAMP


def _refuse_other_ends(rows: Sequence[Row], columns: Columns, name: str) -> None:
    """Stop where the chosen columns share no name and two others do, as in `a knows b`."""
    if shared_names(rows, columns.source, columns.target):
        return
    texts = [place for place in range(min(usual_width(rows), 8)) if not _holds_numbers(rows, place)]
    for first, second in combinations(texts, 2):
        if shared_names(rows, first, second):
            raise InputError(
                f"{name}, line {rows[0].line}: it is unclear which columns hold the nodes. Pass --source and "
                f"--target: columns {first + 1} and {second + 1} have names in common."
            )


def _refuse_matrix(head: Sequence[Row], name: str) -> None:
    if named_pair(head[0].cells) or usual_width(head) < 3:
        return
    for start in range(min(3, len(head) - 1)):
        if _is_matrix(head[start:]):
            raise InputError(
                f"{name}, line {head[start].line}: this looks like a matrix or a list of neighbours, not a list of "
                "edges. Pass --format matrix or --format adjlist, or --source and --target if it has one edge a line."
            )
        if head[start].width > 1 and is_number(head[start].cell(1)):
            return


def _is_matrix(rows: Sequence[Row]) -> bool:
    top, labels = rows[0].cells, [row.cells[0] for row in rows[1:]]
    if named_pair(top):
        return False
    if len(labels) > 1 and all(cell in ("", "-") or is_number(cell) for row in rows[1:] for cell in row.cells[1:]):
        columns = top[1:] if len(top) == len(rows[1].cells) else top
        labelled = columns[: len(labels)] == labels and len(rows[1].cells) == len(columns) + 1
        if labelled and (len(labels) > 2 or not is_number(top[0])):
            return True
    if len(rows) > 2 and all(row.width > 3 and set(row.cells[1:]) <= {"0", "1"} for row in rows):
        return True
    values = [[number(cell) for cell in row.cells[: row.width]] for row in rows]
    if len(values) < 3 or any(None in row for row in values):
        return False
    size = len(values)
    if max(map(len, values)) > 8 or all(value in (0, 1) for row in values for value in row):
        return max(map(len, values)) > 2
    if any(len(row) != size for row in values):
        return False
    symmetric = all(values[first][second] == values[second][first] for first, second in combinations(range(size), 2))
    return all(values[place][place] == 0 for place in range(size)) or (symmetric and size > 3)
