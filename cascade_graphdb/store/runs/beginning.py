"""Putting a new analysis on record, or taking up a stored one."""

from __future__ import annotations

import itertools
import secrets
from collections.abc import Set
from dataclasses import replace
from typing import Any

from ... import progress
from ...analysis.weights import totals_of
from ...detectors.choosing import function_digests
from ...detectors.registry import is_refined, reads_weights
from ...detectors.runtime.workers import Workers
from ...errors import NetworkChangedError
from ...measures.communities import Findings
from ...measures.significance import Totals
from ...model.settings import Settings
from ...model.statements import MarkNames, statement
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..read.communities import read_communities
from ..read.snapshot import Snapshot, read_snapshot
from ..schema.version import VERSION
from ..scope import Scope
from ..shards.run import ShardedRun
from ..updates import whole
from ..write import lost_properties, removal
from ..write.digests import Digests
from ..write.foreign_marks import refuse_foreign_marks
from .state import StoredState

_LOCK_SECONDS = 15.0


def read_whole(
    connection: Connection, network: NetworkRecord, old: AnalysisRecord | None, settings: Settings
) -> Snapshot:
    """Read all that a new analysis needs, and the marks of the `old` one."""
    analyses = [old] if old else []
    weights = reads_weights(settings)
    return read_snapshot(connection, network, analyses, details=True, properties=True, weights=weights)


def start(
    writer: Writer,
    network: NetworkRecord,
    name: str,
    settings: Settings,
    old: AnalysisRecord | None,
    force: bool,
    workers: Workers,
    snapshot: Snapshot | None,
) -> StoredState:
    """Begin an analysis. The `old` one of that name has nothing whole to lose."""
    connection = writer.connection
    if _clear_the_way(writer, network, name, old, force) or snapshot is None:
        snapshot = read_whole(connection, network, None, settings)
    described, totals = snapshot.figures(settings, workers), totals_of(snapshot.graph, settings)
    analysis = _create(writer, network, name, settings, old, snapshot.properties_in_use, totals, described)
    if old is not None or is_refined(settings):
        Digests.compare(connection, snapshot.graph, analysis).write(writer, analysis)
    return StoredState(writer, snapshot, analysis, None)


def run_on_workers(
    writer: Writer,
    network: NetworkRecord,
    name: str,
    settings: Settings,
    old: AnalysisRecord | None,
    force: bool,
    cluster: Any,
    tag: str | None,
) -> AnalysisRecord:
    """Begin and finish an analysis."""
    _clear_the_way(writer, network, name, old, force)
    run = ShardedRun(writer.connection, network, settings, cluster)
    analysis = _create(
        writer, network, name, settings, old, frozenset(run.properties_in_use()), run.totals, run.described
    )
    return run.write(writer, analysis, tag)


def _clear_the_way(writer: Writer, network: NetworkRecord, name: str, old: AnalysisRecord | None, force: bool) -> bool:
    """Remove what a run or a drop that was cut off has left under a name. Return True if there may have been any."""
    if old is None:
        return removal.drop_orphans(writer, network.scope, [name], force=force)
    if not force:
        removal.refuse_tied_analysis(writer.connection, network.scope, old, 0)
    lost_properties.announce_cut(writer.connection, network, old, 0)
    removal.undo_unfinished(writer, network.scope, old, force=force)
    return True


def _create(
    writer: Writer,
    network: NetworkRecord,
    name: str,
    settings: Settings,
    old: AnalysisRecord | None,
    in_use: frozenset[str],
    totals: Totals,
    described: dict[str, Any],
) -> AnalysisRecord:
    """Record an analysis with no iteration, whose marks have names that are not `in_use`."""
    functions = function_digests(settings)
    described = {**described, "functions": ",".join(functions) if any(functions) else None, "format": VERSION}
    figures = {"status": "running", "edge_property": "", "revision": secrets.token_hex(8), **described}
    new = AnalysisRecord(network.name, name, settings, totals, (), **figures)
    return save_with_free_marks(writer, network.scope, old, new, name, in_use)


def save_with_free_marks(
    writer: Writer, scope: Scope, old: AnalysisRecord | None, new: AnalysisRecord, name: str, in_use: Set[str]
) -> AnalysisRecord:
    """Save a record with the first mark names that are free for the analysis `name`. Those of `old` come first."""

    def save() -> AnalysisRecord:
        request = {**scope.parameters, "analysis": new.name, "kind": scope.kind}
        reserved = {record["name"] for record in writer.run(statement("catalog.edge_properties"), request)}
        chosen = _free_property(name, old, reserved.union(in_use))
        return catalog.save_analysis(writer, old, replace(new, edge_property=chosen))

    return writer.atomically(save, timeout=_LOCK_SECONDS)


def resume(
    writer: Writer, network: NetworkRecord, analysis: AnalysisRecord, force: bool, snapshot: Snapshot
) -> StoredState:
    connection = writer.connection
    stored = read_communities(connection, snapshot, analysis).finished(analysis)
    memberships = sum(iteration.memberships for iteration in analysis.history)
    if not snapshot.is_described_by(analysis) or stored.sizes() @ (stored.findings.iterations > 0) != memberships:
        raise NetworkChangedError(
            f"network {network.name!r} has changed since analysis {analysis.name!r} was made. "
            "Run `update` to take the changes in, or pass --restart."
        )
    refuse_foreign_marks(snapshot, analysis, stored)
    if analysis.status == "running":
        if not force:
            removal.refuse_tied_analysis(connection, network.scope, analysis, len(analysis.history))
        removal.undo_unfinished(writer, network.scope, analysis, force=force)
    return StoredState(writer, snapshot, analysis, stored)


def finish_anew(
    writer: Writer,
    network: NetworkRecord,
    analysis: AnalysisRecord,
    force: bool,
    workers: Workers,
    snapshot: Snapshot,
    tag: str | None,
) -> tuple[AnalysisRecord, Findings]:
    """Finish an analysis whose network has changed since it stopped, as an update that retunes.

    A separate `update` would not do, since a busy network has changed again before the next `run`.
    """
    connection = writer.connection
    progress.notice(f"The network has changed since analysis {analysis.name!r} stopped, so it is found afresh.")
    step = whole.plan(connection, network, snapshot, replace(analysis, status_after_update="complete"), True, workers)
    step = replace(step, analysis=analysis).with_history(connection, tag, forced=True)
    if not force:
        step.refuse_if_tied(connection)
    lost_properties.announce(analysis, step.lost, "is dissolved")
    step.write(writer, step.begin(writer), force=force)
    found = step.difference.new
    return step.target, replace(found.select(found.ids.argsort()), names=step.old.findings.names)


def _free_property(name: str, old: AnalysisRecord | None, taken: set[str]) -> str:
    own = MarkNames.suffixed(name)
    first = [*([old.edge_property] if old else []), *["assigned_iter"] * name.isprintable(), own]
    candidates = itertools.chain(first, (f"{own}_{counter}" for counter in itertools.count(2)))
    return next(candidate for candidate in candidates if taken.isdisjoint(MarkNames.of(candidate)))
