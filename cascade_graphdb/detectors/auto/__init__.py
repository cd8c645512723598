"""The recipe that we recommend: the modules of a random walk, and cliques that they leave unexplained, refined."""

from ...model.cover import Detection, Groups
from .. import flow
from ..entry import Pass
from ..refine import refine


def run(task: Pass) -> Detection | None:
    """Make one pass of a cascade. The seeds are found in the ranked graph, so that ids decide no tie.

    Without an earlier cover to refine against, return the modules alone.
    """
    if task.earlier is None:
        return flow.run(task) if len(task.edges.sources) else None
    graph, seeds = task.earlier.graph, Groups.concatenate([])
    if task.first:
        seeds = flow.modules(graph.edges, graph.weights, task.workers, thorough=False)[0]
    return refine(task, seeds, own_seeds=True)
