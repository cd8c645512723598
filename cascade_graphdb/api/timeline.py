"""Replaying timed edges into a network, window by window."""

from __future__ import annotations

import os
from typing import Any

from .. import progress
from ..errors import BusyError, ConflictError, NotFoundError, UsageError
from ..formats import network_name
from ..formats.cells import counted
from ..model.options import ReadingKeywords, flag
from ..store import catalog
from ..store.commands import load, timeline
from ..store.commands.timeline import Plan
from ..store.driver.connection import Connection
from ..store.timeline import attached
from ..timed import tables
from ..timed.edges import TimedEdges
from ..timed.settings import TimelineSettings
from .network import Network
from .network_reader import NetworkReader

ANALYSIS = "auto"


def plan_of_table(
    data: Any, name: str | None, settings: TimelineSettings, options: ReadingKeywords
) -> tuple[Plan, str]:
    """Return the windows of a file or a DataFrame, and the name of their network. No database is needed."""
    if name is None and not isinstance(data, str | os.PathLike):
        raise UsageError("only a file brings its own name. Pass network='...' for this timeline.")
    name = catalog.check_name("network", network_name(data) if name is None else name)
    rows = tables.read_rows(data, settings.time, options)
    return Plan(TimedEdges(rows, settings, skip_bad_lines=options.get("skip_bad_lines", False)), settings), name


def plan_of(
    connection: Connection, data: Any, name: str | None, settings: TimelineSettings, options: ReadingKeywords
) -> tuple[Plan, str]:
    """Do the same for anything that `timeline` takes. Text that is no file's path names a network."""
    if isinstance(data, NetworkReader):
        return _plan_of_network(connection, data.name, name, settings, options)
    if not isinstance(data, str) or data == "-" or (os.path.exists(data) and not os.path.isdir(data)):
        return plan_of_table(data, name, settings, options)
    try:
        catalog.ready_network(connection, data)
    except NotFoundError as error:
        raise NotFoundError(f"{data!r} is not a file, and {error}") from error
    return _plan_of_network(connection, data, name, settings, options)


def _plan_of_network(
    connection: Connection, source: str, name: str | None, settings: TimelineSettings, options: ReadingKeywords
) -> tuple[Plan, str]:
    if unused := options.keys() - {"combine", "skip_bad_lines"}:
        raise UsageError(f"{flag(min(unused))} is for reading a file, and {source!r} is a network. Leave it out.")
    name = catalog.check_name("network", f"{source}-timeline" if name is None else name)
    if name == source:
        raise UsageError(f"the timeline of {source!r} is a network of its own. Give --network another name.")
    rows = attached.read_rows(connection, catalog.ready_network(connection, source), str(settings.time))
    return Plan(TimedEdges(rows, settings, skip_bad_lines=options.get("skip_bad_lines", False)), settings), name


def replay(
    connection: Connection, plan: Plan, name: str, *, replace: bool, force: bool, threads: int | None
) -> Network:
    """Add a revision for each window that the network lacks."""
    network, windows = Network(connection, name), plan.windows
    load.finish_replacing(connection, name)
    stored = next((each for each in catalog.networks(connection, name) if each.status == "ready"), None)
    done, partly, revision = 0, False, 0
    if stored is not None:
        analyses = {each.name: each for each in catalog.analyses(connection, name) if not each.dropping}
        tags = network.revisions(ANALYSIS)["tag"].dropna().tolist() if ANALYSIS in analyses else []
        revision = (analyses[ANALYSIS].last_revision or 0) if ANALYSIS in analyses else 0
        try:
            done, partly = plan.progress_of(connection, stored, tags[-1] if tags else None)
            # A first run that was cut off leaves nothing worth keeping.
            replace = replace or (revision == 0 and analyses.keys() <= {ANALYSIS})
        except ConflictError:
            if not replace:
                raise
    if done or partly:
        left = counted(len(windows) - done, "window")
        progress.info(f"Timeline {name!r} goes on, with {left}." if windows[done:] else f"Timeline {name!r} is whole.")
    heard = progress.Recorder()
    with progress.task("Replaying windows", len(windows)) as advance, progress.reporting(heard):
        advance(done)
        if not done and not partly:
            timeline.begin(connection, name, plan.graph(windows[0]), plan.record, replace=replace, force=force)
            network.run(
                "auto", analysis=ANALYSIS, tag=windows[0].tag, threads=threads, levels=plan.settings.levels or None
            )
            done, revision, stored = 1, 0, None
            advance(1)
        for number, window in enumerate(windows[done:], done):
            # The record must not vouch for a window of which the network has only a part.
            if stored is not None and number == done + partly:
                timeline.save_record(connection, name, plan.record)
            changes = network.update(to=plan.graph(window), tag=window.tag, force=force, threads=threads)
            if changes.analyses[ANALYSIS].revision != (revision := revision + 1):
                raise BusyError(
                    f"another writer has updated network {name!r} in the middle of its timeline. "
                    "When that has ended, check its `history`, and go on with the same command or pass --replace."
                )
            advance(1)
        if partly and done + 1 == len(windows):
            timeline.save_record(connection, name, plan.record)
    return network
