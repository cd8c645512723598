"""Edge lists as text, with the habits of the programs and collections that write them."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice, takewhile

from ... import progress
from ...errors import InputError
from ...model.graph import Graph
from ..decoding import decode_pieces
from ..options import ReadOptions
from ..sources import Source
from .dialect import DELIMITER_NAMES, Comments, comment_mark, find_delimiter, quotes_all_text, split_line
from .layout.first_edge import HEAD_ROWS, SPREAD_ROWS, Row, find_layout, usual_width
from .matrices.rows import read_matrix
from .rows_to_graph import EdgeCollector
from .splitting import (
    BLANKS,
    GAP_WORDS,
    LOOK_AHEAD,
    Scanner,
    integer_block,
    single_spaced,
    text_block,
    without_gap_words,
)

BLOCK_SIZE = 1 << 17
MAX_LINE = 1 << 20

EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*$', re.MULTILINE | re.IGNORECASE)
_NETWORKX_LINE = re.compile(r"\S.*?([ \t,;|])\{(?:'.*)?\}")
_NETWORKX_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([-+.\w]+)")
_KONECT_BIPARTITE = re.compile(r"%\s*bip\b")
_DECLARED_EDGES = re.compile(r"^# Nodes: \d+ Edges: (\d{1,18})\b|\A% *(?:sym|asym|bip)\b.*\n% *(\d{1,18})\b", re.M)


def read(source: Source, options: ReadOptions) -> Graph:
    name = source.name
    more = decode_pieces(source.content, source.rest, name, options.encoding)
    text = _without_lines(more, options.skip_rows, name)
    more = map(_ended, filter(None, more))
    delimiter = options.separator
    if hint := EXCEL_HINT.match(text):
        delimiter, text = delimiter or hint[1], text[hint.end() :]
    mark = comment_mark(text)
    lines = _first_lines(text, mark, name, options.skip_rows + 1)
    if plain := _dictionary_remover(text, lines, mark):
        text, more = plain(text), map(plain, more)
        lines = _first_lines(text, mark, name, options.skip_rows + 1)
    delimiter = delimiter or find_delimiter(lines, mark, options.split)
    progress.record(separator=delimiter)
    gap = "empty"
    if quotes_all_text(lines, delimiter, mark):
        if words := [word for word in GAP_WORDS if word in text]:
            gap = f"missing (empty, or {words[0]} with no quotes)"
        more = _without_gaps(chain([text], more), delimiter)
        lines = _first_lines(text := next(more), mark, name, options.skip_rows + 1)
    comments = Comments(mark, lines, delimiter)

    faults: list[tuple[int, str]] = []
    scanner = Scanner(text, delimiter, comments, options.skip_rows + 1)
    head = list(islice(scanner.rows(sum(map(len, lines)) + len(lines), lambda *fault: faults.append(fault)), HEAD_ROWS))
    if faults and not head:
        _refuse(name, *faults[0])

    def every_row() -> Iterator[Row]:
        whole = Scanner(text, delimiter, comments, options.skip_rows + 1, more)
        while block := whole.block(BLOCK_SIZE):
            yield from whole.rows(len(block), partial(_refuse, name))

    if matrix := read_matrix(head, every_row, name, options):
        return matrix
    preamble = list(takewhile(lambda line: not line.strip() or line.lstrip().startswith(mark), lines))
    commented = _last_comment(preamble, mark, delimiter, options.skip_rows + 1)
    layout = find_layout(head, name, options, commented, _spread(scanner, mark))

    edges = EdgeCollector(layout, name, options, gap)
    scanner = Scanner(text, delimiter, comments, options.skip_rows + 1, more)
    for fault in faults:
        if fault[0] < layout.first.line:
            edges.reject(*fault)
    while scanner.line < layout.first.line:
        scanner.advance(text.index("\n", scanner.position) + 1)
    width = usual_width([row for row in head if row.line >= layout.first.line])
    _collect(scanner, edges, width, mark, len(text) - scanner.position if source.rest is None else source.size)
    comments.report(name)
    return _finish(edges, "\n".join(preamble).strip(), delimiter)


def rows_under(header: str, text: str, name: str, options: ReadOptions) -> Iterator[Row]:
    """Yield the row that the pattern `header` finds near the top, and all below it, parted as that one is."""
    found = re.search(header, text[: 1 << 16], re.MULTILINE)
    if found is None:
        return iter(())
    line = text[found.start() : found.start() + MAX_LINE].partition("\n")[0]
    delimiter = options.separator or max(",;\t|", key=line.count)
    scanner = Scanner(text + "\n", delimiter, lambda *_: False, 1)
    scanner.advance(found.start())
    return scanner.rows(len(text), partial(_refuse, name))


def _refuse(name: str, line: int, fault: str) -> None:
    raise InputError(f"{name}, line {line}: {fault}. Fix the line.")


def _without_lines(pieces: Iterator[str], count: int, name: str) -> str:
    """Drop the first lines, and return the start of the rest."""
    left, text = count, _ended(next(pieces))
    while left and left >= (lines := text.count("\n")):
        if (piece := next(filter(None, pieces), None)) is None:
            raise InputError(f"{name} has nothing after line {count}. Give --skip-rows a smaller number.")
        left, text = left - lines, _ended(piece)
    text = text.split("\n", left)[-1]
    while len(text) < LOOK_AHEAD and (piece := next(filter(None, pieces), None)):
        text += _ended(piece)
    return text


def _ended(text: str) -> str:
    return text if text.endswith("\n") else text + "\n"


def _without_gaps(pieces: Iterable[str], delimiter: str) -> Iterator[str]:
    quoted = 0
    for piece in pieces:
        has_gaps = any(word in piece for word in GAP_WORDS)
        yield without_gap_words('"' * quoted + piece, delimiter)[quoted:] if has_gaps else piece
        quoted = (quoted + piece.count('"')) % 2


def _first_lines(text: str, mark: str, name: str, first_number: int) -> list[str]:
    """Return enough lines to tell the dialect by, however many comments and blank lines come first."""
    lines: list[str] = []
    start = filled = size = 0
    while start < len(text) and filled < HEAD_ROWS and size < MAX_LINE:
        end = text.index("\n", start)
        if end - start > MAX_LINE:
            raise InputError(
                f"{name}, line {first_number + len(lines)}: over {MAX_LINE:,} characters long. Save one edge a line."
            )
        line, start = text[start:end], end + 1
        lines.append(line)
        if line.strip(" \t,;|") and not line.lstrip().startswith(mark + " "):
            filled, size = filled + (not line.lstrip().startswith(mark)), size + len(line)
    return lines


def _dictionary_remover(text: str, lines: list[str], mark: str) -> Callable[[str], str] | None:
    """Return what turns networkx's `a b {'weight': 2}` into `a b 2`, if that is what the lines are."""
    matches = [_NETWORKX_LINE.fullmatch(line[:2000].strip()) for line in lines if line.strip() and line[0] != mark[0]]
    if not matches or not matches[0] or not all(matches):
        return None
    gap = matches[0][1]
    weighted = "'weight': " in text

    def weight(dictionary: re.Match[str]) -> str:
        found = _NETWORKX_WEIGHT.search(dictionary[0])
        return gap + (found[1] if found else "nan") if weighted else ""

    return partial(re.sub, re.escape(gap) + r"\{['}].*", weight)


