"""Flow: the two-level map equation."""

from threading import Event

import numpy as np

from ...model.cover import Cover, Detection, Groups
from ...model.graph import EdgeList, FloatArray, Int32Array
from ..entry import Pass
from ..ordering import ordered
from ..runtime.workers import Workers
from ..structures.adjacency import adjacency_of
from .levels import Level, first_level, merged
from .moves import description_length
from .search import Effort, Partition, trial


def run(task: Pass) -> Detection | None:
    """Make one pass of a cascade. Each module claims the edges between its members.

    After the first iteration, a single module is only all that is left, and no finding.
    """
    edges = task.edges
    members, length = modules(edges, task.weights, task.workers, thorough=True)
    if len(members) == 1 and not task.first:
        return None
    homes = np.full(edges.node_count, -1)
    homes[members.items] = members.owners()
    owners = homes[edges.sources]
    inner = np.flatnonzero((owners >= 0) & (owners == homes[edges.targets]))
    claims = Groups.of_pairs(len(members), owners[inner], inner)
    claiming = np.flatnonzero(claims.sizes)
    return Detection(ordered(Cover(members.select(claiming), claims.select(claiming))), length)


def modules(edges: EdgeList, weights: FloatArray | None, workers: Workers, *, thorough: bool) -> tuple[Groups, float]:
    """Find the partition that gives a random walk the shortest description.

    Return its modules of two nodes or more, and the description length in bits. `weights` are positive, one for each
    edge. A search that is not `thorough` is for seeds: it does less work, and keeps the modules that it has found even
    where the connected components would give a shorter description.

    >>> from cascade_graphdb.model.graph import Graph
    >>> barbell = Graph.from_ends([0, 0, 1, 2, 3, 3, 4], [1, 2, 2, 3, 4, 5, 5]).edges
    >>> found, bits = modules(barbell, None, Workers(1), thorough=True)
    >>> sorted(found.to_lists()), round(bits, 3)
    ([[0, 1, 2], [3, 4, 5]], 2.321)

    Rosvall and Bergstrom, "Maps of random walks on complex networks reveal community structure", PNAS 105, 1118 (2008).
    """
    if len(edges.sources) == 0:
        return Groups.of([]), 0.0
    graph = adjacency_of(edges, workers)
    network = first_level(graph, weights)
    effort, given_up = _effort(len(edges.sources), thorough), Event()
    try:
        trials = [(seed, seed + 1) for seed in range(effort.trials)]
        best = min(filter(None, workers.map(_try, trials, network, effort, given_up)), key=lambda found: found.length)
    finally:
        given_up.set()
    if thorough:
        components = _components(network)
        length = description_length(network, merged(network, components))
        if length <= best.length:
            best = Partition(components, length)
    found = Groups.of_pairs(int(best.labels.max()) + 1, best.labels, graph.nodes)
    return found.select(np.flatnonzero(found.sizes > 1)), best.length


def _effort(edge_count: int, thorough: bool) -> Effort:
    """Small networks get more trials: theirs are cheap, and differ more."""
    if thorough:
        return Effort(
            min(max(600_000 // edge_count, 2), 12), rounds=min(max(2_000_000 // edge_count, 2), 12), sweeps=20
        )
    return Effort(min(max(200_000 // edge_count, 1), 6), rounds=min(400_000 // edge_count, 3), sweeps=4)


def _try(network: Level, effort: Effort, given_up: Event, seed: int, _: int) -> Partition | None:
    steps = trial(network, effort, seed)
    try:
        while not given_up.is_set():
            next(steps)
    except StopIteration as end:
        return end.value
    return None


def _components(network: Level) -> Int32Array:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    matrix = csr_array((network.weights, network.neighbours, network.offsets), shape=(len(network.volumes),) * 2)
    return connected_components(matrix, connection="strong")[1].astype(np.int32)
