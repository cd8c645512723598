"""The one loop: read the residual, detect, record."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from .. import progress
from ..detectors.entry import Backdrop, Pass
from ..detectors.registry import DETECTORS, detect, detector_of, is_refined, is_weighted
from ..detectors.runtime.workers import Workers
from ..errors import UsageError
from ..model.cover import Cover, Detection, Groups
from ..model.graph import AnyArray, FloatArray, Graph
from ..model.machine import release_memory
from ..model.settings import Settings, Stage
from ..model.summary import Iteration
from .weights import damped, present_part, used_weights

if TYPE_CHECKING:
    from ..detectors.structures.ranked_graph import RankedGraph

LEAST_YIELD = 1e-4
"""The share of all edges that a later pass of a refined cascade must claim for another to follow."""


class Held(NamedTuple):
    """A resolution that an iteration must use, which bypasses the rules for choosing and stopping."""

    detector: str
    resolution: float | None
    members: Groups | None = None
    """The iteration's communities, where even those are settled, and only have to claim their edges."""
    clumping: float | None = None


class Ledger(Protocol):
    """Where a cascade keeps its state."""

    history: list[Iteration]

    def residual(self) -> AnyArray:
        """Return the ascending numbers of the edges that no iteration has claimed."""

    def members(self) -> Groups:
        """Return the members of all the communities so far."""

    def record(self, iteration: Iteration, cover: Cover) -> None:
        """Mark what an iteration claimed, and add it to `history`."""


class MemoryLedger:
    """Keeps a cascade's state in arrays."""

    def __init__(self, graph: Graph) -> None:
        self.history: list[Iteration] = []
        self.covers: list[Cover] = []
        self._unassigned = np.ones(graph.edge_count, np.bool_)

    def residual(self) -> AnyArray:
        return np.flatnonzero(self._unassigned).astype(np.int32)

    def members(self) -> Groups:
        return Groups.concatenate([cover.members for cover in self.covers])

    def record(self, iteration: Iteration, cover: Cover) -> None:
        self._unassigned[cover.claims.items] = False
        self.covers.append(cover)
        self.history.append(iteration)


def run_cascade(
    graph: Graph,
    ledger: Ledger,
    settings: Settings,
    workers: Workers,
    *,
    held: Sequence[Held] = (),
    limit: int | None = None,
) -> bool:
    """Go on from the ledger's history. Return True at the cascade's end, and False where `limit` stops it first."""
    weights = used_weights(graph, settings)
    present = present_part(graph, weights)
    network = cache(lambda: refinable(present, weights, workers))
    while limit is None or len(ledger.history) < limit:
        number = len(ledger.history) + 1
        hold = held[number - 1] if number <= len(held) else None
        stages = open_stages(settings, [iteration.detector for iteration in ledger.history])
        if hold is not None:
            stages = [stage for stage in stages if stage.name == hold.detector][:1]
        elif not stages or _sizes_too_even(settings, ledger.history) or _spent(settings, graph, ledger.history):
            return True

        release_memory(graph.edge_count)
        unclaimed = ledger.residual()
        residual = unclaimed if weights is None else unclaimed[weights[unclaimed] > 0]
        edges = graph.edges if len(residual) == graph.edge_count else graph.edges.select(residual)
        started = time.perf_counter()
        backdrop, settled = None, None if hold is None else hold.members
        if is_refined(settings) and settled is None and len(residual):
            places = residual if weights is None else np.cumsum(weights > 0)[residual] - 1
            backdrop = Backdrop(network(), ledger.members(), places)
            release_memory(graph.edge_count)
        for stage in stages:
            fixed = hold.resolution if hold else _fixed_resolution(settings, stage, ledger.history)
            own = _uneven(weights, residual) if is_weighted(stage, settings) else None
            task = Pass(present, edges, settings, workers, fixed, number == 1, own, backdrop)
            found = (
                detect(stage, task)
                if settled is None
                else _claimed(settled, task)._replace(clumping=held[number - 1].clumping)
            )
            if found is not None and (hold or len(found.cover.claims.items)):
                break
        else:
            return True
        release_memory(graph.edge_count)
        iteration = _summarise(number, stage, found, len(unclaimed), time.perf_counter() - started)
        members, claims = found.cover
        if edges is not graph.edges:
            claims = Groups(claims.offsets, residual.astype(np.int32).take(claims.items))
        del unclaimed, residual, edges, backdrop, task
        ledger.record(iteration, Cover(members, claims))
    return False


