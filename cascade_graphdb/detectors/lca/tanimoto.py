"""The heavy step with weights: pairs of adjacent edges that are enough for single linkage, from a range of nodes.

A node is the vector of its weights, with their mean as its own entry. The similarity of the edges i-k and j-k is the
Tanimoto coefficient of i and j: i·j / (i·i + j·j - i·j).

Nodes that have more in common than one *centre* k are compared one by one, and are found without reading the list of
either's largest neighbour. For all others i·j is the product of the two edges' weights, which is a lower bound for the
rest. With u = i·i / weight and v = 1 / weight, that similarity is 1 / (u_i v_j + v_i u_j - 1), and the sum in it is
2 r_i r_j cosh(θ_i - θ_j), where r² = uv and θ is half the logarithm of i·i. Two edges on the same side of a third in θ,
and both lower in r, are thus more like each other than the farther is like the third. So each edge needs only its best
partner of lower r on either side, and a hub's pairs are never listed.
"""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...model.cover import offsets_of
from ...model.graph import FloatArray, Int32Array, Int64Array
from ..runtime.kernel import kernel
from ..runtime.workers import Workers
from ..structures.adjacency import Adjacency
from .merges import Merges, in_runs

GRAIN = 1e12
"""Similarities are rounded to this many parts, so that equal ones stay equal whatever the order of their sums."""


class _Vectors(NamedTuple):
    weights: FloatArray
    """One for each arc."""
    means: FloatArray
    squares: FloatArray
    """Each node's product with itself."""
    paths: Int64Array
    """For each node, a bound on the paths of one or two steps that are followed from all the nodes before it."""


def weighted_candidates(graph: Adjacency, weights: FloatArray, workers: Workers) -> Iterable[Merges]:
    """Yield the candidate merges of a graph whose nodes go by degree, given each edge's weight."""
    weights, degrees, firsts = weights[graph.edges], np.diff(graph.offsets), graph.offsets[:-1]
    means = np.add.reduceat(weights, firsts) / degrees
    reach = degrees[graph.neighbours]
    paths = offsets_of(np.add.reduceat(reach, firsts) - reach[graph.offsets[1:] - 1] + degrees)
    vectors = _Vectors(weights, means, np.add.reduceat(weights**2, firsts) + means**2, paths)
    ranges = workers.split(paths, least=200_000, most=2_000_000, spread=True)
    found = workers.map(_merges, ranges, graph, vectors, description="Comparing edges", spread=True)
    return chain.from_iterable(found)


def _merges(graph: Adjacency, vectors: _Vectors, start: int, stop: int) -> list[Merges]:
    room = 2 * int(vectors.paths[stop] - vectors.paths[start])
    similarities, pairs = np.empty(room), np.empty(room, np.int64)
    found = _close_pairs(graph, vectors, similarities, pairs, start, stop)
    parts = [in_runs(similarities[:found], pairs[:found])]

    first, last = graph.offsets[start], graph.offsets[stop]
    centres = np.repeat(np.arange(start, stop), np.diff(graph.offsets[start : stop + 1]))
    arcs = first + np.lexsort((vectors.squares[graph.neighbours[first:last]], centres))
    u, v = vectors.squares[graph.neighbours[arcs]] / vectors.weights[arcs], 1 / vectors.weights[arcs]
    ranks = np.empty(len(arcs), np.int64)
    ranks[np.argsort(u * v, kind="stable")] = np.arange(len(arcs))
    for step, rising, falling in (1, u, v), (-1, v, u):
        order = np.arange(len(arcs))[::step]
        columns = centres[order], graph.edges[arcs[order]], ranks[order], rising[order], falling[order]
        found = _best_partners(*columns, similarities, pairs)
        parts.append(in_runs(similarities[:found], pairs[:found]))
    return parts


