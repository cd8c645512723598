"""Bringing analyses in line with their network as it is now."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from ... import progress
from ...analysis.changes import Changes
from ...detectors.choosing import user_stages
from ...detectors.runtime.workers import Workers
from ...errors import UsageError
from ...model.graph import AnyArray, Graph
from ...model.settings import Detectors
from ...model.statements import statement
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
from ..runs import meanwhile, restarting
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
    exact: bool = False
    """Whether the network is to have the edges of `add`, and no others."""
    tag: str | None = None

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
            "Change them in Cypher, then run `update` without --add, --remove and --to."
        )
    if request.changed_where is not None and scope.loaded:
        raise UsageError(
            f"--changed-where is for an attached network. Change {request.network!r} by --add and --remove."
        )
    if request.dry_run:
        return _report(request, *_plan(connection, request, workers))
    leased = None if request.editing or scope.derived else request.analysis
    with writing(connection, request.network, leased) as writer:
        restarting.settle(writer, catalog.ready_network(connection, request.network), leased, force=request.force)
        edit, steps, skipped = _plan(connection, request, workers)
        _write(writer, edit, steps, request.force)
        if request.exact:
            steps = _prune(writer, edit, steps)
        return meanwhile.after_update(writer, edit, steps, _report(request, edit, steps, skipped))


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
    forced = request.exact or request.tag is not None
    return edit, [step.with_history(connection, request.tag, forced=forced) for step in steps], skipped


def _plan_whole(
    connection: Connection, network: NetworkRecord, analyses: list[AnalysisRecord], request: Request, workers: Workers
) -> tuple[Edit, list[Step]]:
    before = read_snapshot(
        connection, network, analyses, weights=network.scope.derived or request.weighs or request.exact
    )
    edit: Edit
    if network.scope.derived:
        edit = plan_relinking(connection, network, before, derive(connection, network.scope, before.nodes))
    else:
        edit = plan_edit(network, before, request.add, request.remove, exact=request.exact)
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
        or request.exact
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
        catalog.refuse_if_trading(analysis)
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
        begun = [step.begin(writer) for step in steps]
        for each in passed_by:
            catalog.save_analysis(writer, each, replace(each, behind=True), cutting=True)
        edit.write(writer)
        for step, analysis in zip(steps, begun, strict=True):
            step.write(writer, analysis, force=force)

    rows, names = edit.rows + sum(step.rows for step in steps), [step.analysis.name for step in steps]
    passed_by = (
        [each for each in catalog.analyses(writer.connection, edit.network.name) if each.name not in names]
        if edit.rows
        else []
    )
    if not rows and edit.record == edit.network and not any(step.revision for step in steps):
        return None
    if rows <= ONE_TRANSACTION_ROWS:
        with suppress(TooLargeError), progress.task("Writing the difference"):
            return writer.atomically(work)
    return work()


def _prune(writer: Writer, edit: Edit, steps: list[Step]) -> list[Step]:
    """Delete the nodes that the new graph lacks, unless they hold something of the user's, and count anew."""
    network = edit.record
    values = {**network.scope.parameters, "ours": ["network", "id", *network.attributes]}

    def delete(handles: AnyArray) -> int:
        ((count,),) = writer.run(statement("remove.bare_nodes"), {**values, "nodes": handles.tolist()})
        if count:
            stored = catalog.ready_network(writer.connection, network.name)
            catalog.save_network(writer, stored, nodes=stored.nodes - count)
            for each in catalog.analyses(writer.connection, network.name):
                catalog.save_analysis(writer, each, replace(each, nodes=each.nodes - count), cutting=True)
        return int(count)

    handles = edit.after.nodes.handles[edit.spare_nodes]
    slices = (handles[start : start + ONE_TRANSACTION_ROWS] for start in range(0, len(handles), ONE_TRANSACTION_ROWS))
    gone = sum(writer.atomically(partial(delete, each)) for each in slices)
    return [replace(step, target=replace(step.target, nodes=step.target.nodes - gone)) for step in steps]


def _report(request: Request, edit: Edit, steps: list[Step], skipped: list[str]) -> Changes:
    analyses = {step.target.name: step.report() for step in steps}
    return Changes(request.network, request.dry_run, edit.added, edit.removed, analyses, skipped, edit.reweighted)