def refinable(present: Graph, weights: FloatArray | None, workers: Workers) -> RankedGraph:
    """Prepare the `present_part` of a graph for refinement. `weights` are the whole graph's `used_weights`."""
    from ..detectors.structures.ranked_graph import ranked_graph_of

    return ranked_graph_of(present.edges, None if weights is None else damped(weights[weights > 0]), workers)


def open_stages(settings: Settings, detectors: Iterable[str]) -> list[Stage]:
    """Return the stages that may still run, after iterations by these detectors."""
    stages, used = list(settings.stages), 0
    for detector in detectors:
        while stages and stages[0].name != detector:
            stages, used = stages[1:], 0
        used += 1
        if stages and used == stages[0].cap:
            stages, used = stages[1:], 0
    return stages


def held_resolutions(settings: Settings, resolutions: Iterable[Any]) -> list[Held]:
    """Pair each resolution with its detector: the one given with it, else the first open stage that can take it."""
    held: list[Held] = []
    for entry in resolutions:
        named, value = entry if isinstance(entry, tuple | list) else (None, entry)
        stages = open_stages(settings, [each.detector for each in held])
        fitting = _first_fitting([stage for stage in stages if named in (None, stage.name)], value)
        if fitting is None:
            takes = [
                f"{each.title} takes {each.resolution.described}" for each in DETECTORS.values() if each.resolution
            ]
            raise UsageError(
                f"resolution {len(held) + 1}, {entry!r}, fits no stage of {settings.detector} that is left. "
                f"{', '.join(takes)}."
            )
        held.append(fitting)
    return held


def _first_fitting(stages: Iterable[Stage], value: Any) -> Held | None:
    for detector in map(detector_of, stages):
        if detector.resolution is not None:
            name = detector.resolution.setting
            with suppress(UsageError):
                return Held(detector.name, detector.options[name].check(name, value))
        elif value is None or value != value or (detector.reports and isinstance(value, Real)):
            return Held(detector.name, None)
    return None


def _claimed(members: Groups, task: Pass) -> Detection:
    from ..detectors.claims import claiming

    return Detection(claiming(members, task.edges, task.workers), task.resolution)


def _uneven(weights: FloatArray | None, residual: AnyArray) -> FloatArray | None:
    """Return the weights of the residual edges, unless all that are present in the graph weigh the same."""
    return None if weights is None or ((weights == 0) | (weights == 1)).all() else weights[residual]


def _fixed_resolution(settings: Settings, stage: Stage, history: Sequence[Iteration]) -> float | None:
    """Return the user's own resolution, which holds for its detector's first iteration."""
    resolution = detector_of(stage).resolution
    if resolution is None or not resolution.fixes_first or any(each.detector == stage.name for each in history):
        return None
    return settings.values[resolution.setting]


def _sizes_too_even(settings: Settings, history: Sequence[Iteration]) -> bool:
    if settings.min_size_cv is None or len(history) != 1 or history[0].size_cv >= settings.min_size_cv:
        return False
    progress.info(
        f"Stopped after iteration 1: its community sizes vary by {history[0].size_cv:.2f}, "
        f"below --min-size-cv {settings.min_size_cv:g}."
    )
    return True


def _spent(settings: Settings, graph: Graph, history: Sequence[Iteration]) -> bool:
    """Say whether a refined cascade's last pass claimed too little to be worth another over the whole network."""
    return is_refined(settings) and len(history) > 1 and history[-1].assigned_edges < LEAST_YIELD * graph.edge_count


def _summarise(number: int, stage: Stage, found: Detection, residual: int, seconds: float) -> Iteration:
    sizes = found.cover.members.sizes
    claimed = np.zeros(residual, np.bool_)
    claimed[found.cover.claims.items] = True
    assigned = int(np.count_nonzero(claimed))
    return Iteration(
        number=number,
        detector=stage.name,
        resolution=found.resolution,
        communities=len(sizes),
        memberships=int(sizes.sum()),
        assigned_edges=assigned,
        remaining_edges=residual - assigned,
        size_cv=float(sizes.std() / sizes.mean()) if len(sizes) else 0.0,
        partition_density=found.partition_density,
        seconds=seconds,
        clumping=found.clumping,
    )
