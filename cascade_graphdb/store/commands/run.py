"""Starting and resuming an analysis."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ... import progress
from ...analysis.detecting.sharding import run_analysis
from ...analysis.result import Result
from ...detectors.choosing import chosen_settings
from ...detectors.runtime.workers import Workers
from ...errors import DetectorError, NetworkChangedError, UsageError
from ...measures.communities import Findings
from ...model.settings import Settings
from .. import catalog
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..read.communities import read_result
from ..read.snapshot import read_snapshot
from ..runs import beginning, choices, meanwhile, restarting
from ..runs.state import StoredState
from ..schema.upgrade import writing
from ..write import removal, replacing
from .load import PendingLoad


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
    tag: str | None = None,
) -> Result:
    """Run an analysis, or go on with it. `given` holds the settings that the user named."""
    attempt = partial(_run, connection, network_name, name, given, workers, limit, restart, force, tag)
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
    tag: str | None,
    pending: PendingLoad | None,
) -> Result:
    catalog.ready_network(connection, network_name)
    name = catalog.check_name(
        "analysis", choices.default_name(connection, network_name, given) if name is None else name
    )
    with writing(connection, network_name, name) as writer:
        network = catalog.ready_network(connection, network_name)
        restarting.settle(writer, network, name, force=force)
        old = next((each for each in catalog.analyses(connection, network_name) if each.name == name), None)
        settings = chosen_settings(given, None if old is None or old.dropping else old.settings)
        snapshot = None
        if pending is not None:
            snapshot = beginning.read_whole(connection, network, old, settings)
            if not pending.settled_by(snapshot):
                raise _NotStoredError
        empty = old is None or old.dropping or (old.status == "running" and not old.history)
        fresh = empty or restart
        if old is not None and not fresh:
            choices.refuse_other_settings(old, settings)
            catalog.refuse_if_updating(old)
        finished = old is not None and not fresh and old.status == "complete"
        if settings.unnamed_detectors and not finished:
            raise UsageError(
                f"analysis {name!r} uses your own detector, and a name from the database is never imported. "
                f"Name it again with --detector {settings.detector}."
            )
        replaced = None if empty or not restart else old
        if replaced is not None:
            name, old = replacing.waiting_name(name), None
        with restarting.beside(writer, network, replaced, force=force):
            state = findings = None
            if fresh and choices.goes_to_workers(connection, network, settings, workers, limit):
                snapshot = None
                analysis = beginning.run_on_workers(writer, network, name, settings, old, force, workers.cluster, tag)
            elif old is None or fresh:
                state = beginning.start(writer, network, name, settings, old, force, workers, snapshot)
            else:
                snapshot = snapshot or read_snapshot(connection, network, [old], details=True)
                try:
                    state = beginning.resume(writer, network, old, force, snapshot)
                except NetworkChangedError:
                    if finished or limit is not None:
                        raise
                    old = replace(old, settings=settings)
                    analysis, findings = beginning.finish_anew(writer, network, old, force, workers, snapshot, tag)
            if state is not None:
                findings = _iterate(writer, state, settings, workers, limit, tag, new=old is None, finished=finished)
                analysis, snapshot = state.analysis, state.snapshot
        if replaced is not None:
            placed = catalog.pick_analysis(connection, network_name, replaced.name)
            analysis = replace(analysis, name=placed.name, edge_property=placed.edge_property)
        summary = analysis.summary()
        if not finished or network.scope.derived:
            (summary,) = meanwhile.with_changes_noted(writer, network, snapshot, [analysis])
    return Result(summary, lambda: findings or read_result(connection, network_name, summary.analysis).findings)


def _iterate(
    writer: Writer,
    state: StoredState,
    settings: Settings,
    workers: Workers,
    limit: int | None,
    tag: str | None,
    *,
    new: bool,
    finished: bool,
) -> Findings:
    if limit is not None and limit < len(state.history):
        progress.notice(f"The analysis has {len(state.history)} iterations already. `rewind --to` takes some back.")
    try:
        complete = finished or run_analysis(state, settings, workers, limit=limit)
    except DetectorError:
        if state.history or not new:
            state.finish("running", workers)
        else:
            removal.drop_analysis(writer, state.snapshot.scope, state.analysis, force=False)
        raise
    return state.finish("complete" if complete else "paused", workers, tag)
