"""Nodes and edges, as a file lists them, to a graph."""

from array import array
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ... import progress
from ...errors import InputError
from ...model.graph import FloatArray, Graph
from ..attributes import attribute_table
from ..cells import counted, is_missing, plain_integer, shown
from ..edges.layout.column_roles import likely_weight
from .document import Document
from .values import finite

MAX_EMPTY_CELLS = 20_000_000
"""Nodes times attribute names may reach this, and one more for each byte of the file."""


class _Weights:
    """The values of one edge attribute that may turn out to be the weight."""

    def __init__(self) -> None:
        self.edges, self.values = array("q"), array("d")
        self.faults = 0
        self.first_fault = ""


class GraphBuilder:
    """Takes nodes and edges in any order. Ids are text until the end, when all may prove to be integers."""

    def __init__(self, document: Document, lists_nodes: bool = True) -> None:
        self.document = document
        self.node_defaults: dict[str, Any] = {}
        self.edge_defaults: dict[str, Any] = {}
        self._lists_nodes = lists_nodes
        self._places: dict[str, int] = {}
        self._nodes: dict[int, dict[str, Any]] = {}
        self._ends = array("i")
        self._edge_keys: dict[str, _Weights | None] = {}
        asked = document.options.weight
        self._asked = None if asked is None else str(asked)

    def add_node(self, node: str | None, attributes: dict[str, Any]) -> None:
        if not node:
            return self.document.reject("a node has no id")
        for key in ("name", "label"):
            if attributes.get(key) == "":
                del attributes[key]
        place = self._places.setdefault(node, len(self._places))
        if place in self._nodes and self._lists_nodes:
            self.document.doubt("twice", f"the id {shown(node)} is given again. Nodes with one id were made one.")
        self._nodes.setdefault(place, attributes).update(attributes)

    def add_edge(self, source: str | None, target: str | None, attributes: Mapping[str, Any]) -> None:
        if not source or not target:
            return self.document.reject(f"an edge has no {'target' if source else 'source'}")
        places, keys = self._places, self._edge_keys
        for key, value in attributes.items():
            column = keys[key] if key in keys else self._meet(key)
            if column is not None:
                self._add_weight(column, value)
        self._ends.append(places.setdefault(source, len(places)))
        self._ends.append(places.setdefault(target, len(places)))

    def has_edge_attribute(self, key: str) -> bool:
        return key in self._edge_keys

    def may_be_weight(self, key: str) -> bool:
        return (self._edge_keys[key] if key in self._edge_keys else self._meet(key)) is not None

    def finish(self) -> Graph:
        document, names = self.document, list(self._places)
        if not names:
            raise InputError(f"{document.name} is {document.format} with no nodes. Give a file that holds a network.")
        weights = self._weights()
        attributes = node_table(document, self._nodes, len(names), self.node_defaults)
        document.report()
        if self._lists_nodes and 0 < len(self._nodes) < len(names):
            first = next(name for place, name in enumerate(names) if place not in self._nodes)
            progress.notice(
                f"{document.name}: {counted(len(names) - len(self._nodes), 'node')} added, such as {shown(first)}, "
                "which edges name and the list of nodes lacks."
            )
        integers = [plain_integer(name) for name in names]
        ids: Sequence[Any] = names if None in integers else integers
        ends = np.asarray(self._ends)
        return Graph.from_positions(
            ids,
            ends[::2],
            ends[1::2],
            weights=weights,
            attributes=attributes,
            format=document.format,
            combine=document.options.combine,
        )

    def _meet(self, key: str) -> _Weights | None:
        if self._asked is None:
            wanted = key.lower() == "weight" or likely_weight([key], ()) is not None
        else:
            wanted = key.lower() == self._asked.lower()
        column = self._edge_keys[key] = _Weights() if wanted else None
        return column

    def _add_weight(self, column: _Weights, value: Any) -> None:
        weight = finite(value)
        if weight is None and value is not None and not is_missing(str(value).strip()):
            column.faults += 1
            column.first_fault = column.first_fault or f"{shown(value)} at {self.document.locate()}"
        column.edges.append(len(self._ends) // 2)
        column.values.append(np.nan if weight is None else weight)

    def _weights(self) -> FloatArray | None:
        name = self.document.name
        for key in self.edge_defaults.keys() - self._edge_keys.keys():
            self._meet(key)
        columns = {key: column for key, column in self._edge_keys.items() if column is not None}
        wanted = self._asked or "weight"
        named = sorted((key for key in columns if key.lower() == wanted.lower()), key=lambda key: key != wanted)
        if self._asked is not None and not named and self._ends:
            known = ", ".join(map(shown, list(self._edge_keys)[:12]))
            advice = f"Give --weight one of {known}." if known else "They have none: leave --weight out."
            raise InputError(f"no edge of {name} has the attribute {shown(wanted)}. {advice}")
        numeric = [key for key, column in columns.items() if not column.faults]
        likely = likely_weight(numeric, ())
        if not named and likely is None:
            return None
        key = named[0] if named else numeric[likely or 0]
        column, default = columns[key], finite(self.edge_defaults.get(key))
        weights = np.full(len(self._ends) // 2, np.nan if default is None else default)
        weights[np.asarray(column.edges)] = column.values
        if column.faults:
            progress.notice(
                f"{name}: {counted(column.faults, 'weight')} left out, such as {column.first_fault}: not a number."
            )
        return None if np.isnan(weights).all() else weights


def with_caption(values: dict[str, Any]) -> dict[str, Any]:
    """Name a node from Neo4j as `attach` would: by the first of `name`, `title` and `label` that it has."""
    caption = next((values[key] for key in ("name", "title", "label") if values.get(key) not in (None, "")), None)
    return values if caption is None else {**values, "name": caption}


def node_table(
    document: Document, nodes: Mapping[int, dict[str, Any]], count: int, defaults: Mapping[str, Any] | None = None
) -> pd.DataFrame | None:
    """Return the attributes of `count` nodes, given those of some by their places."""
    defaults = defaults or {}
    keys = set(defaults).union(*nodes.values())
    if not keys:
        return None
    if len(keys) * count > MAX_EMPTY_CELLS + len(document.source.content):
        raise InputError(
            f"{document.name} gives {counted(count, 'node')} {len(keys):,} different attributes, most of them empty, "
            "which is past the limit. Save it with fewer."
        )
    rows = [nodes.get(place, defaults) for place in range(count)]
    return attribute_table([{**defaults, **row} for row in rows] if defaults else rows)
