"""Reading an analysis's communities back."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...analysis.diff import Recorded, Taken
from ...analysis.result import Result
from ...detectors.registry import reads_weights
from ...errors import ConflictError
from ...measures.communities import COLUMNS, Findings, community_table
from ...measures.roles import OF_MEMBERSHIPS, Roles
from ...model.cover import Cover, Groups
from ...model.graph import AnyArray
from ...model.statements import statement
from .. import catalog
from ..catalog import AnalysisRecord
from ..driver.batches import joined, objects, read_slices
from ..driver.connection import Connection, Records
from ..driver.failures import VanishedError
from ..scope import Scope
from .nodes import read_listing
from .snapshot import Snapshot, read_snapshot
from .user_properties import newer_names

_ATTEMPTS = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Stored(Recorded):
    """Communities as they are in the database, in order of id, with the handle of each."""

    handles: AnyArray
    departed_nodes: AnyArray = field(default_factory=lambda: objects([]))
    """The node's handle for each of the `departed` memberships."""

    @classmethod
    def nothing(cls, snapshot: Snapshot) -> Stored:
        findings = Findings(snapshot.graph, Cover.concatenate([]), community_table([[]] * len(COLUMNS)))
        return cls(findings, findings.own_roles, snapshot.edge_of_link, handles=objects([]))

    def select(self, rows: AnyArray) -> Stored:
        return replace(super().select(rows), handles=self.handles[rows])

    def finished(self, analysis: AnalysisRecord) -> Stored:
        """Leave out what lies past the last commit mark, and take the members and marks for right as they are.

        The commit mark of levels is the status `complete`.
        """
        iterations, first = self.findings.iterations, analysis.status != "complete"
        kept = self.select(np.flatnonzero((first <= iterations) & (iterations <= len(analysis.history))))
        if analysis.settings.levels:
            table = kept.findings.table
            table["parent"] = table["parent"].where(table["parent"].isin(table["community"]), 0)
        return replace(kept, marks=None, departed=self.departed[:0], departed_nodes=self.departed_nodes[:0])

    def then(self, written: Findings, handles: AnyArray) -> Stored:
        """Return these communities, and some that have just been written."""
        if not len(self.handles):
            return replace(self, findings=written, roles=written.own_roles, handles=handles)
        findings = replace(self.findings, given_roles=self.roles).then(written)
        return replace(self, findings=findings, roles=findings.own_roles, handles=np.append(self.handles, handles))


def community_handles(connection: Connection, scope: Scope, analysis: AnalysisRecord, after: int = 0) -> AnyArray:
    """Return the handles of the communities of the iterations after this one."""
    return objects(read_listing(connection, scope, "read.communities", {**analysis.parameters, "after": after})[0])


def read_members(connection: Connection, scope: Scope, handles: AnyArray, *, roles: bool = False) -> list[AnyArray]:
    """Return every membership of these communities: the community's place among them, and the node's handle.

    With `roles`, its `OF_MEMBERSHIPS` follow, as `Recorded` has them.
    """

    def digest(rows: AnyArray, records: Records) -> list[AnyArray]:
        owners, members, *more = records[0]["columns"]
        return [rows[owners], objects(members), *map(np.array, more)]

    text = scope.statement("read.members", extras=f", {statement('read.extra_roles')}" * roles)
    parts = read_slices(connection, "Reading memberships", text, {}, "communities", handles, digest)
    kinds = [np.int64, object, *[np.float64] * len(OF_MEMBERSHIPS) * roles]
    return [joined([part[place] for part in parts], kind) for place, kind in enumerate(kinds)]


def read_communities(
    connection: Connection, snapshot: Snapshot, analysis: AnalysisRecord, memberships: list[AnyArray] | None = None
) -> Stored:
    """Read all of an analysis's communities. The claims are taken from the snapshot's marks.

    For a region, give its `memberships`: the handles of the nodes and the communities, and their roles.
    """
    scope = snapshot.scope
    listed = community_handles(connection, scope, analysis) if memberships is None else pd.unique(memberships[1])
    handles, table, captions, names, users = _read_figures(connection, scope, analysis, listed)
    if memberships is None:
        owners, member_handles, *of_members = read_members(connection, scope, handles, roles=True)
    else:
        member_handles, homes, *of_members = memberships
        owners = pd.Index(handles).get_indexer(homes)
    nodes = snapshot.nodes.numbers(member_handles)
    inside = nodes >= 0
    members = Groups.of_pairs(len(handles), owners[inside], nodes[inside])
    ids = table["community"].to_numpy()
    entries = np.flatnonzero(inside)[np.unique((owners << 31 | nodes)[inside], return_index=True)[1]]
    texts = objects([each[0] for each in captions]), objects([each[1] for each in captions])
    roles = Roles._make([*(each[entries] for each in of_members), *texts])

    marks = snapshot.links.marks[analysis.name]
    others = [(link, id) for link, listed in marks.shared.items() for id in listed if type(id) is int]
    links, claimants = np.array(others, np.int64).reshape(-1, 2).T
    links = np.concatenate([np.arange(len(marks.community)), links])
    rows = pd.Index(ids).get_indexer(np.concatenate([marks.community, claimants]))
    claims = Groups.of_pairs(len(ids), rows[rows >= 0], snapshot.edge_of_link[links[rows >= 0]])
    findings = Findings(snapshot.graph, Cover(members, claims), table, reads_weights(analysis.settings), names)
    recorded = findings, roles, snapshot.edge_of_link, marks, *users, ids[owners[~inside]]
    return Stored(*recorded, handles=handles, departed_nodes=member_handles[~inside])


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


def _read_figures(
    connection: Connection, scope: Scope, analysis: AnalysisRecord, listed: AnyArray
) -> tuple[AnyArray, pd.DataFrame, AnyArray, dict[int, str], tuple[Taken, Taken]]:
    """Return handles, figures and captions with top members, in order of id; and by id what is the user's."""
    text = scope.statement(
        "read.community_figures",
        theirs=statement("user_properties.theirs"),
        old_evidence=statement("user_properties.old_evidence"),
    )
    older = {"newer": newer_names(analysis)}
    records = [each[0] for each in read_slices(connection, "Reading communities", text, older, "communities", listed)]
    handles = joined([objects(record["handles"]) for record in records], object)
    columns = [[value for record in records for value in record["figures"][place]] for place in range(len(COLUMNS))]
    if any(len(column) != len(handles) for column in columns):
        raise VanishedError("a community was replaced while it was read")
    table = community_table(columns).sort_values("community")
    captions = joined([objects(record["captions"]) for record in records], object)
    names = {id: name for record in records for id, name in record["names"] if name and name.strip()}
    listings = [each for record in records for each in record["users"]]
    users = {id: taken for id, taken, _ in listings}, {id: left for id, _, left in listings}
    return handles[table.index], table.reset_index(drop=True), captions[table.index], names, users
