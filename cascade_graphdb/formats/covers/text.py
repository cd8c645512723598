"""Text to rows of cells, in the encoding and with the separator that give the network's nodes."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from ... import progress
from ...errors import InputError
from ..cells import is_number
from ..decoding import decode_text
from ..edges.delimited import EXCEL_HINT
from ..edges.dialect import split_line
from ..edges.layout.first_edge import Row
from ..edges.splitting import BLANKS, Scanner
from ..sources import Source
from .headed import MAX_TITLES, find_header
from .lists import bracketed
from .matching import Nodes

Splitter = Callable[[str], list[str]]

_DELIMITERS = "\t,;|"
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "mac_roman",
    "cp850",
    "cp932",
    "gbk",
    "cp949",
)
_SAMPLE = 1000
_KEY = re.compile(r"([0-9]+(?=:)|[^:\t]+(?=:\s|:$)):")


def decoded(source: Source, nodes: Nodes) -> str:
    """Decode as an edge list is decoded. Where that would need `--encoding`, the network's ids tell the code page."""
    encoding = None
    if not source.content.isascii() and b"\0" not in source.content and not _is_unicode(source.content):
        encoding = _code_page(source.content, nodes)
        progress.notice(f"{source.name} is not UTF-8, and was read as {encoding}. If ids go missing, save it as UTF-8.")
    try:
        return decode_text(source.content, source.name, encoding)
    except InputError as error:
        raise InputError(f"{str(error).rpartition('. ')[0]}. Save it as UTF-8 text.") from None


def _is_unicode(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return content.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"))
    return True


def _code_page(content: bytes, nodes: Nodes) -> str:
    spelt = [text for text in (*nodes.spelt, *nodes.named) if not text.isascii()]
    sample = spelt[:: len(spelt) // 100 + 1]
    found = {}
    for encoding in (*_CODE_PAGES, "latin-1"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        found[encoding] = sum(each in text for each in sample)
    return max(found, key=found.__getitem__)


def table_rows(text: str, name: str, nodes: Nodes) -> list[Row] | None:
    """Split a text that has a header. Return None if it has none."""
    delimiters, text = _without_hint(text)
    found = (match[0] for match in re.finditer(r"^(?![#%]).*\S.*", text[: 1 << 18], re.MULTILINE))
    start = [line for line, _ in zip(found, range(2 * MAX_TITLES), strict=False)]
    for delimiter in (*(each for each in delimiters if any(each in line for line in start)), BLANKS):
        head = [Row(place, split_line(line, delimiter)) for place, line in enumerate(start)]
        if (place := find_header(head, nodes, loosely=delimiter != BLANKS)) is not None:
            header = re.search(f"^{re.escape(start[place])}$", text, re.MULTILINE)
            if header:
                return [*head[:place], *_scanned(text, header.start(), delimiter, name, nodes)]
    return None


def _scanned(text: str, start: int, delimiter: str, name: str, nodes: Nodes) -> list[Row]:
    def reject(line: int, fault: str) -> None:
        raise InputError(f"{name}, line {line}: {fault}. Close its quotes.")

    def is_remark(line: str, number: int) -> bool:
        return line[:2] in ("# ", "% ") and not nodes.count(split_line(line, delimiter)[:1])

    scanner = Scanner(text + "\n", delimiter, is_remark, 1)
    scanner.advance(start)
    return list(scanner.rows(len(text), reject))


def line_rows(text: str, nodes: Nodes) -> tuple[list[Row], bool]:
    """Split each line, and say whether each starts with a key and a colon.

    A line that starts with # or % is a remark, unless it starts with a node.
    """
    delimiters, text = _without_hint(text)
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    plain = [line for line in lines.values() if not _is_marked(line)] or list(lines.values())
    sample = plain[:: len(plain) // _SAMPLE + 1]
    split, keyed = _splitter(sample, delimiters, nodes), False
    rests = [line[key.end() :] for line in sample if (key := _KEY.match(line))]
    if 2 * len(rests) > len(sample):
        by_key = partial(_after_key, _splitter(rests, delimiters, nodes))
        if _found(sample, by_key, nodes) >= max(_found(sample, split, nodes), 1):
            split, keyed = by_key, True
    rows = []
    for number, line in lines.items():
        cells = [line] if line in nodes.spelt else split(line)
        cells = [cell if cell in nodes.spelt else cell.strip() for cell in cells if cell.strip()]
        if cells and (not _is_marked(line) or cells[0] in nodes):
            rows.append(Row(number, cells))
    return rows, keyed


def _without_hint(text: str) -> tuple[str, str]:
    """Return the delimiters to try, and the text without Excel's line that names one."""
    hint = EXCEL_HINT.match(text)
    return (hint[1], text[hint.end() :]) if hint else (_DELIMITERS, text)


def _is_marked(line: str) -> bool:
    return line.startswith(("#", "%", "//"))


def _splitter(sample: Sequence[str], delimiters: str, nodes: Nodes) -> Splitter:
    """Ids may hold spaces or commas themselves, so the separator is the one that gives the most nodes."""
    present = [each for each in delimiters if any(each in line for line in sample)]
    parted: list[Splitter] = [partial(split_line, delimiter=each) for each in present]
    # Our own export has tabs and no quotes.
    bare: list[Splitter] = [partial(str.split, sep="\t")] if "\t" in present else []
    others: list[Splitter] = [str.split, partial(split_line, delimiter=BLANKS), _in_brackets]
    best = max([*bare, *parted, *others], key=lambda split: _found(sample, split, nodes))
    if best is str.split:
        return next((split for split in parted if _keeps_phrases(sample, split, nodes)), best)
    return best


def _found(sample: Sequence[str], split: Splitter, nodes: Nodes) -> int:
    return sum(nodes.count(split(line)) for line in sample)


def _keeps_phrases(sample: Sequence[str], split: Splitter, nodes: Nodes) -> bool:
    """Say whether blanks only seem to part ids, because of labels such as `Group 2`."""
    rows = [[cell.split() for cell in split(line)] for line in sample]
    phrases = [any(len(words) > 1 and _is_phrase(words, nodes) for words in row) for row in rows if len(row) > 1]
    return 2 * sum(phrases) > len(sample)


def _is_phrase(words: list[str], nodes: Nodes) -> bool:
    return not all(map(is_number, words)) and all(is_number(word) or word not in nodes for word in words)


def _in_brackets(line: str) -> list[str]:
    return listed if (listed := bracketed(line)) is not None else line.split()


def _after_key(split: Splitter, line: str) -> list[str]:
    key = _KEY.match(line)
    return [key[1], *split(line[key.end() :])] if key else split(line)
