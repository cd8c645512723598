"""The bulk writes of a network: its nodes and links."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...model.graph import AnyArray, FloatArray
from ..driver.handles import Handles
from ..locking.lanes import NodeOrder, halves
from ..locking.writer import Writer
from ..read.nodes import Nodes
from ..read.snapshot import Snapshot
from ..scope import Scope


def create_nodes(writer: Writer, scope: Scope, ids: AnyArray) -> Handles:
    """Create nodes, and return their handles."""

    def columns(rows: AnyArray) -> dict[str, Any]:
        return {**scope.parameters, "ids": ids[rows].tolist()}

    return writer.write("Writing nodes", scope.statement("write.create_nodes"), halves(len(ids)), columns)


def describe_nodes(writer: Writer, scope: Scope, nodes: Nodes, properties: dict[int, dict[str, Any]]) -> None:
    """Set properties on the nodes with these numbers."""
    numbers = np.array(sorted(number for number, values in properties.items() if values), np.int64)

    def columns(rows: AnyArray) -> dict[str, Any]:
        found, _ = nodes.find_once(numbers[rows])
        return {**scope.parameters, **found, "properties": [properties[number] for number in numbers[rows].tolist()]}

    writer.write("Writing node properties", scope.statement("write.describe_nodes"), halves(len(numbers)), columns)


def create_links(
    writer: Writer,
    scope: Scope,
    nodes: Nodes,
    starts: AnyArray,
    ends: AnyArray,
    weights: FloatArray | None,
    shared: AnyArray | None = None,
    *,
    handles: bool = False,
) -> Handles:
    """Create links between the nodes with these numbers, and return their handles if asked.

    A derived link whose end has gone is skipped, and has an empty handle.
    """

    def columns(rows: AnyArray) -> dict[str, Any]:
        found, places = nodes.find_once(np.concatenate([starts[rows], ends[rows]]))
        return {
            **scope.parameters,
            **found,
            "starts": places[: len(rows)].tolist(),
            "ends": places[len(rows) :].tolist(),
            **_measures(rows, weights, shared),
            "wanted": handles,
        }

    rounds = NodeOrder(len(nodes.ids), starts, ends).apart(starts, ends)
    text = scope.statement("attached/derived.create_links" if scope.derived else "write.create_links")
    return writer.write("Writing edges", text, rounds, columns, skipping=scope.derived)


def delete_links(writer: Writer, snapshot: Snapshot, links: AnyArray) -> None:
    text = snapshot.scope.statement("write.delete_links")
    writer.write("Removing edges", text, len(links), lambda rows: snapshot.find_links(links[rows]), skipping=True)


def weigh_links(
    writer: Writer, snapshot: Snapshot, links: AnyArray, weights: FloatArray, shared: AnyArray | None = None
) -> None:
    """Give each of these links its weight, and a derived one its count of shared nodes."""

    def columns(rows: AnyArray) -> dict[str, Any]:
        return {**snapshot.find_links(links[rows]), **_measures(rows, weights, shared)}

    text = snapshot.scope.statement("attached/derived.weigh_links" if snapshot.scope.derived else "write.weigh_links")
    writer.write("Writing weights", text, len(links), columns, skipping=snapshot.scope.derived)


def _measures(rows: AnyArray, weights: FloatArray | None, shared: AnyArray | None) -> dict[str, list]:
    return {
        "weights": [] if weights is None else [None if w != w else w for w in weights[rows].tolist()],
        "shared": [] if shared is None else shared[rows].tolist(),
    }
