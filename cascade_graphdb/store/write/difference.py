"""The difference between a stored analysis and what it should be, and how that is written."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, replace
from operator import ne
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.succession import predecessors
from ...errors import ConflictError
from ...measures.communities import Findings
from ...measures.marks import Marks
from ...measures.standing import primary_of
from ...model.graph import AnyArray
from .. import catalog
from ..catalog import AnalysisRecord
from ..driver.batches import objects
from ..locking.writer import Writer
from ..read.communities import Stored
from ..read.snapshot import FOREIGN, Snapshot
from . import removal
from .digests import Digests
from .elements import AnalysisWriter, changed_figures
from .restating import Restatement


@dataclass(frozen=True, eq=False)
class Difference:
    """Rows are those of `new`, except in `going`, `leaving` and `before`, which hold rows of `old`."""

    snapshot: Snapshot
    analysis: AnalysisRecord
    old: Stored
    new: Findings
    before: AnyArray
    """The predecessor of each community, or -1."""
    going: AnyArray
    restatement: Restatement
    joining: AnyArray
    """The new memberships, as places among the members' `items`."""
    leaving: tuple[AnyArray, AnyArray]
    """The memberships that end in communities that stay: rows, and node handles."""
    marks: Marks
    links: AnyArray
    """Those whose marks change."""
    digests: Digests
    regional: bool

    @classmethod
    def between(
        cls,
        snapshot: Snapshot,
        analysis: AnalysisRecord,
        old: Stored,
        new: Findings,
        digests: Digests,
        *,
        partial: int | None = None,
    ) -> Difference:
        """Give the `new` communities their ids, and find everything that differs.

        In a region, the first rows of both are the same `partial` communities, and `new` lacks only its homes.
        """
        refuse_foreign_marks(snapshot, analysis, old)
        old_ids, old_members, members = old.findings.ids, old.findings.cover.members, new.cover.members
        departed_rows = pd.Index(old_ids).get_indexer([id for id, _ in old.departed])
        old_sizes = old_members.sizes + np.bincount(departed_rows, minlength=len(old_ids))
        held, rows = partial or 0, np.arange(len(members))
        visible = held + np.flatnonzero(was_visible(analysis, old)[held:])
        free = members.select(rows[held:]) if held else members
        matched = predecessors(old_members.select(visible), old_sizes[visible], free, snapshot.graph.node_count)
        before = np.append(rows[:held], np.append(visible, -1)[matched])
        staying = np.flatnonzero(before >= 0)

        ids = max(analysis.highest_id, old_ids.max(initial=0)) + np.cumsum(before < 0)
        ids[staying] = old_ids[before[staying]]
        new = replace(new, table=new.table.assign(community=ids))
        if new.known is not None:
            primary = primary_of(members, new.known.strength, ids, new.table["significant"].to_numpy())
            new = replace(new, known=new.known._replace(primary=primary))
        changes = changed_figures(old.findings.table.iloc[before[staying]], new.table.iloc[staying])
        after = np.full(len(old_ids), -1)
        after[before[staying]] = staying

        old_owners, owners = old_members.owners(), members.owners()
        had, has = after[old_owners] << 31 | old_members.items, owners << 31 | members.items
        joining = ~np.isin(has, had[had >= 0], assume_unique=True)
        leaving = had >= 0
        leaving[leaving] = ~np.isin(had[leaving], has, assume_unique=True)
        leaving_rows = np.concatenate([old_owners[leaving], departed_rows])
        departed = objects([handle for _, handle in old.departed])
        leaving_nodes = np.concatenate([snapshot.nodes.handles[old_members.items[leaving]], departed])
        in_staying = after[leaving_rows] >= 0

        marks, figures = new.marks(), {int(staying[place]): values for place, values in changes.items()}
        return cls(
            snapshot,
            analysis,
            old,
            new,
            before,
            going=np.flatnonzero(after < 0),
            restatement=Restatement.between(old.written, new, figures),
            joining=np.flatnonzero(joining),
            leaving=(leaving_rows[in_staying], leaving_nodes[in_staying]),
            marks=marks,
            links=_differing_links(snapshot, snapshot.links.marks[analysis.name], marks),
            digests=digests,
            regional=partial is not None,
        )

    @property
    def born(self) -> list[int]:
        return self.new.ids[self.before < 0].tolist()

    @property
    def changed(self) -> list[int]:
        """The ids that stay with other members, or in another iteration."""
        moved = [row for row, values in self.restatement.communities.items() if "iteration" in values]
        rows = np.concatenate([self.new.cover.members.owners()[self.joining], np.array(moved, np.int64)])
        return np.union1d(self.new.ids[rows[self.before[rows] >= 0]], self.old.findings.ids[self.leaving[0]]).tolist()

    @property
    def dissolved(self) -> list[int]:
        return self.old.findings.ids[self.going[was_visible(self.analysis, self.old)[self.going]]].tolist()

    @property
    def rows(self) -> int:
        """The number of nodes and relationships to write."""
        emptied = int(self.old.findings.cover.members.sizes[self.going].sum())
        communities = int(np.count_nonzero(self.before < 0)) + len(self.going)
        memberships = len(self.joining) + len(self.leaving[0]) + emptied
        return communities + memberships + self.restatement.rows + len(self.links) + len(self.digests.differing)

    def write(self, writer: Writer, target: AnalysisRecord, *, force: bool) -> None:
        """Write the difference, and then the `target` record. Until that, the status is `updating`.

        Communities come before the marks that name them and go after them, as `drop` expects.
        """
        scope, analysis, old, ids = self.snapshot.scope, self.analysis, self.old, self.new.ids
        if not self.rows and target == analysis:
            return
        if not self.regional:
            removal.unmark_strays(writer, scope, analysis)
        highest = int(max(analysis.highest_id, ids.max(initial=0), old.findings.ids.max(initial=0)))
        reserved: dict[str, Any] = {"highest_id": highest, "retired_id": highest, "revision": secrets.token_hex(8)}
        resting = analysis.status_after_update or analysis.status
        updating = replace(analysis, status="updating", status_after_update=resting, **reserved)
        catalog.save_analysis(writer, analysis, updating)

        writes = AnalysisWriter(writer, self.snapshot, analysis)
        removal.unmark_departed(writer, scope, analysis, {handle for _, handle in old.departed}, 0)
        handles = np.append(old.handles, objects([None]))[self.before]
        handles[self.before < 0] = writes.create_communities(self.new, np.flatnonzero(self.before < 0))
        self.restatement.write(writes, handles)
        writes.create_memberships(handles, self.new, self.joining, self.restatement.taken)
        writes.mark(self.links, self.marks, first=False)
        rows, nodes = self.leaving
        writes.delete_memberships(old.handles[rows], old.findings.ids[rows], nodes)
        removal.delete_communities(writer, scope, analysis, old.handles[self.going], force=force)
        self.digests.write(writer, analysis)
        catalog.save_analysis(writer, updating, replace(target, **reserved))