def _last_comment(preamble: list[str], mark: str, delimiter: str, first_number: int) -> Row | None:
    for number, line in reversed(list(enumerate(preamble, first_number))):
        if words := line.strip().lstrip(mark).strip():
            return Row(number, split_line(words, delimiter))
    return None


def _spread(scanner: Scanner, mark: str) -> Iterator[list[str]]:
    """Yield the cells of lines from all over the text that the scanner has yet to read."""
    text, start = scanner.text, scanner.position
    step = (len(text) - start) // SPREAD_ROWS
    while 0 < start < len(text):
        end = text.index("\n", start)
        if end - start < MAX_LINE and not text.startswith(mark, start):
            yield split_line(text[start:end], scanner.delimiter)
        start = text.find("\n", max(end, start + step)) + 1


def _collect(scanner: Scanner, edges: EdgeCollector, width: int, mark: str, size: int | None) -> None:
    with progress.task("Reading edges", size) as advance:
        while block := scanner.block(BLOCK_SIZE):
            start = scanner.position
            before = edges.rows
            if not _has_comment(block, mark) and _add_block(block, scanner.delimiter, width, edges):
                scanner.advance(start + len(block), edges.rows - before)
            else:
                edges.add_rows(scanner.rows(len(block), edges.reject))
            advance(scanner.position - start)
            edges.refuse_too_many()


def _has_comment(block: str, mark: str) -> bool:
    return mark in block and bool(re.search(rf"^[^\S\n]*{mark}", block, re.MULTILINE))


def _add_block(block: str, delimiter: str, width: int, edges: EdgeCollector) -> bool:
    """Add lines that are all alike, or return False."""
    layout = edges.layout
    places = [place for place in layout.columns if place is not None]
    if layout.columns.time is not None or max(places) >= width or (layout.widths and width not in layout.widths):
        return False
    table = integer_block(block, delimiter, width)
    if table is None and delimiter == BLANKS and '"' not in block:
        block = single_spaced(block)
        table = integer_block(block, delimiter, width)
    if table is not None:
        edges.add_integers(table)
        return True
    columns = text_block(block, delimiter, width, places)
    return columns is not None and edges.add_columns(columns[0], columns[1], columns[2] if columns[2:] else None)


def _finish(edges: EdgeCollector, preamble: str, delimiter: str) -> Graph:
    bipartite = _KONECT_BIPARTITE.match(preamble) and edges.options.project is None
    format = f"{DELIMITER_NAMES.get(delimiter, repr(delimiter))}-separated edge list"
    graph = edges.finish(format, ("L", "R") if bipartite else None)
    if bipartite:
        progress.notice(
            f"{edges.name} is bipartite, and numbers each side on its own: the nodes are called L1, L2, ... and "
            "R1, R2, ... Pass --skip-rows 1 if both columns number the same nodes."
        )
    declared = _DECLARED_EDGES.search(preamble)
    if declared and edges.rows < (expected := int(declared[1] or declared[2])):
        progress.notice(
            f"{edges.name} says that it has {expected:,} edges, and lists {edges.rows:,}. "
            "If it was cut short, download or copy it again."
        )
    return graph
