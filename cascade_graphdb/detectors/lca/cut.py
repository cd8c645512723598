"""The communities that the first merges of a dendrogram make."""

import numpy as np

from ...cover import Cover, Groups, offsets_of
from ...graph import EdgeList, Int32Array, Int64Array, run_starts
from ..kernel import kernel
from ..ordering import largest_first
from ..workers import Workers


def cover_of(edges: EdgeList, pairs: Int64Array, node_counts: Int32Array, workers: Workers) -> Cover:
    """Return the clusters that the merges `pairs` leave. `node_counts` holds the size of what each merge makes."""
    labels = np.full(len(edges.sources), -1, np.int32)
    clusters = np.zeros((len(pairs), 3), np.int32)
    count = _label(pairs, node_counts, labels, clusters)
    sizes, edge_counts, lowest_edges = clusters[:count].T
    by_edge = np.sort(lowest_edges.astype(np.int64) << 31 | np.arange(count)) & (2**31 - 1)
    order = by_edge[largest_first(sizes[by_edge])]

    claim_offsets, member_offsets = offsets_of(edge_counts[order]), offsets_of(sizes[order])
    cover = Cover(
        Groups(member_offsets, np.empty(member_offsets[-1], np.int32)),
        Groups(claim_offsets, np.empty(claim_offsets[-1], np.int32)),
    )
    cursors = np.empty(count, np.int64)
    cursors[order] = claim_offsets[:-1]
    _list_claims(labels, cursors, cover.claims.items)
    workers.run(_list_members, workers.split(claim_offsets, least=20_000, most=100_000), edges, cover)
    return cover


def _list_members(edges: EdgeList, cover: Cover, start: int, stop: int) -> None:
    """Write the members of a range of communities, from their claims."""
    members, claims = cover
    offsets = claims.offsets[start : stop + 1]
    claimed = claims.items[offsets[0] : offsets[-1]]
    owners = np.repeat(np.arange(stop - start, dtype=np.int64) << 31, np.diff(offsets))
    ends = np.concatenate([owners | edges.sources.take(claimed), owners | edges.targets.take(claimed)])
    ends.sort()
    members.items[members.offsets[start] : members.offsets[stop]] = ends.compress(run_starts(ends)) & (2**31 - 1)


@kernel
def _label(pairs: Int64Array, node_counts: Int32Array, labels: Int32Array, clusters: Int32Array) -> int:
    """Give each merged edge its cluster, write each cluster's (nodes, edges, lowest edge), and count the clusters."""
    count = 0
    for merge in range(len(pairs) - 1, -1, -1):
        kept, ended = pairs[merge] >> 32, pairs[merge] & 0xFFFFFFFF
        if labels[kept] < 0:
            labels[kept] = count
            clusters[count, 0], clusters[count, 1], clusters[count, 2] = node_counts[merge], 1, kept
            count += 1
        label = labels[ended] = labels[kept]
        clusters[label, 1] += 1
        clusters[label, 2] = min(clusters[label, 2], ended)
    return count


@kernel
def _list_claims(labels: Int32Array, cursors: Int64Array, claims: Int32Array) -> None:
    for edge in range(len(labels)):
        if labels[edge] >= 0:
            claims[cursors[labels[edge]]] = edge
            cursors[labels[edge]] += 1
