"""One community in hand, beside all the others: its edges, its fit, what it saves, and who joins or leaves it.

The model must not hold the community while it is worked on. `lay` puts it in or takes it out.
"""

import math
from typing import NamedTuple

import numpy as np

from ...model.graph import AnyArray, FloatArray, Int32Array, Int64Array
from ..runtime.kernel import uncounted_kernel, whole
from ..runtime.pointers import raw
from .length import Fit, Model, Sums, cost_of, edge_gain, factor_of, mass_of, with_node

ROUNDING = 1e-7
"""A change of the length below this may be an error of rounding."""
_SEARCH_STEPS = 12
"""About what it costs to find one neighbour by bisection, in arcs that could be read in a row."""
_HUB = 200
"""The neighbours of a member with this many for each member are not worth listing."""


class Hand(NamedTuple):
    """Room for one community. Its `size` members come first, and so do its `count` inner edges."""

    members: Int32Array
    places: Int32Array
    """Each node's place among the members, or -1."""
    edges: Int64Array
    near: Int32Array
    far: Int32Array
    """The places of each inner edge's ends."""
    products: FloatArray
    """θ_i θ_j of each."""
    met: Int32Array
    ties: FloatArray
    """For each node: its edges to members, and the sum of those members' θ. All 0 between calls."""
    values: FloatArray
    sets: Int32Array
    tally: Int64Array


def hand_for(model: Model) -> Hand:
    """Most of this room is never touched, and so takes no memory."""
    nodes, edges = len(model.homes), len(model.unjoined) + len(model.homes) + 1
    members, met, sets = np.empty((3, nodes + 1), np.int32)
    of_edges = np.empty(edges, np.int64), np.empty(edges, np.int32), np.empty(edges, np.int32), np.empty(edges)
    room = np.zeros((nodes, 2)), np.empty(nodes), sets, np.empty(model.tilts.shape[1], np.int64)
    return Hand(members, np.full(nodes, -1, np.int32), *of_edges, met, *room)


@uncounted_kernel
def take(hand: Hand, offsets: Int64Array, items: Int32Array, group: int) -> int:
    """Take a group in hand, and return its size."""
    start = offsets[group]
    for place in range(offsets[group + 1] - start):
        hand.members[place], hand.places[items[start + place]] = items[start + place], place
    return offsets[group + 1] - start


@uncounted_kernel
def put_down(hand: Hand, size: int) -> None:
    for place in range(size):
        raw(hand.places)[raw(hand.members)[place]] = -1


@uncounted_kernel
def list_edges(model: Model, hand: Hand, size: int, node: int, above: int, count: int) -> int:
    """List a node's edges to the members `above` some number, after the first `count`. Return the new count."""
    neighbours, places, members = raw(model.neighbours), raw(hand.places), raw(hand.members)
    edges, far, first = raw(hand.edges), raw(hand.far), count
    start, stop = raw(model.offsets)[node], raw(model.offsets)[node + 1]
    if stop - start <= _SEARCH_STEPS * size:
        while stop > start and neighbours[stop - 1] > above:
            stop -= 1
            edges[count], far[count] = stop, places[neighbours[stop]]
            count += far[count] >= 0
    else:
        for place in range(size):
            low, high = start, stop - 1
            while low < high and members[place] > above:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if neighbours[middle] < members[place] else (low, middle)
            edges[count], far[count] = low, place
            count += members[place] > above and neighbours[low] == members[place]
    propensities = raw(model.propensities)
    for each in range(first, count):
        edges[each], raw(hand.near)[each] = raw(model.edges)[edges[each]], places[node]
        raw(hand.products)[each] = propensities[node] * propensities[members[far[each]]]
    return count


@uncounted_kernel
def list_inner_edges(model: Model, hand: Hand, size: int) -> int:
    count = 0
    for place in range(size):
        node = whole(raw(hand.members)[place])
        count = list_edges(model, hand, size, node, node, count)
    return count


@uncounted_kernel
def sums_of(model: Model, hand: Hand, size: int) -> Sums:
    sums = Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for place in range(size):
        sums = with_node(model, sums, whole(raw(hand.members)[place]), whole(1))
    return sums


@uncounted_kernel
def gain_of(model: Model, hand: Hand, fit: Fit, start: int, stop: int) -> float:
    """Return what some of the listed edges take off the cost."""
    total, extra, factor = 0.0, fit.rate, factor_of(fit.rate)
    for each in range(start, stop):
        if fit.graded:
            extra = fit.rate * raw(hand.products)[each]
            factor = factor_of(extra)
        total += edge_gain(model, raw(hand.edges)[each], extra, factor, fit.tilt)
    return total


