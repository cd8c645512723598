"""Reading a network's relationships, and folding them into the edges of a graph."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...analysis.weights import present_part, used_weights
from ...detectors.registry import count_assignable, reads_weights
from ...detectors.runtime.workers import Workers
from ...measures.marks import Marks
from ...model.combining import combined
from ...model.graph import (
    AnyArray,
    FloatArray,
    Graph,
    Int32Array,
    Int64Array,
    edges_of_keys,
    pair_keys,
    run_starts,
)
from ...model.machine import parked
from ...model.settings import Settings
from ...model.statements import quote, statement
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import joined, objects, read_slices
from ..driver.connection import Connection, Records
from ..driver.handles import Handles
from ..locking.lanes import NodeOrder
from ..scope import Scope
from .fingerprint import fingerprint, fingerprint_under
from .nodes import Nodes, read_attributes, read_handles, read_nodes
from .selection import link_filter

FOREIGN = -1
"""Stands for a value that can't be one of our marks."""
ABSENT = -16
"""Stands in for null, which collect() would drop. It takes one byte to send."""


@dataclass(frozen=True, eq=False)
class Links:
    """Relationships between two different nodes of a network. Several may stand for one edge."""

    handles: Handles
    starts: Int32Array
    ends: Int32Array
    weights: FloatArray | None = None
    marks: dict[str, Marks] = field(default_factory=dict)
    """Those of each analysis that was asked for, by its name."""
    shared: Int64Array | None = None
    """How many nodes the ends of each derived link share."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A network as it was read."""

    scope: Scope
    nodes: Nodes
    links: Links
    graph: Graph
    edge_of_link: Int32Array
    outside: frozenset[str] = frozenset()
    """The handles of loops, and of relationships that lead out of the network or fail `--edge-where`."""
    properties_in_use: frozenset[str] = frozenset()

    @classmethod
    def fold(cls, scope: Scope, nodes: Nodes, links: Links, attributes: Any = None, **more: Any) -> Snapshot:
        """Make the graph. The long arrays wait out of memory while they are not used, to make room for detection."""
        keys = pair_keys(links.starts, links.ends)
        order, edge_of_link = np.argsort(keys).astype(np.int32), np.empty(len(keys), np.int32)
        new = run_starts(keys := keys[order])
        edge_of_link[order], keys = np.cumsum(new, dtype=np.int32) - 1, keys[new]
        weights = combined(edge_of_link, links.weights, scope.link_combine)
        graph = Graph(nodes.ids, edges_of_keys(len(nodes.ids), keys), weights, attributes)
        return parked(cls(scope, nodes, links, graph, edge_of_link, **more))

    @cached_property
    def order(self) -> NodeOrder:
        return NodeOrder(*self.graph.edges)

    def fingerprint(self, settings: Settings | None = None) -> str:
        """Digest the edges, and their weights too if an analysis with these settings depends on them."""
        if settings is None:
            return fingerprint(self.graph, keyed=self.scope.keyed)
        return fingerprint_under(settings, self.graph, keyed=self.scope.keyed)

    def figures(self, settings: Settings, workers: Workers) -> dict[str, Any]:
        """Return what an analysis records of the graph that it stands for."""
        graph = self.graph
        assignable = count_assignable(present_part(graph, used_weights(graph, settings)).edges, settings, workers)
        sizes = {"nodes": graph.node_count, "edges": graph.edge_count, "assignable_edges": assignable}
        return {**sizes, "fingerprint": self.fingerprint(settings)}

    def find_links(self, rows: AnyArray) -> dict[str, Any]:
        """Return the parameters that find these links and check that they are still the same."""
        keys, links = self.nodes.keys, self.links
        ends = {"starts": keys[links.starts[rows]].tolist(), "ends": keys[links.ends[rows]].tolist()}
        return {**self.scope.parameters, "links": links.handles[rows].tolist(), **ends}

    def is_described_by(self, analysis: AnalysisRecord) -> bool:
        """Say whether the edges, and the marks of the finished iterations, are those that the analysis recorded."""
        if self.fingerprint(analysis.settings) != analysis.fingerprint:
            return False
        marks, finished = self.links.marks[analysis.name], len(analysis.history)
        if (marks.iteration == FOREIGN).any() or ((marks.iteration > 0) != (marks.community > 0)).any():
            return False
        of_links = np.where(marks.iteration > finished, 0, marks.iteration)
        of_edges = np.zeros(self.graph.edge_count, np.int64)
        of_edges[self.edge_of_link] = of_links
        counts = np.bincount(of_edges, minlength=finished + 1)[1:].tolist()
        agreed = np.array_equal(of_edges[self.edge_of_link], of_links)
        return agreed and counts == [iteration.assigned_edges for iteration in analysis.history]


