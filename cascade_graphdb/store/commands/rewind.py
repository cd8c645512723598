"""Taking back the last iterations of an analysis."""

from __future__ import annotations

from dataclasses import replace

from ...analysis.detecting.state import CascadeState
from ...errors import UsageError
from ...model.summary import Summary
from .. import catalog
from ..driver.connection import Connection
from ..history.recording import after_run
from ..read.communities import read_communities
from ..read.snapshot import read_snapshot
from ..runs import restarting
from ..schema.upgrade import writing
from ..write import lost_properties, removal
from ..write.apply import AnalysisWriter


def rewind(connection: Connection, network_name: str, name: str | None, to: int, *, force: bool) -> Summary:
    """Undo the iterations after `to` and any levels, and leave the analysis paused there."""
    catalog.ready_network(connection, network_name)
    name = catalog.pick_analysis(connection, network_name, name, dropping=True).name
    with writing(connection, network_name, name) as writer:
        network = catalog.ready_network(connection, network_name)
        restarting.settle(writer, network, name, force=force)
        analysis = catalog.pick_analysis(connection, network_name, name)
        catalog.refuse_if_updating(analysis)
        if to > len(analysis.history):
            raise UsageError(f"analysis {name!r} has only {len(analysis.history)} iterations. Give --to at most that.")
        has_levels = analysis.settings.levels and analysis.status == "complete"
        if to == len(analysis.history) and analysis.status != "running" and not has_levels:
            return analysis.summary()
        if not force:
            removal.refuse_tied_analysis(connection, network.scope, analysis, to)
        lost_properties.announce_cut(connection, network, analysis, to)
        analysis = removal.cut_back(writer, network.scope, analysis, to)
        removal.undo_unfinished(writer, network.scope, analysis, force=force)
        snapshot = read_snapshot(connection, network, [analysis], details=True)
        stored, in_date = (
            read_communities(connection, snapshot, analysis).finished(analysis),
            snapshot.is_described_by(analysis),
        )
        found = stored.findings
        if in_date:
            found = CascadeState(found.graph, found=found).describe(analysis.settings, analysis.totals, found.ids)
        AnalysisWriter(writer, snapshot, analysis).bring_in_line(stored, found)
        recorded = after_run(connection, analysis, found, None, keyed=network.scope.keyed).write(writer, analysis)
        paused = catalog.save_analysis(writer, analysis, replace(analysis, status="paused", **recorded))
        return paused.summary(out_of_date=not in_date).announced()
