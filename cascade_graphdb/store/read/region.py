"""Pulling a region by query: some nodes with all their edges, and of their other neighbours only the ids."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...detectors.registry import reads_weights
from ...measures.marks import Marks
from ...model.graph import AnyArray, BoolArray, FloatArray, Graph, factorize, id_array, id_order, is_integer_id
from ...model.statements import quote, statement
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import joined, objects, read_slices
from ..driver.connection import Connection, Records
from ..driver.failures import VanishedError
from ..driver.handles import Handles
from ..scope import Scope
from .nodes import Nodes
from .snapshot import ABSENT, Links, Snapshot, join_links, marks_of, weights_if_any


class Region(NamedTuple):
    snapshot: Snapshot
    """The nodes of the boundary have no handles, and the links to them no marks."""
    inner: BoolArray


class Incidences(NamedTuple):
    """Relationships as some nodes see them."""

    near: AnyArray
    """Places among those nodes."""
    far: AnyArray
    """The ids of the other ends."""
    weights: FloatArray | None


def has_regions(scope: Scope) -> bool:
    """Say whether a part of a network can be told from its nodes alone, and its ids without the rest."""
    return scope.keyed and len(scope.labels) == 1 and not scope.filtered and not scope.derived


def ids_of(keys: list[Any]) -> AnyArray:
    if set(map(type, keys)) <= {int}:
        return np.array(keys, np.int64)
    return objects([key if is_integer_id(key) or isinstance(key, str) else str(key) for key in keys])


def joined_ids(parts: Sequence[AnyArray]) -> AnyArray:
    return np.concatenate([np.empty(0, np.int64), *parts], dtype=np.result_type(np.int64, *parts))


def read_region(
    connection: Connection,
    network: NetworkRecord,
    analyses: Sequence[AnalysisRecord],
    handles: AnyArray,
    *,
    weights: bool = False,
) -> Region:
    """Read the region of these nodes, with the marks of `analyses`. `weights` is that of `read_snapshot`."""
    scope, weighted = network.scope, _is_weighted(network, analyses, weights)
    keys, own_ids = _read_keys(connection, scope, handles)
    leaving, links = _leaving(connection, scope, analyses, handles, weighted)
    arriving = read_incidences(connection, scope, "arriving", handles, weighted)

    places, ids = factorize(joined_ids([own_ids, leaving.far, arriving.far]))
    order = id_order(ids := id_array(ids))
    own, ends, starts = np.split(np.argsort(order).astype(np.int32)[places], np.cumsum([len(keys), len(leaving.far)]))
    nodes = Nodes(ids[order], ids[order].astype(object), np.full(len(ids), None, object))
    nodes.keys[own], nodes.handles[own] = keys, handles
    inner = pd.notna(nodes.handles)
    if np.count_nonzero(inner) < len(handles):
        raise VanishedError("two nodes have one id")

    within = np.flatnonzero(inner[ends] & (ends != own[leaving.near]))
    marks = {name: each.select(within) for name, each in links.marks.items()}
    outward, inward = ~inner[ends], ~inner[starts]
    count = int(outward.sum() + inward.sum())
    values = (
        [None, None]
        if leaving.weights is None or arriving.weights is None
        else [leaving.weights[within], np.append(leaving.weights[outward], arriving.weights[inward])]
    )
    edge = np.append(own[leaving.near[outward]], starts[inward]), np.append(ends[outward], own[arriving.near[inward]])
    unmarked = dict.fromkeys(marks, Marks.none(count))
    parts = [
        Links(links.handles[within], own[leaving.near[within]], ends[within], values[0], marks),
        Links(Handles(links.handles.prefix, np.zeros(count, "S1")), *edge, values[1], unmarked),
    ]
    return Region(_folded(network, nodes, join_links(parts, list(marks), weighted=weighted)), inner)


def read_among(connection: Connection, network: NetworkRecord, nodes: Nodes, *, weights: bool) -> Snapshot:
    """Read only the links among some nodes, whose ids ascend. That is half the work of their region."""
    seen, links = _leaving(connection, network.scope, [], nodes.handles, _is_weighted(network, [], weights))
    ends = _places(nodes.ids, seen.far)
    within = (ends >= 0) & (ends != seen.near)
    values = None if seen.weights is None else seen.weights[within]
    links = Links(links.handles[within], seen.near[within], ends[within], values)
    return _folded(network, nodes, links)


def read_around(
    connection: Connection, network: NetworkRecord, nodes: Nodes, *, weights: bool
) -> tuple[Graph, BoolArray]:
    """Read the graph of a region and flag its inner nodes, in less memory since nothing is to be written there."""
    scope, weighted = network.scope, _is_weighted(network, [], weights)
    ids, handles = nodes.ids, nodes.handles
    seen = read_incidences(connection, scope, "arriving", handles, weighted)
    outer = _places(ids, seen.far) < 0
    seen = Incidences(seen.near[outer], seen.far[outer], None if seen.weights is None else seen.weights[outer])
    near, far, values = _joined([seen, read_incidences(connection, scope, "leaving", handles, weighted)], weighted)
    ends = _places(ids, far)
    places, boundary = factorize(far[ends < 0])
    ends[ends < 0], ids = len(ids) + places, id_array(joined_ids([ids, boundary]))
    graph = Graph.from_positions(ids, near, ends, weights=weights_if_any(network, values), combine=scope.link_combine)
    return graph, id_order(ids) < len(handles)


def read_incidences(
    connection: Connection, scope: Scope, way: str, handles: AnyArray | Handles, weighted: bool
) -> Incidences:
    """Return the relationships that are `leaving` some nodes, or `arriving` at them, loops included."""
    text = scope.statement(f"regions.{way}", extras=_extras(scope, weighted, []))
    parts = read_slices(connection, "Reading edges", text, scope.parameters, "nodes", handles, _incidences)
    return _joined(parts, weighted)


def read_memberships(
    connection: Connection, scope: Scope, analysis: AnalysisRecord, handles: AnyArray, extra: str
) -> list[AnyArray]:
    """Return each membership of some nodes: the node's place, the community's handle, and the `extra` columns."""

    def digest(rows: AnyArray, records: Records) -> list[AnyArray]:
        record = records[0]
        return [rows[record["nodes"]], objects(record["communities"]), *map(np.array, record["more"])]

    text = scope.statement("regions.memberships", extras=statement(extra))
    parts = read_slices(connection, "Reading memberships", text, analysis.parameters, "nodes", handles, digest)
    kinds = [np.int64, object, *[np.float64] * statement(extra).count("collect(")]
    return [joined([part[place] for part in parts], kind) for place, kind in enumerate(kinds)]


def read_neighbours(connection: Connection, scope: Scope, handles: AnyArray) -> tuple[AnyArray, AnyArray]:
    """Return for each relationship of some nodes the node's place, and the handle of the other end."""

    def digest(rows: AnyArray, records: Records) -> tuple[AnyArray, AnyArray]:
        return rows[records[0]["nodes"]], objects(records[0]["neighbours"])

    text = scope.statement("regions.neighbours")
    parts = read_slices(connection, "Reading edges", text, scope.parameters, "nodes", handles, digest)
    return joined([part[0] for part in parts], np.int64), joined([part[1] for part in parts], object)


