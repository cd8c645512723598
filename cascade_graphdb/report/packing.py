"""The communities as the page carries them: compressed columns, which assets/data.js unpacks.

The stream is one line of JSON, with the names and the length of each column, and then the columns. Each is 32-bit
integers, stored as all their lowest bytes, then all the next and so on, which compresses far better.
"""

from __future__ import annotations

import base64
import json
import zlib
from contextlib import suppress
from dataclasses import replace
from itertools import chain, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..formats.export.tree import cuts, homes_among, parent_rows
from ..measures.roles import shown_names
from ..model.cover import Cover, Groups
from .prose import opening_row

if TYPE_CHECKING:
    from ..measures.communities import Findings
    from ..model.graph import AnyArray, Int64Array

MOST_BYTES = 9_000_000
"""With the scripts and the charts, that keeps the page under 10 MB."""
MOST_ENTRIES = 3_000_000
"""Memberships, claimed edges and other nodes together. It bounds the browser's work, however well they compress."""
MOST_TIES = 3


class Packed(NamedTuple):
    text: str
    communities: int


def pack(findings: Findings) -> Packed:
    """Pack every community, or as many as fit. The nodes that are in none come too if there is room, for the search."""
    members, count = findings.cover.members, findings.graph.node_count
    findings = replace(findings, cover=Cover(members, findings.shown_edges()), given_roles=findings.own_roles)
    entries = members.sizes + findings.cover.claims.sizes
    rows, others = np.arange(len(members)), np.flatnonzero(np.bincount(members.items, minlength=count) == 0)
    if len(rows) and len(others) and entries.sum() + len(others) <= MOST_ENTRIES:
        text = _encode(findings, rows, others)
        if len(text) <= MOST_BYTES:
            return Packed(text, len(rows))
    room = min(int(entries.sum()), MOST_ENTRIES)
    while len(kept := rows if room == entries.sum() else _fitting(findings, entries, room)):
        text = _encode(findings, kept, others[:0])
        if len(text) <= MOST_BYTES:
            return Packed(text, len(kept))
        room = int(0.9 * room * MOST_BYTES / len(text))
    return Packed("", 0)


def _fitting(findings: Findings, entries: Int64Array, room: int) -> Int64Array:
    """Choose level 0 and then those nearest to it, and there the same share of each iteration's communities.

    The significant ones come first, and then the largest.
    """
    table = findings.table.reset_index(drop=True)[entries <= room]
    table = table.sort_values(["significant", "size"], ascending=False, kind="stable")
    alike = table.groupby(["level", "iteration"])["size"]
    order = table.index.to_numpy()[np.lexsort((alike.cumcount() / alike.transform("size"), table["level"].abs()))]
    return np.sort(order[entries[order].cumsum() <= room])


def _encode(whole: Findings, rows: Int64Array, others: Int64Array) -> str:
    """Encode these communities and other nodes. A node's home is as in the whole, even if that one is left out."""
    findings, roles = whole.select(rows), whole.roles
    graph, members, table = findings.graph, findings.cover.members, findings.table
    kept = np.isin(whole.cover.members.owners(), rows)
    numbers, nodes = pd.factorize(members.items)
    nodes = np.concatenate([nodes, others])
    names, ids = shown_names(graph, nodes), list(map(str, graph.node_ids[nodes].tolist()))
    owners, sources, targets = _claims_among_members(findings)
    importance, greatest = roles.importance[kept], np.zeros(len(rows))
    np.maximum.at(greatest, members.owners(), importance)
    top = _places_of(roles.top_members[rows], members, np.array(names, object)[numbers], importance)
    by_level = cuts(whole)
    of_cuts = [_of_cut(whole, cut, rows) for cut in by_level.values()]
    columns = {
        "id": findings.ids,
        "iteration": findings.iterations,
        "size": members.sizes,
        "edges": np.bincount(owners, minlength=len(table)),
        "density": _fixed(table["density"].to_numpy(), 100),
        "evidence": _fixed(np.where(table["significant"], np.maximum(table["evidence"], 0.1), table["evidence"]), 10),
        "level": table["level"].to_numpy(),
        "parent": parent_rows(findings),
        "parts": np.bincount(parent_rows(whole) + 1, minlength=len(whole.table) + 1)[rows + 1],
        "significant": table["significant"].to_numpy(),
        # Nodes are numbered as they first appear, so 0 can stand for the next new one.
        "members": np.where(numbers > np.maximum.accumulate(np.append(-1, numbers))[:-1], 0, numbers + 1),
        "strength": _fixed(roles.strength[kept], 100),
        # As a share of the greatest in its community, importance keeps its order among very many members.
        "greatest": _fixed(greatest, 10**6),
        "importance": _fixed(importance / np.maximum(greatest, 1e-9)[members.owners()], 1000),
        "primary": roles.primary[kept],
        "tops": np.fromiter(map(len, top), np.int64),
        "top": np.fromiter(chain.from_iterable(top), np.int64),
        "sources": sources,
        "targets": targets,
        **{name: np.concatenate([each[name] for each in of_cuts]) for name in of_cuts[0]},
    }
    head = {
        "lengths": {name: len(column) for name, column in columns.items()},
        "names": names,
        "ids": None if ids == names else ids,
        "everyNode": len(nodes) == graph.node_count,
        "named": {row: whole.names[id] for row, id in enumerate(findings.ids.tolist()) if id in whole.names},
        "levels": list(by_level),
        "opening": opening_row(findings),
    }
    planes = (column.astype("<i4").view(np.uint8).reshape(-1, 4).T.tobytes() for column in columns.values())
    stream = b"".join([json.dumps(head, separators=(",", ":")).encode(), b"\n", *planes])
    return base64.b64encode(zlib.compress(stream, 4)).decode()


