"""Files of known communities: one community a line, or a table of nodes and their communities."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from ...errors import InputError
from ...model.graph import AnyArray, Int64Array
from ..decoding import decode_text
from ..sources import read_source

_NODE_HEADINGS = ("node", "node_id", "id", "vertex", "member")
_COMMUNITY_HEADINGS = ("community", "community_id", "cluster", "group")
_DELIMITERS = "\t,;"
_DIGITS = b"0123456789"


def read_communities(path: str | os.PathLike[str], node_ids: AnyArray) -> tuple[str, Int64Array, AnyArray]:
    """Return what messages call the file, the size of each community, and the ids of all their members in a row.

    An id that is spelt as one of `node_ids` comes back as that id.
    """
    source = read_source(path, "community")
    if node_ids.dtype != object and (numbers := _plain_numbers(source.content)):
        return source.name, *numbers
    text = decode_text(source.content, source.name)
    spellings = {str(each): each for each in node_ids.tolist()}
    try:
        communities = _table(text, source.name, spellings) or list(_lines(text, spellings))
    except csv.Error as error:
        raise InputError(f"{source.name} can't be split into ids ({error}). Close its quotes.") from None
    if not communities:
        raise InputError(f"{source.name} holds no community. Give one a line, or a table headed node,community.")
    cells = list(chain.from_iterable(communities))
    meanings = {cell: spellings[cell] if cell in spellings else _respelt(cell, spellings) for cell in set(cells)}
    ids = np.fromiter(map(meanings.__getitem__, cells), object, len(cells))
    return source.name, np.array([len(each) for each in communities], np.int64), ids


def _plain_numbers(content: bytes) -> tuple[Int64Array, Int64Array] | None:
    """Read lines of plainly written whole numbers all at once. Return None for any other file."""
    if content.translate(None, _DIGITS + b" \t\n"):
        return None
    characters = np.frombuffer(b" " + content + b"\n", np.uint8)
    digits = characters >= ord("0")
    starts, stops = (np.flatnonzero(digits[1:] != digits[:-1]) + 1).reshape(-1, 2).T
    lengths = stops - starts
    if not len(starts) or lengths.max() > 18 or np.any((characters[starts] == ord("0")) & (lengths > 1)):
        return None
    sizes = np.diff(np.searchsorted(starts, np.flatnonzero(characters == ord("\n"))), prepend=0)
    return sizes[sizes > 0], np.fromstring(content, np.int64, sep=" ")


def _table(text: str, name: str, spellings: dict[str, object]) -> list[list[str]] | None:
    """Read a table whose header names a node and a community. Return None if there is no such header."""
    header = re.search(r"^(?![#%]|\s*$).*", text, re.MULTILINE)
    if header is None:
        return None
    delimiter = next((each for each in _DELIMITERS if each in header[0]), " ")
    headings = [cell.strip().strip('"').lower() for cell in header[0].split(None if delimiter == " " else delimiter)]
    places = [
        next((headings.index(each) for each in choices if each in headings), None)
        for choices in (_NODE_HEADINGS, _COMMUNITY_HEADINGS)
    ]
    if places[0] is None or places[1] is None:
        return None
    rows = csv.reader(io.StringIO(text[header.start() :]), delimiter=delimiter, skipinitialspace=True, strict=True)
    next(rows)
    communities: dict[str, list[str]] = {}
    for row in filter(any, rows):
        if len(row) <= max(places[0], places[1]) or not row[places[0]]:
            line = text.count("\n", 0, header.start()) + rows.line_num
            raise InputError(f"{name}, line {line}: the node or its community is missing. Fix the line.")
        if label := row[places[1]].strip():
            communities.setdefault(label, []).append(row[places[0]])
    if not communities:
        raise InputError(f"{name} has a header and no community. Add a row for each member of each one.")
    return list(communities.values())


def _lines(text: str, spellings: dict[str, object]) -> Iterator[list[str]]:
    """Yield the ids on each line. A line that starts with # or % is a remark, unless it starts with a node."""
    lines = [line for line in text.split("\n") if line.strip()]
    plain = [line for line in lines if line[0] not in "#%"] or lines
    splitters = [*(_splitter(each) for each in _DELIMITERS if any(each in line for line in plain)), str.split]
    # Ids may hold spaces or commas themselves, so the separator is the one that gives the most nodes.
    split = max(splitters, key=lambda split: _count_nodes(plain[:: len(plain) // 1000 + 1], split, spellings))
    for line in lines:
        cells = [line] if line in spellings else [cell for cell in split(line) if cell.strip()]
        if cells and (line[0] not in "#%" or cells[0].strip() in spellings):
            yield cells


def _splitter(delimiter: str) -> Callable[[str], list[str]]:
    if delimiter == "\t":
        return lambda line: line.split("\t")
    return lambda line: next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _count_nodes(lines: list[str], split: Callable[[str], list[str]], spellings: dict[str, object]) -> int:
    return sum(cell in spellings or cell.strip() in spellings for line in lines for cell in split(line))


def _respelt(cell: str, spellings: dict[str, object]) -> object:
    """Undo padding, and the apostrophe that keeps a spreadsheet from running an id as a formula."""
    text = cell.strip()
    return spellings.get(text, spellings.get(text.removeprefix("'"), text))
