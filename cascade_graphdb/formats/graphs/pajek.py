"""Pajek networks and projects.

networkx's reader merges vertices that share a label, needs a line for each, and misreads lists and later sections.
"""

import re
from array import array
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...model.graph import Graph, Int64Array
from ..cells import is_number, shown
from ..options import ReadOptions
from ..sources import Source
from .building import node_table
from .document import Document
from .values import finite, guessed, unescaped, whole

_SECTION = re.compile(r"\*\s*+([A-Za-z]*+)(.*)")
_WORDS = re.compile(r'"((?:[^"]++|"(?=\S))*+)(?:"|$)|(\S++)')
_TIMES = re.compile(r"\[[-0-9*,\s]*+\]$")
_SHAPES = {"ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"}
_LOOKS = {"ic", "bc", "lc", "x_fact", "y_fact", "s_size"}
_VALUE_LISTS = {"partition", "vector"}
_OTHER_OBJECTS = {"permutation", "cluster", "hierarchy"}
_MAX_NUMBER = 2**63 - 1


def read(source: Source, options: ReadOptions) -> Graph:
    document = Document(source, options, "Pajek")
    document.refuse_named_weight()
    return _Reader(document).read()


def _words(line: str) -> list[str]:
    return [quoted or plain for quoted, plain in _WORDS.findall(line)] if '"' in line else line.split()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.count: int | None = None
        self.first_mode = self.declared_at = 0
        self.vertices: dict[int, dict[str, Any]] = {}
        self.labels: dict[str, int | None] = {}
        self.ends, self.weights, self.lines = array("q"), array("d"), array("q")
        self.value_lists: dict[str, list[Any]] = {}
        self.has_edges = False
        self.section = ""
        self.take: Callable[[str], object] = self._stray
        # What the section at hand has held, and what it should.
        self.rows, self.expected = 0, 0
        self.cells = array("d")

    def read(self) -> Graph:
        for line in map(str.strip, self.document.lines()):
            if line[0] == "*":
                self._close_section()
                if not self._open_section(line):
                    self.document.doubt_second_graph()
                    break
            elif line[0] not in "%#":
                self.rows += 1
                self.take(line)
        self._close_section()
        if not self.has_edges:
            raise self.document.incomplete("it ends before any *Edges or *Arcs")
        return self._graph()

    def _open_section(self, line: str) -> bool:
        """Start on a section, or return False if it belongs to a second network."""
        match = _SECTION.match(line)
        assert match is not None
        word, rest = match[1].lower(), match[2].strip()
        sizes = [whole(each) for each in rest.partition("%")[0].split()[:2]]
        if word == "vertices" and self.section in _VALUE_LISTS | _OTHER_OBJECTS:
            self.expected = (sizes[0] or 0) if sizes and self.section in _VALUE_LISTS else 0
            self.section = "values"
            return True
        if word in ("network", "vertices") and (self.has_edges or self.count is not None):
            return False
        self.section, self.take = word, lambda line: None
        if word == "vertices":
            self._declare(sizes)
        elif word in ("edges", "arcs", "links"):
            self.has_edges, self.take = True, self._edge
            self.expected = (sizes[0] or 0) if len(sizes) == 1 else 0
        elif word in ("edgeslist", "arcslist", "matrix"):
            self.has_edges, self.take = True, self._matrix_row if word == "matrix" else self._neighbours
        elif word in _VALUE_LISTS:
            values = self.value_lists[re.sub(r"(?i)\.(clu|vec)$", "", rest.strip('"')) or word] = []
            self.take = lambda line: values.extend(map(guessed, line.split()))
        elif word != "network" and word not in _OTHER_OBJECTS:
            self.document.doubt("section", f"the section {shown(line)} is unknown, and was skipped.")
        return True

    def _close_section(self) -> None:
        if self.rows < self.expected:
            raise self.document.incomplete(f"a section declares {self.expected:,} lines, and has {self.rows:,}")
        self.rows = self.expected = 0
        if self.section == "matrix":
            self._close_matrix()
            self.section, self.cells = "", array("d")

    def _declare(self, sizes: list[int | None]) -> None:
        self.take, self.declared_at = self._vertex, self.document.line
        if not sizes:
            return
        if sizes[0] is None:
            raise self.document.error("*Vertices is not followed by their number. Fix the line.")
        self.document.check_declared(sizes[0])
        self.count, self.first_mode = sizes[0], (sizes[1] or 0) if sizes[1:] else 0
        if self.first_mode > self.count:
            raise self.document.error("the first mode has more vertices than the network. Fix the line.")

    def _stray(self, line: str) -> None:
        self.document.reject(f"{shown(line)} stands before any section, such as *Vertices")

    def _vertex(self, line: str) -> None:
        first, *words = _words(self._timeless(line)) or [""]
        vertex = whole(first)
        if vertex is None or vertex > _MAX_NUMBER:
            return self.document.reject(f"{shown(first)} is not a vertex number")
        if vertex in self.vertices:
            return self.document.reject(f"vertex {vertex} is listed twice")
        if '"' not in line and not any(is_number(word) or word in _SHAPES or word in _LOOKS for word in words[1:]):
            words = [" ".join(words)]
        details = self.vertices[vertex] = {}
        if words and words[0]:
            details["name"] = unescaped(words[0])
            self.labels[words[0]] = None if words[0] in self.labels else vertex
        place = 1
        while place < min(4, len(words)) and (coordinate := finite(words[place])) is not None:
            details["xyz"[place - 1]] = coordinate
            place += 1
        if words[place:] and words[place].lower() in _SHAPES:
            details["shape"] = words[place]
            place += 1
        for key, value in zip(words[place::2], words[place + 1 :: 2], strict=False):
            details.setdefault(key, guessed(value))

    def _timeless(self, line: str) -> str:
        if line[-1] == "]" and (times := _TIMES.search(line)):
            self.document.doubt("time", "times are left out: every node and edge that ever exists was read.")
            return line[: times.start()]
        return line

    def _edge(self, line: str) -> None:
        words = _words(self._timeless(line))
        if words and words[0].endswith(":") and words[0][:-1].isdecimal():
            del words[0]
        if len(words) < 2:
            return self.document.reject("an edge has no target")
        weight = finite(words[2]) if len(words) > 2 else np.inf
        if weight is None and len(words) == 3:
            self.document.doubt("weight", f"weights that are no numbers, such as {shown(words[2])}, were left out.")
            weight = np.nan
        self._add(words[0], words[1], np.inf if weight is None else weight)

    def _neighbours(self, line: str) -> None:
        source, *targets = _words(self._timeless(line)) or [""]
        for target in targets:
            self._add(source, target.removeprefix("-"), np.inf)

    def _add(self, source: str, target: str, weight: float) -> None:
        """Add an edge. An infinite weight stands for one that is not given."""
        first, second = self._number(source), self._number(target)
        if first is None or second is None:
            word = source if first is None else target
            return self.document.reject(f"{shown(word)} is neither a vertex number nor the label of one vertex")
        self.ends.extend((first, second))
        self.weights.append(weight)
        self.lines.append(self.document.line)

    def _number(self, word: str) -> int | None:
        vertex = whole(word)
        return self.labels.get(word) if vertex is None or vertex > _MAX_NUMBER else vertex

    def _matrix_row(self, line: str) -> None:
        for word in line.split():
            if (value := finite(word)) is None:
                raise self.document.error(f"{shown(word)} in the matrix is not a number. Fix the line.")
            self.cells.append(value)

    def _close_matrix(self) -> None:
        count, cells = self.count or len(self.vertices), np.asarray(self.cells)
        offset = 0 if len(cells) == count * count else self.first_mode
        height, width = offset or count, count - offset
        if len(cells) != height * width:
            sign = f"the matrix has {len(cells):,} values, not {height:,} rows of {width:,}"
            if len(cells) < height * width:
                raise self.document.incomplete(sign)
            raise self.document.error(f"{sign}. Fix it, or the count after *Vertices.")
        filled = np.flatnonzero(cells)
        ends = np.column_stack(np.divmod(filled, max(width, 1))) + np.array([1, 1 + offset]) - (0 in self.vertices)
        self.ends.frombytes(ends.astype(np.int64).tobytes())
        self.weights.frombytes(cells[filled].tobytes())
        self.lines.extend([self.document.line] * len(filled))

    def _ids(self, ends: Int64Array) -> Int64Array:
        listed = np.array(sorted(self.vertices), np.int64)
        if self.count is None:
            return np.union1d(listed, ends)
        if len(listed) == self.count:
            return listed
        used = np.concatenate([listed, ends])
        first = 0 if len(used) and used.min() == 0 and used.max() < self.count else 1
        if len(listed) and (listed[0] < first or listed[-1] >= first + self.count):
            self.document.line = self.declared_at
            odd = listed[0] if listed[0] < first else listed[-1]
            raise self.document.error(f"vertex {odd} is listed, and only {self.count:,} are declared. Fix the count.")
        return np.arange(first, first + self.count)

    def _graph(self) -> Graph:
        document, ends = self.document, np.asarray(self.ends)
        ids = self._ids(ends)
        if not len(ids):
            raise document.error("the network has no vertices. Give a file that holds some.")
        places = np.searchsorted(ids, ends).clip(max=len(ids) - 1)
        unknown = (ids[places] != ends).reshape(-1, 2)
        for edge, side in np.argwhere(unknown):
            document.line = self.lines[edge]
            document.reject(f"vertex {ends[2 * edge + side]} is not among the {len(ids):,} declared")
        good = ~unknown.any(axis=1)
        sources, targets = places.reshape(-1, 2)[good].T
        weights = np.asarray(self.weights)[good]
        weighted = np.isfinite(weights).any()
        weights[np.isinf(weights)] = 1
        listed = np.searchsorted(ids, np.array(list(self.vertices), np.int64)).tolist()
        nodes = dict(zip(listed, self.vertices.values(), strict=True))
        for name, values in self.value_lists.items():
            if len(values) == len(ids):
                for place, value in enumerate(values):
                    nodes.setdefault(place, {}).setdefault(name, value)
        attributes = node_table(document, nodes, len(ids))
        if 0 < self.first_mode < len(ids):
            modes = pd.DataFrame({"mode": np.where(np.arange(len(ids)) < self.first_mode, 1, 2)}, dtype=object)
            attributes = modes if attributes is None else attributes.assign(mode=modes["mode"])
        document.report()
        return Graph.from_positions(
            ids,
            sources,
            targets,
            weights=weights if weighted else None,
            attributes=attributes,
            format="Pajek",
            combine=document.options.combine,
        )
