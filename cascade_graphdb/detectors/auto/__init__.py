"""The recipe that we recommend: seeds from three detectors, refined."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...model.cover import Cover, Detection, Groups
from ...model.graph import BoolArray
from .. import flow
from ..entry import Pass
from ..refine import refine
from .seeds import fine_seeds

_SIDE_BY_SIDE = 2_000_000
"""Up to so many edges, flow runs in the gaps of the other seeds. Past that, their memory should not add up."""


def run(task: Pass) -> Detection | None:
    """Make one pass of a cascade. The seeds are found in the network's own numbers, so that ids decide no tie.

    Without an earlier cover to refine against, return the seeds alone.
    """
    if task.earlier is None:
        return _seeds_alone(task) if len(task.edges.sources) else None
    network, workers = task.earlier.network, task.workers

    def among(flags: BoolArray, *, cliques: bool = False, notices: bool = False) -> Groups:
        edges = network.edges if flags.all() else network.edges.select(np.flatnonzero(flags))
        return fine_seeds(edges, workers, cliques=cliques, notices=notices)

    residual = network.flags_of(task.earlier.residual)
    if not task.first:
        return refine(task, among(residual, cliques=True))
    modules: Callable[[], tuple[Groups, float]] = partial(
        flow.modules, network.edges, network.weights, workers, thorough=False
    )
    if len(residual) <= _SIDE_BY_SIDE:
        modules = workers.meanwhile(modules)
    seeds = among(residual, cliques=True, notices=True)
    return refine(task, seeds, modules()[0], among)


def _seeds_alone(task: Pass) -> Detection:
    modules, _ = flow.modules(task.edges, task.weights, task.workers, thorough=False)
    seeds = Groups.concatenate([fine_seeds(task.edges, task.workers, cliques=True), modules])
    return Detection(Cover(seeds, Groups.of([[]] * len(seeds))), None)
