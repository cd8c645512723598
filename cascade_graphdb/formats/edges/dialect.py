"""How a text separates its cells and marks its comments."""

import re
from collections.abc import Sequence
from itertools import dropwhile

from ... import progress
from ..cells import counted, is_number, shown
from .layout.column_roles import named_pair
from .layout.first_edge import Row, shared_names, usual_width
from .splitting import BLANKS, GAP_WORDS, split_row

DELIMITER_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "pipe", BLANKS: "space"}

_MAX_UNQUOTED = 5
_FIRST_MARK = re.compile(r"\s*(#|%|//)")
_LATER_MARK = re.compile(r"\n([#%])\1*\s")
_TWO_INTEGERS = re.compile(r"\s*[0-9]+\s+[0-9]+(\s|$)")


def split_line(line: str, delimiter: str) -> list[str]:
    return split_row(line + "\n", 0, delimiter)[0] or [line]


def comment_mark(text: str) -> str:
    """Return the file's one comment mark: the first that it uses."""
    match = _FIRST_MARK.match(text) or _LATER_MARK.search(text, 0, 1 << 20)
    return match[1] if match else "#"


def find_delimiter(lines: Sequence[str], mark: str, inner: str | None = None) -> str:
    """Choose the delimiter that splits the first lines most evenly. Blanks come last, since names hold them.

    `inner` is known to part the names within a cell.
    """
    filled = [line for line in lines if line.strip(" \t,;|")]
    lines = [line for line in filled if not line.lstrip().startswith(mark)] or filled
    tables = {
        delimiter: [Row(0, split_line(line, delimiter)) for line in lines]
        for delimiter in DELIMITER_NAMES
        if delimiter == BLANKS or any(delimiter in line for line in lines)
    }
    if inner and inner != BLANKS and any(_evenness(tables[other]) == 1 for other in tables.keys() - {inner, BLANKS}):
        tables.pop(inner, None)
    evenness = {delimiter: _evenness(rows) for delimiter, rows in tables.items()}
    for delimiter, rows in tables.items():
        # Line breaks within quotes make any table look uneven.
        headed = delimiter != BLANKS and named_pair(rows[0].cells) and any(line.count('"') % 2 for line in lines)
        if headed or (evenness[delimiter] > 0.5 and any(named_pair(row.cells) for row in rows[:10])):
            return delimiter
    common = [
        delimiter
        for delimiter, rows in tables.items()
        if delimiter != BLANKS and 2 * sum(len(row.cells) > 1 for row in rows) >= len(rows)
    ]
    best = max(common, key=evenness.__getitem__, default=BLANKS)
    if all(map(_TWO_INTEGERS.match, lines)) and any(len(row.cells[0].split()) > 1 for row in tables[best]):
        return BLANKS
    if best != "\t" and not shared_names(tables[best], 0, 1):
        # As in `a b 0,5`: the mark that seemed to part the cells stands inside one.
        for other, rows in tables.items():
            if evenness[other] >= evenness[best] and shared_names(rows, 0, 1) and _parts_whole_names(rows, best):
                return other
    return best


def quotes_all_text(lines: Sequence[str], delimiter: str, mark: str) -> bool:
    """Say whether names always stand in quotes, as R and Neo4j write them, so that a bare `NA` is no name."""
    rows = [line for line in lines if not line.lstrip().startswith(mark)]
    # Titles and Neo4j's header have no quotes.
    table = "\n".join(dropwhile(lambda line: '"' not in line, rows))
    pieces = table.split('"')
    if len(pieces) < 5 or table.count("\n") + 1 < len(rows) - _MAX_UNQUOTED:
        return False
    bare = {cell for line in " ".join(pieces[::2]).split("\n") for cell in split_line(line, delimiter)}
    return all(map(is_number, bare - {"", "TRUE", "FALSE", "true", "false", *GAP_WORDS}))


def _evenness(rows: Sequence[Row]) -> float:
    width = usual_width(rows)
    return sum(len(row.cells) == width > 1 for row in rows) / max(len(rows), 1)


def _parts_whole_names(rows: Sequence[Row], rival: str) -> bool:
    """Say whether the rival delimiter is in both of the first two cells or in neither, and never beside a gap."""
    return all(
        (rival in row.cell(0)) == (rival in row.cell(1))
        and not any(cell.startswith(rival) or cell.endswith(rival) for cell in row.cells)
        for row in rows
    )


class Comments:
    """Tells comments from edges whose first name starts with the same mark, as hashtags do."""

    def __init__(self, mark: str, lines: Sequence[str], delimiter: str) -> None:
        self.mark, self.delimiter = mark, delimiter
        rows = [Row(0, split_line(line, delimiter)) for line in lines if line.strip(" \t,;|").strip()]
        plain = [row for row in rows if not row.cells[0].startswith(mark)]
        self._width = usual_width(plain or rows)
        self._numbered = bool(plain) and all(is_number(row.cells[0]) for row in plain[1:] or plain)
        tagged = [row for row in rows if self._is_tag(row.cells[0]) and len(row.cells) == self._width > 1]
        self._tags_are_names = (
            any(self._is_tag(row.cell(1)) for row in plain + tagged) or (len(tagged) > max(1, len(rows) // 2))
        ) and not (self._numbered and tagged)
        self._opens_with_comment = bool(lines) and "".join(lines).lstrip().startswith(mark)
        self._doubts: dict[int, str] = {}

    def __call__(self, line: str, number: int) -> bool:
        line = line.lstrip()
        if not line.startswith(self.mark):
            return False
        cells = split_line(line, self.delimiter)
        if not self._is_tag(cells[0]) or len(cells) != self._width or not all(cells[:2]) or self._width < 2:
            return True
        if self._tags_are_names:
            return False
        if self._numbered or named_pair(cells):
            return True
        self._doubts[number] = line
        return self._opens_with_comment

    def report(self, name: str) -> None:
        if self._doubts:
            number, line = min(self._doubts.items())
            fate = "an edge. Put a space after the mark if it is a comment"
            if self._opens_with_comment:
                fate = "a comment. Put the name in quotes if it is an edge"
            progress.notice(
                f"{name}, line {number}: {shown(line)} was read as {fate} ({counted(len(self._doubts), 'such line')})."
            )

    def _is_tag(self, cell: str) -> bool:
        return cell.startswith(self.mark) and bool(cell[len(self.mark) : len(self.mark) + 1].strip(self.mark + " \t"))
