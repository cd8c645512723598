"""Bringing analyses in line with their network as it is now."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from ... import progress
from ...analysis.changes import Changes
from ...detectors.choosing import user_stages
from ...detectors.runtime.workers import Workers
from ...errors import UsageError
from ...model.graph import Graph
from ...model.settings import Detectors
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects
from ..driver.connection import Connection
from ..driver.failures import TooLargeError, VanishedError
from ..locking.writer import Writer
from ..read.derivation import derive
from ..read.nodes import read_names
from ..read.region import read_region
from ..read.selection import changed_nodes
from ..read.snapshot import read_snapshot
from ..schema.upgrade import writing
from ..updates import reach, regional, whole
from ..updates.step import Step
from ..write import lost_properties
from ..write.edge_changes import Edit, plan_edit
from ..write.relinking import plan_relinking

ONE_TRANSACTION_ROWS = 50_000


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


def _plan(connection: Connection, request: Request, workers: Workers) -> tuple[Edit, list[Step], list[str]]:
    network = catalog.ready_network(connection, request.network)
    analyses, skipped = _chosen_analyses(connection, request)
    edit, steps = _plan_region(connection, network, analyses, request, workers) or _plan_whole(
        connection, network, analyses, request, workers
    )
    for step in [] if request.force else steps:
        step.refuse_if_tied(connection)
    for step in steps:
        lost_properties.announce(step.target, step.lost, "would be dissolved" if request.dry_run else "is dissolved")
    return edit, steps, skipped


def _plan_whole(
    connection: Connection, network: NetworkRecord, analyses: list[AnalysisRecord], request: Request, workers: Workers
) -> tuple[Edit, list[Step]]:
    before = read_snapshot(connection, network, analyses, weights=network.scope.derived or request.weighs)
    edit: Edit
    if network.scope.derived:
        edit = plan_relinking(connection, network, before, derive(connection, network.scope, before.nodes))
    else:
        edit = plan_edit(network, before, request.add, request.remove)
    after = edit.named(read_names(connection, network, before.nodes)) if analyses else edit.after
    return edit, [whole.plan(connection, network, after, analysis, request.retune, workers) for analysis in analyses]


def _plan_region(
    connection: Connection, network: NetworkRecord, analyses: list[AnalysisRecord], request: Request, workers: Workers
) -> tuple[Edit, list[Step]] | None:
    """Plan from the neighbourhood of the change alone, if we were told of it and that is enough."""
    scope, where = network.scope, request.changed_where
    told = None if where is None else objects(changed_nodes(connection, scope, where))
    if (
        request.retune
        or (told is None and not request.editing)
        or not analyses
        or not regional.fits_a_region(network, analyses)
    ):
        if told is not None and network.large and not request.retune:
            progress.info(
                "The whole network is read: --changed-where serves refined analyses of one plain label, without levels."
            )
        return None
    try:
        if told is None:
            told = reach.nodes_named(connection, scope, [request.add, request.remove])
        else:
            told = reach.with_other_ends(connection, network, analyses, told)
        handles = reach.around(connection, network, analyses, told)
        before = read_region(connection, network, analyses, handles, weights=request.weighs).snapshot
        with progress.reporting(said := progress.Recorder()):
            edit = plan_edit(network, before, request.add, request.remove)
        after = edit.named(read_names(connection, network, before.nodes))
        steps = [regional.plan(connection, edit, after, told, analysis, workers) for analysis in analyses]
    except (reach.WholeNeededError, VanishedError) as reason:
        progress.info(f"The whole network is read, since {reason}.")
        return None
    for tell, texts in (progress.notice, said.notices), (progress.info, said.infos):
        for text in texts:
            tell(text)
    return replace(edit, sizes=(steps[0].target.nodes, steps[0].target.edges)), steps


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


def _write(writer: Writer, edit: Edit, steps: list[Step], force: bool) -> None:
    def work() -> None:
        edit.write(writer)
        for step in steps:
            step.write(writer, force=force)

    rows = edit.rows + sum(step.rows for step in steps)
    if not rows and edit.record == edit.network and all(step.target == step.analysis for step in steps):
        return None
    if rows <= ONE_TRANSACTION_ROWS:
        with suppress(TooLargeError), progress.task("Writing the difference"):
            return writer.atomically(work)
    return work()


def _report(request: Request, edit: Edit, steps: list[Step], skipped: list[str]) -> Changes:
    analyses = {step.target.name: step.report() for step in steps}
    return Changes(request.network, request.dry_run, edit.added, edit.removed, analyses, skipped, edit.reweighted)
