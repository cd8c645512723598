"""Small seeds from link clustering and from grown cliques, for work in proportion to the edges."""

import numpy as np

from ... import progress
from ...errors import BudgetError
from ...model.cover import Groups
from ...model.graph import EdgeList
from ...model.machine import release_memory
from .. import gce, lca
from ..runtime.workers import Workers

PATHS_PER_EDGE = 300
SPARE_PATHS = 30_000_000
"""Both detectors look at paths of two steps. There may be this many, beyond `PATHS_PER_EDGE` for each edge."""
LARGEST_GROWN = 60


def fine_seeds(edges: EdgeList, workers: Workers, *, cliques: bool = False, notices: bool = False) -> Groups:
    """Return the communities of one pass of link clustering and, if asked, one of clique expansion."""
    edges, left_out = without_busiest(edges)
    if left_out and notices:
        progress.notice(
            f"Seeds are sought without the {left_out:,} best connected of the nodes, where that would take too long. "
            "They still join communities."
        )
    parts = _link_communities(edges, workers)
    release_memory(len(edges.sources))
    try:
        parts += [gce.sketch(edges, LARGEST_GROWN, workers)] if cliques else []
    except BudgetError:
        if notices:
            progress.notice("This network has too many cliques to seed communities with, so the other seeds must do.")
    return Groups.concatenate(parts)


def _link_communities(edges: EdgeList, workers: Workers) -> list[Groups]:
    found = lca.detect(edges, preset="default", threshold=None, min_density=0.0, workers=workers)
    return [] if found is None else [found.cover.members]


def without_busiest(edges: EdgeList) -> tuple[EdgeList, int]:
    """Take away the nodes of the highest degrees until the paths of two steps are few enough. Also count them."""
    degrees = edges.degrees()
    counts = np.bincount(degrees, minlength=1)
    paths = np.cumsum(counts * np.arange(len(counts), dtype=np.float64) ** 2)
    busy = degrees >= np.searchsorted(paths, PATHS_PER_EDGE * len(edges.sources) + SPARE_PATHS, side="right")
    if not busy.any():
        return edges, 0
    return edges.select(np.flatnonzero(~busy[edges.sources] & ~busy[edges.targets])), int(busy.sum())
