"""LCA: link clustering."""

import numpy as np

from ...model.cover import Cover, Detection
from ...model.graph import AnyArray, EdgeList, FloatArray, Int64Array
from ..entry import Pass
from ..runtime.workers import Workers
from ..structures.adjacency import adjacency_of, for_kernels
from .cut import cover_of
from .dendrogram import dendrogram_of
from .density import Profile, profile_of
from .tanimoto import GRAIN

_PAPER_CUTS = np.arange(99) / 100


def run(task: Pass) -> Detection | None:
    """Make one pass of a cascade."""
    settings = task.settings
    floor = 0.0 if task.first else settings.min_density
    return detect(
        task.edges,
        preset=settings.preset,
        threshold=task.resolution,
        min_density=floor,
        workers=task.workers,
        weights=task.weights,
        slack=1 / GRAIN if settings.weighted else 0.0,
    )


def detect(
    edges: EdgeList,
    *,
    preset: str,
    threshold: float | None,
    min_density: float,
    workers: Workers,
    weights: FloatArray | None = None,
    slack: float = 0.0,
) -> Detection | None:
    """Cluster the edges by single linkage, and cut where the partition density is highest, or at `threshold`.

    The similarity of the edges i-k and j-k is the Jaccard index of i and j, each taken with its neighbours. Every
    cluster of two or more edges is a community. Return None where no `threshold` is given and the preset, "default"
    or "paper", finds no cut worth making. Only "default" heeds `min_density`.

    With `weights`, one for each edge and all positive, the similarity is the Tanimoto coefficient instead. The
    partition density stays unweighted. A similarity within `slack` of `threshold` reaches it: weighted ones are
    rounded, and a threshold that is held may have been chosen while all weights were equal, or the other way round.

    >>> from cascade_graphdb.model.graph import Graph
    >>> bowtie = Graph.from_ends([0, 1, 0, 2, 3, 2], [1, 2, 2, 3, 4, 4]).edges
    >>> found = detect(bowtie, preset="default", threshold=None, min_density=0.0, workers=Workers(1))
    >>> found.cover.members.to_lists(), found.resolution, found.partition_density
    ([[0, 1, 2], [2, 3, 4]], 0.6, 1.0)

    Ahn, Bagrow and Lehmann, "Link communities reveal multiscale complexity in networks", Nature 466, 761 (2010).
    """
    if len(edges.sources) == 0:
        return None if threshold is None else Detection(Cover.concatenate([]), float(threshold), 0.0)
    if weights is not None and weights.min() == weights.max():
        weights = None
    edges = for_kernels(edges)
    graph = adjacency_of(edges, workers, by_degree=True)
    dendrogram = dendrogram_of(graph, workers, weights)
    profile = profile_of(graph, dendrogram, workers)
    if threshold is None:
        slack, similarities = 0.0, dendrogram.similarities
        threshold = _paper_cut(similarities, profile) if preset == "paper" else _cut(similarities, profile, min_density)
        if threshold is None:
            return None
    levels = _levels_merged(dendrogram.similarities, np.array([threshold - slack], np.float64), preset)[0]
    cover = cover_of(edges, dendrogram.pairs[: dendrogram.offsets[levels]], profile.node_counts, workers)
    return Detection(cover, float(threshold), float(profile.densities[levels]))


def _cut(similarities: FloatArray, profile: Profile, min_density: float) -> float | None:
    """Return the highest similarity that gives the best density."""
    best = profile.densities.max()
    if best == 0 or best < min_density - profile.tolerance:
        return None
    return similarities[np.argmax(profile.densities[1:] >= best - profile.tolerance)]


def _paper_cut(similarities: FloatArray, profile: Profile) -> float | None:
    """Return the lowest hundredth that gives the best density."""
    densities = profile.densities[_levels_merged(similarities, _PAPER_CUTS, "paper")]
    best = np.argmax(densities >= densities.max() - profile.tolerance)
    return None if best == 0 and densities[best] < 1 else _PAPER_CUTS[best]


def _levels_merged(similarities: FloatArray, thresholds: AnyArray, preset: str) -> Int64Array:
    """Count the descending similarities that reach each threshold."""
    if preset == "paper":
        similarities, thresholds = similarities.round(6), thresholds.astype(np.float32).astype(np.float64)
    return np.searchsorted(-similarities, -thresholds, side="right")