def read_snapshot(
    connection: Connection,
    network: NetworkRecord,
    analyses: Sequence[AnalysisRecord] = (),
    *,
    details: bool = False,
    properties: bool = False,
    weights: bool = False,
    nodes: Nodes | None = None,
) -> Snapshot:
    """Read a network with the marks of `analyses`.

    `details` adds node attributes and a file's weights. `properties` adds the property names that its relationships
    use. `weights` adds whatever weights there are, as does an analysis that depends on them.
    `nodes` spares reading those again.
    """
    scope = network.scope
    nodes = read_nodes(connection, scope) if nodes is None else nodes
    verdict = "" if scope.derived else link_filter(connection, scope, "link_verdict")
    sharing = weights and bool(scope.via)
    weights = weights or any(reads_weights(analysis.settings) for analysis in analyses)
    weighted = (weights or (details and network.weighted)) and scope.link_combine != "count"
    extras = [statement("read.extra_marks", **analysis.marks.slots()) for analysis in analyses]
    extras += [statement("read.extra_weights", weight=quote(scope.weight_property))] * weighted
    extras += [statement("read.extra_keys")] * properties
    extras += [statement("attached/derived.extra_shared")] * sharing
    extras += [statement("attached/selection.extra_verdicts")] * bool(verdict)
    outside: set[str] = set()
    in_use: set[str] = set()

    def digest(rows: AnyArray, records: Records) -> Links:
        handles, starts, ends, *columns = records[0]["columns"]
        handles, starts, ends = objects(handles), rows[np.array(starts, int)].astype(np.int32), nodes.numbers(ends)
        inside = (ends >= 0) & (ends != starts)
        if verdict:
            inside &= np.array(columns.pop(), np.bool_)
        shared = np.array(columns.pop(), np.int64)[inside] if sharing else None
        outside.update(handles[~inside])
        if properties:
            in_use.update(*columns.pop())
        weights = np.array([np.nan if w is False else w for w in columns.pop()])[inside] if weighted else None
        handles = handles[inside]
        marks = {each.name: marks_of(handles, inside, *column) for each, column in zip(analyses, columns, strict=True)}
        return Links(Handles.of(handles.tolist()), starts[inside], ends[inside], weights, marks, shared)

    text = scope.statement("read.links", verdict=verdict, extras="".join(f", {extra}" for extra in extras))
    parameters = {**scope.parameters, "absent": ABSENT}
    names = [analysis.name for analysis in analyses]
    links = join_links(
        read_slices(connection, "Reading edges", text, parameters, "nodes", nodes.handles, digest),
        names,
        weighted=weighted,
    )
    if properties and scope.filtered:
        # Marks are removed wherever the labels reach, so their names must be free there too.
        others = read_handles(connection, scope)
        in_use |= read_property_names(connection, scope, others[nodes.numbers(others) < 0])
    links = replace(links, weights=weights_if_any(network, links.weights))
    attributes = read_attributes(connection, network, nodes) if details else None
    more = {"outside": frozenset(outside), "properties_in_use": frozenset(in_use)}
    return Snapshot.fold(scope, nodes, links, attributes, **more)


def read_property_names(connection: Connection, scope: Scope, nodes: AnyArray | Handles) -> set[str]:
    """Return the names in use on the relationships of a network's types that leave some nodes."""
    answers = read_slices(connection, "Checking edges", scope.statement("read.keys"), scope.parameters, "nodes", nodes)
    return {name for (record,) in answers for names in record["keys"] for name in names}


def weights_if_any(network: NetworkRecord, weights: FloatArray | None) -> FloatArray | None:
    """Return weights as they were read, or None if all are missing from a network that is not known to have any."""
    return None if weights is None or (not network.weighted and np.isnan(weights).all()) else weights


def join_links(parts: Sequence[Links], analyses: Sequence[str], *, weighted: bool = False) -> Links:
    offsets = np.cumsum([0, *(len(part.starts) for part in parts)]).tolist()
    marks = {}
    for name in analyses:
        own = [part.marks[name] for part in parts]
        shared = {
            start + row: ids for start, each in zip(offsets, own, strict=False) for row, ids in each.shared.items()
        }
        columns = (joined([each[column] for each in own], np.int64) for column in (0, 1))  # type: ignore[misc]
        marks[name] = Marks(next(columns), next(columns), shared)
    return Links(
        Handles.concatenate([part.handles for part in parts]),
        joined([part.starts for part in parts], np.int32),
        joined([part.ends for part in parts], np.int32),
        joined([part.weights for part in parts if part.weights is not None], np.float64) if weighted else None,
        marks,
        joined(counts, np.int64) if (counts := [part.shared for part in parts if part.shared is not None]) else None,
    )


def marks_of(handles: AnyArray, inside: AnyArray, iterations: list, communities: list, shared: list) -> Marks:
    rows = {handle: row for row, handle in enumerate(handles.tolist())} if shared else {}
    lists = {rows[handle]: ids if isinstance(ids, list) else [] for handle, ids in shared if handle in rows}
    return Marks(_counting_numbers(iterations)[inside], _counting_numbers(communities)[inside], lists)


def _counting_numbers(values: list[Any]) -> Int64Array:
    if not set(map(type, values)) <= {int}:
        values = [value if type(value) is int else FOREIGN for value in values]
    numbers = np.array(values, np.int64)
    return np.where(numbers > 0, numbers, np.where(numbers == ABSENT, 0, FOREIGN))
