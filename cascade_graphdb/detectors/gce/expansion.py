"""Grows seeds into communities, each without regard to the others.

Among the neighbours with the same number of links into a community, the fittest is that of the lowest degree. The
nodes are numbered by degree, so one heap of node numbers for each count of links yields all the contenders. A node
that gains a link also stays in its old heap, where it can't beat its own new entry.
"""

import threading
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import numpy as np

from ...model.cover import Groups, offsets_of
from ...model.graph import Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.pointers import raw
from ..runtime.workers import Workers
from ..structures.adjacency import Adjacency

_SLICE = 2_000_000
"""The steps after which a kernel returns to Python, even in the middle of a community."""
_ROOM = 250_000
"""The members after which a range of seeds is cut short, to bound memory."""
_MEMBER = -1


class _Scratch(NamedTuple):
    """All that one thread needs, to grow a community and to resume it."""

    links: Int32Array
    """For each node, its links into the community, or `_MEMBER`."""
    touched: Int32Array
    """The nodes whose `links` are not 0."""
    heaps: Int32Array
    heap_starts: Int64Array
    """Where the heap for each count of links begins. It has room for every node of at least that degree."""
    heap_sizes: Int32Array
    members: Int32Array
    """Those of the finished communities, and then those of the growing one."""
    state: Int64Array
    """The local variables of `_grow`, between its calls."""


class Expander:
    """Expands the `seeds` of a graph whose nodes are numbered by degree."""

    def __init__(self, graph: Adjacency, seeds: Groups, workers: Workers) -> None:
        self.graph, self.seeds, self.workers = graph, seeds, workers
        self._degrees = np.diff(graph.offsets).astype(np.int32)
        reaching = np.cumsum(np.bincount(self._degrees)[::-1])[::-1]
        reaching[0] = 0
        self._heap_starts = offsets_of(reaching)
        self._idle: SimpleQueue[Any] = SimpleQueue()
        self._abandoned = threading.Event()

    def expand(self, picks: Int64Array, alpha: float, limit: int) -> tuple[Groups, int]:
        """Return the unsorted communities of one or more of the first `picks`, and the steps that they took.

        A community stops as soon as it grows past `limit`, unless its seed was already past it.
        """
        if len(picks) == 0:
            return Groups.concatenate([]), 0
        ranges = self.workers.split(np.arange(len(picks) + 1), least=1, most=len(picks), per_thread=2)
        try:
            results = self.workers.run(self._expand_range, ranges, picks, alpha, limit)
        except BaseException:
            self._abandoned.set()
            raise
        parts, work = [], 0
        for (start, stop), (grown, steps) in zip(ranges, results, strict=True):
            parts.append(grown)
            work += steps
            if len(grown) < stop - start:
                break
        return Groups.concatenate(parts), work

    def _expand_range(self, picks: Int64Array, alpha: float, limit: int, start: int, stop: int) -> tuple[Groups, int]:
        scratch, ends = self._scratch(), np.zeros(stop - start + 1, np.int64)
        done = work = 0
        while done < stop - start and ends[done] < _ROOM and not self._abandoned.is_set():
            done, steps = self._go_on(picks[start:stop], alpha, limit, scratch, ends, done, _SLICE, _ROOM)
            work += steps
        grown = Groups(ends[: done + 1], scratch.members[: ends[done]].copy())
        if not self._abandoned.is_set():
            self._idle.put(scratch)
        return grown, work

    def _go_on(self, *arguments: Any) -> tuple[int, int]:
        return _grow(self.graph, self._degrees, self.seeds.offsets, self.seeds.items, *arguments)

    def _scratch(self) -> Any:
        try:
            return self._idle.get_nowait()
        except Empty:
            return self._new_scratch(_ROOM)

    def _new_scratch(self, room: int) -> Any:
        count, starts = len(self._degrees), self._heap_starts
        return _Scratch(
            links=np.zeros(count, np.int32),
            touched=np.empty(count + 1, np.int32),
            heaps=np.empty(starts[-1], np.int32),
            heap_starts=starts,
            heap_sizes=np.zeros(len(starts), np.int32),
            members=np.empty(count + room, np.int32),
            state=np.zeros(6, np.int64),
        )


