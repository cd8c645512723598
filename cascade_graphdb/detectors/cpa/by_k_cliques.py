"""Percolation over the cliques of one size, for graphs whose maximal cliques are too many to list."""

import numpy as np

from ...model.cover import Cover
from ...model.graph import AnyArray, EdgeList, Int32Array, Int64Array, run_starts
from ..cliques.degree_order import DegreeOrdered
from ..runtime.budget import Budget, Meter
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Workers
from .assembly import assemble
from .faces import joined_faces
from .trie import Trie, deepened, locate, parent_ranges, trace, trie_of_edges


class ByKCliques:
    """Each k builds on the cliques that were listed for the one before, and all share one budget."""

    def __init__(
        self, edges: EdgeList, graph: DegreeOrdered, only_k: int | None, budget: Budget, workers: Workers
    ) -> None:
        self._edges, self._graph, self._meter, self._workers = edges, graph, Meter(budget), workers
        self._trie = trie_of_edges(graph)
        self._covers: dict[int, Cover] = {}

    def sizes(self, k: int) -> AnyArray:
        return self.cover(k).members.sizes

    def cover(self, k: int) -> Cover:
        if k not in self._covers:
            self._covers[k] = self._percolate(k)
        return self._covers[k]

    def _percolate(self, k: int) -> Cover:
        graph, workers = self._graph, self._workers
        while len(self._trie.levels) < k and self._trie.levels[-1] > self._trie.levels[-2]:
            self._trie = deepened(graph, self._trie, self._meter, workers)
        trie = self._trie
        if len(trie.levels) < k or trie.levels[k - 1] == trie.levels[k - 2]:
            return Cover.concatenate([])
        sets = joined_faces(graph, trie, k, self._meter, workers)
        roots = np.flatnonzero(sets < -1)
        ranges = parent_ranges(trie, k - 2, 20_000_000 // k**2 + 1, workers)
        claims = workers.run(_claims, ranges, graph, trie, sets, roots, k - 2, description="Claiming edges")
        members = [(owners, ends[edges]) for owners, edges in claims for ends in self._edges[1:]]
        return assemble(len(roots), members, claims, workers)


def _claims(
    graph: DegreeOrdered, trie: Trie, sets: Int32Array, roots: Int64Array, size: int, start: int, stop: int
) -> tuple[AnyArray, AnyArray]:
    """Return the (community, edge) pairs of the children of a range of cliques."""
    keys = np.empty(int(trie.children[stop] - trie.children[start]) * size * (size + 1) // 2, np.int64)
    path, claimers = np.full(size, -1, np.int32), np.zeros(len(graph.neighbours), np.int32)
    keys = np.sort(keys[: _list_claims(graph, trie, sets, path, claimers, start, stop, keys)])
    keys = keys[run_starts(keys)]
    return np.searchsorted(roots, keys >> 31).astype(np.int32), (keys & (2**31 - 1)).astype(np.int32)


@kernel
def _list_claims(
    graph: DegreeOrdered,
    trie: Trie,
    sets: Int32Array,
    path: Int32Array,
    claimers: Int32Array,
    start: int,
    stop: int,
    keys: Int64Array,
) -> int:
    """Write (root, edge) keys, and return how many. `claimers` has one more than the last root that took each arc."""
    lasts, children, parents = raw(trie.lasts), raw(trie.children), raw(sets)
    size, used = len(path), 0
    for core in range(start, stop):
        previous = -1
        for child in range(children[core], children[core + 1]):
            root = child - trie.levels[size]
            if parents[root] == -1:
                continue
            while parents[root] >= 0:
                root = parents[root]
            if previous < 0:
                trace(trie, core, size, path)
            for level in range(size if root == previous else 1, size + 1):
                far = lasts[child if level == size else path[level]]
                for earlier in range(level):
                    near = lasts[path[earlier]]
                    arc = locate(graph.neighbours, graph.later[near], graph.offsets[near + 1], far)
                    if raw(claimers)[arc] != root + 1:
                        raw(claimers)[arc], raw(keys)[used] = root + 1, root << 31 | graph.edges[arc]
                        used += 1
            previous = root
    return used
