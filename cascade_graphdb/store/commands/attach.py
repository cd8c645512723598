"""Naming a part of the user's own graph as a network."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ... import progress
from ...errors import ConflictError, NotFoundError, UsageError
from ...model.options import check_combine, check_count
from ...model.projection import MAX_DEGREE
from ...model.statements import quote, statements
from .. import catalog
from ..catalog import NetworkRecord
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..queries.advice import why_no_edge
from ..read.derivation import derive
from ..read.nodes import read_nodes
from ..read.properties import check_properties, choose_names, did_you_mean, per_label, properties_in
from ..read.snapshot import Snapshot, read_snapshot
from ..read.survey import OUR_LABELS, edge_types, unique_properties
from ..schema.upgrade import writing
from ..scope import DERIVED_TYPE, Scope
from ..write import removal
from ..write.relinking import plan_relinking
from ..write.replacing import current_network, take_place, waiting_name


@dataclass(frozen=True)
class Request:
    """What the user named. Each field is the flag of that name."""

    network: str
    labels: Sequence[str]
    types: Sequence[str]
    id_properties: Sequence[str]
    combine: str | None
    weight_property: str | None
    name_properties: Sequence[str]
    where: str | None
    edge_where: str | None
    via: Sequence[str]
    min_shared: int | None
    max_via_degree: int | None
    edges: str | None


def attach(connection: Connection, request: Request, *, replacing: bool, force: bool, dry_run: bool) -> NetworkRecord:
    """Record a selection, and write the links of a derived one. All is counted before anything is written."""
    name, scope = request.network, _selection(connection, request)
    standing_now = [old for old in catalog.networks(connection, name) if old.status == "ready"]
    before = next((old.scope for old in standing_now if _same_selection(old, scope)), None)
    if standing_now and before is None and not replacing:
        raise _taken(name)
    types = edge_types(connection, scope)
    if request.weight_property and types:
        check_properties(connection, "--weight-property", "relationships", types, [request.weight_property])
    scope = _described(connection, request, scope, None if replacing else before)
    network, nodes = NetworkRecord(scope, "ready"), read_nodes(connection, scope)
    derivation = derive(connection, scope, nodes) if scope.derived else None
    if derivation is None:
        snapshot = read_snapshot(connection, network, nodes=nodes)
        network = replace(network, nodes=len(nodes.ids), edges=snapshot.graph.edge_count)
        if request.combine is None and before is None:
            _say_parallel(snapshot)
    else:
        edges, weights, _ = derivation
        network = replace(network, nodes=len(nodes.ids), edges=len(edges.sources), weighted=weights is not None)
    _check_conditions(connection, scope, types)
    if scope.every_type and types:
        progress.info(f"The edges have the types {catalog.listing(types)}. Any that come later will count too.")
    if not network.edges:
        _say_empty(connection, scope)
    if dry_run:
        return network

    def save(writer: Writer, record: NetworkRecord, *, new: bool) -> NetworkRecord:
        if derivation is not None:
            if new:
                catalog.save_network(writer, record, status="loading")
            stored = read_snapshot(connection, record, weights=True, nodes=nodes)
            plan_relinking(connection, record, stored, derivation).write_links(writer, handles=False)
        return catalog.save_network(writer, record)

    with writing(connection, name) as writer:
        old = current_network(writer, name, force=force)
        if old is None or _same_selection(old, scope):
            return save(writer, network, new=old is None)
        if not replacing:
            raise _taken(name)
        if not force:
            removal.refuse_tied_network(connection, old)
        waiting = replace(network, scope=replace(scope, network=waiting_name(name)), status="loading")
        take_place(writer, old, save(writer, waiting, new=True), force=force)
    return network


def _taken(name: str) -> ConflictError:
    return ConflictError(
        f"there is a different network called {name!r}. Pick another name, or pass --replace to drop it."
    )


def _selection(connection: Connection, request: Request) -> Scope:
    """Return what says which nodes and edges the network has."""
    _check_flags(request)
    labels = _existing(connection, "label", request.labels)
    scope = Scope(request.network, "attached", labels, (DERIVED_TYPE,), (), where=request.where)
    if request.edges is not None:
        return replace(scope, edges_query=request.edges)
    if not (request.types or request.via):
        return catalog.with_present_types(connection, replace(scope, edge_where=request.edge_where, every_type=True))
    types = _existing(connection, "type", request.types)
    if not request.via:
        return replace(scope, types=types, edge_where=request.edge_where)
    return replace(
        scope,
        edge_where=request.edge_where,
        via=_existing(connection, "label", request.via),
        via_types=types,
        min_shared=int(request.min_shared or 1),
        max_via_degree=int(request.max_via_degree or MAX_DEGREE),
    )


def _check_flags(request: Request) -> None:
    check_combine("combine", request.combine)
    check_count("min_shared", request.min_shared)
    check_count("max_via_degree", request.max_via_degree, 2)
    if request.weight_property is not None:
        quote(request.weight_property)
    if DERIVED_TYPE in request.types:
        raise UsageError(f"{DERIVED_TYPE!r} is our own type. `run` takes a derived network by its name.")
    if not request.via and (request.min_shared or request.max_via_degree):
        raise UsageError("--min-shared and --max-via-degree are limits of --via. Add --via LABEL, or leave them out.")
    if request.edges is not None and (request.types or request.via or request.edge_where or request.weight_property):
        raise UsageError(
            "--edges gives the edges and their `weight` by itself. "
            "Leave out --type, --via, --edge-where and --weight-property, and say that in the query."
        )
    if request.via and (request.weight_property or request.combine):
        raise UsageError(
            "--via weighs a link by the nodes that its ends share. Leave out --weight-property and --combine, "
            "or work out a weight of your own in --edges."
        )


def _described(connection: Connection, request: Request, scope: Scope, before: Scope | None) -> Scope:
    """Add how nodes are named and edges weighed. What the request leaves out stays as it was `before`."""
    known = {} if before is None else dict(zip(before.labels, before.id_properties, strict=True))
    named = per_label("--id-property", scope.labels, request.id_properties)
    for label, name in named.items():
        check_properties(connection, "--id-property", "nodes", [label], [name])
    chosen, kept = {**known, **named}, before or scope
    ids = tuple(chosen[label] if label in chosen else _default(connection, scope, label) for label in scope.labels)
    return replace(
        scope,
        id_properties=ids,
        combine=request.combine or kept.combine,
        weight_property=request.weight_property or kept.weight_property,
        name_properties=choose_names(
            connection, scope.labels + scope.via, request.name_properties, kept.name_properties
        ),
    )


def _check_conditions(connection: Connection, scope: Scope, types: Sequence[str]) -> None:
    """Refuse a misspelt property, which Cypher takes for null."""
    where, edge_where = scope.where or "", scope.edge_where or ""
    check_properties(connection, "--where", "nodes", scope.labels, properties_in(where, "n"), where)
    if types:
        check_properties(connection, "--edge-where", "relationships", types, properties_in(edge_where, "r"), edge_where)


def _say_empty(connection: Connection, scope: Scope) -> None:
    nodes = f"two {catalog.listing(scope.labels)} nodes"
    if scope.via:
        progress.notice(f"No {nodes} share enough {catalog.listing(scope.via)} nodes yet.")
    elif scope.derived:
        progress.notice(f"No row of --edges joins {nodes} yet.")
    elif scope.every_type:
        within = " within the filters" if scope.filtered else ". `attach` alone suggests other networks"
        progress.notice(f"So far no relationship joins {nodes}{within}.")
    elif not scope.filtered and (advice := why_no_edge(connection, scope.labels, scope.types)):
        progress.notice(advice)
    else:
        within = " within the filters" if scope.filtered else ""
        progress.notice(f"No {catalog.listing(scope.types)} relationship joins {nodes}{within} yet.")


def _say_parallel(snapshot: Snapshot) -> None:
    """Name `--combine` where over a tenth of the relationships repeat an edge, other than as its way back."""
    links = snapshot.links
    arcs = np.count_nonzero(np.bincount(2 * snapshot.edge_of_link + (links.starts > links.ends)))
    repeated = len(links.starts) - arcs
    if 10 * repeated > len(links.starts):
        progress.notice(
            f"{repeated:,} of {len(links.starts):,} relationships repeat an edge, which keeps its largest weight. "
            "--combine sum adds them up, and --combine count counts them."
        )


def _same_selection(old: NetworkRecord, scope: Scope) -> bool:
    free = {name: getattr(scope, name) for name in ("id_properties", "combine", "weight_property", "name_properties")}
    return old.status == "ready" and replace(old.scope, **free) == scope


def _existing(connection: Connection, kind: str, names: Sequence[str]) -> tuple[str, ...]:
    """Return the labels or types in a standard order, or say which one the database does not have."""
    if not names:
        raise UsageError(
            f"no {kind} is named. Give at least one --{kind}. `attach` alone, or `advise` in Python, suggests some."
        )
    present = set(connection.read(statements("schema/schema")[f"{kind}s"])[0]["names"]) - OUR_LABELS - {DERIVED_TYPE}
    for name in names:
        quote(name)
        if name in OUR_LABELS:
            raise UsageError(f"{name!r} is one of our own labels. `run` takes a loaded network by its name.")
        if name not in present:
            known = f"It has {catalog.listing(list(present))}." if present else "It has none: check --database."
            raise NotFoundError(f"the database has no {kind} {name!r}. {known}{did_you_mean(name, present)}")
    return tuple(sorted(set(names)))


def _default(connection: Connection, scope: Scope, label: str) -> str:
    """Return a property that a constraint keeps unique and that every such node has, or else "" for the element id."""
    for name in unique_properties(connection, label):
        with suppress(ConflictError, UsageError):
            read_nodes(connection, replace(scope, labels=(label,), id_properties=(name,)))
            return name
    progress.notice(
        f"No unique property names every {label!r} node, so they go by their element ids, which can change. "
        "--id-property names a property."
    )
    return ""
