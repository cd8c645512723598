"""METIS and Chaco: a line of counts, then on line n the neighbours of node n."""

from array import array
from collections.abc import Iterator

import numpy as np

from ....model.graph import AnyArray, Graph
from ...cells import shown
from ...options import ReadOptions
from ...sources import Source
from ..building import node_table
from ..document import Document
from ..values import finite
from .signs import MetisHeader, metis_header, metis_words

_EDGE_LIST = "pass --format edgelist if the file has one edge a line"


def read(source: Source, options: ReadOptions) -> Graph:
    document = Document(source, options, "METIS", ("--skip-rows",))
    document.refuse_named_weight()
    lines = (
        line
        for line in document.lines(blank_too=True)
        if document.line > options.skip_rows and not line.lstrip().startswith(("%", "#"))
    )
    header = metis_header(next((line for line in lines if metis_words(line)), ""))
    if header is None:
        raise document.error(f"this should count the nodes and edges. Fix the line, pass --skip-rows, or {_EDGE_LIST}.")
    document.check_declared(header.nodes)
    return _Reader(document, header).read(lines)


class _Reader:
    def __init__(self, document: Document, header: MetisHeader) -> None:
        self.document, self.header = document, header
        self.header_line = document.line
        self.targets, self.weights = array("q"), array("d")
        # For each line: how many neighbours it has, or -1 if it is blank.
        self.lengths = array("q")
        self.node_values: dict[int, list[float | None]] = {}

    def read(self, lines: Iterator[str]) -> Graph:
        document, header = self.document, self.header
        for line in lines:
            self._add(metis_words(line))
        nodes = self._lines_of_nodes()
        sources = np.repeat(np.arange(len(nodes)), np.asarray(self.lengths)[nodes].clip(0))
        targets = np.asarray(self.targets)
        document.line = self.header_line
        if len(targets) and targets.min() == 0:
            if targets.max() == header.nodes:
                raise document.error(f"nodes count from 1, and a line names 0. Fix it, or {_EDGE_LIST}.")
            document.doubt("zero", "the nodes count from 0 here, and keep those numbers.")
        first = int(not len(targets) or targets.min() > 0)
        values = {
            node: {"weight": row[0] if len(row) == 1 else row}
            for node, line in enumerate(nodes.tolist() if header.node_values else ())
            if (row := self.node_values.get(line))
        }
        graph = Graph.from_positions(
            np.arange(first, first + header.nodes),
            sources,
            targets - first,
            weights=np.asarray(self.weights) if header.step == 2 else None,
            attributes=node_table(document, values, header.nodes),
            format=document.format,
            combine=document.options.combine,
        )
        if header.edges != graph.edge_count and len(targets) not in (header.edges, 2 * header.edges):
            document.doubt(
                "count",
                f"{header.edges:,} edges are declared, and {graph.edge_count:,} listed. If the file was cut short, "
                f"copy it again; or {_EDGE_LIST}.",
            )
        elif graph.reading.reversed < graph.edge_count:
            document.doubt("one end", "some edges are listed at only one of their ends. All were read.")
        document.report()
        return graph

    def _add(self, words: list[str]) -> None:
        header, before = self.header, len(self.targets)
        ends = words[header.node_values :: header.step]
        weights = list(map(finite, words[header.node_values + 1 :: 2])) if header.step == 2 else []
        if not all(map(str.isdecimal, ends)) or max(map(len, ends), default=0) > 18:
            odd = next(word for word in ends if not word.isdecimal() or len(word) > 18)
            self.document.reject(f"{shown(odd)} is not a node's number")
        elif max(targets := list(map(int, ends)), default=0) > header.nodes:
            self.document.reject(f"node {max(targets)} is not among the {header.nodes:,} declared")
        elif header.step == 2 and (len(weights) < len(ends) or None in weights):
            self.document.reject("a neighbour has no number as its weight")
        else:
            self.targets.extend(targets)
            self.weights.extend(weight or 0 for weight in weights)
        if header.node_values:
            self.node_values[len(self.lengths)] = list(map(finite, words[: header.node_values]))
        self.lengths.append(len(self.targets) - before if words else -1)

    def _lines_of_nodes(self) -> AnyArray:
        """A blank line is a node with no edge, unless there are enough nodes without the blank ones."""
        filled, count = np.flatnonzero(np.asarray(self.lengths) >= 0), self.header.nodes
        if len(filled) == count:
            return filled
        needed = filled[-1] + 1 if len(filled) else 0
        if needed > count:
            raise self.document.error(
                f"{count:,} nodes are declared, and {needed:,} lines follow, of which {len(filled):,} are not blank. "
                f"Fix the count, or {_EDGE_LIST}."
            )
        if len(self.lengths) < count and len(self.targets) < 2 * self.header.edges:
            raise self.document.incomplete(f"it declares {count:,} nodes, and has lines for {len(self.lengths):,}")
        return np.arange(needed)
