"""The cascade's state in Neo4j: each iteration pulls its input by query, and ends with its commit mark."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...analysis.weights import refined_terms
from ...measures.communities import Findings
from ...measures.significance import Merits, weigh
from ...model.cover import Cover, Groups
from ...model.graph import AnyArray
from ...model.summary import Iteration
from .. import catalog
from ..catalog import AnalysisRecord
from ..driver.batches import read_slices
from ..driver.connection import Records
from ..driver.failures import VanishedError
from ..locking.writer import Writer
from ..read.communities import Stored
from ..read.handles import Handles
from ..read.snapshot import Snapshot
from .elements import AnalysisWriter, changed_figures


class Neo4jLedger:
    """Keeps a cascade's state in the database."""

    def __init__(self, writer: Writer, snapshot: Snapshot, analysis: AnalysisRecord, stored: Stored | None) -> None:
        """Go on from the `stored` communities of the finished iterations. The snapshot holds their marks, if any."""
        self.analysis, self.graph = analysis, snapshot.graph
        self.history = list(analysis.history)
        self._writer, self._snapshot = writer, snapshot
        self._writes = AnalysisWriter(writer, snapshot, analysis)
        stored = stored or Stored(Findings.of_iterations(self.graph, [], analysis.totals), np.empty(0, object))
        self._parts, self._refined = [stored], refined_terms(self.graph, analysis.settings)
        self._merits: list[Merits] = []
        """Those of the parts that were recorded here, which is all but the first."""
        self._unassigned = np.arange(len(snapshot.edge_of_link))
        if analysis.history:
            marked = snapshot.links.marks[analysis.name].iteration
            self._unassigned = np.flatnonzero((marked == 0) | (marked > len(analysis.history)))
        self._just_pulled = True

    def residual(self) -> AnyArray:
        """Pull the links that have no mark. The snapshot was that query's first answer."""
        if not self._just_pulled:
            self._pull()
        self._just_pulled = False
        wanted = np.zeros(self._snapshot.graph.edge_count, np.bool_)
        wanted[self._snapshot.edge_of_link[self._unassigned]] = True
        return np.flatnonzero(wanted)

    def members(self) -> Groups:
        return Groups.concatenate([part.findings.cover.members for part in self._parts])

    def record(self, iteration: Iteration, cover: Cover) -> None:
        analysis, count = self.analysis, len(cover.members)
        last = max([analysis.retired_id, *(int(part.findings.ids.max(initial=0)) for part in self._parts)])
        ids, numbers = np.arange(last + 1, last + 1 + count), np.full(count, iteration.number)
        merits = weigh(self.graph, cover.members, analysis.totals, self._refined)
        found = Findings.of_merits(self.graph, cover, ids, numbers, merits)
        marks = found.marks()
        claimed = marks.iteration[self._snapshot.edge_of_link[self._unassigned]] > 0

        self._save(status="running", highest_id=max(analysis.highest_id, last + count))
        handles = self._writes.create_communities(found.table)
        self._writes.create_memberships(handles, ids, cover.members.owners(), cover.members.items)
        self._writes.mark(self._unassigned[claimed], marks, first=True)
        self._save(history=(*self.history, iteration))

        self.history.append(iteration)
        self._parts.append(Stored(found, handles))
        self._merits.append(merits)
        self._unassigned = self._unassigned[~claimed]

    def settle(self, status: str) -> Findings:
        """Judge the communities of all iterations together, write the verdicts that change, and set the status."""
        parts = [part.findings for part in self._parts]
        table = pd.concat([part.table for part in parts], ignore_index=True)
        ids, iterations = table["community"].to_numpy(), table["iteration"].to_numpy()
        cover = Cover.concatenate([part.cover for part in parts])
        merits = weigh(self.graph, parts[0].cover.members, self.analysis.totals, self._refined)
        merits = Merits.concatenate([merits, *self._merits])
        found = Findings.of_merits(self.graph, cover, ids, iterations, merits)
        handles = np.concatenate([part.handles for part in self._parts])
        self._writes.describe_communities(handles, changed_figures(table, found.table), ids)
        self._save(status=status)
        return found

    def _pull(self) -> None:
        """Ask the nodes that still had unassigned links for those they have now, and check the answer."""
        snapshot = self._snapshot
        text = snapshot.scope.statement("read.unassigned", **self.analysis.marks.slots())
        nodes = snapshot.nodes.handles[snapshot.layout.in_line(snapshot.links.starts[self._unassigned])]

        def digest(rows: AnyArray, records: Records) -> Handles:
            return Handles.of([handle for handle in records[0]["handles"] if handle not in snapshot.outside])

        connection, parameters = self._writer.connection, snapshot.scope.parameters
        pulled = read_slices(connection, "Reading unassigned edges", text, parameters, "nodes", nodes, digest)
        if not Handles.concatenate(pulled).same_set(snapshot.links.handles[self._unassigned]):
            raise VanishedError("its unassigned edges are not those that the last iteration left")

    def _save(self, **changes: object) -> None:
        after = replace(self.analysis, **changes)  # type: ignore[arg-type]
        self.analysis = catalog.save_analysis(self._writer, self.analysis, after)
