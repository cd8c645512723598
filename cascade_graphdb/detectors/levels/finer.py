"""Down: dividing each community in its own graph, and against its own degrees."""

import numpy as np

from ...measures.inside import inside, pieces_of
from ...measures.nesting import containers
from ...model.cover import Groups
from ...model.graph import BoolArray, Int64Array, run_starts
from ..refine import constants
from ..structures.ranked_graph import RankedGraph
from .evidence import Weighed, excess
from .moves import settled
from .parts import Apart, Children, homes_of

_FILLING = 0.5
"""Under a cap, chance counts for this much at each node, so that parts fill up. A clique would have none."""


def divided(
    graph: RankedGraph,
    communities: Groups,
    searched: BoolArray,
    tight: Children,
    start: Children,
    touched: BoolArray,
    cap: int,
) -> Children:
    """Return the children of the communities that have parts, `tight` groups or over `cap` members.

    Only the `searched` ones can have significant parts. With its tight groups, a community's children cover it.
    The children that it had before are the `start`, in which only `touched` nodes choose again.
    """
    sizes, most = communities.sizes, (constants.WHOLE * communities.sizes).astype(np.int64)
    found = _paying(Apart(graph, communities, np.flatnonzero(searched & (sizes >= 6))), start, touched, most)
    wanted, hosts = sizes > cap, np.bincount(tight.parents, minlength=len(sizes)) > 0
    wanted[hosts], wanted[found.parents] = True, False
    apart = Apart(graph, communities, np.flatnonzero(wanted))
    # Beside its tight groups, the rest of a community stays in one piece where it can.
    rest = _covering(apart, tight, start, np.where(hosts, sizes - 1, np.minimum(most, cap)), ~hosts)
    known = containers(found.members, tight.members, len(touched), tight.members.sizes + 1) >= 0
    return Children.concatenate([found.select(np.flatnonzero(~known)), rest])


def leftovers(graph: RankedGraph, communities: Groups, start: Groups, cap: int) -> Groups:
    """Return groups of at most `cap` nodes that take in whoever is in no community."""
    outside, (_, sources, targets) = _outside(communities, len(graph.nodes)), graph.edges
    near = np.flatnonzero(graph.edges.select(np.flatnonzero(outside[sources] | outside[targets])).degrees())
    apart = Apart(graph, Groups.of_pairs(1, 0 * near, near), np.arange(1))
    held, before = (Children(each, 0 * each.sizes, np.zeros(len(each))) for each in (communities, start))
    return _covering(apart, held, before, np.array([cap]), np.zeros(1, np.bool_)).members


def _paying(apart: Apart, start: Children, touched: BoolArray, most: Int64Array) -> Children:
    """Return the divisions that save length, and have two significant parts or more."""
    if not len(apart.owners):
        return Children.none()
    before = apart.inward(start.select(np.flatnonzero(np.isin(start.parents, start.parents[start.evidence > 0]))))
    most, nobody = apart.of_nodes(most), np.zeros(len(apart.owners), np.bool_)
    parts = _grown(apart, before, touched[apart.nodes], nobody, most, apart.network)
    evidence = apart.network.evidence(_labels(apart, parts), simple=True)
    evidence = np.append(evidence, np.zeros(len(parts) - len(evidence)))
    found = apart.outward(_with_guests(apart, parts, touched[apart.nodes] | _outside(before, len(nobody))), evidence)
    pays = (np.bincount(found.parents, evidence) > 0) & (np.bincount(found.parents, evidence > 0) > 1)
    return found.select(np.flatnonzero(pays[found.parents]))


def _covering(apart: Apart, held: Children, start: Children, most: Int64Array, divisible: BoolArray) -> Children:
    """Return parts that cover the communities beside the `held` groups, whether or not they pay."""
    if not len(apart.owners):
        return Children.none()
    closed, most = ~_outside(apart.inward(held), len(apart.owners)), apart.of_nodes(most)
    before = pieces_of(apart.edges, apart.inward(start))[0]
    fitting = (before.sizes > 1) & (before.sizes <= most[before.items[before.offsets[:-1]]])
    before = before.select(np.flatnonzero(fitting & (2 * before.holding(closed) <= before.sizes)))
    network = apart.network._replace(chances=apart.network.chances * _FILLING * apart.of_nodes(divisible))
    parts = _grown(apart, before, closed & False, closed, most, network)
    return apart.outward(parts, np.zeros(len(parts)))


