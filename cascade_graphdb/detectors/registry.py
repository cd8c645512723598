"""Calls the detector that a stage names. Each is imported on first use, and Numba with it."""

import numpy as np

from ..model.cover import Detection
from ..model.graph import EdgeList, Graph
from ..model.settings import BUILT_IN, Settings, Stage
from .runtime.workers import Workers

_SMALLEST_SEED = 4


def detect(
    stage: Stage,
    graph: Graph,
    edges: EdgeList,
    settings: Settings,
    workers: Workers,
    *,
    resolution: float | None,
    first: bool,
) -> Detection | None:
    """Run one pass on the residual `edges`. Without a `resolution` the detector chooses one, or returns None."""
    if stage.function is not None:
        from . import custom

        return custom.detect(stage.function, stage.name, graph.node_ids, edges)
    if stage.name == "cpa":
        from . import cpa

        k = None if resolution is None else int(resolution)
        return cpa.detect(edges, preset=settings.preset, k=k, extensive_ratio=settings.extensive_ratio, workers=workers)
    if stage.name == "gce":
        from . import gce

        return gce.detect(
            edges,
            k=settings.k or _SMALLEST_SEED,
            alpha=resolution or settings.alpha,
            phi=settings.phi,
            epsilon=settings.epsilon,
            hold=resolution is not None,
            workers=workers,
        )
    assert stage.name == "lca", "a detector known by name alone can't run"
    from . import lca

    floor = 0.0 if first else settings.min_density
    return lca.detect(edges, preset=settings.preset, threshold=resolution, min_density=floor, workers=workers)


def count_assignable(edges: EdgeList, settings: Settings, workers: Workers) -> int:
    """Count the edges that some stage could claim. Each case below includes all those after it."""
    names = {stage.name for stage in settings.stages}
    if not names <= set(BUILT_IN):
        return len(edges.sources)
    if "lca" in names:
        alone = edges.degrees() == 1
        return len(edges.sources) - int(np.count_nonzero(alone[edges.sources] & alone[edges.targets]))
    from . import assignable

    return int(
        np.count_nonzero((assignable.near_triangles if "gce" in names else assignable.in_triangles)(edges, workers))
    )
