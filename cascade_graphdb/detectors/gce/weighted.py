"""Grows seeds into communities where k_in and k_out are sums of weights.

A neighbour's fitness rises with the weight of its links into the community, and falls with its *strength*, the weight
of all its edges. The neighbours stand by strength at the leaves of a tournament, which the heaviest links win. The
fittest is found from the top, past every branch that its winner's links and its lowest strength rule out.
"""

from typing import Any, NamedTuple

import numpy as np

from ...model.cover import Groups
from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Workers
from ..structures.adjacency import Adjacency
from .expansion import Expander

_MEMBER = -1.0
_NOBODY = -1


class _Weights(NamedTuple):
    of_arcs: FloatArray
    strengths: FloatArray
    leaves: Int64Array
    """Each node's place in the tournament, in which the branches of place p are 2p and 2p + 1."""
    weakest: FloatArray
    """The lowest strength under each place."""


class _Scratch(NamedTuple):
    """All that one thread needs, to grow a community and to resume it."""

    links: FloatArray
    """For each node, the weight of its links into the community, or `_MEMBER`."""
    touched: Int32Array
    winners: Int32Array
    """The node that has won each place, or `_NOBODY`."""
    pending: Int64Array
    """The places that a search has yet to look at."""
    members: Int32Array
    counts: Int64Array
    """With `sums`, the local variables of `_grow` between its calls."""
    sums: FloatArray


class WeightedExpander(Expander):
    """Expands seeds by the weight of each edge."""

    def __init__(self, graph: Adjacency, seeds: Groups, workers: Workers, weights: FloatArray) -> None:
        super().__init__(graph, seeds, workers)
        of_arcs, count = weights[graph.edges], len(graph.nodes)
        strengths = np.add.reduceat(of_arcs, graph.offsets[:-1])
        order, width = np.lexsort((graph.nodes, strengths)), 1 << count.bit_length()
        leaves, row = np.empty(count, np.int64), np.pad(strengths[order], (0, width - count), "edge")
        leaves[order] = width + np.arange(count)
        rows = [row[:: width >> depth] for depth in range(width.bit_length())]
        self._weights = _Weights(of_arcs, strengths, leaves, np.concatenate([row[:1], *rows]))

    def _new_scratch(self, room: int) -> _Scratch:
        count = len(self.graph.nodes)
        return _Scratch(
            links=np.zeros(count),
            touched=np.empty(count + 1, np.int32),
            winners=np.full(len(self._weights.weakest), _NOBODY, np.int32),
            pending=np.empty(32 * 32, np.int64),
            members=np.empty(count + room, np.int32),
            counts=np.zeros(3, np.int64),
            sums=np.zeros(2),
        )

    def _go_on(self, *arguments: Any) -> tuple[int, int]:
        return _grow(self.graph, self._weights, self.seeds.offsets, self.seeds.items, *arguments)


@kernel
def _grow(
    graph: Adjacency,
    weights: _Weights,
    seed_offsets: Int64Array,
    seed_members: Int32Array,
    picks: Int64Array,
    alpha: float,
    limit: int,
    scratch: _Scratch,
    ends: Int64Array,
    done: int,
    budget: int,
    room: int,
) -> tuple[int, int]:
    """Go on from pick number `done` for about `budget` steps. Return the picks now done, and the steps taken."""
    offsets, neighbours, of_arcs = raw(graph.offsets), raw(graph.neighbours), raw(weights.of_arcs)
    strengths, leaves, links, winners = (
        raw(weights.strengths),
        raw(weights.leaves),
        raw(scratch.links),
        raw(scratch.winners),
    )
    touched, members, counts, sums = scratch.touched, scratch.members, scratch.counts, scratch.sums
    size, linked, reached, inner, volume = counts[0], counts[1], counts[2], sums[0], sums[1]
    steps = 0
    while steps < budget and done < len(picks) and ends[done] < room:
        base, first, last = ends[done], seed_offsets[picks[done]], seed_offsets[picks[done] + 1]
        if size == 0:
            for node in seed_members[first:last]:
                members[base + size], touched[size], links[node] = node, node, _MEMBER
                size += 1
                volume += strengths[node]
            reached = size

        if linked < size:
            # As without weights, a node below this bar can't raise the fitness until it gains a link.
            bar = 0.4999 * alpha * inner / volume if alpha >= 1 else 0.0
            member, of_seed = members[base + linked], linked < last - first
            linked += 1
            steps += offsets[member + 1] - offsets[member]
            for arc in range(offsets[member], offsets[member + 1]):
                node = neighbours[arc]
                if links[node] == _MEMBER:
                    inner += of_arcs[arc] * of_seed
                    continue
                touched[reached] = node
                reached += links[node] == 0
                links[node] += of_arcs[arc]
                if winners[leaves[node]] == node or links[node] > bar * strengths[node]:
                    _replay(winners, links, leaves[node], node)
            continue

        steps += 64
        best = (
            _NOBODY if last - first <= limit < size else _fittest(graph.nodes, weights, scratch, inner, volume, alpha)
        )
        if best != _NOBODY:
            inner += 2 * links[best]
            volume += strengths[best]
            members[base + size], links[best] = best, _MEMBER
            size += 1
            _replay(winners, links, leaves[best], best)
        else:
            done += 1
            ends[done] = base + size
            for node in touched[:reached]:
                links[node], place = 0.0, leaves[node]
                while winners[place] != _NOBODY:
                    winners[place], place = _NOBODY, place >> 1
            size, linked, inner, volume = 0, 0, 0.0, 0.0
    counts[0], counts[1], counts[2], sums[0], sums[1] = size, linked, reached, inner, volume
    return done, steps


@kernel
def _replay(winners: Int32Array, links: FloatArray, place: int, node: int) -> None:
    """Replay the matches of a `node` whose links have changed, from its leaf up. A member drops out."""
    winners[place] = _NOBODY if links[node] == _MEMBER else node
    while place > 1:
        place >>= 1
        left, right = winners[2 * place], winners[2 * place + 1]
        winner = right if left == _NOBODY or (right != _NOBODY and links[right] > links[left]) else left
        if winner == winners[place] != node:
            break
        winners[place] = winner


@kernel
def _fittest(names: Int32Array, weights: _Weights, scratch: _Scratch, inner: float, volume: float, alpha: float) -> int:
    """Return the neighbour that raises the fitness most, of equals the first by name, or `_NOBODY`."""
    links, winners, pending = raw(scratch.links), raw(scratch.winners), raw(scratch.pending)
    best, fittest, pending[0], count = _NOBODY, inner / volume**alpha, 1, 1
    while count:
        count -= 1
        place = pending[count]
        node = winners[place]
        if node == _NOBODY or (inner + 2 * links[node]) / (volume + weights.weakest[place]) ** alpha < fittest:
            continue
        fitness = (inner + 2 * links[node]) / (volume + weights.strengths[node]) ** alpha
        if fitness > fittest or (fitness == fittest and best != _NOBODY and names[node] < names[best]):
            best, fittest = node, fitness
        # Only the weaker nodes, on the winner's left, can beat it.
        leaf = weights.leaves[node]
        while leaf > place:
            pending[count] = leaf - 1
            count += leaf & 1
            leaf >>= 1
    return best
