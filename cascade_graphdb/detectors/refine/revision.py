"""Refining again around a change, so that the rest stays exactly as it is."""

from collections.abc import Callable

import numpy as np

from ...measures.inside import inside, pieces_of
from ...model.cover import Groups, Refined
from ...model.graph import BoolArray
from ..entry import Surroundings
from ..structures.ranked_graph import RankedGraph
from .passes import bare_components, by_size, hidden_groups, new_homes, overshadowed, rounds_for, with_whole_components
from .search import Search
from .steps import FIXED, FREE, SETTLED


def revise(
    graph: RankedGraph,
    stored: Refined,
    held: Refined,
    touched: BoolArray,
    seeds_among: Callable[[BoolArray], Groups],
    *,
    own_seeds: bool,
    last: int,
    around: Surroundings | None = None,
) -> Refined:
    """Return what becomes of the `stored` communities after a change at the `touched` nodes. The `held` ones stay.

    Everything has the graph's own numbers. `seeds_among` takes a flag for each edge. The touched nodes choose again,
    and so do their neighbours that are in no community. Only a community with a touched member can merge, split or
    end. A new one joins the first iteration, or the `last` if it is overshadowed.
    """
    count, (_, sources, targets) = len(touched), graph.edges
    near = touched.copy()
    near[sources[touched[targets]]] = near[targets[touched[sources]]] = True
    near &= True if around is None else around.inner
    everyone = Groups.concatenate([stored.members, held.members])
    freedom = np.where(near, SETTLED, FIXED)
    freedom[stored.members.select(np.flatnonzero(stored.members.holding(touched))).items] = SETTLED
    freedom[touched | (near & (np.bincount(everyone.items, minlength=count) == 0))] = FREE

    due = stored.members.holding(near) > 0
    done = [held, stored.select(np.flatnonzero(~due))]
    stored = stored.select(np.flatnonzero(due))
    for number in range(1, last + 1):
        others = Refined.concatenate(done)
        earlier = _largest_first(others, others.iterations <= number)
        hosts = _largest_first(others, (others.iterations < number) & (others.evidence > 0))
        search = Search(graph, earlier, hosts=hosts, freedom=freedom, around=around, later=number > 1)
        search.walk *= 5  # No seed stands in for a split that is missed here, and few communities are tried.
        search.plant(pieces_of(graph.edges, _largest_first(stored, stored.iterations == number))[0])
        search.move()
        if number in (1, last):
            unassigned = near[sources] & near[targets]
            unassigned[inside(graph.edges, Groups.concatenate([earlier, search.members])).edges.items] = False
            seeds = seeds_among(unassigned)
            search.add(_reaching(seeds.select(by_size(seeds, 3)), touched), sweeps=2)
            if own_seeds:
                seeds = new_homes(search, near) if number == 1 else hidden_groups(search, near)
                search.add(_reaching(seeds, touched), sweeps=4 if number == 1 else 0)
            search.move()
        search.settle(rounds_for(search))
        done.append(_outcome(search, earlier, number, freedom != FIXED, around))
    return Refined.concatenate(done[1:])


def _outcome(search: Search, earlier: Groups, number: int, open: BoolArray, around: Surroundings | None) -> Refined:
    """Return what the iteration keeps, as a run would. One with a fixed member stays in any case."""
    graph = search.graph
    if number == 1:
        shaded = overshadowed(Groups.concatenate([search.members, earlier]), len(open))[: len(search)]
        search.withdraw(np.flatnonzero(shaded & ~search.has_fixed(search.members)))
    members, evidence = search.members, search.evidence(np.arange(len(search)))
    if number == 1:
        bare = _reaching(bare_components(graph, Groups.concatenate([members, earlier]), around), open)
        members, evidence = Groups.concatenate([members, bare]), np.append(evidence, np.zeros(len(bare)))
        evidence = with_whole_components(graph, members, evidence, around.edges if around else 0)
    found = Refined(members, np.full(len(members), number), evidence)
    return found.select(np.flatnonzero((number == 1) | (evidence > 0) | search.has_fixed(members)))


def _largest_first(found: Refined, flags: BoolArray) -> Groups:
    members = found.members.select(np.flatnonzero(flags))
    return members.select(by_size(members))


def _reaching(groups: Groups, flags: BoolArray) -> Groups:
    return groups.select(np.flatnonzero(groups.holding(flags)))
