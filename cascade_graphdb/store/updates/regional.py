"""What an update must write of a refined analysis, worked out from the region around its change alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.describe import adjusted
from ...analysis.detecting.revision import extended, revised_region
from ...detectors.registry import is_refined, reads_weights
from ...detectors.runtime.workers import Workers
from ...model.graph import AnyArray, BoolArray, Int64Array
from ...model.statements import quote
from ...model.summary import Iteration
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..read.communities import Stored, read_communities
from ..read.fingerprint import node_digests, total_of
from ..read.region import has_regions, read_memberships
from ..read.snapshot import Snapshot
from ..write.digests import Digests
from ..write.edge_changes import Edit
from .reach import WholeNeededError, is_closed
from .step import Step, difference_from, has_drifted

FEWEST_NODES = 1000
"""A smaller network is read whole in no more time."""


def fits_a_region(network: NetworkRecord, analyses: Sequence[AnalysisRecord]) -> bool:
    """Say whether these analyses can follow a change from its region: refined, with no levels, and up to date."""
    sizes = network.nodes, network.edges
    at_rest = (
        each.status in ("complete", "paused")
        and each.history
        and (each.nodes, each.edges) == sizes
        and not each.behind
        and each.last_revision is not None
        for each in analyses
    )
    refined = all(is_refined(each.settings) and not each.settings.levels for each in analyses)
    return has_regions(network.scope) and network.nodes >= FEWEST_NODES and refined and all(at_rest)


def plan(
    connection: Connection, edit: Edit, snapshot: Snapshot, told: AnyArray, analysis: AnalysisRecord, workers: Workers
) -> Step:
    """Read, detect, describe and diff. `snapshot` is the edit's `after`, with its names."""
    inner, asked = pd.notna(snapshot.nodes.handles), np.zeros(len(snapshot.nodes.ids), np.bool_)
    asked[snapshot.nodes.numbers(told)] = asked[edit.new_nodes] = inner[edit.new_nodes] = True
    digests, touched = _digests(connection, edit, analysis, asked)
    old, partial = _stored(connection, snapshot, analysis, touched)
    known = analysis.settings, analysis.history, analysis.totals, workers
    new = revised_region(old.findings, partial, inner, touched, *known, complete=analysis.status == "complete")
    lasting = ~asked
    lasting[asked] = digests.lasting()
    difference = difference_from(snapshot, analysis, old, new, lasting, partial)

    now, was = digests.of_nodes, digests.replaced()
    more_edges = (int(now["degree"].sum()) - int(was["degree"].sum())) // 2
    edges, present = analysis.edges + more_edges, _iterations(snapshot, analysis)
    history = extended(analysis.history, int(new.iterations.max(initial=0)))
    if snapshot.scope.loaded:
        lost = _tally(_iterations(edit.before, analysis), history) - _tally(present, history)
    else:
        lost = _lost(
            connection,
            snapshot,
            replace(analysis, history=tuple(history)),
            old.select(np.arange(partial, len(old.handles))),
            touched,
        )
    gained = _tally(difference.marks.iteration, history) - _tally(present, history) - lost
    counted = adjusted(history, old.findings.table, new.table, gained, edges)
    moved = max(int(lost.sum() + np.count_nonzero(present != difference.marks.iteration)), abs(more_edges))
    assignable = min(max(analysis.assignable_edges + more_edges, edges - counted[-1].remaining_edges), edges)
    sizes: dict[str, Any] = {
        "nodes": analysis.nodes + len(now) - len(was),
        "edges": edges,
        "assignable_edges": assignable,
    }
    total = total_of(now, int(analysis.fingerprint, 16) - int(total_of(was), 16))
    target = replace(analysis, history=counted, drift=analysis.drift + moved, fingerprint=total, **sizes)
    if has_drifted(target):
        raise WholeNeededError("much of it has changed since it was last read whole")
    return Step.of(connection, edit.network, snapshot, analysis, target, old, difference, digests, whole=False)


def _digests(
    connection: Connection, edit: Edit, analysis: AnalysisRecord, asked: BoolArray
) -> tuple[Digests, BoolArray]:
    """Return the digests of the nodes that are `asked` about, and flag those whose edges have changed."""
    present = node_digests(edit.after.graph, weighted=reads_weights(analysis.settings))[asked]
    digests, touched = Digests.of_some(connection, present, analysis), asked.copy()
    if digests is None or not is_closed(digests):
        raise WholeNeededError("it has other changes too")
    touched[asked] = digests.touched()
    return digests, touched


def _stored(
    connection: Connection, snapshot: Snapshot, analysis: AnalysisRecord, touched: BoolArray
) -> tuple[Stored, int]:
    """Return the communities in a region with their stored roles, the partial ones first, and count those."""
    handles = snapshot.nodes.handles[pd.notna(snapshot.nodes.handles)]
    places, *columns = read_memberships(connection, snapshot.scope, analysis, handles, "read.extra_roles")
    stored = read_communities(connection, snapshot, analysis, [handles[places], *columns])
    found, roles = stored.findings, stored.roles
    members, marks = found.cover.members, snapshot.links.marks[analysis.name]
    whole = members.sizes == found.table["size"].to_numpy()
    stray_marks = np.count_nonzero(marks.community) > np.count_nonzero(np.isin(marks.community, found.ids))
    if not whole[members.owners()[touched[members.items]]].all() or (roles.strength < 0).any() or stray_marks:
        raise WholeNeededError("some of its communities have been changed by hand")
    stored = stored.select(np.argsort(whole, kind="stable"))
    found = replace(stored.findings, given_roles=stored.roles._replace(primary=stored.roles.primary > 0))
    return replace(stored, findings=found), int(np.count_nonzero(~whole))


def _iterations(snapshot: Snapshot, analysis: AnalysisRecord) -> Int64Array:
    """Return the iteration that each edge is marked with."""
    iterations = np.zeros(snapshot.graph.edge_count, np.int64)
    np.maximum.at(iterations, snapshot.edge_of_link, snapshot.links.marks[analysis.name].iteration)
    return iterations


def _tally(iterations: AnyArray, history: Sequence[Iteration], counts: AnyArray | None = None) -> Int64Array:
    return np.bincount(iterations, counts, len(history) + 1)[1 : len(history) + 1].astype(np.int64)


def _lost(
    connection: Connection, snapshot: Snapshot, analysis: AnalysisRecord, whole: Stored, touched: BoolArray
) -> Int64Array:
    """Count the marked edges that the user has deleted, by iteration. Each community knows how many it claimed."""
    found = whole.findings
    missing = found.table["edges"].to_numpy() - found.cover.claims.sizes
    losers = found.cover.members.select(np.flatnonzero(missing)).to_matrix(len(touched))[:, np.flatnonzero(touched)]
    shared = (losers @ losers.T).tocoo()
    if not np.any((shared.row != shared.col) & (shared.data > 1)):
        return _tally(found.iterations, analysis.history, missing)
    text = snapshot.scope.statement("regions.assigned", iteration=quote(analysis.edge_property))
    left = dict(map(tuple, connection.read(text, snapshot.scope.parameters)))
    return np.array([each.assigned_edges - left.get(each.number, 0) for each in analysis.history])
