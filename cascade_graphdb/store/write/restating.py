"""Bringing the stored captions, strengths and primary memberships in line with the communities."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...measures.communities import Findings
from ...model.graph import AnyArray
from ..catalog import AnalysisRecord
from ..locking.writer import Writer
from ..read.communities import read_communities
from ..read.snapshot import Snapshot
from ..read.standing import OF_COMMUNITIES, USERS, Written, membership_keys
from .elements import AnalysisWriter

_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Restatement:
    """What to write on those communities and memberships of `findings` that are stored already."""

    findings: Findings
    communities: dict[int, dict[str, Any]]
    """The properties to set, by row."""
    entries: AnyArray
    """The places of the memberships among the members' `items`."""
    taken: dict[int, list[str]]
    """By community id, the names under which we must write nothing."""

    @classmethod
    def between(cls, written: Written, findings: Findings, figures: dict[int, dict[str, Any]]) -> Restatement:
        """Compare by community id. The changed `figures`, by row, are written along."""
        wanted, taken, ids = findings.own_standing, written.taken(), findings.ids
        communities = {row: dict(values) for row, values in figures.items()}
        places = pd.Index(written.communities).get_indexer(ids)
        rows = np.flatnonzero(places >= 0)
        for name, old, new in zip(OF_COMMUNITIES, written[1:3], wanted[2:], strict=True):
            for row in rows[old[places[rows]] != new[rows]].tolist():
                if name not in taken.get(ids[row], ()):
                    communities.setdefault(row, {})[name] = new[row]
        for row in np.flatnonzero(np.isin(ids, list(taken))).tolist():
            if taken[ids[row]] != written.users[ids[row]]:
                communities.setdefault(row, {})[USERS] = taken[ids[row]] or None

        keys = membership_keys(findings)
        order = np.argsort(written.memberships, kind="stable")
        places = np.searchsorted(written.memberships, keys, sorter=order)
        entries = np.flatnonzero(places < len(order))
        entries = entries[written.memberships[order[places[entries]]] == keys[entries]]
        places, differing = order[places[entries]], np.zeros(len(entries), np.bool_)
        for name, old, new in ("strength", written.strength, wanted[0]), ("primary", written.primary, wanted[1]):
            theirs = np.isin(keys[entries] >> 31, [id for id, names in taken.items() if name in names])
            differing |= ~theirs & ~(np.abs(old[places] - new[entries]) <= _TOLERANCE)
        return cls(findings, communities, entries[differing], taken)

    @property
    def rows(self) -> int:
        return len(self.communities) + len(self.entries)

    def write(self, writes: AnalysisWriter, handles: AnyArray) -> None:
        """`handles` has one for each row of the findings."""
        writes.describe_communities(handles, self.communities, self.findings.ids)
        writes.describe_memberships(handles, self.findings, self.entries, self.taken)


def restate(writer: Writer, snapshot: Snapshot, analysis: AnalysisRecord) -> None:
    """Work out the standing of the finished iterations afresh. The snapshot must hold the names and the marks."""
    stored = read_communities(writer.connection, snapshot, analysis).finished(analysis)
    writes = AnalysisWriter(writer, snapshot, analysis)
    Restatement.between(stored.written, stored.findings, {}).write(writes, stored.handles)
