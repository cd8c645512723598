"""The one loop: pull the unassigned edges, detect, record."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING

from ...detectors.entry import EarlierCover, Pass
from ...detectors.registry import detect, is_refined, is_weighted
from ...detectors.runtime.workers import Workers
from ...model.cover import Cover, Groups
from ...model.graph import FloatArray, Graph
from ...model.machine import release_memory
from ...model.settings import Settings, Stage
from ...model.summary import Iteration
from ..weights import damped, present_part, used_weights
from .stages import Held, next_stages
from .state import CascadeState

if TYPE_CHECKING:
    from ...detectors.structures.ranked_graph import RankedGraph
    from ...model.graph import AnyArray

_Found = tuple[Iteration, Cover, FloatArray | None]


def run_cascade(
    state: CascadeState, settings: Settings, workers: Workers, *, held: Sequence[Held] = (), limit: int | None = None
) -> bool:
    """Go on from the state's history. Return True at the cascade's end, and False where `limit` stops it first."""
    detect_among, edges = _detector(state, settings, workers), state.graph.edge_count
    while limit is None or len(state.history) < limit:
        hold = held[len(state.history)] if len(state.history) < len(held) else None
        for stage, resolution in next_stages(settings, state.history, hold, edges):
            found = detect_among(state.pull(), stage, resolution)
            if found is not None and (hold or len(found[1].members)):
                state.record(*found)
                break
        else:
            return True
    return False


def _detector(
    state: CascadeState, settings: Settings, workers: Workers
) -> Callable[[AnyArray, Stage, float | None], _Found | None]:
    """Return what makes one pass over some edges, and gives its claims the numbers that they have in the graph."""
    graph, weights = state.graph, used_weights(state.graph, settings)
    present = present_part(graph, weights)
    even = weights is None or ((weights == 0) | (weights == 1)).all()
    ranked = cache(lambda: refinable(present, weights, workers))

    def detect_among(pulled: AnyArray, stage: Stage, resolution: float | None) -> _Found | None:
        started, number = time.perf_counter(), len(state.history) + 1
        pulled = pulled if weights is None else pulled[weights[pulled] > 0]
        edges = graph.edges if len(pulled) == graph.edge_count else graph.edges.select(pulled)
        refined = is_refined(settings) and present.edge_count
        earlier = EarlierCover(ranked(), state.members(), state.evidence) if refined else None
        own = None if weights is None or even or not is_weighted(stage, settings) else weights[pulled]
        release_memory(graph.edge_count)
        found = detect(stage, Pass(present, edges, settings, workers, resolution, number == 1, own, earlier))
        if found is None:
            return None
        members, claims = found.cover
        if edges is not graph.edges:
            claims = Groups(claims.offsets, pulled.take(claims.items))
        iteration = Iteration(
            number,
            stage.name,
            found.resolution,
            partition_density=found.partition_density,
            seconds=time.perf_counter() - started,
        )
        return iteration, Cover(members, claims), found.evidence

    return detect_among


def refinable(present: Graph, weights: FloatArray | None, workers: Workers) -> RankedGraph:
    """Prepare the `present_part` of a graph for refinement. `weights` are the whole graph's `used_weights`."""
    from ...detectors.structures.ranked_graph import ranked_graph_of

    return ranked_graph_of(present.edges, None if weights is None else damped(weights[weights > 0]), workers)