@uncounted_kernel
def saving_of(model: Model, hand: Hand, size: int, count: int, fit: Fit) -> float:
    """Return how much shorter the description is with the community."""
    return gain_of(model, hand, fit, whole(0), count) - cost_of(model.prices, sums_of(model, hand, size), fit)


@uncounted_kernel
def lay(model: Model, hand: Hand, size: int, count: int, fit: Fit, sign: int) -> None:
    """Put the community into the model, or take it out if the sign is -1."""
    factor = factor_of(fit.rate)
    for each in range(count):
        edge = raw(hand.edges)[each]
        if fit.graded:
            factor = factor_of(fit.rate * raw(hand.products)[each])
        raw(model.unjoined)[edge] *= factor if sign > 0 else 1 / factor
        if len(model.ranks):
            model.holders[edge, 0] += sign
            model.holders[edge, 1] += sign * model.tilts[fit.tilt, model.ranks[edge]]
    for place in range(size):
        raw(model.homes)[raw(hand.members)[place]] += sign


@uncounted_kernel
def best_rate(model: Model, hand: Hand, size: int, count: int, graded: int) -> float:
    """Find where a higher rate gains as much on the edges as it costs on the other pairs, by Newton's method."""
    pairs, mass = size * (size - 1) / 2, mass_of(sums_of(model, hand, size), graded)
    rate, against = -math.log(1 - count / (pairs + 1)) * pairs / mass, mass + mass / pairs
    for each in range(count):
        against -= raw(hand.products)[each] if graded else 1.0
    for _ in range(6):
        pull, slope, product, factor = 0.0, 1e-300, 1.0, factor_of(rate)
        for each in range(count):
            if graded:
                product = raw(hand.products)[each]
                factor = factor_of(rate * product)
            unjoined = raw(model.unjoined)[raw(hand.edges)[each]] * factor
            odds = product * unjoined / (1 - unjoined)
            pull, slope = pull + odds, slope + odds * (product + odds)
        step = min(max(pull * (pull - against) / (against * slope), -0.7 * rate), rate)
        rate += step
        if abs(step) < 0.15 * rate:
            break
    return rate


@uncounted_kernel
def best_tilt(model: Model, hand: Hand, count: int) -> int:
    """Return the tilt that suits the edges' weights. None may favour light edges more than the background's does."""
    chosen, best = model.prices.background_tilt, -np.inf
    if len(model.ranks):
        for rank in range(len(hand.tally)):
            hand.tally[rank] = 0
        for each in range(count):
            hand.tally[model.ranks[hand.edges[each]]] += 1
        for tilt in range(model.prices.background_tilt, len(model.tilts)):
            score = 0.0
            for rank in range(len(hand.tally)):
                score += hand.tally[rank] * math.log(model.tilts[tilt, rank]) if hand.tally[rank] else 0.0
            if score > best:
                chosen, best = tilt, score
    return chosen


@uncounted_kernel
def best_fit(model: Model, hand: Hand, size: int, count: int, host_size: int, graded: int) -> tuple[Fit, float]:
    """Return a fit and what it saves. Where `graded` is -1, it is the better of both kinds. A clique is flat."""
    tilt, best, most = best_tilt(model, hand, count), Fit(0.0, 0, 0, 0), -np.inf
    for kind in range(max(graded, 0), graded + 1 if graded >= 0 else 1 + (2 * count < size * (size - 1))):
        fit = Fit(best_rate(model, hand, size, count, kind), kind, tilt, host_size)
        saving = saving_of(model, hand, size, count, fit)
        if saving > most:
            best, most = fit, saving
    return best, most


@uncounted_kernel
def keep_largest_piece(hand: Hand, size: int, count: int) -> int:
    """Let go of the members that the inner edges do not join to most others. Return the new size."""
    sets, largest = raw(hand.sets), whole(0)
    for place in range(size):
        sets[place] = -1
    for each in range(count):
        one, other = _root(hand.sets, whole(raw(hand.near)[each])), _root(hand.sets, whole(raw(hand.far)[each]))
        if one != other:
            one, other = (one, other) if sets[one] <= sets[other] else (other, one)
            sets[one], sets[other] = sets[one] + sets[other], one
            largest = one if sets[largest] >= 0 or sets[one] < sets[largest] else largest
    kept = 0
    for place in range(size):
        node = hand.members[place]
        hand.members[kept], hand.places[node] = node, kept if _root(hand.sets, place) == largest else -1
        kept += hand.places[node] >= 0
    return kept