@kernel
def _grow(
    graph: Adjacency,
    node_degrees: Int32Array,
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
    names, offsets, neighbours, degrees = raw(graph.nodes), raw(graph.offsets), raw(graph.neighbours), raw(node_degrees)
    links, touched, members, state = raw(scratch.links), raw(scratch.touched), raw(scratch.members), raw(scratch.state)
    heaps, heap_starts, heap_sizes = raw(scratch.heaps), raw(scratch.heap_starts), raw(scratch.heap_sizes)
    size, linked, inner, volume, reached, top = state[0], state[1], state[2], state[3], state[4], state[5]
    steps = 0
    while steps < budget and done < len(picks) and ends[done] < room:
        base, first, last = ends[done], seed_offsets[picks[done]], seed_offsets[picks[done] + 1]
        if size == 0:
            for place in range(first, last):
                node = seed_members[place]
                members[base + size], touched[size], links[node] = node, node, _MEMBER
                size += 1
                volume += degrees[node]
            inner, reached = size * (size - 1), size

        if linked < size:
            # From alpha = 1 up, a node can raise the fitness only if links / degree > alpha * inner / (2 * volume),
            # and that bar never falls. It is set a little lower, to be safe from rounding.
            bar = 0.4999 * alpha * inner / volume if alpha >= 1 else 0.0
            member = members[base + linked]
            linked += 1
            steps += degrees[member]
            for arc in range(offsets[member], offsets[member + 1]):
                node = neighbours[arc]
                count = links[node] + 1
                touched[reached] = node
                reached += count == 1
                links[node] = count - (count == 0)
                if count > bar * degrees[node]:
                    _push(heaps, heap_starts[count], heap_sizes[count], node)
                    heap_sizes[count] += 1
                    top = max(top, count)
            continue

        best, fittest, lowest = -1, inner / float(volume) ** alpha, 1 << 31
        steps += top + 1
        for count in range(0 if last - first <= limit < size else top, 0, -1):
            start = heap_starts[count]
            while heap_sizes[count] > 0 and degrees[heaps[start]] < lowest:
                node = heaps[start]
                if links[node] == _MEMBER:
                    heap_sizes[count] -= 1
                    _pop(heaps, start, heap_sizes[count])
                    continue
                lowest = degrees[node]
                fitness = (inner + 2 * count) / float(volume + lowest) ** alpha
                if fitness > fittest or (fitness == fittest and best >= 0 and names[node] < names[best]):
                    best, fittest = node, fitness

        if best >= 0:
            inner += 2 * links[best]
            volume += degrees[best]
            members[base + size], links[best] = best, _MEMBER
            size += 1
        else:
            done += 1
            ends[done] = base + size
            for place in range(reached):
                links[touched[place]] = 0
            for count in range(top + 1):
                heap_sizes[count] = 0
            size = linked = volume = top = 0
    state[0], state[1], state[2], state[3], state[4], state[5] = size, linked, inner, volume, reached, top
    return done, steps


@kernel
def _push(heaps: Int32Array, start: int, size: int, node: int) -> None:
    """Add a node to the heap of `size` nodes at `start`."""
    hole = size
    while hole > 0 and heaps[start + ((hole - 1) >> 1)] > node:
        heaps[start + hole] = heaps[start + ((hole - 1) >> 1)]
        hole = (hole - 1) >> 1
    heaps[start + hole] = node


@kernel
def _pop(heaps: Int32Array, start: int, size: int) -> None:
    """Remove the lowest node from the heap at `start`, which leaves `size`."""
    node, hole = heaps[start + size], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += heaps[start + child + 1] < heaps[start + child]
        if heaps[start + child] >= node:
            break
        heaps[start + hole] = heaps[start + child]
        hole = child
    heaps[start + hole] = node
