"""The edges of the whole graph that lie between the members of each community."""

from typing import NamedTuple

import numpy as np

from ..model.cover import Groups, offsets_of
from ..model.graph import AnyArray, EdgeList, FloatArray
from .parts import PairIndex, blocks, spans

_AT_ONCE = 1 << 16


class Inside(NamedTuple):
    edges: Groups
    """The numbers of each community's inner edges, in no order."""
    degrees: AnyArray
    """For each entry of the members' `items`, its neighbours in that community, or the weight of its edges to them."""


def inside(edges: EdgeList, members: Groups, weights: FloatArray | None = None) -> Inside:
    """Find each inner edge from its end of lower degree, so that a hub costs no more than another member."""
    if not len(members):
        return Inside(members, np.empty(0, np.int64))
    numbers, higher, lengths = _by_lower_end(edges)
    places, starts, owners = np.arange(len(numbers), dtype=np.int32), offsets_of(lengths), members.owners()
    degrees = np.zeros(len(owners), np.int64 if weights is None else np.float64)
    counts, found = np.zeros(len(members), np.int64), [numbers[:0]]
    for block in blocks(members.to_matrix(edges.node_count) @ lengths, _AT_ONCE):
        part = slice(members.offsets[block.start], members.offsets[block.stop])
        nodes, homes = members.items[part], owners[part] - block.start
        tried = spans(places, starts[nodes], lengths[nodes])
        firsts = tried.owners()
        seconds, joined = PairIndex(homes, nodes).find(homes[firsts], higher[tried.items])
        hits = np.flatnonzero(joined)
        found.append(numbers[tried.items[hits]])
        twice = None if weights is None else np.tile(weights[found[-1]], 2)
        degrees[part] = np.bincount(np.concatenate([firsts[hits], seconds[hits]]), twice, len(nodes))
        counts[block] = np.bincount(homes[firsts[hits]], minlength=block.stop - block.start)
    return Inside(Groups(offsets_of(counts), np.concatenate(found)), degrees)


def _by_lower_end(edges: EdgeList) -> tuple[AnyArray, AnyArray, AnyArray]:
    """Sort the edges by their end of lower degree. Return their numbers, their other ends, and each node's count."""
    lower, higher = edges.upward()
    numbers = lower.astype(np.int64) << 32 | np.arange(len(lower), dtype=np.int32)
    numbers.sort()
    numbers = numbers.astype(np.int32)
    return numbers, higher[numbers], np.bincount(lower, minlength=edges.node_count)


def components_of(edges: EdgeList) -> AnyArray:
    """Return the number of each node's component."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count, sources, targets = edges
    return connected_components(coo_array((np.ones(len(sources), np.int8), (sources, targets)), (count, count)), False)[
        1
    ]


def side_by_side(edges: EdgeList, members: Groups) -> tuple[EdgeList, AnyArray]:
    """Return the communities' own graphs as one, with a node for each entry of `items`, and its edges' old numbers."""
    inner, keys = inside(edges, members).edges, members.owners() << 31 | members.items
    near, far = (np.searchsorted(keys, inner.owners() << 31 | ends[inner.items]) for ends in edges[1:])
    order = np.argsort(near << 31 | far)
    return EdgeList(len(keys), near[order].astype(np.int32), far[order].astype(np.int32)), inner.items[order]


def pieces_of(edges: EdgeList, members: Groups) -> tuple[Groups, AnyArray]:
    """Cut each community into the pieces that its own edges hold together. Also return the community of each piece."""
    owners = members.owners()
    pieces = components_of(side_by_side(edges, members)[0]) if len(owners) else owners
    firsts = np.unique(pieces, return_index=True)[1]
    return Groups.of_pairs(len(firsts), pieces, members.items), owners[firsts]
