"""Bringing analyses in line with their network as it is now."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ... import progress
from ...analysis.changes import AnalysisChanges, Changes
from ...analysis.loop import Held, MemoryLedger
from ...analysis.revision import revised_cascade
from ...analysis.sharding import run_analysis
from ...analysis.weights import refined_terms
from ...detectors.choosing import user_stages
from ...detectors.registry import is_refined, reads_weights
from ...detectors.runtime.workers import Workers
from ...errors import UsageError
from ...measures.communities import Findings
from ...measures.significance import Totals
from ...model.cover import Groups
from ...model.graph import AnyArray, BoolArray, Graph, Int64Array
from ...model.settings import Detectors
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects
from ..driver.connection import Connection
from ..driver.failures import TooLargeError, VanishedError
from ..locking.writer import Writer
from ..read.communities import read_communities
from ..read.derivation import derive
from ..read.selection import changed_nodes
from ..read.snapshot import Snapshot, read_snapshot
from ..read.standing import Notes, read_names, read_notes
from ..regions import choosing
from ..regions.reading import read_region
from ..regions.updating import fits_a_region, plan_in_region
from ..schema.upgrade import writing
from ..write import farewell, removal
from ..write.difference import Difference
from ..write.digests import Digests
from ..write.edge_changes import Edit, plan_edit
from ..write.relinking import plan_relinking
from .run import describe_graph

ONE_TRANSACTION_ROWS = 50_000
_DRIFT_SHARE = 0.1
_RIPPLE = 100
"""So many marks can move for the sake of an edge or two, which in a small graph is no reason to retune."""


@dataclass(frozen=True)
class Request:
    network: str
    analysis: str | None
    add: Graph | None
    remove: Graph | None
    detector: Detectors | None
    retune: bool
    dry_run: bool
    force: bool
    changed_where: str | None = None

    @property
    def editing(self) -> bool:
        return self.add is not None or self.remove is not None

    @property
    def weighs(self) -> bool:
        return self.add is not None and self.add.weights is not None


class _Step(NamedTuple):
    difference: Difference
    target: AnalysisRecord
    deselected: AnyArray
    """The handles of marked relationships that a filter now leaves out."""
    notes: Notes
    """The user's properties on what ends."""


def update(connection: Connection, request: Request, workers: Workers) -> Changes:
    """Work out every change and refuse what must be refused, and only then write."""
    scope = catalog.ready_network(connection, request.network).scope
    if request.editing and not scope.loaded:
        raise UsageError(
            f"network {request.network!r} is attached, so its edges are yours to change. "
            "Change them in Cypher, then run `update` without --add and --remove."
        )
    if request.changed_where is not None and scope.loaded:
        raise UsageError(
            f"--changed-where is for an attached network. Change {request.network!r} by --add and --remove."
        )
    if request.dry_run:
        return _report(request, *_plan(connection, request, workers))
    with writing(connection, request.network, None if request.editing or scope.derived else request.analysis) as writer:
        edit, steps, skipped = _plan(connection, request, workers)
        _write(writer, edit, steps, request.force)
    return _report(request, edit, steps, skipped)


def _plan(connection: Connection, request: Request, workers: Workers) -> tuple[Edit, list[_Step], list[str]]:
    network = catalog.ready_network(connection, request.network)
    analyses, skipped = _chosen_analyses(connection, request)
    edit, steps = _plan_region(connection, network, analyses, request, workers) or _plan_whole(
        connection, network, analyses, request, workers
    )
    for difference, target, *_ in [] if request.force else steps:
        removal.refuse_tied_communities(connection, network.scope, difference.old.handles[difference.going])
        if len(target.history) < len(difference.analysis.history):
            removal.refuse_tied_records(connection, network.name, target.name, len(target.history))
    for step in steps:
        farewell.announce(step.target, step.notes, "would be dissolved" if request.dry_run else "is dissolved")
    return edit, steps, skipped


