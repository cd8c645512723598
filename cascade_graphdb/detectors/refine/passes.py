"""The order of the search's steps in an iteration, and which of its communities that iteration keeps."""

import numpy as np

from ...measures.inside import components_of, inside
from ...measures.nesting import containers
from ...model.cover import Groups
from ...model.graph import BoolArray, FloatArray, Int64Array
from ..entry import Surroundings
from ..structures.ranked_graph import RankedGraph
from . import constants
from .search import Search
from .seeds import cliques, heavy_groups, parts_within

_WORK = 1_500_000
"""A smaller network gets more rounds, up to this many edges in all: its rounds are cheap."""
_MOST_ROUNDS = 4
_SMALL = 50
"""A component of up to so many nodes can be a community even if it is the whole network."""


def first_pass(search: Search, seeds: Groups, own_seeds: bool) -> tuple[Groups, FloatArray]:
    """Find the communities in which nodes live, and return them with their evidence."""
    rounds = rounds_for(search)
    search.plant(seeds.select(by_size(seeds, 3)), sweeps=2)
    search.settle(rounds)
    for _ in range(-(-rounds // 2) if own_seeds else 0):
        search.add(new_homes(search), sweeps=4)
        search.settle(rounds)
    search.withdraw(np.flatnonzero(overshadowed(search.members, len(search.graph.nodes))))
    evidence = search.evidence(np.arange(len(search)))
    # One that is not significant stays only as a home for the homeless, and not if only the cap stopped it.
    homeless = np.ones(len(search.graph.nodes), np.bool_)
    homeless[search.members.select(np.flatnonzero(evidence > 0)).items] = False
    useful = (search.members.holding(homeless) > 0) & (search.members.sizes < search.most)
    members = search.members.select(kept := np.flatnonzero((evidence > 0) | useful))
    bare = bare_components(search.graph, members)
    members = Groups.concatenate([members, bare])
    evidence = np.append(evidence[kept], np.zeros(len(bare)))
    return members, with_whole_components(search.graph, members, evidence)


def later_pass(search: Search, seeds: Groups, own_seeds: bool) -> tuple[Groups, FloatArray]:
    """Find what the earlier communities leave unexplained, and return what is significant with its evidence."""
    search.add(seeds.select(by_size(seeds, 3)), sweeps=2)
    for _ in range(min(rounds_for(search), 2)):
        if own_seeds:
            search.add(hidden_groups(search), sweeps=0)
        search.move()
    search.settle(rounds_for(search))
    evidence = search.evidence(np.arange(len(search)))
    return search.members.select(np.flatnonzero(evidence > 0)), evidence[evidence > 0]


def rounds_for(search: Search) -> int:
    return min(max(_WORK // search.graph.edge_count, 1), _MOST_ROUNDS)


def new_homes(search: Search, among: BoolArray | None = None) -> Groups:
    """Return the seeds that hold a good share of their members' edges, or whose own edges are mostly unassigned."""
    graph, model = search.graph, search.model
    seeds = Groups.concatenate([heavy_groups(graph), cliques(graph, model, among)])
    inner, assigned = inside(graph.edges, seeds).edges, search.assigned()
    volumes = np.bincount(seeds.owners(), np.diff(model.offsets)[seeds.items], len(seeds))
    homely = 2 * inner.sizes >= (1 - constants.MOST) * volumes
    return seeds.select(np.flatnonzero(homely | (2 * inner.holding(assigned) < inner.sizes)))


def hidden_groups(search: Search, among: BoolArray | None = None) -> Groups:
    """Return seeds that must pay before they grow. Loose ones would grow into every blur between two communities."""
    seeds = Groups.concatenate([heavy_groups(search.graph), cliques(search.graph, search.model, among)])
    return Groups.concatenate([parts_within(seeds, search.hosts, len(search.graph.nodes)), seeds])


def overshadowed(members: Groups, node_count: int) -> BoolArray:
    """Flag the communities within another, or mostly within much larger ones. A later iteration is to find them."""
    sizes, largest = members.sizes[members.owners()], np.zeros(node_count, np.int64)
    np.maximum.at(largest, members.items, sizes)
    shaded = np.bincount(members.owners(), largest[members.items] >= constants.LARGER * sizes, len(members))
    return (shaded > constants.MOST * members.sizes) | (containers(members, members, node_count) >= 0)


def bare_components(graph: RankedGraph, found: Groups, around: Surroundings | None = None) -> Groups:
    """Return the components in which nothing was `found`, and the bulk of a network where that is what is left.

    Most of a network is a community only if one node knows half of it. Otherwise the right answer is that it has none.
    """
    count, (_, sources, targets) = len(graph.nodes), graph.edges
    covered = np.zeros(count, np.bool_)
    if around is not None:
        covered, count = ~around.inner, max(count, around.nodes)
    covered[found.items] = True
    bare = graph.edges.select(np.flatnonzero(~covered[sources] & ~covered[targets]))
    labels, degrees = components_of(bare), bare.degrees()
    sizes, widest = np.bincount(labels), np.zeros(labels.max() + 1, np.int64)
    np.maximum.at(widest, labels, degrees)
    whole = np.bincount(labels, np.diff(graph.arcs.offsets) - degrees) == 0
    wanted = (whole & (sizes <= max(_SMALL, count // 2))) | ((2 * sizes > count) & (2 * widest >= sizes))
    nodes = np.flatnonzero(wanted[labels])
    return Groups.of_pairs(int(wanted.sum()), (np.cumsum(wanted) - 1)[labels[nodes]], nodes)


def with_whole_components(graph: RankedGraph, members: Groups, evidence: FloatArray, edges: int = 0) -> FloatArray:
    """Give a community that no edge leaves at least the evidence of that: its e edges of M stay with chance (e / M)^e.

    A region needs the `edges` of the whole network.
    """
    labels = components_of(graph.edges)
    first, inner = labels[members.items[members.offsets[:-1]]], np.bincount(labels[graph.edges.sources])
    closed = inner[first] * np.log((max(edges, graph.edge_count) + 1) / inner[first])
    return np.where(np.bincount(labels)[first] == members.sizes, np.maximum(evidence, closed), evidence)


def by_size(groups: Groups, least: int = 2) -> Int64Array:
    """Return the numbers of the groups that are large enough, largest first, in an order that their members decide."""
    kept = np.flatnonzero(groups.sizes >= least)
    squares = np.bincount(groups.owners(), groups.items.astype(np.float64) ** 2, len(groups))
    return kept[np.lexsort((squares[kept], groups.items[groups.offsets[kept]], -groups.sizes[kept]))]
