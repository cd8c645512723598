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
    """Choose the same share of each iteration's communities: the significant ones first, and then the largest."""
    table = findings.table.reset_index(drop=True)[entries <= room]
    table = table.sort_values(["significant", "size"], ascending=False, kind="stable")
    by_iteration = table.groupby("iteration")["size"]
    order = (by_iteration.cumcount() / by_iteration.transform("size")).sort_values(kind="stable").index.to_numpy()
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
    top = _places_of(roles.top_members[rows], members, np.array(names, object)[numbers], _inner_edges(whole)[kept])
    columns = {
        "id": findings.ids,
        "iteration": findings.iterations,
        "size": members.sizes,
        "edges": np.bincount(owners, minlength=len(table)),
        "density": _fixed(table["density"].to_numpy(), 100),
        "evidence": _fixed(np.where(table["significant"], np.maximum(table["evidence"], 0.1), table["evidence"]), 10),
        "parent": pd.Index(findings.ids).get_indexer(table["parent"]),
        "significant": table["significant"].to_numpy(),
        # Nodes are numbered as they first appear, so 0 can stand for the next new one.
        "members": np.where(numbers > np.maximum.accumulate(np.append(-1, numbers))[:-1], 0, numbers + 1),
        "strength": _fixed(roles.strength[kept], 100),
        "primary": roles.primary[kept],
        "tops": np.fromiter(map(len, top), np.int64),
        "top": np.fromiter(chain.from_iterable(top), np.int64),
        "sources": sources,
        "targets": targets,
        **_ties(whole, rows),
    }
    head = {
        "lengths": {name: len(column) for name, column in columns.items()},
        "names": names,
        "ids": None if ids == names else ids,
        "everyNode": len(nodes) == graph.node_count,
        "named": {row: whole.names[id] for row, id in enumerate(findings.ids.tolist()) if id in whole.names},
        "opening": opening_row(findings),
    }
    planes = (column.astype("<i4").view(np.uint8).reshape(-1, 4).T.tobytes() for column in columns.values())
    stream = b"".join([json.dumps(head, separators=(",", ":")).encode(), b"\n", *planes])
    return base64.b64encode(zlib.compress(stream, 4)).decode()


def _inner_edges(findings: Findings) -> AnyArray:
    """Return each membership's edges to other members, or their weight."""
    (count, *ends), weights = findings.graph.edges, findings.graph.weights if findings.weighted else None
    totals = sum(np.bincount(each, weights, count) for each in ends)
    return findings.roles.strength * np.nan_to_num(totals)[findings.cover.members.items]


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


def _ties(whole: Findings, rows: Int64Array) -> dict[str, AnyArray]:
    """For each of these communities that shares no member, find those at whose homes most of its edges end.

    Without them, the map of a partition would have no line.
    """
    (count, sources, targets), members = whole.graph.edges, whole.cover.members
    owners, primary = members.owners(), whole.roles.primary
    places, homes = np.full(len(members), -1), np.full(count, -1)
    places[rows] = np.arange(len(rows))
    homes[members.items[primary]] = places[owners[primary]]
    sharing = np.bincount(members.items, minlength=count)[members.items] > 1
    apart = np.bincount(owners[sharing], minlength=len(members))[rows] == 0
    near, far = homes[np.concatenate([sources, targets])], homes[np.concatenate([targets, sources])]
    leaving = (near >= 0) & (far >= 0) & (near != far) & apart[near]
    pairs, edges = np.unique(near[leaving] << 31 | far[leaving], return_counts=True)
    near, far = np.divmod(pairs, 2**31)
    best = np.lexsort((-edges, near))[np.arange(len(near)) - np.searchsorted(near, near) < MOST_TIES]
    return {"ties": np.bincount(near[best], minlength=len(rows)), "tiedTo": far[best], "tiedBy": edges[best]}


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
