"""Reading a network's nodes: where each is, and what it is called."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...errors import ConflictError
from ...model.graph import AnyArray, Int32Array, id_array, id_order, is_integer_id
from ...model.statements import quote, statement
from ..catalog import NetworkRecord
from ..driver.batches import objects, read_slices
from ..driver.connection import Connection
from ..driver.failures import TooLargeError
from ..driver.handles import Handles
from ..scope import Scope
from .properties import per_label
from .selection import node_filter


@dataclass(frozen=True, eq=False)
class Nodes:
    """A network's nodes, in the order of their numbers. A handle is an element id, and is never stored."""

    ids: AnyArray
    keys: AnyArray
    """What the scope's key expression gives for each."""
    handles: Any
    """`Handles`, or an array of objects where some nodes have none."""

    def numbers(self, handles: list[str] | AnyArray) -> Int32Array:
        """Return the number of the node behind each handle, or -1 for one outside the network."""
        return self._finder(handles).astype(np.int32)

    def find_once(self, numbers: AnyArray) -> tuple[dict[str, list], AnyArray]:
        """Return the parameters that find these nodes once each, and the place of each entry among those found."""
        distinct, places = np.unique(numbers, return_inverse=True)
        return {"nodes": self.handles[distinct].tolist(), "keys": self.keys[distinct].tolist()}, places

    def select(self, numbers: AnyArray) -> Nodes:
        ids = self.ids[numbers]
        return Nodes(ids, ids if self.keys is self.ids else self.keys[numbers], self.handles[numbers])

    @cached_property
    def _finder(self) -> Callable[[Any], AnyArray]:
        if isinstance(self.handles, Handles):
            return self.handles.finder()
        known = np.flatnonzero(pd.notna(self.handles))
        number = dict(zip(self.handles[known].tolist(), known.tolist(), strict=True)).get
        return lambda handles: np.fromiter((number(handle, -1) for handle in handles), np.int32, len(handles))


def read_listing(
    connection: Connection, scope: Scope, name: str, parameters: dict[str, Any], **slots: str
) -> list[list[Any]]:
    """Return the columns of a read that lists things all at once, or one by one where the server can't hold that."""
    try:
        return list(connection.read(scope.statement(name, **slots), parameters)[0])
    except TooLargeError:
        records = connection.read(scope.statement(f"{name}_one_by_one", **slots), parameters)
        return [[value for (value,) in column] for column in zip(*records, strict=True)]


def read_handles(connection: Connection, scope: Scope) -> AnyArray:
    """Return where the network's nodes are, whether or not they have usable ids, and whatever `--where` says."""
    return objects(_read_keys(connection, scope)[0].tolist())


def read_link_holders(connection: Connection, network: str) -> AnyArray:
    """Return the nodes at which a derived network's links start, be they still in it or not."""
    return objects(
        [handle for (handle,) in connection.read(statement("attached/derived.holders"), {"network": network})]
    )


def read_nodes(connection: Connection, scope: Scope) -> Nodes:
    # A node that is deleted just as it is read seems to have no id.
    for _ in range(2):
        with suppress(ConflictError):
            return _read_nodes(connection, scope)
    return _read_nodes(connection, scope)


def _read_nodes(connection: Connection, scope: Scope) -> Nodes:
    handles, keys = _read_keys(connection, scope, node_filter(connection, scope, "n"))
    plain = keys.dtype != object and len(pd.unique(keys)) == len(keys)
    ids = keys if plain else id_array(_ids(scope, keys.tolist(), handles.tolist()))
    ids = ids[order := id_order(ids)]
    return Nodes(ids, ids if plain else keys[order], handles[order])


