"""Reading revisions and events, and replaying them."""

from __future__ import annotations

import json
import zlib
from dataclasses import fields
from typing import Any

import pandas as pd

from ...analysis.events import Cast, Casts, Event, in_order, replayed
from ...errors import ConflictError, NotFoundError
from ...formats import plain_integer
from ...model.statements import statement
from ..catalog import AnalysisRecord
from ..driver.connection import Connection

_FIELDS = [each.name for each in fields(Event)]


def text_of(name: str) -> str:
    return statement(f"history.{name}", revisions=statement("history.of_analysis"))


def span_of(analysis: AnalysisRecord, first: int | None = None, last: int | None = None) -> dict[str, Any]:
    """Return the parameters for some revisions, by default all that count."""
    recorded = -1 if analysis.last_revision is None else analysis.last_revision
    first = (analysis.first_revision or 0) if first is None else first
    return {**analysis.parameters, "first": first, "last": recorded if last is None else last}


def revisions(connection: Connection, analysis: AnalysisRecord) -> pd.DataFrame:
    """An analysis from before there was history stands at a revision 0, whose time is unknown."""
    rows = [list(row) for row in connection.read(text_of("revisions"), span_of(analysis))] or [[0, None, None]]
    frame = pd.DataFrame(rows, columns=["revision", "tag", "at"], dtype=object)
    return frame.assign(
        revision=frame["revision"].astype(int), at=pd.to_datetime(frame["at"], utc=True, format="ISO8601")
    )


def history(connection: Connection, analysis: AnalysisRecord, community: int | None, node: Any) -> pd.DataFrame:
    """Return a row for each event, or for those of a community or a node."""
    spellings = None if node is None else list({str(node), plain_integer(str(node))} - {None})
    found = _events(connection, span_of(analysis), community, spellings)
    frame = pd.DataFrame(
        [{"revision": number, **vars(event)} for number, event in found], columns=["revision", *_FIELDS]
    )
    numbers = dict.fromkeys(["revision", "level", "joined_count", "left_count"], int)
    return revisions(connection, analysis).merge(frame.astype(numbers), on="revision")


def check_revision(analysis: AnalysisRecord, number: object) -> None:
    first, last = analysis.first_revision or 0, analysis.last_revision or 0
    if isinstance(number, bool) or number not in range(first, last + 1):
        has = f"Give one from {first} to {last}." if first < last else f"It has only revision {last}."
        raise NotFoundError(f"analysis {analysis.name!r} has no revision {number!r}. {has}")


def casts_at(connection: Connection, analysis: AnalysisRecord, number: int | None = None) -> Casts | None:
    """Replay the history up to a revision, by default the last. Return None if it has no members to start from."""
    span = span_of(analysis, last=number)
    parts = [part for (listed,) in connection.read(text_of("start"), span) for part in listed]
    if analysis.last_revision is None or not parts or None in parts:
        return None
    start = {id: Cast(level, frozenset(nodes)) for id, level, nodes in json.loads(zlib.decompress(b"".join(parts)))}
    return replayed(start, (event for _, event in _events(connection, {**span, "first": span["first"] + 1})))


def memberships_of(casts: Casts | None) -> pd.DataFrame:
    if casts is None:
        raise ConflictError("the first revision has been deleted or edited. `run --restart` starts a new history.")
    rows = [(node, id, casts[id].level) for id in sorted(casts) for node in in_order(casts[id].members)]
    return pd.DataFrame(rows, columns=["node", "community", "level"]).astype({"community": int, "level": int})


def _events(
    connection: Connection, span: dict[str, Any], community: int | None = None, spellings: list[Any] | None = None
) -> list[tuple[int, Event]]:
    found = []
    for number, stored in connection.read(text_of("events"), {**span, "community": community, "spellings": spellings}):
        nodes, count = stored["joined"] + stored["left"], len(stored["joined"])
        for place in stored.get("integers", ()):
            nodes[place] = int(nodes[place])
        stored |= {"joined": nodes[:count], "left": nodes[count:]}
        found.append((number, Event(*map(stored.get, _FIELDS))))
    return found
