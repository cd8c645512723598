"""Keeping the pairs within a clique out of the search.

A *group* is a set of nodes that all have the same *common neighbours*, perhaps among others, each node counted as its
own neighbour. Its first two nodes lead, and the others *follow*. Take a follower j, and a later node i that shares only
common neighbours with it. Then i is at least as similar to either leader, and so is j, because nodes go by degree. Each
common neighbour is joined to a leader, so the pair (i, j) is not needed. If i does share something else with j, it
finds j there. So the common neighbours need not list the followers.

That holds however the groups are chosen, and the choice decides only the time. Nodes are put in *buckets* by their
neighbour of least hash, which brings most of a clique together. A node's common neighbours are those that many in its
bucket have, so a few edges to the outside leave it in its group, and the overlap of two cliques is a group of its own.
"""

from typing import Any, NamedTuple

import numpy as np

from ...model.cover import offsets_of
from ...model.graph import AnyArray, BoolArray, Int32Array, Int64Array, run_starts
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Workers
from ..structures.adjacency import Adjacency

FEWEST_COMMON = 48
"""Below about this, looking at all the pairs is as cheap."""
SMALLEST_GROUP = 6
_OUTSIDE = 16
"""A node joins no group if its other neighbours have more than this many arcs for each common neighbour."""


class SimilarNodes(NamedTuple):
    of_nodes: Int32Array
    """For each node, 1 + the group that it follows, or 0."""
    is_common: BoolArray
    """For each node of a group, whether it is one of the common neighbours itself."""
    offsets: Int64Array
    common_neighbours: Int32Array
    """Those of each group, ascending."""
    starts: Int64Array
    """For each follower, where its `edges` begin."""
    edges: Int32Array
    """A follower's edge to each of its common neighbours, or -1 for itself."""
    first_follower: int


def similar_nodes_of(graph: Adjacency, sizes: Int32Array, workers: Workers) -> tuple[SimilarNodes, BoolArray]:
    """Return the groups, and two flags for each edge: whether its earlier end goes unlisted, and its later one."""
    count = len(sizes)
    nodes = np.arange(np.searchsorted(sizes, FEWEST_COMMON), count)
    keys, common, among = (
        np.empty(len(nodes), np.int64),
        np.zeros(len(graph.edges), np.bool_),
        np.zeros(count, np.bool_),
    )
    workers.run(
        _least_hashes, workers.split(offsets_of(sizes[nodes]), least=500_000, most=50_000_000), graph, nodes, keys
    )
    nodes, buckets = _large_classes(nodes, keys)
    digests, widths = np.zeros(len(nodes), np.int64), np.zeros(count, np.int32)
    _find_common_neighbours(graph, nodes, buckets, np.zeros(count, np.int32), common, among, widths, digests)
    fit = widths[nodes] >= FEWEST_COMMON
    nodes, bounds = _large_classes(nodes[fit], digests[fit])

    offsets, room = offsets_of(widths[nodes[bounds[:-1]]]), int(widths[nodes].sum())
    common_neighbours, edges = np.empty(offsets[-1], np.int32), np.empty(room, np.int32)
    similar = SimilarNodes(
        np.zeros(count, np.int32), among, offsets, common_neighbours, np.zeros(count, np.int64), edges, count
    )
    unlisted = np.zeros(len(graph.edges), np.bool_)
    _fill_groups(graph, nodes, bounds, common, similar, unlisted)
    return similar._replace(first_follower=int(nodes[similar.of_nodes[nodes] > 0].min(initial=count))), unlisted


def _large_classes(nodes: Int64Array, keys: AnyArray) -> tuple[Int64Array, Int64Array]:
    """Return the nodes whose key enough others have, by key and then ascending, and where each key's begin."""
    order = np.lexsort((nodes, keys))
    lengths = np.diff(np.flatnonzero(run_starts(keys[order])), append=len(keys))
    large = lengths >= SMALLEST_GROUP
    return nodes[order[np.repeat(large, lengths)]], offsets_of(lengths[large])


@kernel
def _hash(node: Any) -> int:
    mixed = (node + 1) * 0x2545F4914F6CDD1D
    return (mixed ^ mixed >> 29) * 0x5851F42D4C957F2D


