"""CPA: clique percolation."""

from itertools import count

import numpy as np

from ...errors import UsageError
from ...model.cover import Cover, Detection
from ...model.graph import AnyArray, EdgeList
from ..entry import Pass
from ..runtime.workers import Workers
from ..structures.adjacency import for_kernels
from .routes import Routes


def run(task: Pass) -> Detection | None:
    """Make one pass of a cascade."""
    settings = task.settings
    k = None if task.resolution is None else int(task.resolution)
    return detect(
        task.edges, preset=settings.preset, k=k, extensive_ratio=settings.extensive_ratio, workers=task.workers
    )


def detect(
    edges: EdgeList, *, preset: str, k: int | None, extensive_ratio: float, workers: Workers
) -> Detection | None:
    """Find the maximal chains of k-cliques that share k - 1 nodes. Each claims the edges of its cliques.

    Without a `k`, take the lowest at which the second largest community has more than `extensive_ratio` times the
    nodes of the largest. The preset "paper" compares distinct sizes, and wants three. Where no k passes, "default"
    takes the lowest at which half the pairs in the largest community are joined, by claimed edges or others. Return
    None if that leaves no k.

    >>> from cascade_graphdb.model.graph import Graph
    >>> bowtie = Graph.from_ends([0, 1, 0, 2, 3, 2], [1, 2, 2, 3, 4, 4]).edges
    >>> found = detect(bowtie, preset="default", k=None, extensive_ratio=0.5, workers=Workers(1))
    >>> found.cover.members.to_lists(), found.resolution
    ([[0, 1, 2], [2, 3, 4]], 3.0)

    Palla, Derényi, Farkas and Vicsek, "Uncovering the overlapping community structure of complex networks in nature
    and society", Nature 435, 814 (2005).
    """
    if k is not None:
        if not (k >= 3 and k % 1 == 0):
            raise UsageError(f"k must be a whole number from 3 up, not {k!r}. Leave it out to have it chosen.")
        k = int(k)
        if k * (k - 1) // 2 > len(edges.sources):
            return Detection(Cover.concatenate([]), float(k))
        return Detection(Routes(for_kernels(edges), k, workers).cover(k), float(k))
    if len(edges.sources) < 3:
        return None

    routes = Routes(for_kernels(edges), None, workers)
    fallbacks = []
    for tried in count(3):
        sizes = routes.sizes(tried)
        if len(sizes) == 0:
            break
        if _passes(sizes, preset, extensive_ratio):
            return Detection(routes.cover(tried), float(tried))
        if preset != "paper" and _fill_half(len(edges.sources), int(sizes.max())):
            fallbacks.append(tried)
    for tried in fallbacks:
        cover = routes.cover(tried)
        inside = np.zeros(edges.node_count, np.bool_)
        inside[cover.members[0]] = True
        if _fill_half(int(np.count_nonzero(inside[edges.sources] & inside[edges.targets])), len(cover.members[0])):
            return Detection(cover, float(tried))
    return None


def _fill_half(edge_count: int, node_count: int) -> bool:
    """Say whether so many edges join at least half the pairs of so many nodes."""
    return 4 * edge_count >= node_count * (node_count - 1)


def _passes(sizes: AnyArray, preset: str, extensive_ratio: float) -> bool:
    """Say whether no community dwarfs the rest."""
    ascending, wanted = (np.unique(sizes), 3) if preset == "paper" else (np.sort(sizes), 2)
    return len(ascending) >= wanted and extensive_ratio * int(ascending[-1]) < int(ascending[-2])
