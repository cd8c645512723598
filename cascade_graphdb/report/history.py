"""The part of a history that the page draws, as assets/history.js reads it: compressed JSON.

A column of the picture is a revision, and a band is a community through the columns in which it lives.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections import defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..formats.export.tree import cuts
from ..measures.roles import IN_CAPTION, shown_names

if TYPE_CHECKING:
    import pandas as pd

    from ..measures.communities import Findings
    from ..model.graph import Graph, Int64Array

MOST_COLUMNS = 200
MOST_AT_ONCE = 16
MOST_BANDS = 400
MOST_PARTS = 6
"""Of a merge or a split, beside those that are drawn."""
MOST_IN_A_LIST = 200
MOST_NAMES = 50_000
_LONGEST_TEXT = 200


class History(NamedTuple):
    """What `Network.revisions` and `Network.history` return."""

    revisions: pd.DataFrame
    events: pd.DataFrame
    level: int | None = None
    """Where the findings are cut, if they are."""


@dataclass
class _Life:
    """A community's `steps` give its size from a column on, which is 0 where it has ended."""

    steps: dict[int, int] = field(default_factory=dict)
    level: int = 0
    caption: str | None = None


def pack_history(history: History, findings: Findings, *, levels: bool) -> str:
    """Pack the largest communities of each level's view with their events. Return "" if there is no event."""
    if history.events.empty:
        return ""
    columns = history.revisions[["revision", "tag"]].to_numpy().tolist()
    if history.events["revision"].min() == columns[0][0]:
        # The oldest revision that is kept still tells of the one before.
        columns.insert(0, [columns[0][0] - 1, None])
    columns = columns[-MOST_COLUMNS:]
    places = {revision: place for place, (revision, _) in enumerate(columns)}
    events = [each for each in history.events.itertuples() if places.get(each.revision)]
    lives = _lives(events, places, findings)
    views: dict[int, dict[str, Any]] = {}
    for level, ids in _in_views(lives, findings, history.level, levels=levels).items():
        bands = _largest(ids, lives, len(columns))
        views[level] = {"bands": bands, "communities": len(ids), "events": len(_events_of(ids, events))}
    drawn = {id for view in views.values() for id in view["bands"]}
    told = [_told(event, places[event.revision], drawn) for event in _events_of(drawn, events)]
    _name_nodes(moves := [move for event in told for move in event["moves"]], findings.graph)
    # An event has one caption, so a community that was only ever a lesser part is called after its members.
    members = {move["id"]: ", ".join(move["nodes"][:IN_CAPTION]) for move in moves}
    mentioned = drawn.union(id for event in told for id, _ in event["before"] + event["after"])
    packed = {
        "columns": [[revision, tag and tag[:_LONGEST_TEXT]] for revision, tag in columns],
        "views": views,
        "steps": {id: list(lives[id].steps.items()) for id in drawn},
        "captions": {id: (lives[id].caption or members.get(id, ""))[:_LONGEST_TEXT] for id in mentioned},
        "events": told,
        "first": int(history.revisions["revision"].min()),
    }
    return base64.b64encode(zlib.compress(json.dumps(packed, separators=(",", ":")).encode())).decode()


def _lives(events: list[Any], places: dict[int, int], findings: Findings) -> dict[int, _Life]:
    lives: dict[int, _Life] = defaultdict(_Life)
    for event in events:
        column = places[event.revision]
        for id, size in zip(event.before, event.sizes_before, strict=True):
            if id not in lives:
                lives[id] = _Life({0: size}, event.level)
            lives[id].steps.setdefault(column, 0)
        for id, size in zip(event.after, event.sizes_after, strict=True):
            lives[id].steps[column], lives[id].level = size, event.level
        if isinstance(event.caption, str):
            lives[(event.after or event.before)[0]].caption = event.caption
    present = findings.table[["community", "size", "level"]].to_numpy().tolist()
    for (id, size, level), caption in zip(present, findings.roles.captions, strict=True):
        lives[id] = _Life(lives[id].steps or {0: size}, level, caption)
    return lives


def _in_views(lives: dict[int, _Life], findings: Findings, cut: int | None, *, levels: bool) -> dict[int, set[int]]:
    """Return the ids for each level that the page can show: its present cut, and all that were last at that level."""
    if cut is None and not levels:
        return {0: set(lives)}
    rows: dict[int, Int64Array] = cuts(findings)
    return {
        level: {*findings.ids[rows[level]].tolist()}.union(
            id for id, life in lives.items() if life.level == (level if cut is None else cut)
        )
        for level in rows
    }


def _largest(ids: set[int], lives: dict[int, _Life], columns: int) -> list[int]:
    """Take communities by their greatest size, as long as there is room in each of their columns."""
    crowd, chosen = np.zeros(columns, int), list[int]()
    for id in sorted(ids, key=lambda id: (-max(lives[id].steps.values()), id)):
        steps = lives[id].steps
        span = crowd[min(steps) : columns if steps[max(steps)] else max(steps) + 1]
        if len(chosen) < MOST_BANDS and span.max() < MOST_AT_ONCE:
            span += 1
            chosen.append(id)
    return chosen


def _events_of(ids: set[int], events: list[Any]) -> list[Any]:
    return [event for event in events if not ids.isdisjoint(event.before + event.after)]


def _told(event: Any, column: int, drawn: set[int]) -> dict[str, Any]:
    """Return an event with its chief communities, and the nodes that joined and left each of those."""
    told: dict[str, Any] = {
        "column": column,
        "kind": event.kind,
        "joined": event.joined_count,
        "left": event.left_count,
        "moves": [],
    }
    for side, verb, owners in ("before", "left", event.left_from), ("after", "joined", event.joined_to):
        parts = list(zip(getattr(event, side), getattr(event, f"sizes_{side}"), strict=True))
        told[side] = [part for place, part in enumerate(parts) if place < MOST_PARTS or part[0] in drawn]
        told[f"{side}Count"] = len(parts)
        moved = defaultdict(list)
        for id, node in zip(owners, getattr(event, verb), strict=True):
            moved[id].append(node)
        told["moves"] += [
            {"id": id, "verb": verb, "count": len(moved[id]), "nodes": moved[id]} for id, _ in told[side] if moved[id]
        ]
    return told


def _name_nodes(moves: list[dict[str, Any]], graph: Graph) -> None:
    """Cut all lists to one length that fits, and put names in place of ids. A node that has gone keeps its id."""
    counts = np.array([move["count"] for move in moves])
    most = next((most for most in range(MOST_IN_A_LIST, 1, -1) if counts.clip(max=most).sum() <= MOST_NAMES), 1)
    wanted = {node for move in moves for node in move["nodes"][:most]}
    numbers = {id: number for number, id in enumerate(graph.node_ids.tolist()) if id in wanted}
    names = dict(zip(numbers, shown_names(graph, np.fromiter(numbers.values(), np.int64)), strict=True))
    for move in moves:
        move["nodes"] = [names.get(node, str(node)[:_LONGEST_TEXT]) for node in move["nodes"][:most]]