def read_attributes(connection: Connection, network: NetworkRecord, nodes: Nodes) -> pd.DataFrame | None:
    """Return the properties that came with a loaded network's nodes, or the names of an attached one's."""
    scope = network.scope
    names = list(network.attributes) if scope.loaded else ["name"]
    if not names:
        return None
    text = scope.statement("read.node_properties" if scope.loaded else "read.node_names", shown=name_of(scope, "n"))
    rows: list[list[Any]] = [[None] * len(names)] * len(nodes.ids)
    known = nodes.handles if isinstance(nodes.handles, Handles) else nodes.handles[pd.notna(nodes.handles)]
    for (record,) in read_slices(connection, "Reading names", text, {"names": names}, "nodes", known):
        for number, values in zip(nodes.numbers(record["handles"]), record["values"], strict=True):
            rows[number] = values
    frame = pd.DataFrame(rows, columns=names, dtype=object).dropna(axis="columns", how="all")
    return frame if len(frame.columns) else None


def read_names(connection: Connection, network: NetworkRecord, nodes: Nodes) -> pd.DataFrame | None:
    """Return the attributes that captions are made of."""
    named = tuple(each for each in network.attributes if each == "name")
    return read_attributes(connection, replace(network, attributes=named), nodes)


def name_of(scope: Scope, node: str) -> str:
    """Return the expression for what shows `node`, a node of the network."""
    chosen = per_label("--name-property", scope.labels + scope.via, scope.name_properties)
    names = [quote(chosen.get(label, "name")) for label in scope.labels]
    return by_label(scope, node, [statement("scope.by_property", node=node, property=name) for name in names])


def by_label(scope: Scope, node: str, values: list[str]) -> str:
    """Return an expression that picks, of a value for each label, the one for `node`."""
    if len(set(values)) == 1:
        return values[0]
    branches = (
        statement("scope.one_label", node=node, label=quote(label), value=value)
        for label, value in zip(scope.labels, values, strict=True)
    )
    return statement("cookbook.by_label", branches=" ".join(branches))


def _read_keys(connection: Connection, scope: Scope, filter: str = "") -> tuple[Handles, AnyArray]:
    def compact(columns: Any) -> tuple[Handles, AnyArray]:
        handles, keys = columns
        return Handles.of(handles), np.array(keys, np.int64) if set(map(type, keys)) <= {int} else objects(keys)

    parameters = {**scope.parameters, "missing": np.nan}
    try:
        parts = connection.read_each(scope.statement("read.nodes", filter=filter), parameters, compact)
    except TooLargeError:
        records = connection.read(scope.statement("read.nodes_one_by_one", filter=filter), parameters)
        parts = [compact([[record[column][0] for record in records] for column in (0, 1)])]
    keys = [np.empty(0, np.int64), *(keys for _, keys in parts)]
    return Handles.concatenate([handles for handles, _ in parts]), np.concatenate(keys, dtype=np.result_type(*keys))


def _ids(scope: Scope, keys: list[Any], handles: list[str]) -> list[int | str]:
    """Turn keys into distinct ids. Where two labels share a value, every id begins with its label."""
    several = len(scope.labels) > 1
    places, values = ([key[0] for key in keys], [key[1] for key in keys]) if several else ([0] * len(keys), keys)
    advice = "Attach it again with an --id-property that names every node once, or mend the data."
    if missing := [row for row, value in enumerate(values) if value is None or value != value]:
        place, count = Counter(places[row] for row in missing).most_common(1)[0]
        example = next(handles[row] for row in missing if places[row] == place)
        raise ConflictError(
            f"network {scope.network!r}: {count:,} of the {scope.labels[place]!r} nodes have no "
            f"{scope.id_properties[place]!r}, such as the one with the element id {example}. {advice}"
        )
    ids = [value if is_integer_id(value) or isinstance(value, str) else str(value) for value in values]
    if several and len(set(map(str, ids))) < len(ids):
        ids = [f"{scope.labels[place]}:{value}" for place, value in zip(places, ids, strict=True)]
    if len(set(ids)) < len(ids):
        repeated, count = Counter(ids).most_common(1)[0]
        row = ids.index(repeated)
        raise ConflictError(
            f"network {scope.network!r}: {count:,} nodes have the id {repeated!r}, such as the "
            f"{scope.labels[places[row]]!r} node with the element id {handles[row]}. {advice}"
        )
    return ids
