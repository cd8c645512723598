"""Naming a part of the user's own graph as a network."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ... import progress
from ...errors import ConflictError, DatabaseError, NotFoundError, UsageError
from ...model.options import check_combine
from ...model.statements import quote, statements
from .. import catalog
from ..catalog import NetworkRecord
from ..driver.connection import Connection
from ..read.nodes import read_nodes
from ..read.snapshot import Snapshot, read_snapshot
from ..schema.upgrade import writing
from ..scope import Scope
from ..write import removal
from ..write.replacing import standing, take_place, waiting_name

_OURS = {f"Cascade{name}" for name in "Node Community Network Analysis Iteration Digest Schema Lease Fence".split()}  # noqa: SIM905


def attach(
    connection: Connection,
    name: str,
    labels: Sequence[str],
    types: Sequence[str],
    id_properties: Sequence[str],
    *,
    combine: str | None,
    replacing: bool,
    force: bool,
) -> None:
    """Record a selection of labels and types. Nothing of the user's is copied or changed."""
    check_combine("combine", combine)
    labels, types = _existing(connection, "label", labels), _existing(connection, "type", types)
    scope = Scope(name, "attached", labels, types, ())
    named = _named_properties(labels, id_properties)
    before = next((old.scope for old in catalog.networks(connection, name) if _same_selection(old, scope)), None)
    known = {} if before is None or replacing else dict(zip(before.labels, before.id_properties, strict=True))
    chosen = {**known, **named}
    properties = tuple(chosen[label] if label in chosen else _default(connection, scope, label) for label in labels)
    kept = (scope if before is None or replacing else before).combine
    network = NetworkRecord(replace(scope, id_properties=properties, combine=combine or kept), "ready")
    snapshot = read_snapshot(connection, network)
    graph = snapshot.graph
    network = replace(network, nodes=graph.node_count, edges=graph.edge_count)
    if combine is None and before is None:
        _say_parallel(snapshot)
    if not graph.edge_count:
        progress.notice(f"No {catalog.listing(types)} relationship joins two {catalog.listing(labels)} nodes yet.")

    with writing(connection, name) as writer:
        old = standing(writer, name, force=force)
        if old is None or _same_selection(old, scope):
            catalog.save_network(writer, network)
            return
        if not replacing:
            raise ConflictError(
                f"there is a different network called {name!r}. Pick another name, or pass --replace to drop it."
            )
        if not force:
            removal.refuse_tied_network(connection, old)
        waiting = replace(network.scope, network=waiting_name(name))
        take_place(writer, old, catalog.save_network(writer, network, scope=waiting, status="loading"), force=force)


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
    return old.status == "ready" and replace(old.scope, id_properties=(), combine=scope.combine) == scope


def _existing(connection: Connection, kind: str, names: Sequence[str]) -> tuple[str, ...]:
    """Return the labels or types in a standard order, or say which one the database does not have."""
    if not names:
        raise UsageError(f"no {kind} is named. Give at least one --{kind}.")
    present = set(connection.read(statements("schema/schema")[f"{kind}s"])[0]["names"]) - _OURS
    for name in names:
        quote(name)
        if name in _OURS:
            raise UsageError(f"{name!r} is one of our own labels. `run` takes a loaded network by its name.")
        if name not in present:
            by_lower = {each.lower(): each for each in present}
            close = difflib.get_close_matches(name.lower(), by_lower, 1)
            guess = f" Did you mean {by_lower[close[0]]!r}?" if close else ""
            known = f"It has {catalog.listing(list(present))}." if present else "It has none: check --database."
            raise NotFoundError(f"the database has no {kind} {name!r}. {known}{guess}")
    return tuple(sorted(set(names)))


def _named_properties(labels: Sequence[str], given: Sequence[str]) -> dict[str, str]:
    """Read each of `P` and `L.P`. The second kind wins for its label."""
    own, general = {}, []
    for text in given:
        if label := max((label for label in labels if text.startswith(f"{label}.")), key=len, default=None):
            own[label] = text.removeprefix(f"{label}.")
        else:
            general.append(text)
    if len(set(general)) > 1:
        raise UsageError("--id-property names several properties for all labels. Write each as LABEL.PROPERTY.")
    chosen = {**(dict.fromkeys(labels, general[0]) if general else {}), **own}
    for name in chosen.values():
        quote(name)
    return chosen


def _default(connection: Connection, scope: Scope, label: str) -> str:
    """Return a property that a constraint keeps unique and that every such node has, or else "" for the element id."""
    unique = []
    with suppress(DatabaseError):
        for row in connection.read(statements("schema/schema")["constraints"]):
            identifying = "UNIQUE" in row["type"] or "KEY" in row["type"]
            if identifying and (row["entityType"], row["labelsOrTypes"], len(row["properties"])) == (
                "NODE",
                [label],
                1,
            ):
                unique += row["properties"]
    for name in sorted(unique):
        with suppress(ConflictError, UsageError):
            read_nodes(connection, replace(scope, labels=(label,), id_properties=(name,)))
            return name
    progress.notice(
        f"No unique property names every {label!r} node, so they go by their element ids, which can change. "
        "--id-property names a property."
    )
    return ""
