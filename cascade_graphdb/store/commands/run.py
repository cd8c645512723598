"""Starting and resuming an analysis."""

from __future__ import annotations

import itertools
import secrets
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ... import progress
from ...analysis.result import Result
from ...analysis.sharding import run_analysis, shard_count
from ...analysis.weights import present_part, refined_terms, used_weights
from ...detectors.choosing import analysis_name, chosen_settings, function_digests
from ...detectors.registry import DEFAULT, count_assignable, is_refined, reads_weights
from ...detectors.runtime.workers import Workers
from ...errors import ConflictError, DetectorError, NetworkChangedError, UsageError
from ...measures.significance import Totals
from ...model.options import flag
from ...model.settings import Settings
from ...model.statements import MarkNames, statement
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..read.communities import read_communities, read_result
from ..read.snapshot import Snapshot, read_snapshot
from ..regions.reading import has_regions
from ..regions.sharded import ShardedRun
from ..schema.upgrade import writing
from ..schema.version import VERSION
from ..write import farewell, removal
from ..write.difference import foreign_marks, refuse_foreign_marks
from ..write.digests import Digests
from ..write.ledger import Neo4jLedger
from .load import PendingLoad

_LOCK_SECONDS = 15.0


def run(
    connection: Connection,
    network_name: str,
    name: str | None,
    given: dict[str, Any],
    workers: Workers,
    *,
    limit: int | None,
    restart: bool,
    force: bool,
    pending: PendingLoad | None = None,
) -> Result:
    """Run an analysis, or go on with it. `given` holds the settings that the user named."""
    attempt = partial(_run, connection, network_name, name, given, workers, limit, restart, force)
    if pending is not None:
        if pending.seems_stored():
            with suppress(_NotStoredError):
                return attempt(pending)
        pending.carry_out()
    return attempt(None)


class _NotStoredError(Exception):
    """The pending load has work to do, for which it needs the lease on the whole network."""


def _run(
    connection: Connection,
    network_name: str,
    name: str | None,
    given: dict[str, Any],
    workers: Workers,
    limit: int | None,
    restart: bool,
    force: bool,
    pending: PendingLoad | None,
) -> Result:
    catalog.ready_network(connection, network_name)
    name = catalog.check_name("analysis", _default_name(connection, network_name, given) if name is None else name)
    with writing(connection, network_name, name) as writer:
        network = catalog.ready_network(connection, network_name)
        old = next((each for each in catalog.analyses(connection, network_name) if each.name == name), None)
        settings = chosen_settings(given, None if old is None or old.dropping else old.settings)
        snapshot = None
        if pending is not None:
            snapshot = _read_whole(connection, network, old, settings)
            if not pending.settled_by(snapshot):
                raise _NotStoredError
        fresh = old is None or restart or old.dropping or (old.status == "running" and not old.history)
        if old is not None and not fresh:
            _refuse_other_settings(old, settings)
            catalog.refuse_if_updating(old)
        finished = old is not None and not fresh and old.status == "complete"
        if settings.unnamed_detectors and not finished:
            raise UsageError(
                f"analysis {name!r} uses your own detector, and a name from the database is never imported. "
                f"Name it again with --detector {settings.detector}."
            )
        if fresh and _goes_to_workers(connection, network, settings, workers, limit):
            del snapshot
            return _run_on_workers(writer, network, name, settings, old, force, workers.cluster)
        if old is None or fresh:
            ledger = _start(writer, network, name, settings, old, force, workers, snapshot)
        else:
            ledger = _resume(writer, network, old, force, snapshot)
        if limit is not None and limit < len(ledger.history):
            progress.notice(
                f"The analysis has {len(ledger.history)} iterations already. `rewind --to` takes some back."
            )

        try:
            complete = finished or run_analysis(ledger.graph, ledger, settings, workers, limit=limit)
        except DetectorError:
            if ledger.history or old is not None:
                ledger.settle("running")
            else:
                removal.drop_analysis(writer, network.scope, ledger.analysis, force=False)
            raise
        findings = ledger.settle("complete" if complete else "paused")
    return Result(ledger.analysis.summary(), lambda: findings)


def describe_graph(snapshot: Snapshot, settings: Settings, workers: Workers) -> dict[str, Any]:
    """Return what an analysis records of the graph that it stands for."""
    graph = snapshot.graph
    sizes = {"nodes": graph.node_count, "edges": graph.edge_count}
    return {
        **sizes,
        "assignable_edges": count_assignable(
            present_part(graph, used_weights(graph, settings)).edges, settings, workers
        ),
        "fingerprint": snapshot.fingerprint(settings),
    }


def _read_whole(
    connection: Connection, network: NetworkRecord, old: AnalysisRecord | None, settings: Settings
) -> Snapshot:
    """Read all that a new analysis needs, and the marks of the `old` one."""
    analyses = [old] if old else []
    weights = reads_weights(settings)
    return read_snapshot(connection, network, analyses, details=True, properties=True, weights=weights).parked()


def _default_name(connection: Connection, network: str, given: dict[str, Any]) -> str:
    refine = given.get("refine")
    if given.get("detector") is not None:
        return analysis_name(given["detector"], refine)
    stored = [analysis for analysis in catalog.analyses(connection, network) if not analysis.dropping]
    if len(stored) == 1 and (not refine or _same_under_refine(stored[0].settings)):
        return stored[0].name
    return analysis_name(DEFAULT, refine)


def _same_under_refine(settings: Settings) -> bool:
    return replace(settings, values={**settings.values, "refine": True}).to_dict() == settings.to_dict()


