"""The communities as the page carries them: compressed columns, which assets/data.js unpacks.

The stream is one line of JSON, with the names and the length of each column, and then the columns. Each is 32-bit
integers, stored as all their lowest bytes, then all the next and so on, which compresses far better.
"""

from __future__ import annotations

import base64
import json
import zlib
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from .story import telling_row

if TYPE_CHECKING:
    from ..measures.communities import Findings
    from ..model.graph import AnyArray, Int64Array

MOST_BYTES = 9_000_000
"""With the scripts and the charts, that keeps the page under 10 MB."""
MOST_ENTRIES = 3_000_000
"""Memberships and claimed edges together. It bounds the browser's work, however well they compress."""


class Packed(NamedTuple):
    text: str
    communities: int


def pack(findings: Findings) -> Packed:
    """Pack every community, or as many as fit."""
    entries = findings.cover.members.sizes + findings.cover.claims.sizes
    room = min(int(entries.sum()), MOST_ENTRIES)
    while True:
        kept = findings if room == entries.sum() else findings.select(_fitting(findings, entries, room))
        text = _encode(kept)
        if len(text) <= MOST_BYTES or kept.table.empty:
            return Packed(text, len(kept.table))
        room = int(0.9 * room * MOST_BYTES / len(text))


def _fitting(findings: Findings, entries: Int64Array, room: int) -> Int64Array:
    """Choose the same share of each iteration's communities: the significant ones first, and then the largest."""
    table = findings.table.reset_index(drop=True)[entries <= room]
    table = table.sort_values(["significant", "size"], ascending=False, kind="stable")
    by_iteration = table.groupby("iteration")["size"]
    order = (by_iteration.cumcount() / by_iteration.transform("size")).sort_values(kind="stable").index.to_numpy()
    return np.sort(order[entries[order].cumsum() <= room])


def _encode(findings: Findings) -> str:
    graph, members, table = findings.graph, findings.cover.members, findings.table
    numbers, nodes = pd.factorize(members.items)
    names, ids = graph.names(nodes), list(map(str, graph.node_ids[nodes].tolist()))
    owners, sources, targets = _claims_among_members(findings)
    columns = {
        "id": findings.ids,
        "iteration": findings.iterations,
        "size": members.sizes,
        "edges": np.bincount(owners, minlength=len(table)),
        "density": _fixed(table["density"], 100),
        "surprise": _fixed(table["surprise"], 10),
        "significant": table["significant"].to_numpy(),
        # Nodes are numbered as they first appear, so 0 can stand for the next new one.
        "members": np.where(numbers > np.maximum.accumulate(np.append(-1, numbers))[:-1], 0, numbers + 1),
        "sources": sources,
        "targets": targets,
    }
    head = {
        "lengths": {name: len(column) for name, column in columns.items()},
        "names": names,
        "ids": None if ids == names else ids,
        "opening": telling_row(findings),
    }
    planes = (column.astype("<i4").view(np.uint8).reshape(-1, 4).T.tobytes() for column in columns.values())
    stream = b"".join([json.dumps(head, separators=(",", ":")).encode(), b"\n", *planes])
    return base64.b64encode(zlib.compress(stream, 4)).decode()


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


def _fixed(values: pd.Series, scale: int) -> AnyArray:
    return np.nan_to_num(values.to_numpy() * scale).round().clip(-(2**31) + 1, 2**31 - 1)
