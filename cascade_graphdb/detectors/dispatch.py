"""Calls the detector that a stage names. Each is imported on first use, and Numba with it."""

from ..cover import Detection
from ..graph import EdgeList, Graph
from ..settings import Settings, Stage
from .workers import Workers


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
    if stage.name == "lca":
        from . import lca

        floor = 0.0 if first else settings.min_density
        return lca.detect(edges, preset=settings.preset, threshold=resolution, min_density=floor, workers=workers)
    raise NotImplementedError


def count_assignable(edges: EdgeList, settings: Settings) -> int:
    """Count the edges that some stage could claim."""
    degrees = edges.degrees()
    return int((degrees[edges.sources] + degrees[edges.targets] > 2).sum())
