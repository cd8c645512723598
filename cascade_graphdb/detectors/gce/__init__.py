"""GCE: greedy clique expansion."""

import numpy as np

from ... import progress
from ...model.cover import Cover, Detection, Groups
from ...model.graph import EdgeList, FloatArray
from ..claims import cover_of
from ..cliques.degree_order import DegreeOrdered, order_by_degree
from ..entry import Pass
from ..ordering import ordered
from ..runtime.workers import Workers
from ..structures.adjacency import Adjacency
from .acceptance import Accepted
from .equivalent_seeds import EquivalentSeeds
from .expansion import Expander
from .seeds import seeds_of
from .weighted import WeightedExpander

_SMALL = 40
"""A community of up to this many nodes is never too large. The parts of a small network do exceed its quarter."""
_RAISES = 20
"""How often alpha may rise by a tenth."""
_ROUND = 150_000
"""The arcs that each thread should visit in a round. More would waste work on seeds that an earlier one rules out."""
_LARGEST_BATCH = 8192
_DEFAULT_SEED = 4


def run(task: Pass) -> Detection | None:
    """Make one pass of a cascade."""
    settings = task.settings
    return detect(
        task.edges,
        k=settings.k or _DEFAULT_SEED,
        alpha=task.resolution or settings.alpha,
        phi=settings.phi,
        epsilon=settings.epsilon,
        hold=task.resolution is not None,
        workers=task.workers,
        weights=task.weights,
    )


def detect(
    edges: EdgeList,
    *,
    k: int,
    alpha: float,
    phi: float,
    epsilon: float,
    hold: bool,
    workers: Workers,
    weights: FloatArray | None = None,
) -> Detection | None:
    """Grow maximal cliques into communities, each time by the neighbour that most raises k_in / (k_in + k_out)^alpha.

    Seeds have at least `k` nodes, or 3 where none is that large; with no seed at all, return None. A seed is dropped
    when a share `phi` of its nodes lie in two earlier seeds. A seed or a community is dropped when it and an earlier
    community have in common a share `epsilon` of the smaller. A community claims every edge between its members.
    With `weights`, one for each edge and all positive, k_in and k_out are sums of those.

    When a community grows past a quarter of the nodes that have an edge, and past 40 nodes, the pass starts over with
    `alpha` 0.1 higher. A seed that is so large by itself is exempt, since no alpha could help, and the pass after the
    twentieth rise stands whatever it finds. With `hold`, alpha stays as given, and the result is never None.

    >>> from cascade_graphdb.model.graph import Graph
    >>> barbell = Graph.from_ends([0, 1, 0, 2, 3, 4, 3], [1, 2, 2, 3, 4, 5, 5]).edges
    >>> found = detect(barbell, k=4, alpha=1.0, phi=0.75, epsilon=0.6, hold=False, workers=Workers(1))
    >>> found.cover.members.to_lists(), found.resolution
    ([[0, 1, 2], [3, 4, 5]], 1.0)

    Lee, Reid, McDaid and Hurley, "Detecting highly overlapping community structure by greedy clique expansion",
    arXiv:1002.1827 (2010).
    """
    by_degree, alpha = order_by_degree(edges, workers), float(alpha)
    seeds = seeds_of(by_degree, k, float(phi), workers)
    if len(seeds) == 0:
        return Detection(Cover.concatenate([]), alpha) if hold else None
    expander = _expander(by_degree, seeds, edges.node_count, workers, weights)
    graph = expander.graph
    raises, used = 0, alpha
    while True:
        limit = len(graph.nodes) if hold or raises == _RAISES else max(len(graph.nodes) // 4, _SMALL)
        communities = _communities(expander, used, float(epsilon), limit)
        if communities is not None:
            return Detection(ordered(cover_of(graph, communities, workers)), used)
        raises += 1
        used = round(alpha + raises / 10, 10)


def _expander(
    by_degree: DegreeOrdered, seeds: Groups, node_count: int, workers: Workers, weights: FloatArray | None = None
) -> Expander:
    graph = Adjacency(by_degree.nodes, by_degree.offsets, by_degree.neighbours, by_degree.edges)
    numbers = np.empty(node_count, np.int32)
    numbers[graph.nodes] = np.arange(len(graph.nodes), dtype=np.int32)
    seeds = Groups(seeds.offsets, numbers[seeds.items])
    return Expander(graph, seeds, workers) if weights is None else WeightedExpander(graph, seeds, workers, weights)


def _communities(expander: Expander, alpha: float, epsilon: float, limit: int) -> Groups | None:
    """Expand batches of seeds at once, and accept the results in order. Return None if one grows past `limit`."""
    seeds, threads = expander.seeds, expander.workers.threads
    accepted = Accepted(seeds, len(expander.graph.nodes), epsilon)
    equivalent = None if isinstance(expander, WeightedExpander) else EquivalentSeeds(expander.graph, seeds)
    cursor, batch = 0, threads
    with progress.task(f"Expanding seeds at alpha {alpha:g}", len(seeds)) as advance:
        while cursor < len(seeds):
            picks, stop = accepted.pick(cursor, batch)
            grown, work = expander.expand(picks, alpha, limit)
            settled = accepted.offer(picks, grown, limit)
            if settled is None:
                return None
            for known in equivalent.learn(picks, grown, limit) if equivalent else ():
                accepted.foresee(*known)
            if settled < len(picks):
                stop = int(picks[settled])
            advance(stop - cursor)
            fitting = settled * _ROUND * threads // (work + 1)
            cursor, batch = stop, max(threads, min(fitting, 2 * batch, _LARGEST_BATCH))
    return accepted.communities()
