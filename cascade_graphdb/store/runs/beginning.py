"""Putting a new analysis on record, or taking up a stored one."""

from __future__ import annotations

import itertools
import secrets
from dataclasses import replace
from typing import Any

from ...analysis.result import Result
from ...analysis.weights import totals_of
from ...detectors.choosing import function_digests
from ...detectors.registry import is_refined, reads_weights
from ...detectors.runtime.workers import Workers
from ...errors import NetworkChangedError
from ...measures.significance import Totals
from ...model.settings import Settings
from ...model.statements import MarkNames, statement
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..read.communities import read_communities, read_result
from ..read.snapshot import Snapshot, read_snapshot
from ..schema.version import VERSION
from ..shards.run import ShardedRun
from ..write import lost_properties, removal
from ..write.digests import Digests
from ..write.foreign_marks import foreign_marks, refuse_foreign_marks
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
    """Begin an analysis. One that it replaces is emptied first, and stays on record in case we are cut off."""
    connection = writer.connection
    if _clear_the_way(writer, network, name, old, force):
        snapshot = None
    # A network or weights that can't be used are refused while the old analysis is still whole.
    snapshot = snapshot or read_whole(connection, network, old, settings)
    described = snapshot.figures(settings, workers)
    if old is not None:
        own = old.status != "running" and snapshot.is_described_by(old) and not foreign_marks(snapshot, old).any()
        old = _empty(writer, network, old, settings, force)
        if own:
            # All values under the old marks' names are ours, and are about to go.
            snapshot = replace(snapshot, properties_in_use=snapshot.properties_in_use.difference(old.marks))
        else:
            snapshot = read_whole(connection, network, None, settings)
            described = snapshot.figures(settings, workers)
    totals = totals_of(snapshot.graph, settings)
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
) -> Result:
    """Begin and finish an analysis. The result's tables are read only when they are asked for."""
    connection = writer.connection
    _clear_the_way(writer, network, name, old, force)
    run = ShardedRun(connection, network, settings, cluster)
    old = old and _empty(writer, network, old, settings, force)
    analysis = _create(
        writer, network, name, settings, old, frozenset(run.properties_in_use()), run.totals, run.described
    )
    return Result(
        run.write(writer, analysis, tag).summary(), lambda: read_result(connection, network.name, name).findings
    )


def _clear_the_way(writer: Writer, network: NetworkRecord, name: str, old: AnalysisRecord | None, force: bool) -> bool:
    """Refuse to lose what the user has tied to the `old` analysis. Return True if remains of another were removed."""
    if old is None:
        return removal.drop_orphans(writer, network.scope, [name], force=force)
    if not force:
        removal.refuse_tied_analysis(writer.connection, network.scope, old, 0)
    return False


def _empty(
    writer: Writer, network: NetworkRecord, old: AnalysisRecord, settings: Settings, force: bool
) -> AnalysisRecord:
    lost_properties.announce_cut(writer.connection, network, old, 0)
    old = removal.cut_back(writer, network.scope, old, 0, settings=settings, dropping=False)
    removal.undo_unfinished(writer, network.scope, old, force=force)
    return old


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
    scope, functions = network.scope, function_digests(settings)
    described = {**described, "functions": ",".join(functions) if any(functions) else None, "format": VERSION}

    def create() -> AnalysisRecord:
        request = {**scope.parameters, "analysis": name, "kind": scope.kind}
        reserved = {record["name"] for record in writer.run(statement("catalog.edge_properties"), request)}
        chosen = _free_property(name, old, reserved | in_use)
        figures = {"status": "running", "edge_property": chosen, "revision": secrets.token_hex(8), **described}
        return catalog.save_analysis(writer, old, AnalysisRecord(network.name, name, settings, totals, (), **figures))

    return writer.atomically(create, timeout=_LOCK_SECONDS)


def resume(
    writer: Writer, network: NetworkRecord, analysis: AnalysisRecord, force: bool, snapshot: Snapshot | None
) -> StoredState:
    connection = writer.connection
    snapshot = snapshot or read_snapshot(connection, network, [analysis], details=True)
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


def _free_property(name: str, old: AnalysisRecord | None, taken: set[str] | frozenset[str]) -> str:
    """Pick the first set of mark names that is free. A restarted analysis keeps its own if it can."""
    own = MarkNames.suffixed(name)
    first = [*([old.edge_property] if old else []), "assigned_iter", own]
    candidates = itertools.chain(first, (f"{own}_{counter}" for counter in itertools.count(2)))
    return next(candidate for candidate in candidates if taken.isdisjoint(MarkNames.of(candidate)))
