"""Delimited text to cells: exactly, one row at a time, or quickly, for a block of lines that are all alike."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from ...model.graph import Int64Array
from ...model.machine import release_memory
from ..cells import plain_integer
from .layout.first_edge import Row

BLANKS = " "
"""As a delimiter: any run of spaces and tabs."""
GAP_WORDS = ("NA", "null", "NULL")
"""What R and Neo4j write for no value."""
LOOK_AHEAD = 4 << 20
"""In a long file, a quoted cell must end within this many characters."""

_QUOTED = r'"(?:[^"]++|"")*+"'
_WHOLLY_QUOTED = re.compile(_QUOTED)
_MAX_DIGITS = 18


def split_row(text: str, start: int, delimiter: str) -> tuple[list[str] | None, int]:
    """Return the cells of the row at `start`, and where the next row starts. `text` ends in a line break.

    Cells are trimmed outside their quotes. They are None where a quote is never closed.
    """
    end = text.index("\n", start)
    line = text[start:end]
    if '"' not in line:
        cells = line.replace("\t", " ").split(" ") if delimiter == BLANKS else line.split(delimiter)
        cells = [cell.strip() for cell in cells]
    else:
        cells, pattern = [], _cell_pattern(delimiter)
        while True:
            match = pattern.match(text, start)
            assert match is not None
            cell, start = match[1].strip(), match.end()
            if cell.startswith('"') and cell.count('"') % 2:
                return None, end + 1
            cells.append(_unquote(cell))
            if match[2] == "\n":
                break
        end = start - 1
        if delimiter == BLANKS:
            return cells, start
    return list(filter(None, cells)) if delimiter == BLANKS else cells, end + 1


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    if delimiter == BLANKS:
        return re.compile(rf"[ \t]*+({_QUOTED}|[^ \t\n]*+)[ \t]*(\n|(?<=[ \t]))")
    mark = re.escape(delimiter)
    padding = rf"(?:(?!{mark})[^\S\n])*+"
    return re.compile(rf"({padding}{_QUOTED}{padding}|(?:(?!{mark}).)*+)({mark}|\n)")


def _unquote(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if _WHOLLY_QUOTED.fullmatch(cell) else cell


class Scanner:
    """A place in a text, which moves on by rows or by blocks of lines."""

    def __init__(
        self, text: str, delimiter: str, is_comment: Callable[[str, int], bool], line: int, more: Iterable[str] = ()
    ) -> None:
        """`more` goes on where a long text leaves off, in whole lines."""
        self.text, self.delimiter, self.is_comment, self._more = text, delimiter, is_comment, iter(more)
        self.position = 0
        self.line = line

    def block(self, size: int) -> str:
        """Return the whole lines that hold the next `size` characters, without moving. What is behind may be let go."""
        if len(self.text) - self.position < size + LOOK_AHEAD:
            self._top_up(size + 4 * LOOK_AHEAD)
        return self.text[self.position : self.text.find("\n", self.position + size) + 1 or None]

    def _top_up(self, wanted: int) -> None:
        pieces = []
        while wanted > 0 and (piece := next(self._more, None)) is not None:
            pieces.append(piece)
            wanted -= len(piece)
        if pieces:
            self.text, self.position = "".join([self.text[self.position :], *pieces]), 0
            # What is kept of each block lies between the gaps that its text leaves, which are then not used again.
            release_memory()

    def advance(self, position: int, lines: int | None = None) -> None:
        self.line += self.text.count("\n", self.position, position) if lines is None else lines
        self.position = position

    def rows(self, size: int, reject: Callable[[int, str], None]) -> Iterator[Row]:
        """Yield the rows that start within the next `size` characters, without comments and blank rows."""
        stop = min(self.position + size, len(self.text))
        while self.position < stop:
            line, start = self.line, self.position
            end = self.text.index("\n", start)
            if self.is_comment(self.text[start:end], line):
                self.advance(end + 1)
                continue
            cells, end = split_row(self.text, start, self.delimiter)
            self.advance(end)
            if cells is None:
                reject(line, "a quote is opened and not closed")
            elif any(cells):
                remark = self.delimiter == BLANKS and "#" in cells[2:]
                yield Row(line, cells[: cells.index("#", 2)] if remark else cells)


def integer_block(block: str, delimiter: str, width: int) -> Int64Array | None:
    """Return the block as a table, if each line is `width` plainly written integers and single delimiters."""
    if not block.isascii() or len(delimiter) > 1 or not delimiter.isascii() or delimiter.isdigit():
        return None
    raw = (block.replace("\t", " ") if delimiter == BLANKS else block).encode()
    codes = np.frombuffer(raw, np.uint8)
    stops = np.flatnonzero(codes - np.uint8(ord("0")) > 9)
    if codes[stops].tobytes() != (delimiter * (width - 1) + "\n").encode() * (len(stops) // width) or not len(stops):
        return None
    lengths = np.diff(stops, prepend=-1) - 1
    if lengths.min() < 1 or lengths.max() > _MAX_DIGITS or ((codes[stops - lengths] == ord("0")) & (lengths > 1)).any():
        return None
    return np.fromstring(raw.replace(delimiter.encode(), b" "), np.int64, sep=" ").reshape(-1, width)


def integer_column(cells: list[str]) -> Int64Array | None:
    return integer_block("\n".join(cells) + "\n", ",", 1) if cells and cells[0].isdigit() else None


def text_block(block: str, delimiter: str, width: int, places: list[int]) -> list[list[str]] | None:
    """Return the trimmed columns at `places`, if each line has `width` cells and no delimiter within quotes."""
    if len(delimiter) > 1 or not delimiter.isascii():
        return None
    block = block.replace("\t", " ") if delimiter == BLANKS else block
    others = bytes(set(range(256)) - set(f'{delimiter}"\n'.encode()))
    skeleton = block.encode(errors="replace").translate(None, others).replace(b'""', b"")
    if skeleton != (delimiter * (width - 1) + "\n").encode() * block.count("\n"):
        return None
    cells = block[:-1].replace("\n", delimiter).split(delimiter)
    if delimiter == BLANKS and ("#" in cells or not all(map(str.strip, cells))):
        return None
    columns = [list(map(str.strip, cells[place::width])) for place in places]
    return [list(map(_unquote, column)) for column in columns] if '"' in block else columns


def without_gap_words(text: str, delimiter: str) -> str:
    r"""Empty each cell that is a gap word with no quotes.

    >>> without_gap_words('NA,"NA","a,NA,b",NA\n', ",")
    '"","NA","a,NA,b",""\n'
    """
    mark = r"[ \t]" if delimiter == BLANKS else re.escape(delimiter)
    pieces = text.split('"')
    outside = "\n" + "\0".join(pieces[::2])
    pattern = rf"((?:\n|{mark}) ?)(?:{'|'.join(GAP_WORDS)})(?= ?(?:\n|{mark}))"
    pieces[::2] = re.sub(pattern, r'\1""', outside)[1:].split("\0")
    return '"'.join(pieces)


def single_spaced(block: str) -> str:
    """Take the padding out of lines that have no quotes."""
    block = block.replace("\t", " ")
    while "  " in block:
        block = block.replace("  ", " ")
    return block.replace(" \n", "\n").replace("\n ", "\n").lstrip(" ")


def all_integers(texts: Sequence[str]) -> Int64Array | None:
    values = []
    for text in texts:
        if (value := plain_integer(text)) is None:
            return None
        values.append(value)
    return np.array(values, np.int64)
