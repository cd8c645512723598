"""A cascade in shards: each finds its own communities, and those that meet at a boundary are joined."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...detectors.runtime.workers import Workers
from ...measures.inside import components_of, inside, pieces_of
from ...measures.nesting import parents_of
from ...model.cover import Groups, Refined
from ...model.graph import AnyArray, BoolArray, EdgeList, Graph, Int64Array
from ...model.settings import Settings
from ...model.summary import Iteration
from ..weights import used_weights
from .loop import run_cascade
from .stages import Held
from .state import CascadeState

if TYPE_CHECKING:
    from ...detectors.auto.cutting import Cut

CHUNK_NODES = 50_000
"""The cut looks at the edges of this many nodes at a time."""
OWN_SHARE = 0.3
"""A shard leaves to the others a community of which it has less than this share."""
FEW_EDGES = 12
"""A node with most of its edges out of a shard's sight must hang on by three, or by two if it has no more than this."""
SAME_SHARE = 0.5
"""Communities of two shards are one if they have this share of the smaller in common."""


class Found(NamedTuple):
    """Communities, by the node numbers of the whole network."""

    communities: Refined
    shards: Int64Array
    """The shard that answers for each."""

    def history(self, settings: Settings) -> list[Iteration]:
        """Return the iterations, which are yet to be counted."""
        numbers = range(1, self.communities.iterations.max(initial=0) + 1)
        return [Iteration(number, settings.stages[0].name, None) for number in numbers]


def shard_count(settings: Settings) -> int:
    return settings.to_dict().get("shards") or 1


def run_analysis(
    state: CascadeState, settings: Settings, workers: Workers, *, held: Sequence[Held] = (), limit: int | None = None
) -> bool:
    """Do what `run_cascade` does, in shards if the settings ask for them. This process works on each in turn."""
    graph = state.graph
    if shard_count(settings) == 1 or not graph.edge_count:
        return run_cascade(state, settings, workers, held=held, limit=limit)
    from ...detectors.auto.cutting import cut

    def chunks() -> Iterator[Groups]:
        neighbours = Groups(graph.adjacency.indptr.astype(np.int64), graph.adjacency.indices.astype(np.int32))
        for first in range(0, graph.node_count, CHUNK_NODES):
            yield neighbours.select(np.arange(first, min(first + CHUNK_NODES, graph.node_count)))

    parts = cut(chunks, shard_count(settings))
    views = (view_of(parts, shard) for shard in range(shard_count(settings)))
    found = joined(
        [find_in_shard(induced(graph, view[0]), *view, settings, workers) for view in views], graph.node_count
    )
    history = found.history(settings)
    state.record_all(history[:limit], found.communities, used_weights(graph, settings))
    return len(state.history) >= len(history)


def view_of(parts: Cut, shard: int) -> tuple[AnyArray, BoolArray, AnyArray]:
    """Return the nodes that a shard sees, which of them are its own, and their degrees in the whole network."""
    nodes = np.union1d(np.flatnonzero(parts.homes == shard), parts.halos[shard]).astype(np.int32)
    return nodes, parts.homes[nodes] == shard, parts.degrees[nodes].astype(np.int32)


def induced(graph: Graph, nodes: AnyArray) -> Graph:
    """Return the graph among these ascending nodes."""
    numbers = np.full(graph.node_count, -1, np.int32)
    numbers[nodes] = np.arange(len(nodes))
    sources, targets = numbers[graph.edges.sources], numbers[graph.edges.targets]
    kept = (sources >= 0) & (targets >= 0)
    weights = None if graph.weights is None else graph.weights[kept]
    return Graph(graph.node_ids[nodes], EdgeList(len(nodes), sources[kept], targets[kept]), weights)


def find_in_shard(
    graph: Graph, nodes: AnyArray, own: BoolArray, degrees: AnyArray, settings: Settings, workers: Workers
) -> Refined:
    """Run a cascade on what a shard sees."""
    state = CascadeState(graph)
    run_cascade(state, settings, workers)
    members = state.members()
    links, items, few = inside(graph.edges, members).degrees, members.items, degrees <= FEW_EDGES
    firm = (2 * graph.edges.degrees()[items] >= degrees[items]) | (links > 2) | (links == 2) & few[items]
    members, sources = pieces_of(graph.edges, Groups.of_pairs(len(members), members.owners()[firm], items[firm]))
    kept = np.flatnonzero((members.holding(own) >= OWN_SHARE * members.sizes) & (members.sizes > 1))
    return state.refined().select(sources[kept])._replace(members=members.select(kept).renumbered(nodes))


def joined(parts: Sequence[Refined], node_count: int) -> Found:
    """Join each community to its closest match among the larger ones of other shards. Order all as a cascade does."""
    members, iterations, evidence = Refined.concatenate(parts)
    shards = np.repeat(np.arange(len(parts)), [len(part.members) for part in parts])
    matrix, sizes = members.to_matrix(node_count), members.sizes
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    pairs = [np.empty((2, 0), np.int32)]
    for shard in range(len(parts)):
        own, others = np.flatnonzero(shards == shard), np.flatnonzero(shards != shard)
        common = (matrix[others] @ matrix[own].T).tocoo()
        small, large, shared = own[common.col], others[common.row], common.data
        # A hidden group may lie within a much larger community, and is not the same for that.
        least = SAME_SHARE * sizes[np.where(iterations[small] > 1, large, small)]
        alike = np.flatnonzero((ranks[large] < ranks[small]) & (shared >= np.maximum(least, 2)))
        alike = alike[np.lexsort((ranks[large[alike]], -shared[alike] / sizes[large[alike]], small[alike]))]
        closest = alike[np.unique(small[alike], return_index=True)[1]]
        pairs.append(np.array([small[closest], large[closest]], np.int32))
    merged = components_of(EdgeList(len(members), *np.concatenate(pairs, axis=1))) if len(members) else ranks
    count = int(merged.max(initial=-1)) + 1
    members = Groups.of_pairs(count, merged[members.owners()], members.items)
    earliest, largest, best = (
        np.full(count, iterations.max(initial=0)),
        np.full(count, len(ranks)),
        np.full(count, -np.inf),
    )
    np.minimum.at(earliest, merged, iterations)
    np.minimum.at(largest, merged, ranks)
    np.maximum.at(best, merged, evidence)
    order, owners = np.lexsort((largest, -members.sizes, earliest)), shards[np.argsort(ranks)[largest]]
    found = Refined(members, np.unique(earliest, return_inverse=True)[1] + 1, best).select(order)
    parents = parents_of(found.members, found.iterations, node_count)
    return Found(found, owners[order][np.where(parents < 0, np.arange(count), parents)])
