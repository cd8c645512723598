"""The recipe that we recommend: seeds from three detectors, refined."""

import numpy as np

from ...model.cover import Cover, Detection, Groups
from .. import flow
from ..entry import Pass
from ..refine import refine
from .seeds import fine_seeds


def run(task: Pass) -> Detection | None:
    """Make one pass of a cascade. The seeds are found in the network's own numbers, so that ids decide no tie.

    Without a backdrop to refine against, return the seeds alone.
    """
    if task.backdrop is None:
        return _seeds_alone(task) if len(task.edges.sources) else None
    network, workers = task.backdrop.network, task.workers
    residual = network.edges.select(np.flatnonzero(network.flags_of(task.backdrop.residual)))
    seeds = fine_seeds(residual, workers, cliques=True, notices=task.first)
    if not task.first:
        return Detection(refine(task, seeds), None)
    modules, _ = flow.modules(network.edges, network.weights, workers, thorough=False)
    cover = refine(task, seeds, modules, lambda left: fine_seeds(network.edges.select(np.flatnonzero(left)), workers))
    return Detection(cover, None)


def _seeds_alone(task: Pass) -> Detection:
    modules, _ = flow.modules(task.edges, task.weights, task.workers, thorough=False)
    seeds = Groups.concatenate([fine_seeds(task.edges, task.workers, cliques=True), modules])
    return Detection(Cover(seeds, Groups.of([[]] * len(seeds))), None)
