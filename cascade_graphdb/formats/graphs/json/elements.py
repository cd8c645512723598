"""Neo4j's nodes and relationships, wherever they stand in a JSON value.

APOC, Browser, the drivers and the HTTP APIs each spell them in their own way, and wrap them in rows, lists and paths.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from ....errors import InputError
from ....model.graph import Graph
from ..building import GraphBuilder, with_caption
from ..document import MAX_DEPTH, TOO_DEEP, Document
from .parsing import id_text, is_too_deep

Item = dict[str, Any]

_ELEMENT_IDS = ("elementId", "element_id", "_element_id")
_IDS = ("identity", "id", *_ELEMENT_IDS)
_ENDS = {
    "start": "end",
    "startNode": "endNode",
    "startNodeId": "endNodeId",
    "fromId": "toId",
    "startNodeElementId": "endNodeElementId",
    "_start_node_element_id": "_end_node_element_id",
}
_TYPES = ("type", "_type")


def holds_elements(value: Any) -> bool:
    """Say whether there is a node or a relationship of Neo4j's in a value."""
    return next(_elements(value, None), None) is not None


def is_relationship(item: Item) -> bool:
    if item.get("type") == "relationship" and "start" in item:
        return True
    typed = not item.keys().isdisjoint(_TYPES) and not item.keys().isdisjoint(_IDS)
    return typed and any(start in item and end in item for start, end in _ENDS.items())


def read_rows(document: Document, rows: Iterable[Any]) -> Graph:
    """Read the relationships in the rows. If there are none, a row of two nodes is an edge."""
    collector = _Collector(document)
    for row in rows:
        collector.add_row(row)
    return collector.finish()


class _Collector:
    def __init__(self, document: Document) -> None:
        self.document, self.builder = document, GraphBuilder(document, lists_nodes=False)
        self.nodes: set[str | None] = set()
        # A query returns a relationship once for each row or path that it is in.
        self.relationships: set[tuple[str | None, ...]] = set()
        self.by_element_id: dict[str | None, str | None] = {}
        self.waiting: list[tuple[str | None, str | None, Item]] = []
        self.pairs: list[tuple[str | None, str | None, Item]] = []
        self.other_rows = 0

    def add_row(self, row: Any) -> None:
        nodes = []
        for item, is_node in _elements(row, self.document):
            if is_node:
                nodes.append(self._add_node(item))
            else:
                self._add_relationship(item)
        if not self.relationships and len(nodes) == 2:
            self.pairs.append((nodes[0], nodes[1], _scalars(row)))
        elif len(nodes) > 2:
            self.other_rows += 1

    def finish(self) -> Graph:
        document = self.document
        for start, end, values in self.waiting:
            self.builder.add_edge(self.by_element_id.get(start, start), self.by_element_id.get(end, end), values)
        if not self.relationships:
            if not self.pairs or self.other_rows:
                raise InputError(
                    f"{document.name} holds none of Neo4j's relationships. Export them with their nodes, as in "
                    "MATCH (a)-[r]->(b) RETURN a, r, b."
                )
            document.locate = lambda: "row 1"
            document.doubt("pairs", "there are no relationships, so each row of two nodes was read as an edge.")
            for pair in self.pairs:
                self.builder.add_edge(*pair)
        return self.builder.finish()

    def _add_node(self, item: Item) -> str | None:
        node = _first(item, _IDS)
        if node not in self.nodes:
            values = self._properties(item)
            if labels := item.get("labels", item.get("_labels")):
                values.setdefault("labels", labels)
            if is_too_deep(labels):
                raise self.document.error(TOO_DEEP)
            if "properties" in item or "_properties" in item:
                self.nodes.add(node)
            if element_id := _first(item, _ELEMENT_IDS):
                self.by_element_id[element_id] = node
            self.builder.add_node(node, with_caption(values))
        return node

    def _add_relationship(self, item: Item) -> None:
        start = next(key for key in _ENDS if key in item)
        source, target = self._end(item[start]), self._end(item.get(_ENDS[start]))
        own_id = _first(item, _IDS[::-1])
        if own_id is None or (own_id, source, target) not in self.relationships:
            self.relationships.add((own_id, source, target))
            if "lement" in start:
                self.waiting.append((source, target, self._properties(item)))
            else:
                self.builder.add_edge(source, target, self._properties(item))

    def _end(self, end: Any) -> str | None:
        end = _plain(end)
        return self._add_node(end) if isinstance(end, dict) else id_text(end)

    def _properties(self, item: Item) -> Item:
        values = item.get("properties", item.get("_properties"))
        if not values or not isinstance(values, dict):
            return {}
        if is_too_deep(values):
            raise self.document.error(TOO_DEEP)
        return {key: _plain(value) for key, value in values.items()}


def _elements(value: Any, document: Document | None, depth: int = 0) -> Iterator[tuple[Item, bool]]:
    """Yield each node and relationship, and whether it is a node. With no document, what lies too deep is passed."""
    if depth >= MAX_DEPTH:
        if document:
            raise document.error(TOO_DEEP)
        return
    if isinstance(value, dict):
        if (is_node := _is_node(value)) or is_relationship(value):
            yield value, is_node
            return
        value = value.values()
    elif not isinstance(value, list):
        return
    for inner in value:
        if isinstance(inner, dict | list):
            yield from _elements(inner, document, depth + 1)


def _is_node(item: Item) -> bool:
    if isinstance(item.get("labels", item.get("_labels")), list):
        return not item.keys().isdisjoint(_IDS)
    # APOC leaves out an empty list of labels. The HTTP API's notes on a row look the same, with `deleted`.
    return item.get("type") == "node" and "id" in item and "deleted" not in item


def _first(item: Item, keys: Iterable[str]) -> str | None:
    return next((id_text(_plain(item[key])) for key in keys if key in item), None)


def _scalars(row: Any) -> Item:
    """Return the other columns of a row, among which may be a weight."""
    values = {key: _plain(value) for key, value in row.items()} if isinstance(row, dict) else {}
    return {key: value for key, value in values.items() if not isinstance(value, dict | list)}


def _plain(value: Any) -> Any:
    """Unwrap the JavaScript driver's integers and the Query API's typed values."""
    if isinstance(value, dict) and len(value) == 2:
        low, high = value.get("low"), value.get("high")
        if type(low) is type(high) is int and abs(high) <= 2**31:
            return (high << 32) + low % 2**32
        if "$type" in value and "_value" in value:
            return value["_value"]
    return value
