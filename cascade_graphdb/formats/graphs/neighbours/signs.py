"""Telling lists of neighbours from edge lists, which start alike, by the graph that their first lines would give."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...catalogue import named_format, suffix_of
from ...cells import is_number
from ...decoding import preview
from ...edges.layout.column_roles import named_pair
from ...options import ReadOptions
from ...sources import Source
from .lines import find_cutting, is_comment

FIRST_LINES = 300

_NETWORKX_NOTE = re.compile(r"#.*\n# GMT ")
_GAPS = re.compile(r"[\s,;]+")
_WIDE = re.compile(r"[^\s,;|][\s,;|]++[^\s,;|]++[\s,;|]++[^\s,;|]|:")
_METIS_HEADER = re.compile(r"([1-9][0-9]{0,30}) ([0-9]{1,30})(?: ([01]{1,3})(?: ([0-9]{1,4}))?)?")


class MetisHeader(NamedTuple):
    nodes: int
    edges: int
    node_values: int
    """How many numbers start each line: a size, and weights."""
    step: int
    """2 where each neighbour is followed by a weight, else 1."""


def metis_words(line: str) -> list[str]:
    return _GAPS.sub(" ", line).split() if "," in line or ";" in line else line.split()


def metis_header(line: str) -> MetisHeader | None:
    """Read the counts of nodes and edges, and the code for what else the lines hold.

    >>> metis_header("7 11 011 2")
    MetisHeader(nodes=7, edges=11, node_values=2, step=2)
    """
    match = _METIS_HEADER.fullmatch(" ".join(metis_words(line.partition("%")[0])))
    if not match:
        return None
    sizes, node_weights, edge_weights = map(int, (match[3] or "").zfill(3))
    return MetisHeader(int(match[1]), int(match[2]), sizes + node_weights * (int(match[4] or 1) or 1), 1 + edge_weights)


def is_metis(source: Source, options: ReadOptions) -> bool:
    lines, whole = _first_lines(source, options)
    lines = [line for line in lines if not line.lstrip().startswith(("%", "#"))]
    start = next((place for place, line in enumerate(lines) if line.strip()), None)
    if start is None or not (header := metis_header(lines[start])):
        return False
    rows = list(map(metis_words, lines[start + 1 :]))
    lists = [row[header.node_values :: header.step] for row in rows]
    widths = {len(row) for row in rows if row}
    if suffix_of(source.file_name) in named_format("metis").suffixes and not (widths and widths <= {2, 3}):
        return True
    if not all(word.isdecimal() and len(word) < 20 and int(word) <= header.nodes for row in lists for word in row):
        return False
    neighbours = {str(node): row for node, row in enumerate(lists, 1)}
    if whole and sum(map(len, lists)) == 2 * header.edges > 0 and header.nodes <= len(lists):
        return _mutual_ties(neighbours) > 0
    return _mutual_ties(neighbours) > 4 or (len(widths) > 3 and not whole and _mutual_ties(neighbours) == 0)


def is_adjacency_list(source: Source, options: ReadOptions) -> bool:
    lines, whole = _first_lines(source, options)
    if _NETWORKX_NOTE.match("\n".join(lines[:2])):
        return True
    lines = [line for line in lines if line.strip(" \t,;|") and not is_comment(line)]
    if len(lines) < 2 or not any(map(_WIDE.search, lines)):
        return False
    cutting = find_cutting(lines)
    rows = list(map(cutting.cut, lines))
    neighbours = {row[0]: row[1:] for row in rows}
    repeats = len(neighbours) < len(rows) or any(len(set(row)) < len(row) for row in neighbours.values())
    if repeats or cutting.pointer == "\t" or any(named_pair(row) for row in rows[:10]):
        return False
    widths, named = set(map(len, rows)), {name for row in rows for name in row[1:]}
    listed = len(named & neighbours.keys())
    if cutting.pointer:
        # Times and titles have colons too.
        return 2 * listed > len(named) or all(line.split()[0].endswith(":") for line in lines)
    mutual = _mutual_ties(neighbours)
    if mutual > (6 if widths == {3} else 2) and max(widths) > 2 and (listed == len(named) or not whole):
        return True
    # Up to four numbers, or cells that are never nodes, may be an edge with its values.
    may_be_edges = max(widths) <= 4 and min(widths) > 1 and all(is_number(cell) for row in rows for cell in row[2:])
    if len(widths) == 1 or max(widths) < 3 or may_be_edges:
        return False
    if whole:
        return listed == len(named) or (max(widths) > 4 and 3 * listed > 2 * len(named))
    return len(widths) > 4 and len({all(map(str.isdecimal, row)) for row in rows[1:]}) == 1 and _are_alike(rows[1:])


def _first_lines(source: Source, options: ReadOptions) -> tuple[list[str], bool]:
    """Return whole lines, and whether they are all. A flag for columns says that the file is a table."""
    if options.columns or options.two_mode or options.delimiter or options.header is not None:
        return [], True
    text = preview(source.content)
    lines = text.split("\n", options.skip_rows + FIRST_LINES)
    whole = len(lines) <= options.skip_rows + FIRST_LINES and text == preview(source.content[: 1 << 15])
    return lines[options.skip_rows : None if whole else -1], whole


def _mutual_ties(neighbours: Mapping[Any, Sequence[Any]]) -> int:
    """Count the ties among the listed nodes, if each is given at both its ends and none is a loop. Else return -1."""
    ties = {(node, other) for node, others in neighbours.items() for other in others if other in neighbours}
    return len(ties) if all(node != other and (other, node) in ties for node, other in ties) else -1


def _are_alike(rows: Sequence[Sequence[str]]) -> bool:
    """Say whether the later cells are nodes as much as the second ones are, and not words of a remark."""
    ends = {name for row in rows for name in row[:2]}
    later = [name for row in rows for name in row[2:]]
    return all(map(str.isdecimal, ends)) or 10 * sum(name in ends for name in later) > len(later)
