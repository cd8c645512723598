"""Adding a revision. It counts once the analysis is saved with the record that `Revision.write` returns."""

from __future__ import annotations

import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...analysis.diff import Difference
from ...analysis.events import Event, casts_of, events_between
from ...measures.communities import Findings
from ...model.cover import Groups
from ...model.graph import AnyArray
from ..catalog import AnalysisRecord
from ..driver.batches import objects
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..read.communities import Stored
from .reading import casts_at, span_of, text_of

_PART_BYTES = 1 << 18


@dataclass(frozen=True, eq=False)
class Revision:
    """What a command adds to a history."""

    memberships: int
    """How many the analysis then has."""
    start: bytes | None = None
    """Where the history begins: the members at its first revision."""
    events: list[Event] | None = None
    """Those of a further revision, if there is one."""
    tag: str | None = None

    @classmethod
    def first(
        cls, ids: AnyArray, levels: AnyArray, members: Groups, node_ids: AnyArray | None, tag: str | None
    ) -> Revision:
        """Begin with these communities. Where a network has no `node_ids`, no member is stored."""
        if node_ids is None:
            return cls(len(members.items), b"", tag=tag)
        slices = np.array_split(np.arange(len(ids)), len(members.items) // _PART_BYTES + 1)
        lists = (nodes for rows in slices for nodes in members.select(rows).to_lists(node_ids))
        return cls(len(members.items), packed(zip(ids.tolist(), levels.tolist(), lists, strict=True)), tag=tag)

    @classmethod
    def of(cls, found: Findings, tag: str | None, *, keyed: bool) -> Revision:
        node_ids = found.graph.node_ids if keyed else None
        return cls.first(found.ids, found.table["level"].to_numpy(), found.cover.members, node_ids, tag)

    def number(self, analysis: AnalysisRecord) -> int:
        return (analysis.last_revision or 0) + (self.events is not None)

    def write(self, writer: Writer, analysis: AnalysisRecord) -> dict[str, Any]:
        """Return the changes to the analysis's record."""
        first, number = analysis.first_revision or 0, self.number(analysis)
        if analysis.status not in ("complete", "paused"):
            forget(writer, span_of(analysis))
        if self.start is not None:
            write_start(writer, analysis, first := analysis.last_revision or 0, self.start)
        if self.events is not None or self.tag is not None:
            _describe(writer, analysis, number, {"tag": self.tag})
        events = self.events or []

        def columns(rows: AnyArray) -> dict[str, Any]:
            return {
                **analysis.parameters,
                "number": number,
                "events": [_stored(events[row], row) for row in rows.tolist()],
            }

        writer.write("Writing history", text_of("add_events"), len(events), columns)
        return {"first_revision": first, "last_revision": number, "recorded_memberships": self.memberships}


def after_run(
    connection: Connection, analysis: AnalysisRecord, found: Findings, tag: str | None, *, keyed: bool
) -> Revision:
    """A run or a rewind is part of revision 0, until an update has come after that."""
    members, old = found.cover.members, casts_at(connection, analysis) if analysis.last_revision else None
    if old is None:
        return Revision.of(found, tag, keyed=keyed)
    events = events_between(old, casts_of(found, np.arange(len(members)), found.roles.captions))
    return Revision(len(members.items), None, events or None, tag if events else None)


def after_update(
    connection: Connection,
    analysis: AnalysisRecord,
    old: Stored,
    difference: Difference,
    tag: str | None,
    *,
    keyed: bool,
    whole: bool,
) -> Revision:
    """Return the revision that a difference makes.

    It starts from the stored members. Only where those are no longer the last revision's is the history replayed.
    """
    was, new = old.findings, replace(difference.new, names=old.findings.names, given_roles=difference.new.own_roles)
    present, revision = len(was.cover.members.items), Revision(len(new.cover.members.items))
    captions = dict(zip(was.ids.tolist(), old.roles.captions, strict=True)) | dict(was.names)
    doubt = whole and (present != analysis.recorded_memberships or analysis.status not in ("complete", "paused"))
    casts, rows = casts_at(connection, analysis) if doubt else None, np.arange(len(new.ids))
    if casts is None:
        if doubt and (keyed or analysis.last_revision is None):
            revision = replace(revision, start=Revision.of(was, None, keyed=keyed).start)
        changed = difference.changed(old.departed)
        rows = np.union1d(difference.born, np.flatnonzero(np.isin(new.ids, changed)))
        casts = casts_of(
            was, np.union1d(difference.ended, np.flatnonzero(np.isin(was.ids, changed))), old.roles.captions
        )
    casts = {id: cast._replace(caption=captions.get(id)) for id, cast in casts.items()}
    if not whole:
        revision = replace(revision, memberships=revision.memberships + (analysis.recorded_memberships or 0) - present)
    events = events_between(casts, casts_of(new, rows, new.roles.captions))
    if not keyed:
        events = [replace(each, joined=[], left=[], joined_to=[], left_from=[]) for each in events]
    return replace(revision, events=events, tag=tag)


def packed(communities: Iterable[tuple[int, int, list[Any]]]) -> bytes:
    """Return the stored form of communities, each given as its id, level and members."""
    rows = (json.dumps(each, separators=(",", ":")).encode() for each in communities)
    return zlib.compress(b"[" + b",".join(rows) + b"]", 1)


def write_start(writer: Writer, analysis: AnalysisRecord, number: int, start: bytes) -> None:
    """Put the members on a revision, in parts. Their count comes last, so that they are read whole or not at all."""
    parts = [start[first : first + _PART_BYTES] for first in range(0, len(start), _PART_BYTES)]
    for place, part in enumerate(parts or [None], 1):
        _describe(writer, analysis, number, {f"members_{place}": part, "parts": place if place == len(parts) else None})


def forget(writer: Writer, kept: dict[str, Any]) -> None:
    """Delete all revisions but a span of them."""
    for name in "forget_events", "forget_revisions":
        writer.drain("Removing history", text_of(name), kept, objects([None]))


def _describe(writer: Writer, analysis: AnalysisRecord, number: int, properties: dict[str, Any]) -> None:
    writer.run(text_of("add_revision"), {**analysis.parameters, "number": number, "properties": properties})


def _stored(event: Event, number: int) -> dict[str, Any]:
    """A list in Neo4j holds one type. Where ids are of two, all are stored as text, with the places of the integers."""
    stored, nodes = {**vars(event), "number": number}, event.joined + event.left
    if 0 < len(integers := [place for place, node in enumerate(nodes) if isinstance(node, int)]) < len(nodes):
        stored |= {"joined": list(map(str, event.joined)), "left": list(map(str, event.left)), "integers": integers}
    return stored