def _plan_whole(
    connection: Connection, network: NetworkRecord, analyses: list[AnalysisRecord], request: Request, workers: Workers
) -> tuple[Edit, list[_Step]]:
    before = read_snapshot(connection, network, analyses, weights=network.scope.derived or request.weighs).parked()
    edit: Edit
    if network.scope.derived:
        edit = plan_relinking(connection, network, before, derive(connection, network.scope, before.nodes))
    else:
        edit = plan_edit(network, before, request.add, request.remove)
    after = edit.named(read_names(connection, network, before.nodes)) if analyses else edit.after
    planned = (_plan_analysis(connection, after, analysis, request.retune, workers) for analysis in analyses)
    return edit, [_step(connection, network, *each) for each in planned]


def _plan_region(
    connection: Connection, network: NetworkRecord, analyses: list[AnalysisRecord], request: Request, workers: Workers
) -> tuple[Edit, list[_Step]] | None:
    """Plan from the neighbourhood of the change alone, if we were told of it and that is enough."""
    scope, where = network.scope, request.changed_where
    told = None if where is None else objects(changed_nodes(connection, scope, where))
    if request.retune or (told is None and not request.editing) or not analyses or not fits_a_region(network, analyses):
        if told is not None and network.large and not request.retune:
            progress.info("The whole network is read: --changed-where serves refined analyses of one plain label.")
        return None
    try:
        if told is None:
            told = choosing.nodes_named(connection, scope, [request.add, request.remove])
        else:
            told = choosing.with_other_ends(connection, network, analyses, told)
        handles = choosing.around(connection, network, analyses, told)
        before = read_region(connection, network, analyses, handles, weights=request.weighs).snapshot
        with progress.reporting(said := progress.Recorder()):
            edit = plan_edit(network, before, request.add, request.remove)
        after = edit.named(read_names(connection, network, before.nodes))
        planned = [plan_in_region(connection, edit, after, told, analysis, workers) for analysis in analyses]
    except (choosing.WholeNeededError, VanishedError) as reason:
        progress.info(f"The whole network is read, since {reason}.")
        return None
    for tell, texts in (progress.notice, said.notices), (progress.info, said.infos):
        for text in texts:
            tell(text)
    _, target = planned[0]
    return replace(edit, sizes=(target.nodes, target.edges)), [_step(connection, network, *each) for each in planned]


def _step(connection: Connection, network: NetworkRecord, difference: Difference, target: AnalysisRecord) -> _Step:
    analysis, handles, (rows, nodes) = difference.analysis, difference.old.handles, difference.leaving
    leaving = list(zip(handles[rows].tolist(), nodes.tolist(), strict=True))
    notes = read_notes(connection, network, analysis, handles[difference.going], leaving)
    return _Step(difference, target, removal.deselected(connection, difference.snapshot, analysis), notes)


def _chosen_analyses(connection: Connection, request: Request) -> tuple[list[AnalysisRecord], list[str]]:
    """Return the analyses to update, with the user's own functions put back, and the names of those to skip."""
    if request.analysis is None:
        stored = [analysis for analysis in catalog.analyses(connection, request.network) if not analysis.dropping]
    else:
        stored = [catalog.pick_analysis(connection, request.network, request.analysis)]
    named = () if request.detector is None else user_stages(request.detector)
    functions = {stage.name: stage.function for stage in named}
    if unused := functions.keys() - {stage.name for analysis in stored for stage in analysis.settings.stages}:
        raise UsageError(f"no analysis to update uses the detector {min(unused)}. `list` shows what is stored.")
    chosen, skipped = [], []
    for analysis in stored:
        stages = tuple(replace(stage, function=functions.get(stage.name)) for stage in analysis.settings.stages)
        settings = replace(analysis.settings, stages=stages)
        if missing := settings.unnamed_detectors or analysis.other_functions(settings):
            progress.notice(
                f"Skipped analysis {analysis.name!r}, which uses your own detector. "
                f"Name it again with --detector {','.join(missing)}, as it was when the analysis ran."
            )
            skipped.append(analysis.name)
        else:
            chosen.append(replace(analysis, settings=settings))
    return chosen, skipped


