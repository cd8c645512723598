"""The layout of lines that have no header, going by the cover that each would give and by the network."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.graph import AnyArray, pair_keys
from ..cells import is_number, plain_integer
from .lines import Lines
from .matching import Nodes

_FEWEST_LINES = 4
"""Below this, that a cell recurs says nothing."""


class Verdict(NamedTuple):
    layout: str
    rival: str | None = None
    """The layout that a notice should name, where there is one."""
    sign: str = ""
    """What is suspicious about the one that was kept."""


class _Side(NamedTuple):
    """Some cells: how many, how many different ones, and how many different nodes."""

    cells: int
    distinct: int
    nodes: int

    @property
    def recurs(self) -> bool:
        return 3 * self.distinct <= 2 * self.cells


def judge(lines: Lines, nodes: Nodes, keyed: bool = False) -> Verdict:
    """Keep a community a line, unless another layout is plainly right. `keyed` lines start with a key, as in JSON."""
    signs = _Signs(lines, nodes)
    if keyed:
        by_node = signs.first.nodes + signs.lists_every_node > signs.rest.nodes
        return Verdict("nodes", "named") if by_node else Verdict("named", "nodes")
    if signs.is_vector():
        return Verdict("labels", "communities")
    if lines.width == 1 and len(lines) > 1:
        return Verdict("communities", "labels", "each is a single node")
    if len(lines) < 2 or not signs.first.nodes + signs.rest.nodes:
        return Verdict("communities")
    if lines.sizes.max() == 2 and 2 * signs.rest.cells >= len(lines):
        return signs.of_pairs()
    return signs.of_nodes() or signs.of_names() or Verdict("communities")


class _Signs:
    def __init__(self, lines: Lines, nodes: Nodes) -> None:
        self.lines, self.nodes = lines, nodes
        self.heads, self.tails = lines.pairs(lines.places > 0)
        self.first, self.rest = self._side(lines.firsts), self._side(self.tails)
        self.lists_every_node = self.first.distinct == len(lines) and self.first.nodes == len(nodes)
        # No community lists a member twice, but node 1 may well be in community 1.
        self.echoes = bool(np.any(self.heads == self.tails))

    def is_vector(self) -> bool:
        """Say whether there is a label, or a row of 0 and 1, for each of the numbered nodes."""
        lines, count = self.lines, len(self.nodes)
        if self.nodes.ids.dtype == object or count < _FEWEST_LINES:
            return False
        if len(lines.codes) == count and len(lines) in (1, count):
            return self._side(lines.codes).recurs
        return len(lines) == count and lines.ticks(0) is not None

    def of_pairs(self) -> Verdict:
        first = self._side(self.heads)
        forward = first.nodes >= self.rest.nodes
        members, labels = (first, self.rest) if forward else (self.rest, first)
        both_are_nodes = 2 * labels.nodes > members.nodes
        if self.ties >= 0.9 and (both_are_nodes or not (self.echoes or self.lists_every_node)):
            return Verdict("communities", "pairs", "they are pairs, and edges of the network")
        if self.echoes or not labels.nodes or (labels.recurs and labels.cells >= _FEWEST_LINES):
            rival = "communities" if not both_are_nodes else "named" if forward else "pairs"
            return Verdict("pairs" if forward else "named", rival)
        return Verdict("communities", "pairs", "none has over two members")

    def of_nodes(self) -> Verdict | None:
        """Look for a node a line: its first cells do not recur, and the others are few and do."""
        lines, first, rest = self.lines, self.first, self.rest
        one_each = 10 * first.distinct >= 9 * len(lines)
        if one_each and first.nodes > 1 and lines.ticks(1) is not None:
            return Verdict("nodes", "communities")
        if self._has_other_columns(one_each):
            return Verdict("pairs", "nodes" if one_each else "communities")
        if not one_each or not first.nodes or rest.distinct == rest.cells:
            return None
        plain = Verdict("nodes", "pairs" if lines.width else "communities")
        if not rest.nodes:
            return plain
        if len(lines) < _FEWEST_LINES or not rest.recurs or (rest.distinct >= len(lines) and not self.lists_every_node):
            return None
        certain = self.echoes or self.lists_every_node
        if 2 * rest.distinct <= len(lines) and first.nodes > rest.nodes:
            # Communities that all hold the same few hubs look much alike.
            hubs = rest.nodes == rest.distinct and not np.isin(self.tails, lines.firsts).any()
            if certain or (self.ties < 0.9 and not (hubs and rest.cells >= 1.5 * len(lines))):
                return plain
        elif self.echoes and self.ties < 0.9:
            return plain
        return Verdict("communities", "nodes", "each line starts with another node, and the rest recur")

    def of_names(self) -> Verdict | None:
        """Look for a community's name or number before its members."""
        lines, first = self.lines, self.first
        texts = [str(each) for each in lines.cells[lines.firsts].tolist()]
        if not first.nodes:
            words = self.nodes.ids.dtype != object and not any(map(is_number, texts))
            return Verdict("named", "communities") if words or first.distinct == len(lines) else None
        start = plain_integer(texts[0])
        if start not in (0, 1) or texts != [str(start + line) for line in range(len(lines))]:
            return None
        if self.echoes or (len(lines) >= _FEWEST_LINES and self.ties < 0.25 and self._ties(1) >= 0.75):
            return Verdict("named", "communities")
        if self.ties < 0.75:
            return Verdict("communities", "named", "their first cells count the lines")
        return None

    @cached_property
    def ties(self) -> float:
        return self._ties(0)

    def _ties(self, place: int) -> float:
        """Return the share of lines whose node at `place` has an edge to a later one, as a member mostly has."""
        lines, edges = self.lines, self.nodes.edges
        later = np.flatnonzero(lines.places > place)
        if edges is None or not len(later) or not len(edges.sources):
            return 0
        ends = lines.numbers[lines.codes[later - lines.places[later] + place]], lines.numbers[lines.codes[later]]
        keys, wanted = edges.keys(), pair_keys(*ends)
        linked = keys.take(np.searchsorted(keys, wanted), mode="clip") == wanted
        return np.count_nonzero(np.bincount(lines.owners[later][linked])) / np.count_nonzero(lines.sizes > place + 1)

    def _has_other_columns(self, one_each: bool) -> bool:
        """Say whether this is a table of a node, its community and things that are neither, such as a strength."""
        lines = self.lines
        if lines.width < 3 or len(lines) < _FEWEST_LINES:
            return False
        table = lines.codes.reshape(-1, lines.width)
        second = self._side(table[:, 1])
        if not second.recurs or self.first.nodes <= second.nodes:
            return False
        if np.any(table[:, 1] == table[:, 2]):
            return True
        strange = any(not self._side(table[:, place]).nodes for place in (1, 2))
        return (strange or self.echoes) and not (one_each and np.isin(table[:, 1], table[:, 2]).any())

    def _side(self, codes: AnyArray) -> _Side:
        distinct = np.flatnonzero(np.bincount(codes))
        return _Side(len(codes), len(distinct), int(np.count_nonzero(self.lines.numbers[distinct] >= 0)))
