"""Cutting a network into shards that divide few communities, while holding only a chunk of its edges at a time.

Nodes gather into clusters by modularity. Those join along their strongest ties, and are packed into the shards.
"""

import heapq
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...model.cover import Groups
from ...model.graph import AnyArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..structures.disjoint_sets import find_root, join_roots, singletons
from ..structures.ranked_graph import scrambled

SWEEPS = 15
TIES = 4
"""How many of a cluster's ties are kept from each chunk."""
HALO_SHARE, HALO_LINKS = 0.1, 10
"""A shard also sees a node with this share of its edges in one of its clusters, or this many, and at least two.

Edges that are scattered over the shard say nothing of a community, and such nodes would only blur its picture.
"""
_SLACK = 1.05


class Cut(NamedTuple):
    homes: Int32Array
    """The shard of each node."""
    halos: Groups
    """The nodes of others that each shard sees too."""
    degrees: Int64Array


def cut(chunks: Callable[[], Iterable[Groups]], shards: int) -> Cut:
    """`chunks` gives the neighbours of all nodes in order, some nodes at a time, as often as it is called."""
    degrees = np.concatenate([np.empty(0, np.int64), *(chunk.sizes for chunk in chunks())])
    share = degrees.sum() / shards
    labels = np.arange(len(degrees), dtype=np.int32)
    _gather(chunks, labels, degrees, share / 2, SWEEPS)
    volumes, groups = np.bincount(labels, degrees, len(labels)), singletons(len(labels))
    _join(*_strongest_ties(chunks, labels, volumes), groups, volumes, share / 2)
    sides = _packed(volumes, shards)[groups]
    homes = sides[labels]
    _gather(chunks, homes, degrees, _SLACK * share, 2)
    return Cut(homes, _halos(chunks, labels, sides, homes, shards), degrees)


def _gather(
    chunks: Callable[[], Iterable[Groups]], labels: Int32Array, degrees: Int64Array, most: float, sweeps: int
) -> None:
    volumes = np.bincount(labels, degrees).astype(np.float64)
    links, met = np.zeros(len(volumes), np.int32), np.empty(degrees.max(initial=0) + 1, np.int32)
    for _ in range(sweeps):
        first = moved = 0
        for chunk in chunks():
            moved += _move(first, chunk.offsets, chunk.items, labels, volumes, float(degrees.sum()), most, links, met)
            first += len(chunk)
        if 200 * moved <= len(labels):
            return


def _tallies(chunks: Callable[[], Iterable[Groups]], near: AnyArray, far: AnyArray) -> Iterable[tuple[AnyArray, ...]]:
    """Yield for each chunk the pairs of a node's `near` value and its neighbour's `far` one, with their counts."""
    first = 0
    for chunk in chunks():
        keys, counts = np.unique(
            near[first + chunk.owners()].astype(np.int64) << 31 | far[chunk.items], return_counts=True
        )
        first += len(chunk)
        yield *np.divmod(keys, 2**31), counts


def _strongest_ties(
    chunks: Callable[[], Iterable[Groups]], labels: Int32Array, volumes: AnyArray
) -> tuple[Int32Array, Int32Array]:
    """Return pairs of clusters, the most tied for their volumes first."""
    found = [(labels[:0], labels[:0], np.empty(0, np.float32))]
    for own, other, counts in _tallies(chunks, labels, labels):
        ties = np.where(own == other, 0, counts / np.sqrt(volumes[own] * volumes[other]))
        best = np.lexsort((-ties, own))[np.arange(len(own)) - np.searchsorted(own, own) < TIES]
        best = best[ties[best] > 0]
        found.append((own[best].astype(np.int32), other[best].astype(np.int32), ties[best].astype(np.float32)))
    firsts, seconds, strengths = map(np.concatenate, zip(*found, strict=True))
    found.clear()
    order = np.argsort(-strengths, kind="stable")
    return firsts[order], seconds[order]


def _packed(volumes: AnyArray, shards: int) -> Int32Array:
    """Give each group, the largest first, to the shard that has least."""
    homes, loads = np.zeros(len(volumes), np.int32), [(0.0, shard) for shard in range(shards)]
    for group in np.argsort(-volumes, kind="stable")[: np.count_nonzero(volumes)].tolist():
        load, homes[group] = loads[0]
        heapq.heapreplace(loads, (load + volumes[group], loads[0][1]))
    return homes


def _halos(
    chunks: Callable[[], Iterable[Groups]], labels: Int32Array, sides: Int32Array, homes: Int32Array, shards: int
) -> Groups:
    """`labels` gives each node's cluster, and `sides` each cluster's shard."""
    found = [(np.empty(0, np.int32),) * 2]
    for nodes, clusters, counts in _tallies(chunks, np.arange(len(homes), dtype=np.int32), labels):
        places = nodes - nodes[:1].sum()
        enough = np.clip(HALO_SHARE * np.bincount(places, counts)[places], 2, HALO_LINKS)
        seen = (counts >= enough) & (sides[clusters] != homes[nodes])
        found.append((sides[clusters[seen]], nodes[seen].astype(np.int32)))
    return Groups.of_pairs(shards, *map(np.concatenate, zip(*found, strict=True)))


@kernel
def _move(
    first: int,
    offsets: Int64Array,
    neighbours: Int32Array,
    labels: Int32Array,
    volumes: AnyArray,
    total: float,
    most: float,
    links: Int32Array,
    met: Int32Array,
) -> int:
    """Give each node the label that raises modularity most, of those with room for it. Count those that move."""
    moved = 0
    for place in range(len(offsets) - 1):
        node, degree, count = first + place, offsets[place + 1] - offsets[place], 0
        for arc in range(offsets[place], offsets[place + 1]):
            met[count] = label = labels[neighbours[arc]]
            count += links[label] == 0
            links[label] += 1
        best = own = labels[node]
        volumes[own] -= degree
        top = links[own] - degree * volumes[own] / max(total, 1.0) + 1e-9
        for label in met[:count]:
            # A hash breaks ties, since the order of the ids would make one label run through the network.
            luck = 1e-10 * (scrambled(np.uint64(node << 32 | label)) >> np.uint64(54)) / 1024
            score, links[label] = links[label] - degree * volumes[label] / total + luck, 0
            if score > top and volumes[label] + degree <= most:
                best, top = label, score
        labels[node], moved = best, moved + (best != own)
        volumes[best] += degree
    return moved


@kernel
def _join(firsts: Int32Array, seconds: Int32Array, sets: Int32Array, volumes: AnyArray, most: float) -> None:
    """Join the pairs in turn where they fit. Each entry of `sets` ends as its root, and only roots keep a volume."""
    for pair in range(len(firsts)):
        first, second = find_root(sets, firsts[pair]), find_root(sets, seconds[pair])
        together = volumes[first] + volumes[second]
        if first != second and together <= most:
            volumes[first] = volumes[second] = 0
            volumes[join_roots(sets, first, second)] = together
    for item in range(len(sets)):
        if sets[item] >= 0:
            sets[item] = find_root(sets, item)
    for item in range(len(sets)):
        if sets[item] < 0:
            sets[item] = item
