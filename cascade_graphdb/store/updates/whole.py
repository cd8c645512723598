"""What an update must write of an analysis, worked out from the whole network."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ... import progress
from ...analysis.detecting.levels import with_levels
from ...analysis.detecting.revision import revised_cascade
from ...analysis.detecting.sharding import run_analysis
from ...analysis.detecting.stages import Held
from ...analysis.detecting.state import CascadeState
from ...analysis.weights import totals_of
from ...detectors.registry import is_refined
from ...detectors.runtime.workers import Workers
from ...measures.communities import Findings
from ...model.cover import Groups, Refined
from ...model.graph import AnyArray, BoolArray
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..read.communities import read_communities
from ..read.snapshot import Snapshot
from ..write.digests import Digests
from .step import Step, difference_from, has_drifted


def plan(
    connection: Connection,
    network: NetworkRecord,
    snapshot: Snapshot,
    analysis: AnalysisRecord,
    retune: bool,
    workers: Workers,
) -> Step:
    """Read, detect, describe and diff."""
    graph, settings, refined = snapshot.graph, analysis.settings, is_refined(analysis.settings)
    old, digests = read_communities(connection, snapshot, analysis), Digests.compare(connection, graph, analysis)
    if refined and analysis.status == "updating" and not retune:
        progress.notice(f"An update of analysis {analysis.name!r} was cut off, so its communities are found afresh.")
        retune = True
    held = [] if retune else [Held(each.detector, each.resolution) for each in analysis.history]
    complete, totals = (analysis.status_after_update or analysis.status) == "complete", analysis.totals
    target, touched, found = replace(analysis, **snapshot.figures(settings, workers)), None, None
    if refined and held:
        start, touched = _starting_point(snapshot, analysis, old.finished(analysis).findings, digests.touched())
        # Where much has changed, a fresh start finds more than a search from the old communities does.
        held = []
        if 2 * np.count_nonzero(touched) <= len(touched):
            state = revised_cascade(graph, settings, workers, analysis.history, start, touched, complete=complete)
            found = state.describe(settings, totals)
            target = replace(target, drift=analysis.drift + _edges_moved(snapshot, analysis, found.marks().iteration))
            found = None if has_drifted(target) else found
    if found is None:
        state, limit = CascadeState(graph), None if complete else len(analysis.history)
        complete = run_analysis(state, settings, workers, held=held, limit=limit)
        found = state.describe(settings, totals := totals if held else totals_of(graph, settings))
        drift = analysis.drift + _edges_moved(snapshot, analysis, found.marks().iteration) if held else 0
        target = replace(target, totals=totals, drift=drift)

    def add_levels(found: Findings, highest: int) -> Findings:
        return with_levels(found, settings, totals, workers, highest, old.findings, touched) if complete else found

    difference = difference_from(snapshot, analysis, old, found, digests.lasting() if refined else None, 0, add_levels)
    status = "complete" if complete else "paused"
    target = replace(target, history=tuple(state.history), status=status, status_after_update=None, behind=None)
    return Step.of(connection, network, snapshot, analysis, target, old, difference, digests, whole=True)


def _starting_point(
    snapshot: Snapshot, analysis: AnalysisRecord, old: Findings, touched: BoolArray
) -> tuple[Refined, BoolArray]:
    """Return the communities that a refined analysis goes on from, and the nodes that choose again.

    Communities and memberships that someone deleted are put back from the marks that name them. Where that is not
    enough, they are sought among the edges that have no mark.
    """
    links, marks = snapshot.links, snapshot.links.marks[analysis.name]
    old = old.select(np.flatnonzero(old.iterations))
    same_edges = snapshot.fingerprint(analysis.settings) == analysis.fingerprint
    if same_edges and (snapshot.scope.keyed or touched.all()):
        # Someone has deleted digests, or a copy into another database has changed every element id.
        touched = np.zeros_like(touched)

    shared = [(link, id) for link, listed in marks.shared.items() for id in listed if type(id) is int]
    rows, named = np.array(shared, np.int64).reshape(-1, 2).T
    rows, named = np.append(np.arange(len(marks.community)), rows), np.append(marks.community, named)
    marked = (marks.iteration > 0) & (marks.iteration <= len(analysis.history))
    ours = marked[rows] & (named > 0) & (named <= analysis.highest_id)
    rows, named = rows[ours], named[ours]
    ids, firsts, places = np.unique(np.append(old.ids, named), return_index=True, return_inverse=True)
    claimants, stored = places[len(old.ids) :], old.cover.members
    owners = np.concatenate([places[stored.owners()], claimants, claimants])
    members = Groups.of_pairs(len(ids), owners, np.concatenate([stored.items, links.starts[rows], links.ends[rows]]))

    communities, memberships = np.sum([(each.communities, each.memberships) for each in analysis.history], axis=0)
    if len(members) < communities or (same_edges and len(members.items) < memberships):
        touched[links.starts[~marked]] = touched[links.ends[~marked]] = True
    touched[members.select(np.flatnonzero(firsts >= len(old.ids))).items] = True
    evidence = np.append(old.table["evidence"], np.zeros(len(rows)))
    return Refined(members, np.append(old.iterations, marks.iteration[rows])[firsts], evidence[firsts]), touched


def _edges_moved(snapshot: Snapshot, analysis: AnalysisRecord, wanted: AnyArray) -> int:
    """Estimate how many edges came, went or changed iteration. A deleted one shows only as a missing mark."""
    present = np.zeros(snapshot.graph.edge_count, np.int64)
    present[snapshot.edge_of_link] = snapshot.links.marks[analysis.name].iteration
    present[present > len(analysis.history)] = 0
    lost = max(sum(each.assigned_edges for each in analysis.history) - int(np.count_nonzero(present)), 0)
    return max(lost + int(np.count_nonzero(present != wanted)), abs(snapshot.graph.edge_count - analysis.edges))
