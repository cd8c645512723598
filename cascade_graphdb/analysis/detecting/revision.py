"""A refined cascade after a change: it starts from its communities, and not afresh.

A *region* is some nodes with all their edges, and a boundary of neighbours that stay as they are. A community is
*whole* in a region that has all its members. Any other is *partial*, and neither gains nor loses a member.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import progress
from ...detectors.entry import Pass, Surroundings
from ...detectors.registry import detector_of
from ...detectors.runtime.workers import Workers
from ...measures.communities import Findings, nested
from ...measures.nesting import containers
from ...measures.significance import Totals
from ...model.cover import Cover, Groups, Refined
from ...model.graph import BoolArray, Graph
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
    stored: Refined,
    touched: BoolArray,
    *,
    complete: bool = True,
) -> CascadeState:
    """Refine again around the `touched` nodes, which have gained or lost an edge, or have one with another weight.

    `stored` are the communities from before the change, in the numbers of the graph after it.
    """
    last = max(len(history), 2 * complete)
    found, state = (
        _revised(graph, settings, workers, stored, stored.select(stored.iterations[:0]), touched, last),
        CascadeState(graph),
    )
    state.record_all(extended(history, int(found.iterations.max(initial=0))), found, used_weights(graph, settings))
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
    *,
    complete: bool,
) -> Findings:
    """Do the same in a region. The first rows of `old` are the `partial` ones, and so they stay."""
    graph, rows, last = old.graph, np.arange(len(old.table)), max(len(history), 2 * complete)
    held, stored = (
        old.part(rows[:partial]),
        Refined(old.cover.members, old.iterations, old.table["evidence"].to_numpy()),
    )
    around = Surroundings(inner, totals.nodes, totals.edges, history[-1].remaining_edges / max(totals.edges, 1))
    free = stored.select(rows[partial:])
    found = _revised(graph, settings, workers, free, stored.select(rows[:partial]), touched, last, around)

    everyone = Groups.concatenate([held.cover.members, found.members])
    claims = claims_of(graph, everyone, np.append(held.iterations, found.iterations), used_weights(graph, settings))
    new_rows, held_claims = np.arange(len(found.members)), claims.select(rows[:partial])
    cover = Cover(found.members, claims.select(partial + new_rows))
    table = held.table.assign(edges=held.table["edges"] + held_claims.sizes - held.cover.claims.sizes)
    held = replace(held, cover=Cover(held.cover.members, held_claims), table=table)
    both = held.then(describe(graph, cover, found.iterations, found.evidence, settings, totals, ids=-1 - new_rows))
    return replace(both, table=nested(both.table, everyone, graph.node_count, partial))


def extended(history: Sequence[Iteration], last: int) -> list[Iteration]:
    """Return a history with any further iterations that it takes to reach the `last`. Those are yet to be counted."""
    return [*history, *(Iteration(number, history[-1].detector, None) for number in range(len(history) + 1, last + 1))]


def _revised(
    graph: Graph,
    settings: Settings,
    workers: Workers,
    stored: Refined,
    held: Refined,
    touched: BoolArray,
    last: int,
    around: Surroundings | None = None,
) -> Refined:
    """Return what becomes of the `stored` communities, in a cascade's order. An untouched one keeps its evidence."""
    weights = used_weights(graph, settings)
    present = present_part(graph, weights)
    if not present.edge_count:
        return stored.select(stored.iterations[:0])
    if not touched.any():
        return stored
    from ...detectors.refine.revision import revise

    ranked = refinable(present, weights, workers)

    def seeds_among(flags: BoolArray) -> Groups:
        task = Pass(
            replace(present, node_ids=present.node_ids[ranked.nodes]),
            ranked.edges.select(np.flatnonzero(flags)),
            settings,
            workers,
            None,
            first=True,
        )
        found = [detector_of(stage).run(task) for stage in settings.stages] if flags.any() else []
        return Groups.concatenate([each.cover.members for each in found if each is not None])

    # Too little is known of a partial community to judge a group within it.
    sheltered = (
        containers(stored.members, held.members, graph.node_count, np.full(len(held.members), graph.node_count)) >= 0
    )
    staying = stored.select(np.flatnonzero(sheltered))
    free, held = stored.select(np.flatnonzero(~sheltered)), Refined.concatenate([held, staying])
    with progress.task("Refining around the change"):
        found = revise(
            ranked,
            free._replace(members=ranked.inward(free.members)),
            held._replace(members=ranked.inward(held.members)),
            touched[ranked.nodes],
            seeds_among,
            own_seeds=any(detector_of(stage).always_refined for stage in settings.stages),
            last=last,
            around=around and around._replace(inner=around.inner[ranked.nodes]),
        )
    found = Refined.concatenate([staying, found._replace(members=ranked.outward(found.members))])
    found = found.select(np.flatnonzero(found.members.sizes > 1))
    before = predecessors(stored.members, stored.members.sizes, found.members, graph.node_count)
    same = (np.append(stored.members.sizes, 0)[before] == found.members.sizes) & (found.members.holding(touched) == 0)
    found.evidence[same] = stored.evidence[before[same]]
    return found.select(np.lexsort((-found.members.sizes, found.iterations)))
