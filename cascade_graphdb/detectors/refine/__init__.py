"""Refinement: a detector's communities are only seeds, for one search that shortens one description of the graph."""

from ... import progress
from ...model.cover import Detection, Groups
from ..claims import claiming
from ..entry import Pass
from .passes import by_size, first_pass, later_pass
from .search import Search


def refine(task: Pass, seeds: Groups, *, own_seeds: bool = False) -> Detection:
    """Return what the seeds settle into beside the earlier communities. Each claims the pass's edges inside it.

    Seeds have the numbers of the ranked graph. With `own_seeds`, the search also seeks cliques and heavy rings.
    """
    assert task.earlier is not None
    graph, earlier = task.earlier.graph, task.earlier.graph.inward(task.earlier.members)
    with progress.task("Refining"):
        if task.first:
            members, evidence = first_pass(Search(graph), seeds, own_seeds)
        else:
            rows = by_size(earlier)
            hosts = earlier.select(rows[task.earlier.evidence[rows] > 0])
            members, evidence = later_pass(
                Search(graph, earlier.select(rows), hosts=hosts, later=True), seeds, own_seeds
            )
    order = by_size(members)
    cover = claiming(graph.outward(members.select(order)), task.edges, task.workers)
    return Detection(cover, None, evidence=evidence[order])
