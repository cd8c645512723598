"""The cascade's state in Neo4j: each iteration pulls its input by query, and ends with its commit mark."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...analysis.weights import refined_terms
from ...detectors.registry import reads_weights
from ...measures.communities import Findings
from ...measures.inside import inside
from ...measures.marks import Marks
from ...measures.significance import Merits, weigh
from ...measures.standing import Standing, Ties, primary_of
from ...model.cover import Cover, Groups
from ...model.graph import AnyArray
from ...model.machine import parked, release_memory
from ...model.summary import Iteration
from .. import catalog
from ..catalog import AnalysisRecord
from ..driver.batches import read_slices
from ..driver.connection import Records
from ..driver.failures import VanishedError
from ..driver.handles import Handles
from ..locking.writer import Writer
from ..read.communities import Stored
from ..read.snapshot import Snapshot
from ..read.standing import Written
from .elements import AnalysisWriter, changed_figures
from .restating import Restatement

AHEAD_SECONDS = 20.0
"""Detection runs this far ahead of the writes, which is also the most that a kill can lose of finished work."""


class Neo4jLedger:
    """Keeps a cascade's state in the database.

    Later iterations change verdicts and primary memberships, and a property costs more to rewrite than to write. So our
    own detectors go on from the edges that they left, and each iteration's pull confirms those before it is written.
    """

    def __init__(self, writer: Writer, snapshot: Snapshot, analysis: AnalysisRecord, stored: Stored | None) -> None:
        """Go on from the `stored` communities of the finished iterations. The snapshot holds their marks, if any."""
        self.analysis, self.graph = analysis, snapshot.graph
        self.history = list(analysis.history)
        self._writer, self._snapshot = writer, snapshot
        self._writes = AnalysisWriter(writer, snapshot, analysis)
        self._refined = refined_terms(self.graph, analysis.settings)
        if stored is None:
            nothing = Findings.of_iterations(self.graph, [], analysis.totals)
            stored = Stored(nothing, np.empty(0, object), Written.of(nothing))
        self._handles, self._tables, self._written = [stored.handles], [stored.findings.table], [stored.written]
        """What the database holds, in parts."""
        self._parts = [stored.findings]
        self._merits = [weigh(self.graph, stored.findings.cover.members, analysis.totals, self._refined)]
        self._unmarked: AnyArray = parked(np.arange(len(snapshot.edge_of_link), dtype=np.int32))
        """The links that have no mark in the database."""
        if analysis.history:
            marked = snapshot.links.marks[analysis.name].iteration
            self._unmarked = np.flatnonzero((marked == 0) | (marked > len(analysis.history)))
        self._unclaimed = np.zeros(self.graph.edge_count, np.bool_)
        self._unclaimed[snapshot.edge_of_link[self._unmarked]] = True
        self._asked = self._pulled = len(self.history) + 1
        """The last iteration whose input was asked for, and was pulled. The snapshot was the first pull."""

    def residual(self) -> AnyArray:
        self._asked = len(self.history) + 1
        if len(self.history) == len(self.analysis.history):
            self._pull()
        return np.flatnonzero(self._unclaimed).astype(np.int32)

    def members(self) -> Groups:
        return Groups.concatenate([part.cover.members for part in self._parts])

    def record(self, iteration: Iteration, cover: Cover) -> None:
        analysis, count = self.analysis, len(cover.members)
        last = max([analysis.retired_id, *(int(part.ids.max(initial=0)) for part in self._parts)])
        ids, numbers = np.arange(last + 1, last + 1 + count), np.full(count, iteration.number)
        merits, standing = self._describe(cover.members)
        found = Findings.unjudged(self.graph, Cover(*map(Groups.parked, cover)), ids, numbers, merits)
        self._merits.append(merits)
        self._parts.append(replace(found, known=standing))
        self._unclaimed[cover.claims.items] = False
        self.history.append(iteration)
        at_stake = sum(each.seconds or 0 for each in self.history[len(analysis.history) :])
        if at_stake >= AHEAD_SECONDS or any(stage.is_own for stage in analysis.settings.stages):
            self._catch_up(self._judged())

    def settle(self, status: str) -> Findings:
        """Judge the communities of all iterations together, write what is left to write, and set the status."""
        release_memory(self.graph.edge_count)
        found = self._judged()
        self._catch_up(found)
        figures = changed_figures(pd.concat(self._tables), found.table)
        restatement = Restatement.between(Written.concatenate(self._written), found, figures)
        restatement.write(self._writes, np.concatenate(self._handles))
        self._save(status=status)
        return found

    def _describe(self, members: Groups) -> tuple[Merits, Standing]:
        """Work out all that no other community bears on. So no membership is primary yet."""
        inner = inside(self.graph.edges, members)
        merits = weigh(self.graph, members, self.analysis.totals, self._refined, inner)
        ties = Ties(self.graph, members, weighted=reads_weights(self.analysis.settings), inner=inner)
        standing = Standing(parked(ties.strength()), np.zeros(len(members.items), np.bool_), *ties.captions())
        return merits._replace(edges=merits.edges.parked()), standing

    def _judged(self) -> Findings:
        parts = self._parts
        ids, iterations = np.concatenate([[part.ids, part.iterations] for part in parts], axis=1)
        cover = Cover(*map(Groups.parked, Cover.concatenate([part.cover for part in parts])))
        found = Findings.of_merits(self.graph, cover, ids, iterations, Merits.concatenate(self._merits))
        standing = Standing.concatenate([part.own_standing for part in parts])
        primary = primary_of(cover.members, standing.strength, ids, found.table["significant"].to_numpy())
        known = standing._replace(primary=primary)
        return replace(found, weighted=reads_weights(self.analysis.settings), names=parts[0].names, known=known)

    def _catch_up(self, found: Findings) -> None:
        """Write the iterations that wait, and make the pulls that they and the one after them are due."""
        if waiting := self.history[len(self.analysis.history) :]:
            marks = found.marks()
            for iteration in waiting:
                self._pull()
                self._write(iteration, found.part(np.flatnonzero(found.iterations == iteration.number)), marks)
        self._pull()

    def _write(self, iteration: Iteration, part: Findings, marks: Marks) -> None:
        claimed = marks.iteration[self._snapshot.edge_of_link[self._unmarked]] == iteration.number
        self._save(status="running", highest_id=max(self.analysis.highest_id, int(part.ids.max(initial=0))))
        release_memory(self.graph.edge_count)
        handles = self._writes.create_communities(part, np.arange(len(part.ids)))
        self._writes.create_memberships(handles, part, np.arange(len(part.cover.members.items)), {})
        self._writes.mark(parked(self._unmarked[claimed]), marks, first=True)
        self._save(history=(*self.analysis.history, iteration))

        self._unmarked = self._unmarked[~claimed]
        self._handles.append(handles)
        self._tables.append(part.table)
        self._written.append(Written.of(part).parked())

    def _pull(self) -> None:
        """If the next iteration's input is due: ask the nodes that had unassigned links for those they have now."""
        if not self._pulled <= len(self.analysis.history) < self._asked:
            return
        release_memory(self.graph.edge_count)
        snapshot = self._snapshot
        text = snapshot.scope.statement("read.unassigned", **self.analysis.marks.slots())
        nodes = snapshot.nodes.handles[snapshot.layout.in_line(snapshot.links.starts[self._unmarked])]

        def digest(rows: AnyArray, records: Records) -> Handles:
            return Handles.of([handle for handle in records[0]["handles"] if handle not in snapshot.outside])

        connection, parameters = self._writer.connection, snapshot.scope.parameters
        pulled = read_slices(connection, "Reading unassigned edges", text, parameters, "nodes", nodes, digest)
        if not Handles.concatenate(pulled).same_set(snapshot.links.handles[self._unmarked]):
            raise VanishedError("its unassigned edges are not those that the last iteration left")
        self._pulled = len(self.analysis.history) + 1

    def _save(self, **changes: object) -> None:
        after = replace(self.analysis, **changes)  # type: ignore[arg-type]
        self.analysis = catalog.save_analysis(self._writer, self.analysis, after)
