"""Adjacency lists. networkx's reader must be told the separator, and takes a header or a title for nodes."""

import re
from array import array
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ....errors import InputError, UsageError
from ....model.graph import Graph
from ...cells import counted, shown
from ...edges.delimited import EXCEL_HINT
from ...edges.splitting import all_integers
from ...options import ReadOptions
from ...sources import Source
from ..building import GraphBuilder
from ..document import Document
from .lines import Cutting, find_cutting, is_comment
from .signs import FIRST_LINES

_MAX_TITLES = 5
_SAMPLE = 1 << 18
_HEADER = re.compile(r"(?:node|vertex|id|name|source|from|ego)\S{0,9} (?:neighbou?r|adjacen|target|to\b|alter|friend)")
_COUNTED_NODE = re.compile(r"(.+)[ \t,;|]([0-9]{1,9})")
_NEIGHBOUR = re.compile(r"(.{1,1000}?)[ \t,;|](\{(?:'.*)?\})")
_VALUE = re.compile(r"'([^']{1,200})': (?:np\.\w+\()?([-+.\w]+)")


def read(source: Source, options: ReadOptions) -> Graph:
    document = Document(source, options, "adjacency list", ("--delimiter", "--header", "--no-header", "--skip-rows"))
    lines = (
        (document.line, line)
        for line in document.lines()
        if document.line > options.skip_rows and line.strip(" \t,;|") and not is_comment(line)
    )
    head, separator = list(islice(lines, FIRST_LINES)), options.separator
    if head and (hint := EXCEL_HINT.match(head[0][1])):
        head, separator = head[1:], separator or hint[1]
    texts = [line for _, line in head]
    if texts and _COUNTED_NODE.fullmatch(texts[0]) and any(map(_NEIGHBOUR.fullmatch, texts)):
        return _read_multiline(document, chain(head, lines))
    if options.weight is not None:
        raise UsageError(f"--weight does not apply to {source.name}: an adjacency list has no weights. Leave it out.")
    cutting = find_cutting([line[: _SAMPLE // len(texts)] for line in texts], separator)
    return _read_rows(document, chain(head, lines), cutting)


def _read_rows(document: Document, lines: Iterator[tuple[int, str]], cutting: Cutting) -> Graph:
    places: dict[str, int] = {}
    nodes, lengths, targets = array("i"), array("i"), array("i")
    first_rows: list[tuple[int, list[str]]] = []
    for document.line, line in lines:
        row = cutting.cut(line)
        if not row[0]:
            document.reject("the line has neighbours and no node")
            continue
        if len(first_rows) < _MAX_TITLES:
            first_rows.append((document.line, row))
        nodes.append(places.setdefault(row[0], len(places)))
        lengths.append(len(row) - 1)
        targets.extend([places.setdefault(name, len(places)) for name in row[1:]])
    if not places:
        raise InputError(f"{document.name} has no nodes. Give a file with a node and its neighbours on each line.")
    names = list(places)
    titles = _count_titles(document, first_rows, names, nodes, targets)
    kept = [np.asarray(nodes)[titles:], np.asarray(targets)[sum(lengths[:titles]) :]]
    used = np.bincount(np.concatenate(kept), minlength=len(names)) > 0
    names = [name for name, is_used in zip(names, used.tolist(), strict=True) if is_used]
    heads, tails = ((np.cumsum(used) - 1)[ends] for ends in kept)
    ids = all_integers(names)
    _doubt_names(document, names, are_integers=ids is not None, has_edges=len(tails) > 0)
    document.report()
    sources, options = np.repeat(heads, lengths[titles:]), document.options
    return Graph.from_positions(
        names if ids is None else ids, sources, tails, format=document.format, combine=options.combine
    )


def _count_titles(
    document: Document, rows: list[tuple[int, list[str]]], names: list[str], nodes: array, targets: array
) -> int:
    """Count the first lines that share no word with the rest, and are words above numbers or the only open ends."""
    if document.options.header is not None:
        return min(int(document.options.header), len(nodes) - 1)
    for count in range(min(len(rows), len(nodes) - 1), 0, -1):
        above = [row for _, row in rows[:count]]
        words = len({word for row in above for word in row})
        heads, tails = np.asarray(nodes)[count:], np.asarray(targets)[sum(len(row) - 1 for row in above) :]
        if not len(tails) or min(heads.min(), tails.min()) < words:
            continue
        numbered = all(map(str.isdecimal, names[words:])) and not any(row[0].isdecimal() for row in above)
        open_ends = all(len(row) > 1 for row in above) and np.isin(tails, heads).all() and len(heads) > 2 * count
        lonely = {word for row in above for word in row[1:]}.isdisjoint(row[0] for row in above)
        if (
            numbered
            or (open_ends and lonely and not names[0].isdecimal())
            or _HEADER.match(" ".join(above[-1]).lower())
        ):
            document.line = rows[0][0]
            document.doubt(
                "title",
                f"{counted(count, 'line')} skipped as a title or header, starting {shown(' '.join(above[0]))}. "
                "Pass --no-header if those are nodes.",
            )
            return count
    return 0


def _doubt_names(document: Document, names: list[str], *, are_integers: bool, has_edges: bool) -> None:
    if not has_edges:
        document.doubt("lone", "no node has a neighbour. If the names are parted by something else, pass --delimiter.")
    elif not are_integers and 4 * sum(map(str.isdecimal, names)) >= 3 * len(names):
        odd = next((name for name in names if not name.isdecimal()), None)
        if odd:
            document.doubt(
                "words", f"the nodes look numbered, but {shown(odd)} is no number. Fix its line if it is one."
            )
    elif not are_integers and (tag := next((name for name in names if name.startswith("#")), None)):
        document.doubt("tags", f"{shown(tag)} is a node, but lines that start with # are comments. Quote such names.")


def _read_multiline(document: Document, lines: Iterator[tuple[int, str]]) -> Graph:
    """Read networkx's `write_multiline_adjlist`: a node and its degree, then a line for each neighbour."""
    builder = GraphBuilder(document, lists_nodes=False)
    node, left = "", 0
    for document.line, line in lines:
        match = (_NEIGHBOUR if left else _COUNTED_NODE).fullmatch(line.strip())
        if not match:
            wanted = "a neighbour and its {values}" if left else "a node and its number of neighbours"
            raise document.error(f"{shown(line)} is not {wanted}. Fix the line.")
        if left:
            left -= 1
            builder.add_edge(node, match[1], dict(_VALUE.findall(match[2])))
        else:
            node, left = match[1], int(match[2])
            builder.add_node(node, {})
    if left:
        raise document.incomplete(f"{shown(node)} lacks {counted(left, 'neighbour')}")
    return builder.finish()
