"""Copying a graph into the database as a loaded network."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ... import progress
from ...errors import CascadeError, ConflictError
from ...model.graph import Graph
from .. import catalog
from ..catalog import NetworkRecord
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..read.fingerprint import fingerprint
from ..read.nodes import Nodes
from ..read.snapshot import Snapshot, read_snapshot
from ..schema.upgrade import writing
from ..scope import Scope
from ..write import elements, removal
from ..write.storable import attribute_names, storable


def load(connection: Connection, name: str, graph: Graph, *, replace: bool, force: bool) -> bool:
    """Store a graph under a name, and return False if it was there already. The network is out of view until whole."""
    graph = storable(graph)
    seen = catalog.networks(connection, name)
    if seen and seen[0].status == "ready" and _keep(connection, seen[0], graph, replace):
        return False
    with writing(connection, name) as writer:
        for old in catalog.networks(connection, name):
            if old.status == "ready" and [old] != seen and _keep(connection, old, graph, replace, writer):
                return False
            removal.drop_network(writer, old, force=force)
        network = NetworkRecord(Scope(name), "loading", graph.node_count, graph.edge_count, graph.weights is not None)
        network = catalog.save_network(writer, network, attributes=attribute_names(graph))
        try:
            nodes = Nodes(graph.node_ids, graph.node_ids, elements.create_nodes(writer, network.scope, graph.node_ids))
            if network.attributes:
                elements.describe_nodes(writer, network.scope, nodes, dict(enumerate(graph.node_properties())))
            elements.create_links(writer, network.scope, nodes, graph.edges.sources, graph.edges.targets, graph.weights)
        except CascadeError:
            with suppress(CascadeError):
                removal.drop_network(writer, network, force=False)
            raise
        catalog.save_network(writer, network, status="ready")
    return True


def _keep(
    connection: Connection, network: NetworkRecord, graph: Graph, replacing: bool, writer: Writer | None = None
) -> bool:
    """Say whether the stored network stands for this graph. If it does not and may not be replaced, refuse."""
    if not network.scope.loaded:
        if replacing:
            return False
        raise ConflictError(
            f"{network.name!r} is an attached network. Pick another name with --network, or pass --replace."
        )
    snapshot = read_snapshot(connection, network, details=True)
    stored = snapshot.graph
    same = snapshot.fingerprint() == fingerprint(graph) and set(graph.node_ids.tolist()) <= set(
        stored.node_ids.tolist()
    )
    same_weights = same and (
        graph.weights is None
        or (stored.weights is not None and np.array_equal(graph.weights, stored.weights, equal_nan=True))
    )
    if replacing and not (same_weights and stored.node_count == graph.node_count):
        return False
    if not same:
        raise ConflictError(
            f"network {network.name!r} holds a different graph ({stored.node_count:,} nodes, {stored.edge_count:,} "
            "edges). Change it with `update --add` and `--remove`, start over with --replace, or pick another name "
            "with --network."
        )
    if not same_weights:
        progress.notice(f"Network {network.name!r} has these edges, and keeps its own weights. --replace loads anew.")
    _add_attributes(connection, network, snapshot, graph, writer)
    return True


def _add_attributes(
    connection: Connection, network: NetworkRecord, snapshot: Snapshot, graph: Graph, writer: Writer | None
) -> None:
    """Set the attributes that the stored nodes lack, or hold with another value."""
    if graph.attributes is None:
        return
    numbers = {node: number for number, node in enumerate(snapshot.graph.node_ids.tolist())}
    present, changes = snapshot.graph.node_properties(), {}
    for node, given in zip(graph.node_ids.tolist(), graph.node_properties(), strict=True):
        if news := {name: value for name, value in given.items() if present[numbers[node]].get(name) != value}:
            changes[numbers[node]] = news
    if changes and writer is None:
        with writing(connection, network.name) as writer:
            _add_attributes(connection, catalog.ready_network(connection, network.name), snapshot, graph, writer)
    elif changes and writer is not None:
        catalog.save_network(writer, network, attributes=attribute_names(graph, network.attributes))
        elements.describe_nodes(writer, network.scope, snapshot.nodes, changes)
        progress.info(f"Set new attributes on {len(changes):,} nodes of {network.name!r}.")
