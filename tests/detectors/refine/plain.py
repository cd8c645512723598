"""The whole description length, pair by pair, from the formula in `length.py`."""

from itertools import combinations
from math import expm1, inf, log, prod

import networkx as nx

from cascade_graphdb.detectors.refine.length import SURE
from cascade_graphdb.detectors.refine.steps import GRADED, HOST_SIZE, RATE, TILT


def communities_of(search):
    figures = search.figures[:, [RATE, GRADED, TILT, HOST_SIZE]].tolist()
    return [(set(nodes), *row) for nodes, row in zip(search.members.to_lists(), figures, strict=True)]


def entropy(total, size):
    return sum(part * log(total / part) for part in (size, total - size) if part)


def length(start, communities):
    """`start` is the model before any of these communities came, with what earlier iterations explain."""
    prices, theta, count = start.prices, start.propensities, len(start.homes)
    graph = nx.empty_graph(count)
    for node in range(count):
        arcs = range(start.offsets[node], start.offsets[node + 1])
        graph.add_edges_from((node, int(start.neighbours[arc]), {"number": start.edges[arc]}) for arc in arcs)
    ends = 2 * graph.size()

    def shape(pair, graded):
        return prod(theta[node] for node in pair) if graded else 1.0

    total = prices.home * sum(not start.homes[n] and not any(n in each[0] for each in communities) for n in graph)
    for nodes, rate, graded, _, host in communities:
        if not nx.is_connected(graph.subgraph(nodes)):
            return inf
        size, pairs = len(nodes), list(combinations(nodes, 2))
        if host:
            total += prices.hosted * entropy(host, size) + prices.hosts
        else:
            total += entropy(count, size) - (1 - size / count) * sum(log(graph.degree(n) * count / ends) for n in nodes)
        total += prices.graded * graded * log((host or count) / size)
        total += rate * sum(shape(pair, graded) for pair in pairs) / len(pairs)
        total += prices.home * size**4 / count**3 - prices.member * size
        total += prices.toll * sum(graph.degree(a) * graph.degree(b) / ends for a, b in pairs)

    for pair in combinations(graph, 2):
        holding = [each for each in communities if each[0].issuperset(pair)]
        extras = [rate * shape(pair, graded) for _, rate, graded, *_ in holding]
        if not graph.has_edge(*pair):
            total += sum(extras)  # What chance and earlier iterations add to this never changes.
            continue
        edge = graph.edges[pair]["number"]
        total -= log(-expm1(log(start.unjoined[edge]) - sum(min(extra, SURE) for extra in extras)))
        if len(start.ranks):
            tilts = start.tilts[:, start.ranks[edge]]
            holders = start.holders[edge, 0] + len(holding)
            summed = start.holders[edge, 1] + sum(tilts[int(tilt)] for *_, tilt, _ in holding)
            total -= log(summed / holders if holders else tilts[prices.background_tilt])
    return total