def _plan_analysis(
    connection: Connection, snapshot: Snapshot, analysis: AnalysisRecord, retune: bool, workers: Workers
) -> tuple[Difference, AnalysisRecord]:
    graph, refined = snapshot.graph, refined_terms(snapshot.graph, analysis.settings)
    old, digests = read_communities(connection, snapshot, analysis), Digests.compare(connection, graph, analysis)
    if refined is not None and analysis.status == "updating" and not retune:
        progress.notice(f"An update of analysis {analysis.name!r} was cut off, so its communities are found afresh.")
        retune = True
    held = [] if retune else [Held(each.detector, each.resolution) for each in analysis.history]
    complete = (analysis.status_after_update or analysis.status) == "complete"
    if refined is not None and held:
        start = _starting_point(snapshot, analysis, old.finished(analysis).findings, digests.touched())
        ledger = revised_cascade(graph, analysis.settings, workers, analysis.history, *start)
    else:
        ledger, limit = MemoryLedger(graph), None if complete else len(analysis.history)
        complete = run_analysis(graph, ledger, analysis.settings, workers, held=held, limit=limit)
    totals = analysis.totals if held else Totals.of(graph, refined)
    new = Findings.of_iterations(graph, ledger.covers, totals, refined)
    new = replace(new, weighted=reads_weights(analysis.settings))
    difference = Difference.between(snapshot, analysis, old, new, digests)
    target = replace(
        analysis,
        totals=totals,
        history=tuple(ledger.history),
        status="complete" if complete else "paused",
        status_after_update=None,
        drift=analysis.drift + _edges_moved(difference) if held else 0,
        **describe_graph(snapshot, analysis.settings, workers),
    )
    return difference, target


def _starting_point(
    snapshot: Snapshot, analysis: AnalysisRecord, old: Findings, touched: BoolArray
) -> tuple[Groups, Int64Array, BoolArray]:
    """Return the members and iterations that a refined analysis goes on from, and the nodes that choose again.

    Communities and memberships that someone deleted are put back from the marks that name them. Where that is not
    enough, they are sought among the edges that have no mark.
    """
    links, marks = snapshot.links, snapshot.links.marks[analysis.name]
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
    return members, np.append(old.iterations, marks.iteration[rows])[firsts], touched


def _edges_moved(difference: Difference) -> int:
    """Estimate how many edges came, went or changed iteration. A deleted one shows only as a missing mark."""
    analysis, snapshot = difference.analysis, difference.snapshot
    present = np.zeros(snapshot.graph.edge_count, np.int64)
    present[snapshot.edge_of_link] = snapshot.links.marks[analysis.name].iteration
    present[present > len(analysis.history)] = 0
    lost = max(sum(each.assigned_edges for each in analysis.history) - int(np.count_nonzero(present)), 0)
    moved = int(np.count_nonzero(present != difference.marks.iteration))
    return max(lost + moved, abs(snapshot.graph.edge_count - analysis.edges))


def _write(writer: Writer, edit: Edit, steps: list[_Step], force: bool) -> None:
    def work() -> None:
        edit.write(writer)
        for difference, target, deselected, _ in steps:
            removal.unmark_deselected(writer, edit.after.scope, difference.analysis, deselected)
            difference.write(writer, target, force=force)

    rows = edit.rows + sum(step.difference.rows + len(step.deselected) for step in steps)
    if not rows and edit.record == edit.network and all(step.target == step.difference.analysis for step in steps):
        return None
    if rows <= ONE_TRANSACTION_ROWS:
        with suppress(TooLargeError), progress.task("Writing the difference"):
            return writer.atomically(work)
    return work()


def _report(request: Request, edit: Edit, steps: list[_Step], skipped: list[str]) -> Changes:
    analyses = {}
    for difference, target, _, notes in steps:
        born, changed = difference.born, difference.changed
        slight = target.drift <= _RIPPLE and abs(target.edges - target.totals.edges) <= 2
        drifted = target.drift > _DRIFT_SHARE * target.totals.edges and not slight
        if drifted:
            since = (
                "was last run whole. `update --retune` runs it afresh."
                if is_refined(target.settings)
                else "chose its resolutions. `update --retune` chooses them afresh."
            )
            progress.notice(f"Over {_DRIFT_SHARE:.0%} of the edges have moved since analysis {target.name!r} {since}")
        unchanged = len(difference.before) - len(born) - len(changed)
        counts = born, changed, difference.dissolved, unchanged, len(difference.links), drifted
        analyses[target.name] = AnalysisChanges(target.summary(), *counts, *notes)
    return Changes(request.network, request.dry_run, edit.added, edit.removed, analyses, skipped, edit.reweighted)
