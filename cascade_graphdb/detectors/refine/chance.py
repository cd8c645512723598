"""The model of a network that has no community yet: what chance makes of its degrees and its weights."""

import numpy as np

from ...model.graph import AnyArray, FloatArray, Int64Array
from ..structures.ranked_graph import RankedGraph
from . import constants
from .length import SURE, Model, Prices

SLOPES = np.array([-8, -4, -2, 0, 2, 4, 8, 16, 64, 256, 1024])
"""Under a tilt, g falls as exp(−slope × the share of edges that are heavier)."""
EVEN = int(np.flatnonzero(SLOPES == 0)[0])
"""The tilt that favours no weight."""
_STEPS = 20


def model_of(graph: RankedGraph, totals: tuple[int, int] | None = None) -> Model:
    """Return the model with a background of 1. A part of a network needs the `totals` of its nodes and edges."""
    arcs, degrees = graph.arcs, np.diff(graph.arcs.offsets)
    nodes, edges = np.maximum(totals or (0, 0), (len(degrees), graph.edge_count)).tolist()
    chances = degrees / np.sqrt(2 * edges)
    propensities = chances if totals else propensities_of(degrees)
    ranks, tilts = (np.empty(0, np.uint8), np.ones((EVEN + 1, 1))) if graph.weights is None else tilts_of(graph.weights)
    unjoined = np.exp(-np.minimum(propensities[graph.edges.sources] * propensities[graph.edges.targets], SURE))
    prices = Prices(
        float(nodes), 1.0, EVEN, 0.0, constants.HOME, constants.MEMBER, constants.GRADED, constants.HOSTED, 0.0
    )
    of_nodes = propensities, chances, np.log(degrees * nodes / (2 * edges))
    state = unjoined, np.zeros((len(ranks), 2)), np.zeros(len(degrees), np.int32)
    return Model(arcs.offsets, arcs.neighbours, arcs.edges, *of_nodes, ranks, tilts, *state, prices)


def propensities_of(degrees: Int64Array) -> FloatArray:
    """Return θ such that nodes joined with probability 1 − exp(−θ_i θ_j) expect these degrees.

    >>> theta = propensities_of(np.full(5, 2))
    >>> round(float(4 * (1 - np.exp(-theta[0] * theta[1]))), 2)
    2.0
    """
    distinct, places, counts = np.unique(degrees, return_inverse=True, return_counts=True)
    values = distinct / np.sqrt(degrees.sum())
    for _ in range(_STEPS):
        joined = -np.expm1(-np.outer(values, values))
        values = values * np.sqrt(distinct / ((joined * counts).sum(axis=1) - joined.diagonal()))
    return values[places]


def tilts_of(weights: FloatArray) -> tuple[AnyArray, FloatArray]:
    """Return each edge's class by the rank of its weight, with the heaviest last, and each tilt's g for the classes.

    Only ranks count, so that a long tail of weights is no evidence. Classes get finer towards the heavy end.
    """
    _, places, counts = np.unique(-weights, return_inverse=True, return_counts=True)
    heavier = (np.cumsum(counts) - counts / 2) / len(weights)
    classes = np.unique(np.floor(-4 * np.log2(heavier)), return_inverse=True)[1]
    sizes = np.bincount(classes, counts)
    logs = -np.outer(SLOPES, np.bincount(classes, counts * heavier) / sizes)
    tilts = np.exp(logs - logs.max(axis=1, keepdims=True))
    tilts /= (tilts * sizes).sum(axis=1, keepdims=True) / len(weights)
    return classes.astype(np.uint8)[places], (1 - constants.STRAY_WEIGHTS) * tilts + constants.STRAY_WEIGHTS
