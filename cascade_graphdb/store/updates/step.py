"""One analysis's part in an update: its difference, how that is written, and what is said of it."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import progress
from ...analysis.changes import AnalysisChanges
from ...analysis.diff import Difference, diff
from ...analysis.succession import with_inherited_ids
from ...measures.communities import Findings
from ...model.graph import AnyArray, BoolArray
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..history.recording import Revision, after_update
from ..locking.writer import Writer
from ..read.communities import Stored
from ..read.snapshot import Snapshot
from ..read.user_properties import UserProperties, read_user_properties
from ..write import removal
from ..write.apply import AnalysisWriter, leavers
from ..write.digests import Digests
from ..write.foreign_marks import refuse_foreign_marks

_DRIFT_SHARE = 0.1
_FEW_MARKS = 100
"""So many marks can move for the sake of an edge or two, which in a small graph is no reason to retune."""


def difference_from(
    snapshot: Snapshot,
    analysis: AnalysisRecord,
    old: Stored,
    new: Findings,
    lasting: BoolArray | None,
    partial: int = 0,
    add_levels: Callable[[Findings, int], Findings] = lambda found, highest: found,
) -> Difference:
    """Give the `new` communities their ids, and compare. In a region, the first rows of both are the `partial` ones."""
    refuse_foreign_marks(snapshot, analysis, old)
    seen = old.select(np.flatnonzero(_was_visible(analysis, old) & (old.findings.iterations > 0)))
    highest = int(old.findings.ids.max(initial=analysis.highest_id))
    return diff(
        old, add_levels(with_inherited_ids(new, seen.findings, seen.sizes(), highest, partial, lasting), highest)
    )


@dataclass(frozen=True, eq=False)
class Step:
    snapshot: Snapshot
    analysis: AnalysisRecord
    target: AnalysisRecord
    """The analysis as it is to be."""
    old: Stored
    difference: Difference
    digests: Digests
    whole: bool
    """Whether the snapshot is of the whole network."""
    deselected: AnyArray
    """The handles of marked relationships that a filter now leaves out."""
    lost: UserProperties
    """The user's properties on what ends."""
    revision: Revision | None = None

    @classmethod
    def of(
        cls,
        connection: Connection,
        network: NetworkRecord,
        snapshot: Snapshot,
        analysis: AnalysisRecord,
        target: AnalysisRecord,
        old: Stored,
        difference: Difference,
        digests: Digests,
        *,
        whole: bool,
    ) -> Step:
        """Look up what else the difference takes away."""
        rows, nodes = leavers(snapshot, old, difference)
        leaving = list(zip(old.handles[rows].tolist(), nodes.tolist(), strict=True))
        lost = read_user_properties(connection, network, analysis, old.handles[difference.ended], leaving)
        deselected = removal.deselected(connection, snapshot, analysis)
        return cls(snapshot, analysis, target, old, difference, digests, whole, deselected, lost)

    def with_history(self, connection: Connection, tag: str | None, *, forced: bool) -> Step:
        """Add the step's revision, unless it changes nothing and is not `forced` to have one."""
        if self.rows == len(self.deselected) and self.target == self.analysis and not forced:
            return self
        known = self.analysis, self.old, self.difference, tag
        return replace(
            self, revision=after_update(connection, *known, keyed=self.snapshot.scope.keyed, whole=self.whole)
        )

    @property
    def rows(self) -> int:
        """The number of nodes and relationships to write."""
        return self.difference.size + len(self.old.departed) + len(self.digests.differing) + len(self.deselected)

    def refuse_if_tied(self, connection: Connection) -> None:
        removal.refuse_tied_communities(connection, self.snapshot.scope, self.old.handles[self.difference.ended])
        if len(self.target.history) < len(self.analysis.history):
            removal.refuse_tied_records(connection, self.target.network, self.target.name, len(self.target.history))

    def begin(self, writer: Writer) -> AnalysisRecord:
        """Give the analysis the status `updating`, and reserve its new ids."""
        analysis = self.analysis
        highest = int(np.append(self.difference.new.ids, self.old.findings.ids).max(initial=analysis.highest_id))
        reserved: dict[str, Any] = {"highest_id": highest, "retired_id": highest, "revision": secrets.token_hex(8)}
        resting = analysis.status_after_update or analysis.status
        updating = replace(analysis, status="updating", status_after_update=resting, **reserved)
        return catalog.save_analysis(writer, analysis, updating) if self.revision else analysis

    def write(self, writer: Writer, begun: AnalysisRecord, *, force: bool) -> None:
        """Apply the difference, and then save the `target` with its revision."""
        scope, analysis = self.snapshot.scope, self.analysis
        removal.unmark_deselected(writer, scope, analysis, self.deselected)
        if self.revision is None:
            return
        if self.whole:
            removal.unmark_strays(writer, scope, analysis)
        AnalysisWriter(writer, self.snapshot, analysis).apply(self.old, self.difference, force=force)
        self.digests.write(writer, analysis)
        reserved = {name: getattr(begun, name) for name in ("highest_id", "retired_id", "revision")}
        catalog.save_analysis(writer, begun, replace(self.target, **reserved, **self.revision.write(writer, analysis)))

    def report(self) -> AnalysisChanges:
        """Say what became of the communities, with a notice if the network has moved far."""
        target, difference = self.target, self.difference
        if drifted := has_drifted(target):
            progress.notice(
                f"Over {_DRIFT_SHARE:.0%} of the edges have moved since analysis {target.name!r} chose its "
                "resolutions. `update --retune` chooses them afresh."
            )
        born, changed = difference.new.ids[difference.born].tolist(), difference.changed(self.old.departed)
        ended = difference.ended[_was_visible(self.analysis, self.old)[difference.ended]]
        unchanged = len(difference.before) - len(born) - len(changed)
        counts = born, changed, difference.old.ids[ended].tolist(), unchanged, len(difference.links), drifted
        history = (self.revision.number(self.analysis), self.revision.events or []) if self.revision else (None, [])
        return AnalysisChanges(target.summary(), *counts, *self.lost, *history)


def has_drifted(analysis: AnalysisRecord) -> bool:
    """Say whether the network has moved far since the analysis was last found afresh."""
    slight = analysis.drift <= _FEW_MARKS and abs(analysis.edges - analysis.totals.edges) <= 2
    return analysis.drift > _DRIFT_SHARE * analysis.totals.edges and not slight


def _was_visible(analysis: AnalysisRecord, stored: Stored) -> BoolArray:
    """Flag the communities that users may have seen: all but what a run that was cut off left behind."""
    return (stored.findings.iterations <= len(analysis.history)) | (analysis.status == "updating")
