"""What became of communities from one revision to the next. The kinds follow Palla, Barabási and Vicsek (2007)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..measures.communities import Findings
from ..model.graph import AnyArray, id_array, id_order

KINDS = "split", "merged", "born", "dissolved", "changed"


class Cast(NamedTuple):
    """A community at one revision."""

    level: int
    members: frozenset[Any]
    caption: str | None = None
    unknown: int = 0
    """How many more members it had, who have been deleted and left no id."""

    def same_as(self, other: Cast) -> bool:
        return self._replace(caption=None) == other._replace(caption=None)


Casts = dict[int, Cast]
"""By community id."""
_NOBODY = Cast(0, frozenset())


@dataclass(frozen=True)
class Event:
    """One thing that happened. Each membership that began or ended is in just one event."""

    kind: str
    level: int
    before: list[int]
    after: list[int]
    caption: str | None
    """That of the largest community after it, or of the one that is dissolved."""
    joined: list[Any]
    left: list[Any]
    """Both hold node ids, and are empty where a network has none."""
    joined_to: list[int]
    left_from: list[int]
    """The community for each of those."""
    joined_count: int
    left_count: int
    sizes_before: list[int]
    sizes_after: list[int]


def casts_of(found: Findings, rows: AnyArray, captions: AnyArray) -> Casts:
    members, table = found.cover.members.select(rows), found.table.iloc[rows]
    unknown = (table["size"] - members.sizes).clip(lower=0)
    casts = map(Cast, table["level"], map(frozenset, members.to_lists(found.graph.node_ids)), captions[rows], unknown)
    return dict(zip(found.ids[rows].tolist(), casts, strict=True))


def events_between(old: Casts, new: Casts) -> list[Event]:
    """Return the events, by kind and largest first. Communities that stay as they are may be left out of both.

    A new community has split off if half of its members come from one that has lost them. A merge is the reverse.

    >>> before = {1: Cast(0, frozenset("abcdefg")), 2: Cast(0, frozenset("xyz"))}
    >>> after = {1: Cast(0, frozenset("abcd")), 3: Cast(0, frozenset("efg"))}
    >>> [(each.kind, each.before, each.after, each.left) for each in events_between(before, after)]
    [('split', [1], [1, 3], ['e', 'f', 'g']), ('dissolved', [2], [], ['x', 'y', 'z'])]
    """
    ids = sorted(id for id in old.keys() | new.keys() if not old.get(id, _NOBODY).same_as(new.get(id, _NOBODY)))
    lost = {id: old[id].members - new.get(id, _NOBODY).members for id in ids if id in old}
    gained = {id: new[id].members - old.get(id, _NOBODY).members for id in ids if id in new}
    splits = _branchings([id for id in ids if id not in old], new, old, lost)
    merges = _branchings([id for id in ids if id not in new and id not in splits], old, new, gained)
    moves = [("split", [id], parts) for id, parts in splits.items()]
    # What has just split off takes no further part.
    parted = {id for parts in splits.values() for id in parts if id not in old}
    moves += [("merged", parts, [id]) for id, parts in merges.items() if id not in parted]
    told = {id for _, before, after in moves for id in before + after}
    for id in (id for id in ids if id not in told):
        kind = "born" if id not in old else "dissolved" if id not in new else "changed"
        moves.append((kind, [id] * (id in old), [id] * (id in new)))

    events = []
    for kind, before, after in moves:
        joined, left = _listed(gained, after), _listed(lost, before)
        level, _, caption, _ = new[after[0]] if after else old[before[0]]
        sizes = [len(old[id].members) + old[id].unknown for id in before], [len(new[id].members) for id in after]
        members = (
            joined[0],
            left[0],
            joined[1],
            left[1],
            len(joined[0]),
            len(left[0]) + sum(old[id].unknown for id in before),
        )
        events.append(Event(kind, level, before, after, caption, *members, *sizes))
    return sorted(events, key=lambda each: (KINDS.index(each.kind), -max(each.sizes_before + each.sizes_after)))


def replayed(casts: Casts, events: Iterable[Event]) -> Casts:
    """Return the communities as they are after some events."""
    levels = {id: cast.level for id, cast in casts.items()}
    members = {id: set(cast.members) for id, cast in casts.items()}
    for event in events:
        for id, node in zip(event.left_from, event.left, strict=True):
            members.get(id, set()).discard(node)
        for id, node in zip(event.joined_to, event.joined, strict=True):
            members.setdefault(id, set()).add(node)
        levels |= dict.fromkeys(event.after, event.level)
    return {id: Cast(levels[id], frozenset(nodes)) for id, nodes in members.items() if nodes}


def in_order(nodes: Iterable[Any]) -> list[Any]:
    ids = id_array(list(nodes))
    return ids[id_order(ids)].tolist()


def _branchings(
    branches: Sequence[int], many: Casts, one: Casts, given: dict[int, frozenset[Any]]
) -> dict[int, list[int]]:
    """Return each community of `one` that stands for several of the `many`, with those, the largest first.

    A branch counts for the one of its level that has `given` half of its members.
    """
    givers: dict[tuple[int, Any], list[int]] = {}
    for id, nodes in given.items() if branches else ():
        for node in nodes if many.get(id, one[id]).level == one[id].level else ():
            givers.setdefault((one[id].level, node), []).append(id)
    found: dict[int, list[int]] = {}
    for id in branches:
        level, members, *_ = many[id]
        shares = Counter(giver for node in members for giver in givers.get((level, node), ()))
        giver = min(shares, key=lambda each: (-shares[each], each), default=None)
        if giver is not None and 2 * shares[giver] >= len(members):
            found.setdefault(giver, [giver] * (giver in many)).append(id)
    return {id: sorted(parts, key=lambda each: -len(many[each].members)) for id, parts in found.items() if parts[1:]}


def _listed(moved: dict[int, frozenset[Any]], ids: list[int]) -> tuple[list[Any], list[int]]:
    """Take the nodes that moved at these communities, so that no later event has them. Also return each's community."""
    lists = [in_order(moved.pop(id, ())) for id in ids]
    return [node for nodes in lists for node in nodes], [
        id for id, nodes in zip(ids, lists, strict=True) for _ in nodes
    ]
