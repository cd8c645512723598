"""The edges between the members of each community.

`measures.inside` finds the same edges without Numba, which reading a result must not need. In a pass of the detector it
would take three times as long as this kernel, and use one thread.
"""

import numpy as np

from ..model.cover import Cover, Groups, offsets_of
from ..model.graph import EdgeList, Int32Array, Int64Array
from .runtime.kernel import kernel
from .runtime.workers import Workers
from .structures.adjacency import Adjacency, adjacency_of


def claiming(members: Groups, edges: EdgeList, workers: Workers) -> Cover:
    """Let each community claim those of `edges` that join its members, which may be none."""
    if not len(members) or not len(edges.sources):
        return Cover(members, Groups.of([[]] * len(members)))
    graph = adjacency_of(edges, workers, by_degree=True)
    numbers = np.full(edges.node_count, -1, np.int32)
    numbers[graph.nodes] = np.arange(len(graph.nodes), dtype=np.int32)
    return Cover(members, cover_of(graph, members.renumbered(numbers), workers).claims)


def cover_of(graph: Adjacency, communities: Groups, workers: Workers) -> Cover:
    """Return the communities, whose members have the graph's own numbers, in those of the `EdgeList`."""
    volumes = offsets_of(np.diff(graph.offsets)[communities.items])[communities.offsets]
    ranges = workers.split(volumes, least=100_000, most=8_000_000, per_thread=1)
    return Cover.concatenate(workers.run(_cover_range, ranges, graph, communities, volumes))


def _cover_range(graph: Adjacency, communities: Groups, volumes: Int64Array, start: int, stop: int) -> Cover:
    part = communities.select(np.arange(start, stop))
    owners, edges = np.empty((2, (volumes[stop] - volumes[start]) // 2 + 1), np.int32)
    count = _inner_edges(graph, part.offsets, part.items, np.full(len(graph.nodes), -1, np.int32), owners, edges)
    members = Groups.of_pairs(len(part), part.owners(), graph.nodes[part.items])
    return Cover(members, Groups.of_pairs(len(part), owners[:count], edges[:count]))


@kernel
def _inner_edges(
    graph: Adjacency, offsets: Int64Array, members: Int32Array, marks: Int32Array, owners: Int32Array, edges: Int32Array
) -> int:
    """Write and count the (community, edge) pairs. An edge is seen from its end of lower degree, so hubs are cheap."""
    count = 0
    for community in range(len(offsets) - 1):
        for place in range(offsets[community], offsets[community + 1]):
            marks[members[place]] = community
        for place in range(offsets[community], offsets[community + 1]):
            node = members[place]
            arc = graph.offsets[node + 1] - 1
            while arc >= graph.offsets[node] and graph.neighbours[arc] > node:
                owners[count], edges[count] = community, graph.edges[arc]
                count += marks[graph.neighbours[arc]] == community
                arc -= 1
    return count
