"""A cascade's state in Neo4j: each iteration pulls its input by query, and ends with its commit mark."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...analysis.detecting.levels import with_levels
from ...analysis.detecting.state import CascadeState
from ...analysis.diff import diff
from ...detectors.runtime.workers import Workers
from ...measures.communities import Findings
from ...model.cover import Cover
from ...model.graph import AnyArray, FloatArray, Int32Array
from ...model.machine import parked
from ...model.summary import Iteration
from .. import catalog
from ..catalog import AnalysisRecord
from ..driver.batches import joined, read_slices
from ..driver.connection import Records
from ..history.recording import after_run
from ..locking.writer import Writer
from ..read.communities import Stored
from ..read.snapshot import Snapshot
from ..write.apply import AnalysisWriter

AHEAD_SECONDS = 20.0
"""Detection runs this far ahead of the writes, which is also the most that a kill can lose of finished work."""


class StoredState(CascadeState):
    """Keeps a cascade's state in the database.

    Later iterations change verdicts and primary memberships, and a property costs more to rewrite than to write. So
    while our own detectors are quick, they go on from the edges that they left, and the query confirms each
    iteration's input before it is written. Whenever the database has caught up, the query alone gives the input.
    """

    def __init__(self, writer: Writer, snapshot: Snapshot, analysis: AnalysisRecord, stored: Stored | None) -> None:
        """Go on from the `stored` communities of the finished iterations. The snapshot holds their marks, if any."""
        self._stored = stored or Stored.nothing(snapshot)
        super().__init__(snapshot.graph, analysis.history, self._stored.findings)
        self.analysis, self._writer, self.snapshot = analysis, writer, snapshot
        self._writes = AnalysisWriter(writer, snapshot, analysis)
        self._unmarked = np.ones(len(snapshot.edge_of_link), np.bool_)
        """Flags the links that have no mark in the database."""
        if analysis.history:
            marked = snapshot.links.marks[analysis.name].iteration
            self._unmarked = (marked == 0) | (marked > len(analysis.history))
        self._pulled = True
        """Whether a query has given those links since the last write. The snapshot was the first."""

    def pull(self) -> Int32Array:
        if len(self.history) > len(self.analysis.history):
            return super().pull()
        edges = np.zeros(self.graph.edge_count, np.bool_)
        edges[self.snapshot.edge_of_link[self._unmarked if self._pulled else self._query()]] = True
        return np.flatnonzero(edges).astype(np.int32)

    def record(self, iteration: Iteration, cover: Cover, evidence: FloatArray | None) -> None:
        super().record(iteration, parked(cover), evidence)
        at_stake = sum(each.seconds or 0 for each in self.history[len(self.analysis.history) :])
        if at_stake >= AHEAD_SECONDS or any(stage.is_own for stage in self.analysis.settings.stages):
            self._catch_up()

    def finish(self, status: str, workers: Workers, tag: str | None = None) -> Findings:
        """Write what waits and any levels, bring what was written before in line with it, and set the status."""
        settings, earlier = self.analysis.settings, self._stored
        if settings.levels and self.analysis.status == "complete":
            return earlier.findings
        found = self._catch_up()
        if settings.levels and status == "complete":
            found = with_levels(found, settings, self.analysis.totals, workers, self.analysis.retired_id)
            self._save(status="running", highest_id=int(found.ids.max(initial=self.analysis.highest_id)))
            self._writes.bring_in_line(self._stored, found)
        elif len(earlier.handles):
            self._writes.bring_in_line(earlier, found.part(np.arange(len(earlier.handles))))
        recorded = {}
        if status != "running" and self.analysis.status != "complete":
            revision = after_run(self._writer.connection, self.analysis, found, tag, keyed=self.snapshot.scope.keyed)
            recorded = revision.write(self._writer, self.analysis)
        self._save(status=status, **recorded)
        return found

    def _catch_up(self) -> Findings:
        """Describe all communities together, write the iterations that wait, and return the description."""
        stored, analysis = self._stored.findings, self.analysis
        rows = np.arange(len(stored.ids), len(self.iterations))
        ids = np.append(stored.ids, stored.ids.max(initial=analysis.retired_id) + 1 + np.arange(len(rows)))
        found = self.describe(analysis.settings, analysis.totals, ids)
        found, nothing = replace(found, names=stored.names), Stored.nothing(self.snapshot)
        waiting, handles = found.part(rows), []
        whole = diff(nothing, waiting)
        for iteration in self.history[len(analysis.history) :]:
            if not self._pulled:
                self._query()
            part = whole.births(np.flatnonzero(waiting.iterations == iteration.number), nothing.edge_of_link)
            self._save(status="running", highest_id=int(waiting.ids[part.born].max(initial=self.analysis.highest_id)))
            handles.append(self._writes.apply(nothing, part, unmarked=True))
            self._save(history=(*self.analysis.history, iteration))
            self._unmarked[part.links] = self._pulled = False
        self._stored = self._stored.then(waiting, joined(handles, object))
        return found

    def _query(self) -> AnyArray:
        """Ask the nodes that had unassigned links for those that they have now, which should be the same.

        Where another client has changed them, the run keeps to the links that it read.
        """
        snapshot, known = self.snapshot, np.flatnonzero(self._unmarked)
        text = snapshot.scope.statement("read.unassigned", **self.analysis.marks.slots())
        nodes = snapshot.nodes.handles[snapshot.order.in_line(snapshot.links.starts[known])]
        places_of = snapshot.links.handles[known].finder()

        def digest(rows: AnyArray, records: Records) -> AnyArray:
            return places_of([handle for handle in records[0]["handles"] if handle not in snapshot.outside])

        connection, parameters = self._writer.connection, snapshot.scope.parameters
        parts = read_slices(connection, "Reading unassigned edges", text, parameters, "nodes", nodes, digest)
        places = np.sort(joined(parts, np.int64))
        if not np.array_equal(places, np.arange(len(known))):
            self._writer.disturbed, places = True, np.arange(len(known))
        self._pulled = True
        return known[places]

    def _save(self, **changes: Any) -> None:
        self.analysis = catalog.save_analysis(self._writer, self.analysis, replace(self.analysis, **changes))
