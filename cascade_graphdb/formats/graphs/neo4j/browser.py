"""The CSV of Neo4j Browser and cypher-shell, where a query returned whole nodes or paths."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import Any

from ....errors import InputError
from ....model.graph import Graph
from ...catalogue import WHOLE_NODE
from ...cells import is_missing, shown
from ...edges.delimited import rows_under
from ...edges.layout.first_edge import Row
from ...edges.layout.headings import bare, is_relationship
from ...options import ReadOptions
from ...sources import Source
from ..building import GraphBuilder, with_caption
from ..document import TOO_DEEP, Document
from ..json import elements
from ..json.parsing import id_text, is_too_deep
from .literals import Element, as_json, elements_in

_HEADER = rf"^\"?[\w`].*+(?=\n(?:[\s,;]*\n)?{WHOLE_NODE})"
_BETWEEN_CELLS = re.compile(r"(?<=\}[)\]]), |, (?=\(:|\[:)")


def read(source: Source, options: ReadOptions) -> Graph:
    document = Document(source, options, "Neo4j Browser's CSV", ("--delimiter", "--skip-rows", "--header"))
    rows = rows_under(_HEADER, document.text(), source.name, options)
    head = list(islice(rows, 2))
    if len(head) < 2:
        raise InputError(f"{source.name} has no header with whole nodes under it. Pass --format edgelist.")
    records = _records(document, head[0].cells, chain(head[1:], rows))
    if elements.holds_elements(list(map(as_json, head[1].cells))):
        return elements.read_rows(document, ({name: as_json(cell) for name, cell in each} for each in records))
    collector = _Collector(document)
    for record in records:
        collector.add(record)
    return collector.builder.finish()


def _records(document: Document, names: list[str], rows: Iterator[Row]) -> Iterator[list[tuple[str, str]]]:
    for document.line, cells in rows:
        if cells == names:
            continue
        if any(cells[len(names) :]):
            # cypher-shell puts no quotes around a node, whatever commas it holds.
            cells = _BETWEEN_CELLS.split(", ".join(cells))
        yield list(zip(chain(names, [""] * len(cells)), cells, strict=False))


class _Collector:
    """These nodes come without their ids, so those that are printed alike are one, and go by their names."""

    def __init__(self, document: Document) -> None:
        self.document, self.builder = document, GraphBuilder(document, lists_nodes=False)
        self.ids: dict[str, str] = {}
        self.columns: set[str] = set()
        """Those that have held a node or a relationship."""
        self.uses: Counter[str] = Counter()

    def add(self, record: list[tuple[str, str]]) -> None:
        found, others = [], {}
        for name, cell in record:
            inside = elements_in(cell)
            if inside:
                self.columns.add(name)
            elif (name in self.columns or cell.startswith(("(:", "[:"))) and not is_missing(cell):
                return self.document.reject(f"{shown(cell)} is not a whole node or relationship")
            else:
                others[bare(name)] = cell
            found += [each._replace(is_node=False) if is_relationship(name) else each for each in inside]
        if any(is_too_deep(each.values) for each in found):
            raise self.document.error(TOO_DEEP)
        nodes, links = _sorted_out(found)
        ids = list(map(self._node, nodes))
        for place, (source, target) in enumerate(pairwise(ids)):
            self.builder.add_edge(source, target, {**others, **(links[place] if place < len(links) else {})})

    def _node(self, values: dict[str, Any]) -> str:
        printed = json.dumps(values, sort_keys=True)
        if printed not in self.ids:
            named = with_caption(values)
            plain = (value for key, value in values.items() if key != "labels")
            name = id_text(named.get("name", values.get("id", next(plain, None)))) or printed
            self.uses[name] += 1
            if self.uses[name] > 1:
                self.document.doubt("same name", f"different nodes are called {shown(name)}, and were numbered.")
                name = f"{name} ({self.uses[name]})"
            if not values.keys() - {"labels"}:
                self.document.doubt("bare", "nodes with no property can't be told apart. Export them as JSON.")
            self.ids[printed] = name
            self.builder.add_node(name, named)
        return self.ids[printed]


def _sorted_out(found: list[Element]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Return the properties of the nodes and of the relationships. Of bare maps, every other one is a node."""
    if len(found) % 2 and all(each.is_node is None for each in found):
        return [each.values for each in found[::2]], [each.values for each in found[1::2]]
    nodes = [each.values for each in found if each.is_node is not False]
    return nodes, [each.values for each in found if each.is_node is False]
