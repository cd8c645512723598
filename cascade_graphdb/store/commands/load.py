"""Copying a graph into the database as a loaded network."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from ... import progress
from ...errors import CascadeError, ConflictError
from ...model.graph import Graph
from .. import catalog
from ..catalog import NetworkRecord
from ..driver.connection import Connection
from ..driver.failures import FullError
from ..locking.writer import Writer
from ..read.fingerprint import fingerprint
from ..read.nodes import Nodes
from ..read.snapshot import Snapshot, read_snapshot
from ..schema.upgrade import writing
from ..scope import Scope
from ..write import elements, removal, replacing
from ..write.storable import attribute_names, storable


def load(connection: Connection, name: str, graph: Graph, *, replace: bool, force: bool) -> bool:
    """Store a graph under a name, and return False if it was there already. The network is out of view until whole."""
    graph = storable(graph)
    seen = catalog.networks(connection, name)
    if replacing.leftovers(connection, name):
        seen = []
    if seen and seen[0].status == "ready" and _keep(connection, seen[0], graph, replace):
        return False
    with writing(connection, name) as writer:
        old = replacing.current_network(writer, name, force=force)
        if old is None:
            catalog.save_network(writer, write_network(writer, name, graph), status="ready")
            return True
        if [old] != seen and _keep(connection, old, graph, replace, writer):
            return False
        if not force:
            removal.refuse_tied_network(connection, old)
        try:
            new = write_network(writer, replacing.waiting_name(name), graph)
        except FullError as error:
            raise FullError(
                f"{error} Network {name!r} is as it was: --replace needs room for the old and the new one at once."
            ) from error
        replacing.take_place(writer, old, new, force=force)
    return True


def write_network(writer: Writer, name: str, graph: Graph) -> NetworkRecord:
    """Write a network that is still out of view. If that fails, take away what there is of it."""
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
    return network


def finish_replacing(connection: Connection, name: str) -> None:
    """Bring a network into view that was cut off while it took another's place."""
    if any(each.status in ("leaving", "arriving") for each in catalog.networks(connection, name)):
        with writing(connection, name) as writer:
            replacing.finish_trade(writer, name)


class PendingLoad:
    """A load that a run follows. Where the graph is stored already, the run's own read is enough to show that."""

    def __init__(self, connection: Connection, name: str, graph: Graph, *, replace: bool, force: bool) -> None:
        self._connection, self._name, self._options = connection, name, {"replace": replace, "force": force}
        self._graph: Graph | None = storable(graph)
        """Let go once the load is settled, so that the run does not hold the network twice."""

    def seems_stored(self) -> bool:
        """Say whether the load is still open, and the network's record fits its graph."""
        graph = self._graph
        if graph is None or replacing.leftovers(self._connection, self._name):
            return False
        return any(
            each.status == "ready"
            and each.scope.loaded
            and (each.nodes, each.edges) == (graph.node_count, graph.edge_count)
            for each in catalog.networks(self._connection, self._name)
        )

    def settled_by(self, snapshot: Snapshot) -> bool:
        """Say whether the load would change nothing of this network, and if so end it."""
        graph = self._graph
        if graph is None or not snapshot.scope.loaded or snapshot.graph.node_count != graph.node_count:
            return False
        if not all(_compare(snapshot, graph)) or _new_attributes(snapshot, graph):
            return False
        self._graph = None
        say_stored(self._name)
        return True

    def carry_out(self) -> None:
        graph, self._graph = self._graph, None
        if graph is not None and not load(self._connection, self._name, graph, **self._options):
            say_stored(self._name)


def say_stored(name: str) -> None:
    progress.info(f"Network {name!r} holds this graph already.")


def _keep(
    connection: Connection, network: NetworkRecord, graph: Graph, replace: bool, writer: Writer | None = None
) -> bool:
    """Say whether the stored network stands for this graph. If it does not and may not be replaced, refuse."""
    if not network.scope.loaded:
        if replace:
            return False
        raise ConflictError(
            f"{network.name!r} is an attached network. Pick another name with --network, or pass --replace."
        )
    snapshot = read_snapshot(connection, network, details=True)
    stored = snapshot.graph
    same, same_weights = _compare(snapshot, graph)
    if replace and not (same_weights and stored.node_count == graph.node_count):
        return False
    if not same:
        raise ConflictError(
            f"network {network.name!r} holds a different graph ({stored.node_count:,} nodes, {stored.edge_count:,} "
            "edges). Change it with `update --add` and `--remove`, start over with --replace, or pick another name "
            "with --network."
        )
    if not same_weights:
        progress.notice(
            f"Network {network.name!r} has these edges, and keeps its own weights. --replace loads anew, "
            "and `update --add` takes the new weights in."
        )
    _add_attributes(connection, network, snapshot, graph, writer)
    return True


def _add_attributes(
    connection: Connection, network: NetworkRecord, snapshot: Snapshot, graph: Graph, writer: Writer | None
) -> None:
    """Set the attributes that the stored nodes lack, or hold with another value."""
    changes = _new_attributes(snapshot, graph)
    if changes and writer is None:
        with writing(connection, network.name) as writer:
            _add_attributes(connection, catalog.ready_network(connection, network.name), snapshot, graph, writer)
    elif changes and writer is not None:
        catalog.save_network(writer, network, attributes=attribute_names(graph, network.attributes))
        elements.describe_nodes(writer, network.scope, snapshot.nodes, changes)
        progress.info(f"Set new attributes on {len(changes):,} nodes of {network.name!r}.")
        if any("name" in each for each in changes.values()) and catalog.analyses(connection, network.name):
            progress.info("`update` brings the new names into the stored captions.")


def _compare(snapshot: Snapshot, graph: Graph) -> tuple[bool, bool]:
    """Say whether the stored network has the graph's nodes and edges, and whether it has its weights too."""
    stored = snapshot.graph
    same = snapshot.fingerprint() == fingerprint(graph) and set(graph.node_ids.tolist()) <= set(
        stored.node_ids.tolist()
    )
    return same, same and (
        graph.weights is None
        or (stored.weights is not None and np.array_equal(graph.weights, stored.weights, equal_nan=True))
    )


def _new_attributes(snapshot: Snapshot, graph: Graph) -> dict[int, dict[str, Any]]:
    if graph.attributes is None:
        return {}
    numbers = {node: number for number, node in enumerate(snapshot.graph.node_ids.tolist())}
    present, changes = snapshot.graph.node_properties(), {}
    for node, given in zip(graph.node_ids.tolist(), graph.node_properties(), strict=True):
        if news := {name: value for name, value in given.items() if present[numbers[node]].get(name) != value}:
            changes[numbers[node]] = news
    return changes
