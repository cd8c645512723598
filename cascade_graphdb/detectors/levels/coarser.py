"""Up: groups in the graph of communities, whose links are the edges that no community holds."""

import numpy as np
from scipy.sparse import csr_array, triu

from ...measures.inside import components_of, inside
from ...model.cover import Groups
from ...model.graph import BoolArray, EdgeList, FloatArray, Int64Array, run_starts
from ..refine import constants
from ..structures.ranked_graph import RankedGraph
from .evidence import Weighed, as_counts, strengths_of
from .moves import settled
from .parts import homes_of

_RESOLUTIONS = 1, 2, 4, 8, 16
"""Each is tried, since the right one depends on how many groups there are."""


def grouped(graph: RankedGraph, communities: Groups, start: Int64Array, loose: BoolArray) -> tuple[Groups, FloatArray]:
    """Return the significant groups, as sets of places among the communities, and their evidence.

    `start` numbers the group that each was in before, or is -1. Only the `loose` ones choose again.
    """
    count, (links, weights, strengths) = len(communities), _links(graph, communities)
    if not len(weights):
        return Groups.concatenate([]), np.empty(0)
    ones, linked = np.ones(count, np.int64), links.degrees() > 0
    start = np.where(start < 0, start.max() + 1 + np.arange(count), start)
    # By their links alone, communities that are whole already would seem drawn to each other. So all edges count here.
    network = Weighed.of(links, weights, 0 * ones, strengths)
    tried = [
        settled(network._replace(chances=network.chances * each**0.5), start, loose, ones, count * ones)
        for each in _RESOLUTIONS
    ]
    labels = max(tried, key=lambda each: network.evidence(each, simple=False)[np.unique(each[linked])].sum())
    labels = components_of(links.select(np.flatnonzero(labels[links.sources] == labels[links.targets])))

    groups, sizes = Groups.of_pairs(labels.max() + 1, labels, np.arange(count)), communities.sizes
    evidence = Weighed.of(links, weights, 0 * ones).evidence(labels, simple=False)
    total, largest = np.bincount(labels, sizes), np.maximum.reduceat(sizes[groups.items], groups.offsets[:-1])
    # A group that is nearly one of its communities, or nearly all of them, says nothing new.
    useful = (largest <= constants.WHOLE * total) & (total <= constants.WHOLE * sizes.sum())
    kept = np.flatnonzero((evidence > 0) & useful & (evidence[np.unique(labels[linked])].sum() > 0))
    return _with_guests(groups.select(kept), communities, len(graph.nodes)), evidence[kept]


def _with_guests(groups: Groups, communities: Groups, node_count: int) -> Groups:
    """Add each community that is in no group to the one that has most of its members."""
    members, rest = communities.to_matrix(node_count), np.delete(np.arange(len(communities)), groups.items)
    shared = (members[rest] @ (groups.to_matrix(len(communities)) @ members).sign().T).tocoo()
    order = np.lexsort((shared.col, -shared.data, shared.row))
    best = order[run_starts(shared.row[order])]
    best = best[shared.data[best] >= constants.MOST * communities.sizes[rest[shared.row[best]]]]
    owners, places = np.append(groups.owners(), shared.col[best]), np.append(groups.items, rest[shared.row[best]])
    return Groups.of_pairs(len(groups), owners, places)


def _links(graph: RankedGraph, communities: Groups) -> tuple[EdgeList, FloatArray, FloatArray]:
    """Return the graph of communities, and all that their nodes weigh. A node's edges count for its home."""
    count, sources, targets = graph.edges
    inner = inside(graph.edges, communities, graph.weights)
    free = np.delete(np.arange(len(sources)), inner.edges.items)
    weights = as_counts(np.ones(len(free)) if graph.weights is None else graph.weights[free], 0 * free)
    labels = homes_of(communities, inner.degrees, count)
    homes = Groups.of_pairs(len(communities), labels[labels >= 0], np.flatnonzero(labels >= 0)).to_matrix(count)
    between = homes @ csr_array((weights, (sources[free], targets[free])), (count, count)) @ homes.T
    upper = csr_array(triu(between + between.T, 1))
    upper.eliminate_zeros()
    upper.sort_indices()
    firsts = np.repeat(np.arange(len(communities), dtype=np.int32), np.diff(upper.indptr))
    return (
        EdgeList(len(communities), firsts, upper.indices.astype(np.int32)),
        upper.data,
        homes @ strengths_of(graph.edges, graph.weights),
    )
