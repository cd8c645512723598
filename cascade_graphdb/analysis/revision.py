"""A refined cascade after a change: it starts from its communities, and not afresh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..detectors.entry import Pass, Surroundings
from ..detectors.registry import detector_of
from ..detectors.runtime.workers import Workers
from ..model.cover import Groups
from ..model.graph import BoolArray, Graph, Int64Array
from ..model.settings import Settings
from ..model.summary import Iteration
from .loop import Held, MemoryLedger, refinable, run_cascade
from .weights import present_part, used_weights


def revised_cascade(
    graph: Graph,
    settings: Settings,
    workers: Workers,
    history: Sequence[Iteration],
    members: Groups,
    iterations: Int64Array,
    touched: BoolArray,
) -> MemoryLedger:
    """Refine again around the `touched` nodes, and let the loop claim the edges, in as many iterations as `history`.

    `members` and `iterations` describe the communities from before the change, in the numbers of the graph after it.
    A node is touched if it has gained or lost an edge, or one of its edges has another weight.
    """
    members, iterations = revised_members(graph, settings, workers, members, iterations, touched)
    order = np.argsort(-members.sizes, kind="stable")
    held = [
        Held(each.detector, each.resolution, members.select(order[iterations[order] == each.number]), each.clumping)
        for each in history
    ]
    ledger = MemoryLedger(graph)
    run_cascade(graph, ledger, settings, workers, held=held, limit=len(held))
    ledger.history = [
        replace(new, partition_density=old.partition_density) for new, old in zip(ledger.history, history, strict=True)
    ]
    return ledger


def revised_members(
    graph: Graph,
    settings: Settings,
    workers: Workers,
    members: Groups,
    iterations: Int64Array,
    touched: BoolArray,
    around: Surroundings | None = None,
) -> tuple[Groups, Int64Array]:
    """Return the members and the iterations after the change. The graph is a region if something is `around` it."""
    weights = used_weights(graph, settings)
    present = present_part(graph, weights)
    if not present.edge_count:
        return Groups.concatenate([]), iterations[:0]
    if not touched.any():
        return members, iterations
    from ..detectors.refine.revision import revise

    network = refinable(present, weights, workers)

    def seeds_among(flags: BoolArray) -> Groups:
        edges = present.edges.select(np.sort(network.origins[flags]))
        task = Pass(present, edges, settings, workers, None, first=False)
        found = [detector_of(stage).run(task) for stage in settings.stages] if flags.any() else []
        return network.inward(Groups.concatenate([each.cover.members for each in found if each is not None]))

    if around is not None:
        around = around._replace(inner=around.inner[network.nodes], partial=network.inward(around.partial))
    stored = network.inward(members)
    members, iterations = revise(network, stored, iterations, touched[network.nodes], seeds_among, workers, around)
    return network.outward(members), iterations
