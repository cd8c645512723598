"""Reading an analysis's communities back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...analysis.result import Result
from ...detectors.registry import reads_weights
from ...errors import ConflictError
from ...measures.communities import COLUMNS, Findings, community_table
from ...model.cover import Cover, Groups
from ...model.graph import AnyArray
from .. import catalog
from ..catalog import AnalysisRecord
from ..driver.batches import joined, objects, read_slices
from ..driver.connection import Connection, Records
from ..driver.failures import VanishedError
from ..scope import Scope
from .nodes import read_listing
from .snapshot import Snapshot, read_snapshot

_ATTEMPTS = 3


@dataclass(frozen=True, eq=False)
class Stored:
    """Communities as they are in the database, in order of id, with the handle of each."""

    findings: Findings
    handles: AnyArray
    departed: tuple[tuple[int, str], ...] = ()
    """The memberships of nodes that have left the network: the community's id, and the node's handle."""

    def select(self, rows: AnyArray) -> Stored:
        return Stored(self.findings.select(rows), self.handles[rows], self.departed)

    def finished(self, analysis: AnalysisRecord) -> Stored:
        """Leave out what lies past the last commit mark."""
        return self.select(np.flatnonzero(self.findings.iterations <= len(analysis.history)))


def community_handles(connection: Connection, scope: Scope, analysis: AnalysisRecord, after: int = 0) -> AnyArray:
    """Return the handles of the communities of the iterations after this one."""
    return objects(read_listing(connection, scope, "read.communities", {**analysis.parameters, "after": after})[0])


def read_members(connection: Connection, scope: Scope, handles: AnyArray) -> tuple[AnyArray, AnyArray]:
    """Return every membership of these communities: the community's place among them, and the node's handle."""

    def digest(rows: AnyArray, records: Records) -> tuple[AnyArray, AnyArray]:
        return rows[records[0]["owners"]], objects(records[0]["members"])

    text = scope.statement("read.members")
    parts = read_slices(connection, "Reading memberships", text, {}, "communities", handles, digest)
    return joined([part[0] for part in parts], np.int64), joined([part[1] for part in parts], object)


def read_communities(connection: Connection, snapshot: Snapshot, analysis: AnalysisRecord) -> Stored:
    """Read all of an analysis's communities. The snapshot must hold its marks, from which the claims are taken."""
    handles, table = _read_figures(connection, snapshot.scope, analysis)
    owners, member_handles = read_members(connection, snapshot.scope, handles)
    nodes = snapshot.nodes.numbers(member_handles)
    inside = nodes >= 0
    members = Groups.of_pairs(len(handles), owners[inside], nodes[inside])
    ids = table["community"].to_numpy()
    departed = tuple(zip(ids[owners[~inside]].tolist(), member_handles[~inside].tolist(), strict=True))

    marks = snapshot.links.marks[analysis.name]
    others = [(link, id) for link, listed in marks.shared.items() for id in listed if type(id) is int]
    links, claimants = np.array(others, np.int64).reshape(-1, 2).T
    links = np.concatenate([np.arange(len(marks.community)), links])
    rows = pd.Index(ids).get_indexer(np.concatenate([marks.community, claimants]))
    claims = Groups.of_pairs(len(ids), rows[rows >= 0], snapshot.edge_of_link[links[rows >= 0]])
    findings = Findings(snapshot.graph, Cover(members, claims), table, reads_weights(analysis.settings))
    return Stored(findings, handles, departed)


def read_result(connection: Connection, network_name: str, name: str | None) -> Result:
    """Read the finished iterations of an analysis, as they were at one moment. It takes no lease."""
    for _ in range(_ATTEMPTS):
        network = catalog.ready_network(connection, network_name)
        analysis = catalog.pick_analysis(connection, network_name, name)
        catalog.refuse_if_updating(analysis)
        try:
            snapshot = read_snapshot(connection, network, [analysis], details=True)
            findings = read_communities(connection, snapshot, analysis).finished(analysis).findings
        except VanishedError:
            continue
        if catalog.pick_analysis(connection, network_name, analysis.name).revision == analysis.revision:
            break
    else:
        raise ConflictError(f"analysis {analysis.name!r} keeps changing while it is read. Try again in a moment.")
    summary = analysis.summary(out_of_date=not snapshot.is_described_by(analysis))
    return Result(summary.announced(), lambda: findings)


def _read_figures(connection: Connection, scope: Scope, analysis: AnalysisRecord) -> tuple[AnyArray, pd.DataFrame]:
    listed = community_handles(connection, scope, analysis)
    text = scope.statement("read.community_figures")
    records = [each[0] for each in read_slices(connection, "Reading communities", text, {}, "communities", listed)]
    handles = joined([objects(record["handles"]) for record in records], object)
    columns = [[value for record in records for value in record["figures"][place]] for place in range(len(COLUMNS))]
    if any(len(column) != len(handles) for column in columns):
        raise VanishedError("a community was replaced while it was read")
    table = community_table(columns).sort_values("community")
    return handles[table.index], table.reset_index(drop=True)