@kernel
def _close_pairs(
    graph: Adjacency, vectors: _Vectors, similarities: FloatArray, pairs: Int64Array, start: int, stop: int
) -> int:
    """Pair the edges of each node with those of the earlier nodes that have more than one node in common with it."""
    _, offsets, neighbours, edges = graph
    weights, means, squares, _ = vectors
    # By partner: the product, which then becomes the similarity, and the number of nodes in common.
    products, common, partners = np.zeros(stop), np.zeros(stop, np.int32), np.empty(stop + 1, np.int32)
    found = 0
    for node in range(start, stop):
        last, count = offsets[node + 1] - 1, 0
        for arc in range(offsets[node], last + 1):
            centre = neighbours[arc]
            if centre < node:
                partners[count] = centre
                count += common[centre] == 0
                common[centre] += 2
                products[centre] += weights[arc] * (means[node] + means[centre])
            onward = offsets[centre]
            while arc < last and neighbours[onward] < node:
                other = partners[count] = neighbours[onward]
                count += common[other] == 0
                common[other] += 1
                products[other] += weights[arc] * weights[onward]
                onward += 1

        for other in partners[:count]:
            back = _arc_to(neighbours, offsets[other], offsets[other + 1], neighbours[last])
            product = products[other] + (weights[last] * weights[back] if back >= 0 else 0.0)
            products[other] = np.rint(product / (squares[node] + squares[other] - product) * GRAIN) / GRAIN
            if back >= 0:
                common[other] += 1
                similarities[found], pairs[found] = products[other], np.int64(edges[last]) << 32 | edges[back]
                found += 1
        for arc in range(offsets[node], last):
            onward = offsets[neighbours[arc]]
            while neighbours[onward] < node:
                other = neighbours[onward]
                similarities[found], pairs[found] = products[other], np.int64(edges[arc]) << 32 | edges[onward]
                found += common[other] > 1
                onward += 1
        for other in partners[:count]:
            products[other], common[other] = 0.0, 0
    return found


@kernel
def _arc_to(neighbours: Int32Array, low: int, high: int, node: int) -> int:
    """Return the arc of a range that leads to `node`, or -1."""
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if neighbours[middle] <= node else (low, middle)
    return low if neighbours[low] == node else -1


@kernel
def _best_partners(
    centres: Int64Array,
    edges: Int32Array,
    ranks: Int64Array,
    u: FloatArray,
    v: FloatArray,
    similarities: FloatArray,
    pairs: Int64Array,
) -> int:
    """Pair each arc with the best of its centre's earlier arcs of lower rank. Within a centre, u / v ascends.

    An arc is beaten by any later one of lower rank, so the contenders are a stack. The best is a corner of their lower
    convex hull in (u, v). A push changes one place of the hull and its size, which the pop puts back.
    """
    hull, stack = np.zeros(len(u), np.int64), np.empty((len(u), 4), np.int64)
    size = depth = found = 0
    for arc in range(len(u)):
        while depth and (ranks[stack[depth - 1, 0]] > ranks[arc] or centres[stack[depth - 1, 0]] != centres[arc]):
            depth -= 1
            size, hull[stack[depth, 2]] = stack[depth, 1], stack[depth, 3]
        if size:
            low, high = 0, size - 1
            while low < high:
                middle = (low + high) >> 1
                near, far = hull[middle], hull[middle + 1]
                better = u[arc] * (v[far] - v[near]) + v[arc] * (u[far] - u[near]) < 0
                low, high = (middle + 1, high) if better else (low, middle)
            best = hull[low]
            similarities[found] = np.rint(GRAIN / (u[arc] * v[best] + v[arc] * u[best] - 1)) / GRAIN
            pairs[found] = np.int64(edges[arc]) << 32 | edges[best]
            found += 1

        place, on_hull = size, size == 0 or v[arc] < v[hull[size - 1]]
        low = 1
        while on_hull and low < place:
            middle = (low + place) >> 1
            near, far = hull[middle - 1], hull[middle]
            convex = (u[far] - u[near]) * (v[arc] - v[far]) > (v[far] - v[near]) * (u[arc] - u[far])
            low, place = (middle + 1, place) if convex else (low, middle)
        stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = arc, size, place, hull[place]
        depth += 1
        if on_hull:
            hull[place], size = arc, place + 1
    return found