def _places_of(top_members: AnyArray, members: Groups, names: AnyArray, inner: AnyArray) -> list[list[int]]:
    """Return the places of each community's top members among its members. Of namesakes, the best joined is meant."""
    owners = members.owners()
    order = np.lexsort((-inner, owners))
    ranked, places = names[order].tolist(), (order - members.offsets[owners]).tolist()
    found = []
    for wanted, (start, stop) in zip(top_members, pairwise(members.offsets.tolist()), strict=True):
        taken = []
        for name in wanted:
            with suppress(ValueError):
                at = ranked.index(name, start, stop)
                ranked[at] = None
                taken.append(places[at])
        found.append(taken)
    return found


def _of_cut(whole: Findings, cut: Int64Array, rows: Int64Array) -> dict[str, AnyArray]:
    """Say which rows are in a cut. For each that shares no member there, find the homes where most of its edges end.

    Without those ties, the map of a partition would have no line.
    """
    (count, sources, targets), members = whole.graph.edges, whole.cover.members
    places = np.full(len(members) + 1, -1)
    places[rows] = np.arange(len(rows))
    homes = places[homes_among(whole, cut)]
    apart = members.holding(np.bincount(members.select(cut).items, minlength=count) > 1)[rows] == 0
    near, far = homes[np.concatenate([sources, targets])], homes[np.concatenate([targets, sources])]
    leaving = (near >= 0) & (far >= 0) & (near != far) & apart[near]
    pairs, edges = np.unique(near[leaving] << 31 | far[leaving], return_counts=True)
    near, far = np.divmod(pairs, 2**31)
    best = np.lexsort((-edges, near))[np.arange(len(near)) - np.searchsorted(near, near) < MOST_TIES]
    ties = np.bincount(near[best], minlength=len(rows))
    return {"inCut": np.isin(rows, cut), "ties": ties, "tiedTo": far[best], "tiedBy": edges[best]}


def _claims_among_members(findings: Findings) -> tuple[AnyArray, AnyArray, AnyArray]:
    """Return each claimed edge's community, and the places of its two ends among that one's members."""
    (members, claims), edges = findings.cover, findings.graph.edges
    memberships, owners = np.append(members.owners() << 31 | members.items, -1), claims.owners()
    wanted = [owners << 31 | ends[claims.items] for ends in (edges.sources, edges.targets)]
    first, second = (np.searchsorted(memberships[:-1], each) for each in wanted)
    # In a network that has changed since its analysis, a marked edge can lead to a node that is no member.
    inside = (memberships[first] == wanted[0]) & (memberships[second] == wanted[1])
    starts = members.offsets[owners]
    return owners[inside], (first - starts)[inside], (second - starts)[inside]


def _fixed(values: AnyArray, scale: int) -> AnyArray:
    return np.nan_to_num(values * scale).round().clip(-(2**31) + 1, 2**31 - 1)
