"""A refined cascade after a change: it starts from its communities, and not afresh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..detectors.entry import Pass
from ..detectors.registry import detector_of
from ..detectors.runtime.workers import Workers
from ..model.cover import Groups
from ..model.graph import BoolArray, Graph, Int64Array
from ..model.settings import Settings
from ..model.summary import Iteration
from .loop import Held, refinable, run_cascade
from .memory import MemoryLedger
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
    weights = used_weights(graph, settings)
    present = present_part(graph, weights)
    if not present.edge_count:
        members, iterations = Groups.concatenate([]), iterations[:0]
    elif touched.any():
        from ..detectors.refine.revision import revise

        network = refinable(present, weights, workers)

        def seeds_among(flags: BoolArray) -> Groups:
            edges = present.edges.select(np.sort(network.origins[flags]))
            task = Pass(present, edges, settings, workers, None, first=False)
            found = [detector_of(stage).run(task) for stage in settings.stages] if flags.any() else []
            return network.inward(Groups.concatenate([each.cover.members for each in found if each is not None]))

        stored = network.inward(members)
        members, iterations = revise(network, stored, iterations, touched[network.nodes], seeds_among, workers)
        members = network.outward(members)
    order = np.argsort(-members.sizes, kind="stable")
    held = [
        Held(each.detector, each.resolution, members.select(order[iterations[order] == each.number]))
        for each in history
    ]
    ledger = MemoryLedger(graph)
    run_cascade(graph, ledger, settings, workers, held=held, limit=len(held))
    ledger.history = [
        replace(new, partition_density=old.partition_density) for new, old in zip(ledger.history, history, strict=True)
    ]
    return ledger
