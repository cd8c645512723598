"""The communities that the first merges of a dendrogram make."""

import numpy as np

from ...model.cover import Cover, Groups, offsets_of
from ...model.graph import EdgeList, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..runtime.workers import Workers
from ..structures.bits import LOW_HALF


def cover_of(edges: EdgeList, pairs: Int64Array, node_counts: Int32Array, workers: Workers) -> Cover:
    """Return the clusters that the merges `pairs` leave. `node_counts` holds the size of what each merge makes."""
    labels = np.full(len(edges.sources), -1, np.int32)
    clusters = np.empty((len(pairs), 3), np.int32)
    count = _label(pairs, node_counts, labels, clusters)
    sizes, edge_counts, lowest_edges = clusters[:count].T
    order = labels[np.sort(-sizes.astype(np.int64) << 32 | lowest_edges) & LOW_HALF]

    claim_offsets, member_offsets = offsets_of(edge_counts[order]), offsets_of(sizes[order])
    cover = Cover(
        Groups(member_offsets, np.empty(member_offsets[-1], np.int32)),
        Groups(claim_offsets, np.empty(claim_offsets[-1], np.int32)),
    )
    cursors = np.empty(count, np.int64)
    cursors[order] = claim_offsets[:-1]
    _list_claims(labels, cursors, cover.claims.items)
    workers.run(_list_members, workers.split(claim_offsets, least=20_000, most=4_000_000, per_thread=2), edges, cover)
    return cover


def _list_members(edges: EdgeList, cover: Cover, start: int, stop: int) -> None:
    """Write the members of a range of communities, from their claims."""
    members, claims = cover
    first, last = members.offsets[start], members.offsets[stop]
    ends = np.empty(last - first + 1, np.int64)
    seen = np.zeros(edges.node_count, np.int32)
    _distinct_ends(edges.sources, edges.targets, claims.offsets, claims.items, seen, ends, start, stop)
    ends[:-1].sort()
    members.items[first:last] = ends[:-1] & LOW_HALF


@kernel
def _distinct_ends(
    sources: Int32Array,
    targets: Int32Array,
    offsets: Int64Array,
    claims: Int32Array,
    seen: Int32Array,
    ends: Int64Array,
    start: int,
    stop: int,
) -> None:
    """Write (community, node) in two halves, once for each member. `ends` has one place to spare."""
    count = 0
    for community in range(start, stop):
        for place in range(offsets[community], offsets[community + 1]):
            if place + 16 < len(claims):
                prefetch(raw(sources), claims[place + 16])
                prefetch(raw(targets), claims[place + 16])
            for node in raw(sources)[claims[place]], raw(targets)[claims[place]]:
                raw(ends)[count] = community << 32 | node
                count += raw(seen)[node] <= community
                raw(seen)[node] = community + 1


@kernel
def _label(pairs: Int64Array, node_counts: Int32Array, labels: Int32Array, clusters: Int32Array) -> int:
    """Give each merged edge its cluster, write each cluster's (nodes, edges, lowest edge), and count the clusters."""
    count, label_of, rows = 0, raw(labels), raw(clusters)
    for merge in range(len(pairs) - 1, -1, -1):
        ahead = raw(pairs)[max(merge - 16, 0)]
        prefetch(label_of, ahead >> 32)
        prefetch(label_of, ahead & LOW_HALF)
        kept, ended = raw(pairs)[merge] >> 32, raw(pairs)[merge] & LOW_HALF
        rows[3 * count], rows[3 * count + 1], rows[3 * count + 2] = raw(node_counts)[merge], 1, kept
        new = label_of[kept] < 0
        label = label_of[kept] = label_of[ended] = count if new else label_of[kept]
        count += new
        rows[3 * label + 1] += 1
        rows[3 * label + 2] = min(rows[3 * label + 2], ended)
    return count


@kernel
def _list_claims(labels: Int32Array, cursors: Int64Array, claims: Int32Array) -> None:
    for edge in range(len(labels)):
        label = labels[edge]
        if label >= 0:
            raw(claims)[raw(cursors)[label]] = edge
            raw(cursors)[label] += 1