def _grown(
    apart: Apart, start: Groups, moving: BoolArray, closed: BoolArray, most: Int64Array, network: Weighed
) -> Groups:
    """Return connected parts that hold every node but the `closed` ones. Of the `start`, only the `moving` move."""
    count = len(closed)
    labels = _labels(apart, start)
    outside = closed & (labels >= len(start))
    free, loads = (moving | (labels >= len(start))) & ~outside, np.where(outside, count, 1)
    # A member of several parts has the label of one. Its place in the others is charged to one of their own.
    owners, guests = start.owners(), labels[start.items] != start.owners()
    hosts = start.items[~guests][run_starts(owners[~guests])]
    loads[hosts] += np.bincount(owners[guests], minlength=len(start))[labels[hosts]]
    labels, staying = settled(network, labels, free, loads, most), ~free[start.items]
    members = np.append(start.items[staying], np.flatnonzero(free))
    parts = Groups.of_pairs(len(start) + count, np.append(owners[staying], labels[free]), members)
    parts = pieces_of(apart.edges, parts.select(np.flatnonzero(parts.sizes > 1)))[0]
    parts = parts.select(np.flatnonzero(parts.sizes > 1))
    return Groups.concatenate([parts, _stars(apart, ~closed & _outside(parts, count), most)])


def _labels(apart: Apart, parts: Groups) -> Int64Array:
    """Return the home of each node among the parts, or else a number of its own."""
    homes = homes_of(parts, inside(apart.edges, parts, apart.network.weights).degrees, len(apart.owners))
    return np.where(homes < 0, len(parts) + np.arange(len(homes)), homes)


def _outside(parts: Groups, count: int) -> BoolArray:
    return np.bincount(parts.items, minlength=count) == 0


def _stars(apart: Apart, alone: BoolArray, most: Int64Array) -> Groups:
    """Group the nodes that are left `alone` around their closest neighbours. A hub may so be in many parts."""
    nodes, hubs = (np.concatenate(ends) for ends in (apart.edges[1:], apart.edges[:0:-1]))
    arcs = np.flatnonzero(alone[nodes])
    arcs = arcs[
        np.lexsort(
            (hubs[arcs], -apart.network.chances[hubs[arcs]], -np.tile(apart.network.weights, 2)[arcs], nodes[arcs])
        )
    ]
    arcs = arcs[run_starts(nodes[arcs])]
    arcs = arcs[np.argsort(hubs[arcs], kind="stable")]
    nodes, hubs = nodes[arcs], hubs[arcs]
    firsts = (np.arange(len(hubs)) - np.searchsorted(hubs, hubs)) % (most[hubs] - 1) == 0
    return Groups.of_pairs(int(firsts.sum()), np.tile(np.cumsum(firsts) - 1, 2), np.append(nodes, hubs))


def _with_guests(apart: Apart, parts: Groups, free: BoolArray) -> Groups:
    """Let each `free` node join further parts, where its edges to them pay for naming it there."""
    matrix, chances = parts.to_matrix(len(free)), apart.network.chances
    ties = (matrix @ apart.network.both_ways()).tocoo()
    whole, sizes = apart.communities.sizes[apart.owners[ties.col]], parts.sizes[ties.row]
    gain = excess(ties.data, (matrix @ chances)[ties.row] * chances[ties.col])
    joining = free[ties.col] & (gain > np.log(whole / sizes)) & (2 * sizes <= whole)
    owners, members = np.append(parts.owners(), ties.row[joining]), np.append(parts.items, ties.col[joining])
    return Groups.of_pairs(len(parts), owners, members)
