"""A refined cascade after a change: it starts from its communities, and not afresh.

A *region* is some nodes with all their edges, and a boundary of neighbours that stay as they are. A community is
*whole* in a region that has all its members. Any other is *partial*, and neither gains nor loses a member.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...detectors.entry import Pass, Surroundings
from ...detectors.registry import detector_of
from ...detectors.runtime.workers import Workers
from ...measures.communities import Findings
from ...measures.significance import Totals, paying
from ...model.cover import Cover, Groups
from ...model.graph import BoolArray, Graph, Int64Array
from ...model.settings import Settings
from ...model.summary import Iteration
from ..describe import claims_of, describe
from ..succession import predecessors
from ..weights import present_part, used_weights
from .loop import refinable
from .state import CascadeState


def revised_cascade(
    graph: Graph,
    settings: Settings,
    workers: Workers,
    history: Sequence[Iteration],
    members: Groups,
    iterations: Int64Array,
    touched: BoolArray,
) -> CascadeState:
    """Refine again around the `touched` nodes, in as many iterations as `history`.

    `members` and `iterations` describe the communities from before the change, in the numbers of the graph after it.
    A node is touched if it has gained or lost an edge, or one of its edges has another weight.
    """
    members, iterations = revised_members(graph, settings, workers, members, iterations, touched)
    order, state = np.argsort(-members.sizes, kind="stable"), CascadeState(graph)
    state.record_all(history, members.select(order), iterations[order], used_weights(graph, settings))
    return state


def revised_region(
    old: Findings,
    partial: int,
    inner: BoolArray,
    touched: BoolArray,
    settings: Settings,
    history: Sequence[Iteration],
    totals: Totals,
    workers: Workers,
) -> Findings:
    """Refine again around the `touched` nodes. The first rows of `old` are the `partial` ones, and so they stay."""
    graph, rows = old.graph, np.arange(len(old.table))
    held, free = old.part(rows[:partial]), old.select(rows[partial:])
    left = history[-1].remaining_edges / max(totals.edges, 1)
    sizes = totals.nodes, totals.edges, sum(each.memberships for each in history)
    around = Surroundings(inner, held.cover.members, *sizes, left, history[0].clumping or 0.0, len(history))
    members, iterations = revised_members(
        graph, settings, workers, free.cover.members, free.iterations, touched, around
    )

    order = np.lexsort((-members.sizes, iterations))
    members, iterations = members.select(order), iterations[order]
    everyone = Groups.concatenate([held.cover.members, members])
    claims = claims_of(graph, everyone, np.append(held.iterations, iterations), used_weights(graph, settings))
    kept = np.flatnonzero(claims.sizes[partial:])
    found = describe(
        graph, Cover(members.select(kept), claims.select(partial + kept)), iterations[kept], settings, totals
    )

    held_claims = claims.select(rows[:partial])
    table = held.table.assign(edges=held.table["edges"] + held_claims.sizes - held.cover.claims.sizes)
    held = replace(held, cover=Cover(held.cover.members, held_claims), table=table)
    return held.then(found.with_columns(significant=_verdicts(free, found, 1 - left)))


def _verdicts(old: Findings, new: Findings, explained: float) -> BoolArray:
    """Judge whole communities, where all have `explained` that share. One with its old surprise keeps its verdict."""
    others = max(explained - new.terms[:, 0].sum(), 0.0), 0.0, -np.inf
    significant = paying(*np.vstack([new.terms, others]).T)[:-1]
    before = predecessors(old.cover.members, old.cover.members.sizes, new.cover.members, old.graph.node_count)
    same = np.flatnonzero(np.isclose(new.table["surprise"], np.append(old.table["surprise"], np.nan)[before]))
    significant[same] = old.table["significant"].to_numpy()[before[same]]
    return significant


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
    from ...detectors.refine.revision import revise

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