def was_visible(analysis: AnalysisRecord, stored: Stored) -> AnyArray:
    """Flag the communities that users may have seen: all but what a run that was cut off left behind."""
    return (stored.findings.iterations <= len(analysis.history)) | (analysis.status == "updating")


def _differing_links(snapshot: Snapshot, present: Marks, wanted: Marks) -> AnyArray:
    edges = snapshot.edge_of_link
    differing = (present.iteration != wanted.iteration[edges]) | (present.community != wanted.community[edges])
    links = np.flatnonzero(present.have_several() | wanted.have_several()[edges])
    lists = map(present.shared.get, links.tolist()), map(wanted.shared.get, edges[links].tolist())
    differing[links] |= np.fromiter(map(ne, *lists), np.bool_, len(links))
    return np.flatnonzero(differing)


def foreign_marks(snapshot: Snapshot, analysis: AnalysisRecord) -> AnyArray:
    """Flag the links that hold, under one of an analysis's names, a value that it can't have written."""
    marks = snapshot.links.marks[analysis.name]
    foreign = (marks.iteration == FOREIGN) | (marks.iteration > removal.last_marked(analysis))
    foreign |= (marks.community == FOREIGN) | (marks.community > analysis.highest_id)
    for link, ids in marks.shared.items():
        if len(ids) < 2 or not all(type(id) is int and 0 < id <= analysis.highest_id for id in ids):
            foreign[link] = True
    return foreign


def refuse_foreign_marks(snapshot: Snapshot, analysis: AnalysisRecord, old: Stored) -> None:
    """Stop if a relationship has come with a value of the user's under one of our names."""
    marks = snapshot.links.marks[analysis.name]
    foreign, lone = foreign_marks(snapshot, analysis), (marks.iteration != 0) != (marks.community != 0)
    foreign[lone] |= ~np.isin(marks.community[lone], old.findings.ids)
    if count := int(np.count_nonzero(foreign)):
        raise ConflictError(
            f"{count:,} relationships of network {analysis.network!r} have an {analysis.marks.iteration} or "
            f"{analysis.marks.community} that analysis {analysis.name!r} did not write. Nothing was changed. "
            "Rename that property on them, or `run --restart`, which picks free names."
        )