@uncounted_kernel
def _root(sets: Int32Array, item: int) -> int:
    while raw(sets)[item] >= 0:
        item = whole(raw(sets)[item])
    return item


@uncounted_kernel
def move_saving(model: Model, hand: Hand, size: int, count: int, sums: Sums, fit: Fit, node: int) -> float:
    """Return how much shorter the description gets if a member leaves, or another node joins."""
    sign = -1 if hand.places[node] >= 0 else 1
    gain = gain_of(model, hand, fit, count, list_edges(model, hand, size, node, whole(-1), count))
    after = cost_of(model.prices, with_node(model, sums, node, sign), fit)
    return sign * gain - after + cost_of(model.prices, sums, fit)


@uncounted_kernel
def move_members(
    model: Model, hand: Hand, size: int, count: int, fit: Fit, free: AnyArray, least: int, most: int
) -> tuple[int, int]:
    """Let each member leave and each neighbour join, if that saves length and its `free` is at least `least`.

    Return the new size, and how many moved. Cheap estimates pick the nodes whose change is then worked out.
    """
    neighbours, propensities, ties, met = raw(model.neighbours), raw(model.propensities), raw(hand.ties), raw(hand.met)
    seen, hubs, hubs_propensity, extra, factor = size, 0, 0.0, fit.rate, factor_of(fit.rate)
    for place in range(size):
        met[place], hand.values[place], ties[2 * hand.members[place]] = hand.members[place], 0.0, 1.0
    for place in range(size):
        start, stop, own = model.offsets[met[place]], model.offsets[met[place] + 1], propensities[met[place]]
        if stop - start > _HUB * size:
            start, hubs, hubs_propensity = stop, hubs + 1, hubs_propensity + own
        for arc in range(start, stop):
            other = met[seen] = neighbours[arc]
            seen += ties[2 * other] == 0
            ties[2 * other], ties[2 * other + 1] = ties[2 * other] + 1, ties[2 * other + 1] + own
    for each in range(count):
        if fit.graded:
            extra = fit.rate * raw(hand.products)[each]
            factor = factor_of(extra)
        gain = edge_gain(model, raw(hand.edges)[each], extra, factor, fit.tilt)
        raw(hand.values)[raw(hand.near)[each]] += gain
        raw(hand.values)[raw(hand.far)[each]] += gain

    sums = first = sums_of(model, hand, size)
    prices, members, moved, cost = model.prices, size, 0, cost_of(model.prices, sums, fit)
    among = max(fit.host_size if fit.host_size else prices.nodes, size + 1)
    naming = math.log((among - size) / (size + 1)) * (prices.hosted if fit.host_size else 1.0) - prices.graded / size
    lift = fit.rate / prices.background * (1.0 if fit.graded else size / first.propensity * math.sqrt(prices.nodes))
    lift = math.log1p(lift) + math.log(model.tilts[fit.tilt, -1] / model.tilts[prices.background_tilt, -1])
    for each in range(seen):
        node = whole(met[each])
        links, linked = ties[2 * node] + hubs, ties[2 * node + 1] + hubs_propensity
        ties[2 * node] = ties[2 * node + 1] = 0.0
        if each < members:
            hope = cost - cost_of(prices, with_node(model, first, node, whole(-1)), fit) - hand.values[each]
        else:
            unjoined = propensities[node] * (first.propensity - linked) if fit.graded else members - links
            hope = links * lift - fit.rate * unjoined - naming + prices.home * (raw(model.homes)[node] == 0)
            hope += prices.member + (0.0 if fit.host_size else raw(model.fames)[node])
        if hope <= 0 or free[node] < least or (size <= 3 if each < members else size >= most):
            continue
        if move_saving(model, hand, size, count, sums, fit, node) > ROUNDING:
            sign, last = -1 if each < members else 1, hand.members[size - 1]
            if sign > 0:
                hand.members[size], hand.places[node] = node, size
            else:
                hand.members[hand.places[node]], hand.places[last] = last, hand.places[node]
                hand.places[node] = -1
            size, sums, moved = size + sign, with_node(model, sums, node, sign), moved + 1
    return size, moved
