"""Percolation over maximal cliques. One forest of their overlaps answers for every k."""

import numpy as np

from ...model.cover import Cover
from ...model.graph import AnyArray, EdgeList, Int32Array, Int64Array
from ..cliques import list_cliques
from ..cliques.degree_order import DegreeOrdered
from ..runtime.budget import Budget, Meter
from ..runtime.kernel import kernel
from ..runtime.pointers import prefetch, raw
from ..runtime.workers import Workers
from .assembly import Pairs, assemble
from .holders import Holders, holders_of
from .overlaps import overlap_links

_LINKS_AT_A_TIME = 2_000_000


class ByMaximalCliques:
    """The forest has a row for each clique: its parent, the highest k at which it joins that parent, and its size.

    Heavy links are merged first and paths are never shortened, so that k can only fall on the way to a root.
    """

    def __init__(
        self, edges: EdgeList, graph: DegreeOrdered, only_k: int | None, budget: Budget, workers: Workers
    ) -> None:
        self._graph, self._workers = graph, workers
        count, least = len(graph.nodes), only_k or 3
        cliques = list_cliques(graph, np.arange(count, dtype=np.int32), least, Meter(budget), workers)
        self._holders = holders_of(cliques, count, workers)
        self._degrees = np.diff(graph.offsets)
        parts = overlap_links(graph, self._holders, least - 1, (only_k or count) - 1, Meter(budget), workers)
        links = np.concatenate(list(parts))
        order = np.argsort(~links[:, 2].astype(np.uint16), kind="stable")
        forest = np.empty((len(cliques), 3), np.int32)
        forest[:, 0], forest[:, 1], forest[:, 2] = -1, 0, cliques.sizes
        self._forest = forest.ravel()
        for start in range(0, len(order), _LINKS_AT_A_TIME):
            _merge(self._forest, links.ravel(), order[start : start + _LINKS_AT_A_TIME])
        self._counted: tuple[int, Int32Array] | None = None

    def sizes(self, k: int) -> AnyArray:
        counts = self._node_counts(k)
        return counts[counts > 0]

    def cover(self, k: int) -> Cover:
        roots = np.flatnonzero(self._node_counts(k))
        numbers = np.empty(len(self._forest) // 3, np.int32)
        numbers[roots] = np.arange(len(roots))
        ranges = self._workers.split(self._holders.loads + self._holders.offsets, least=50_000, most=20_000_000)
        parts = self._workers.run(_pairs, ranges, self._graph, self._holders, self._forest, numbers, len(roots), k)
        return assemble(len(roots), [part[0] for part in parts], [part[1] for part in parts], self._workers)

    def _node_counts(self, k: int) -> Int32Array:
        """Count the nodes of each community, at the place of its root."""
        if self._counted is None or self._counted[0] != k:
            first = int(np.searchsorted(self._degrees, k - 1))
            work = self._holders.offsets[first:] - self._holders.offsets[first]
            least = max(50_000, len(self._forest) // 3)
            cuts = self._workers.split(work, least=least, most=20_000_000, per_thread=1) or [(0, 0)]
            ranges = [(first + start, first + stop) for start, stop in cuts]
            parts = self._workers.map(_node_counts, ranges, self._holders, self._forest, k)
            self._counted = k, sum(parts, next(parts))
        return self._counted[1]


def _node_counts(holders: Holders, forest: Int32Array, k: int, start: int, stop: int) -> Int32Array:
    tally = np.zeros(len(forest) // 3 * 2, np.int32)
    _count_nodes(holders, forest, k, start, stop, tally)
    return tally[::2].copy()


def _pairs(
    graph: DegreeOrdered,
    holders: Holders,
    forest: Int32Array,
    numbers: Int32Array,
    count: int,
    k: int,
    start: int,
    stop: int,
) -> tuple[Pairs, Pairs]:
    """Return the (community, node) pairs of a range of nodes, and the (community, edge) pairs of their later arcs."""
    members = np.empty((holders.offsets[stop] - holders.offsets[start], 2), np.int32)
    claims = np.empty((holders.loads[stop] - holders.loads[start], 2), np.int32)
    scratch = np.zeros(count, np.int32), np.empty(len(members), np.int32), np.zeros(2 * len(graph.nodes), np.int32)
    joined, claimed = _list(graph, holders, forest, numbers, k, *scratch, start, stop, members.ravel(), claims.ravel())
    return (members[:joined, 0].copy(), members[:joined, 1].copy()), (
        claims[:claimed, 0].copy(),
        claims[:claimed, 1].copy(),
    )


@kernel
def _merge(forest: Int32Array, links: Int32Array, order: Int64Array) -> None:
    """Join trees, the smaller under the larger. A root has minus the size of its tree for a parent."""
    rows = raw(forest)
    for link in order:
        near, far = raw(links)[3 * link], raw(links)[3 * link + 1]
        while rows[3 * near] >= 0:
            near = rows[3 * near]
        while rows[3 * far] >= 0:
            far = rows[3 * far]
        if near != far:
            if rows[3 * near] > rows[3 * far]:
                near, far = far, near
            rows[3 * near] += rows[3 * far]
            rows[3 * far], rows[3 * far + 1] = near, raw(links)[3 * link + 2] + 1


@kernel
def _count_nodes(holders: Holders, forest: Int32Array, k: int, start: int, stop: int, tally: Int32Array) -> None:
    """Write two numbers for each root: its nodes in this range, and one more than the last of them."""
    rows, cliques, counts, end = raw(forest), raw(holders.cliques), raw(tally), holders.offsets[stop]
    for node in range(start, stop):
        for entry in range(holders.offsets[node], holders.offsets[node + 1]):
            prefetch(rows, 3 * cliques[min(entry + 16, end - 1)])
            root = cliques[entry]
            if rows[3 * root + 2] >= k:
                while rows[3 * root + 1] >= k:
                    root = rows[3 * root]
                counts[2 * root] += counts[2 * root + 1] != node + 1
                counts[2 * root + 1] = node + 1


@kernel
def _list(
    graph: DegreeOrdered,
    holders: Holders,
    forest: Int32Array,
    numbers: Int32Array,
    k: int,
    heads: Int32Array,
    chain: Int32Array,
    marks: Int32Array,
    start: int,
    stop: int,
    joined: Int32Array,
    claimed: Int32Array,
) -> tuple[int, int]:
    """Write each pair once, and return how many there are of each kind.

    `heads` and `chain` string a node's cliques together by community. `marks` has two numbers for each later
    neighbour: the edge to it, and the last (community, node) pair that claimed this.
    """
    rows, cliques, bounds, members = raw(forest), raw(holders.cliques), raw(holders.bounds), raw(holders.members)
    member_count = claim_count = 0
    for node in range(start, stop):
        base, begin = holders.offsets[node], member_count
        for entry in range(base, holders.offsets[node + 1]):
            prefetch(rows, 3 * cliques[min(entry + 16, len(holders.cliques) - 1)])
            root = cliques[entry]
            if rows[3 * root + 2] >= k:
                prefetch(members, bounds[root + 1] - 1)
                while rows[3 * root + 1] >= k:
                    root = rows[3 * root]
                community = raw(numbers)[root]
                if raw(heads)[community] == 0:
                    raw(joined)[2 * member_count], raw(joined)[2 * member_count + 1] = community, graph.nodes[node]
                    member_count += 1
                raw(chain)[entry - base], raw(heads)[community] = raw(heads)[community], entry - base + 1
        if member_count == begin:
            continue
        for arc in range(graph.later[node], graph.offsets[node + 1]):
            raw(marks)[2 * raw(graph.neighbours)[arc]] = raw(graph.edges)[arc]
        for pair in range(begin, member_count):
            community = raw(joined)[2 * pair]
            link, raw(heads)[community] = raw(heads)[community], 0
            while link > 0:
                place = bounds[cliques[base + link - 1] + 1] - 1
                while members[place] > node:
                    mark = 2 * members[place]
                    if raw(marks)[mark + 1] != pair + 1:
                        raw(marks)[mark + 1] = pair + 1
                        raw(claimed)[2 * claim_count], raw(claimed)[2 * claim_count + 1] = community, raw(marks)[mark]
                        claim_count += 1
                    place -= 1
                link = raw(chain)[link - 1]
    return member_count, claim_count