def _is_weighted(network: NetworkRecord, analyses: Sequence[AnalysisRecord], weights: bool) -> bool:
    wanted = weights or any(reads_weights(each.settings) for each in analyses)
    return wanted and network.scope.link_combine != "count"


def _folded(network: NetworkRecord, nodes: Nodes, links: Links) -> Snapshot:
    return Snapshot.fold(network.scope, nodes, replace(links, weights=weights_if_any(network, links.weights)))


def _places(ids: AnyArray, wanted: AnyArray) -> AnyArray:
    index = pd.Index(ids, dtype=ids.dtype)
    if not index.is_unique:
        raise VanishedError("two nodes have one id")
    return index.get_indexer(wanted).astype(np.int32)


def _read_keys(connection: Connection, scope: Scope, handles: AnyArray | Handles) -> tuple[AnyArray, AnyArray]:
    """Return the keys of some nodes, and their ids."""

    def digest(rows: AnyArray, records: Records) -> tuple[AnyArray, AnyArray]:
        keys = records[0]["keys"]
        if len(keys) < len(rows):
            raise VanishedError("a node has left the network")
        ids = ids_of(keys)
        return objects(keys) if ids.dtype == object else ids, ids

    text = scope.statement("regions.keys")
    parts = read_slices(connection, "Reading nodes", text, scope.parameters, "nodes", handles, digest)
    return joined_ids([keys for keys, _ in parts]), joined_ids([ids for _, ids in parts])


def _leaving(
    connection: Connection,
    scope: Scope,
    analyses: Sequence[AnalysisRecord],
    handles: AnyArray | Handles,
    weighted: bool,
) -> tuple[Incidences, Links]:
    """Return the incidences, and links that hold only their handles and marks."""

    def digest(rows: AnyArray, records: Records) -> tuple[Incidences, Links]:
        columns = records[0]["columns"]
        own, *marked = columns[2 + weighted :]
        every, unknown = np.ones(len(own), np.bool_), np.zeros(len(own), np.int32)
        marks = {
            each.name: marks_of(objects(own), every, *column) for each, column in zip(analyses, marked, strict=True)
        }
        return _incidences(rows, [{"columns": columns[: 2 + weighted]}]), Links(
            Handles.of(own), unknown, unknown, None, marks
        )

    more = [
        statement("regions.extra_handles"),
        *(statement("read.extra_marks", **each.marks.slots()) for each in analyses),
    ]
    text = scope.statement("regions.leaving", extras=_extras(scope, weighted, more))
    parts = read_slices(
        connection, "Reading edges", text, {**scope.parameters, "absent": ABSENT}, "nodes", handles, digest
    )
    links = join_links([part[1] for part in parts], [each.name for each in analyses])
    return _joined([part[0] for part in parts], weighted), links


def _extras(scope: Scope, weighted: bool, more: list[str]) -> str:
    weights = [statement("read.extra_weights", weight=quote(scope.weight_property))] * weighted
    return "".join(f", {extra}" for extra in weights + more)


def _incidences(rows: AnyArray, records: Any) -> Incidences:
    near, far, *weights = records[0]["columns"]
    values = np.array([np.nan if each is False else each for each in weights[0]], float) if weights else None
    return Incidences(rows[near].astype(np.int32), ids_of(far), values)


def _joined(parts: Sequence[Incidences], weighted: bool) -> Incidences:
    weights = joined([part.weights for part in parts if part.weights is not None], np.float64) if weighted else None
    return Incidences(
        joined([part.near for part in parts], np.int32), joined_ids([part.far for part in parts]), weights
    )