def _refuse_other_settings(analysis: AnalysisRecord, settings: Settings) -> None:
    stored, wanted = analysis.settings.to_dict(), settings.to_dict()
    for name in wanted | stored:
        old, new = stored.get(name), wanted.get(name)
        if old != new:
            now = "without it" if new is None else f"with {_spelt(name, new)}" if isinstance(new, bool) else new
            raise ConflictError(
                f"analysis {analysis.name!r} of network {analysis.network!r} was run with {_spelt(name, old)}, "
                f"not {now}. Pass --restart to run it afresh, or --analysis NAME to keep both."
            )
    if others := analysis.other_functions(settings):
        raise ConflictError(
            f"analysis {analysis.name!r} of network {analysis.network!r} was run with another function called "
            f"{others[0]}, or with other arguments to it. "
            "Pass --restart to run it afresh, or --analysis NAME to keep both."
        )


def _spelt(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return flag(name if value else f"no_{name}")
    return f"no {flag(name)}" if value is None else f"{flag(name)} {value}"


def _start(
    writer: Writer,
    network: NetworkRecord,
    name: str,
    settings: Settings,
    old: AnalysisRecord | None,
    force: bool,
    workers: Workers,
    snapshot: Snapshot | None,
) -> Neo4jLedger:
    """Begin an analysis. One that it replaces is emptied first, and stays on record in case we are cut off."""
    connection = writer.connection
    if _clear_the_way(writer, network, name, old, force):
        snapshot = None
    # A network or weights that can't be used are refused while the old analysis is still whole.
    snapshot = snapshot or _read_whole(connection, network, old, settings)
    described = describe_graph(snapshot, settings, workers)
    if old is not None:
        own = old.status != "running" and snapshot.is_described_by(old) and not foreign_marks(snapshot, old).any()
        old = _empty(writer, network, old, settings, force)
        if own:
            # All values under the old marks' names are ours, and are about to go.
            snapshot = replace(snapshot, properties_in_use=snapshot.properties_in_use.difference(old.marks))
        else:
            snapshot = _read_whole(connection, network, None, settings)
            described = describe_graph(snapshot, settings, workers)
    totals = Totals.of(snapshot.graph, refined_terms(snapshot.graph, settings))
    analysis = _create(writer, network, name, settings, old, snapshot.properties_in_use, totals, described)
    if old is not None or is_refined(settings):
        Digests.compare(connection, snapshot.graph, analysis).write(writer, analysis)
    return Neo4jLedger(writer, snapshot, analysis, None)


def _goes_to_workers(
    connection: Connection, network: NetworkRecord, settings: Settings, workers: Workers, limit: int | None
) -> bool:
    """Say whether the shards, if there are any, are pulled and written by a cluster. The result is the same."""
    if shard_count(settings) == 1 or not network.edges:
        return False
    obstacles = {
        "there is no --scheduler": workers.cluster is None,
        "--iterations is given": limit is not None,
        "the network is filtered, derived, or has several labels or no --id-property": not has_regions(network.scope),
        "the workers can't use a driver of your own": connection.credentials is None,
    }
    for reason in [reason for reason, holds in obstacles.items() if holds][:1]:
        progress.notice(f"This process holds the whole network and works on each shard in turn, since {reason}.")
    return not any(obstacles.values())


def _run_on_workers(
    writer: Writer,
    network: NetworkRecord,
    name: str,
    settings: Settings,
    old: AnalysisRecord | None,
    force: bool,
    cluster: Any,
) -> Result:
    """Begin and finish an analysis. The result's tables are read only when they are asked for."""
    connection = writer.connection
    _clear_the_way(writer, network, name, old, force)
    run = ShardedRun(connection, network, settings, cluster)
    old = old and _empty(writer, network, old, settings, force)
    analysis = _create(
        writer, network, name, settings, old, frozenset(run.properties_in_use()), run.totals, run.described
    )
    return Result(run.write(writer, analysis).summary(), lambda: read_result(connection, network.name, name).findings)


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
    farewell.announce_cut(writer.connection, network, old, 0)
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


def _resume(
    writer: Writer, network: NetworkRecord, analysis: AnalysisRecord, force: bool, snapshot: Snapshot | None
) -> Neo4jLedger:
    connection = writer.connection
    snapshot = snapshot or read_snapshot(connection, network, [analysis], details=True).parked()
    stored = read_communities(connection, snapshot, analysis).finished(analysis)
    memberships = sum(iteration.memberships for iteration in analysis.history)
    if not snapshot.is_described_by(analysis) or len(stored.findings.cover.members.items) != memberships:
        raise NetworkChangedError(
            f"network {network.name!r} has changed since analysis {analysis.name!r} was made. "
            "Run `update` to take the changes in, or pass --restart."
        )
    refuse_foreign_marks(snapshot, analysis, stored)
    if analysis.status == "running":
        if not force:
            removal.refuse_tied_analysis(connection, network.scope, analysis, len(analysis.history))
        removal.undo_unfinished(writer, network.scope, analysis, force=force)
    return Neo4jLedger(writer, snapshot, analysis, stored)


def _free_property(name: str, old: AnalysisRecord | None, taken: set[str] | frozenset[str]) -> str:
    """Pick the first set of mark names that is free. A restarted analysis keeps its own if it can."""
    own = MarkNames.suffixed(name)
    first = [*([old.edge_property] if old else []), "assigned_iter", own]
    candidates = itertools.chain(first, (f"{own}_{counter}" for counter in itertools.count(2)))
    return next(candidate for candidate in candidates if taken.isdisjoint(MarkNames.of(candidate)))