@kernel
def _least_hashes(graph: Adjacency, nodes: Int64Array, keys: Int64Array, start: int, stop: int) -> None:
    for place in range(start, stop):
        least = _hash(nodes[place])
        for arc in range(graph.offsets[nodes[place]], graph.offsets[nodes[place] + 1]):
            least = min(least, _hash(np.int64(raw(graph.neighbours)[arc])))
        keys[place] = least


@kernel
def _find_common_neighbours(
    graph: Adjacency,
    nodes: Int64Array,
    buckets: Int64Array,
    tallies: Int32Array,
    common: BoolArray,
    among: BoolArray,
    widths: Int32Array,
    digests: Int64Array,
) -> None:
    """Flag the arcs to common neighbours. Write each node's digest of them, and their number if it may join a group.

    A neighbour that t of the bucket have costs t² pairs if it does not count as common, and splits the group if it
    does. The two balance at the square root of the bucket's size.
    """
    offsets, neighbours, tally = raw(graph.offsets), raw(graph.neighbours), raw(tallies)
    for bucket in range(len(buckets) - 1):
        first, last = buckets[bucket], buckets[bucket + 1]
        many = int((last - first) ** 0.5) + 1
        for place in range(first, last):
            tally[nodes[place]] += 1
            for arc in range(offsets[nodes[place]], offsets[nodes[place] + 1]):
                tally[neighbours[arc]] += 1
        for place in range(first, last):
            node = nodes[place]
            among[node] = tally[node] >= many
            width, digest, outside = np.int64(among[node]), _hash(node) * among[node], 0
            for arc in range(offsets[node], offsets[node + 1]):
                other = np.int64(neighbours[arc])
                if tally[other] >= many:
                    common[arc], width, digest = True, width + 1, digest + _hash(other)
                else:
                    outside += offsets[other + 1] - offsets[other]
            widths[node], digests[place] = width * (outside <= _OUTSIDE * width), digest
        for place in range(first, last):
            tally[nodes[place]] = 0
            for arc in range(offsets[nodes[place]], offsets[nodes[place] + 1]):
                tally[neighbours[arc]] = 0


@kernel
def _fill_groups(
    graph: Adjacency,
    nodes: Int64Array,
    bounds: Int64Array,
    common: BoolArray,
    similar: SimilarNodes,
    unlisted: BoolArray,
) -> None:
    """Take each group's common neighbours from its first node. Digests can collide, so check the other nodes."""
    offsets, neighbours, edges = raw(graph.offsets), raw(graph.neighbours), raw(graph.edges)
    common_neighbours, own_edges, used = raw(similar.common_neighbours), raw(similar.edges), 0
    for group in range(len(bounds) - 1):
        leader, first, width = nodes[bounds[group]], similar.offsets[group], 0
        for arc in range(offsets[leader], offsets[leader + 1]):
            if common[arc]:
                common_neighbours[first + width] = neighbours[arc]
                width += 1
        if similar.is_common[leader]:
            hole, width = first + width, width + 1
            while hole > first and common_neighbours[hole - 1] > leader:
                common_neighbours[hole] = common_neighbours[hole - 1]
                hole -= 1
            common_neighbours[hole] = leader
        leaders = 1
        for member in range(bounds[group] + 1, bounds[group + 1]):
            node, place, among = nodes[member], 0, False
            arc, last = offsets[node], offsets[node + 1]
            while place < width and used + place < len(similar.edges):
                while arc < last and neighbours[arc] < common_neighbours[first + place]:
                    arc += 1
                if common_neighbours[first + place] == node:
                    own_edges[used + place], among = -1, True
                elif arc < last and neighbours[arc] == common_neighbours[first + place]:
                    own_edges[used + place] = edges[arc]
                else:
                    break
                place += 1
            leaders += place == width
            if place == width and leaders > 2:
                similar.of_nodes[node], similar.starts[node], similar.is_common[node] = group + 1, used, among
                for place in range(width):
                    if own_edges[used + place] >= 0:
                        unlisted[2 * own_edges[used + place] + (node > common_neighbours[first + place])] = True
                used += width
