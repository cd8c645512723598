"""The scores and the significance rule as their definitions read, on Python sets."""

from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import comb, log, perm, prod
from statistics import mean


def term(count, total):
    return -count / total * log(count / total) if count else 0.0


def entropy(community, nodes):
    return term(len(community), len(nodes)) + term(len(nodes - community), len(nodes))


def conditional(community, cover, nodes):
    options = [entropy(community, nodes)]
    for other in cover:
        cells = community & other, nodes - community - other, community - other, other - community
        both, neither, ours, theirs = (term(len(cell), len(nodes)) for cell in cells)
        if both + neither > ours + theirs:
            options.append(both + neither + ours + theirs - entropy(other, nodes))
    return min(options)


def nmi_lfk(first, second, nodes):
    def unexplained(cover, other):
        return mean(
            each not in other if each == nodes else conditional(each, other, nodes) / entropy(each, nodes)
            for each in cover
        )

    return 1 - (unexplained(first, second) + unexplained(second, first)) / 2


def nmi_max(first, second, nodes):
    entropies = [sum(entropy(each, nodes) for each in cover) for cover in (first, second)]
    left = sum(conditional(each, b, nodes) for a, b in ((first, second), (second, first)) for each in a)
    return (sum(entropies) - left) / 2 / max(entropies) if max(entropies) else 1.0


def average_f1(first, second, nodes):
    def best(cover, other):
        return mean(max(2 * len(a & b) / (len(a) + len(b)) for b in other) for a in cover)

    return (best(first, second) + best(second, first)) / 2


def together(first, second, nodes):
    pairs = map(set, combinations(nodes, 2))
    return [tuple(sum(pair <= each for each in cover) for cover in (first, second)) for pair in pairs]


def omega(first, second, nodes):
    counts = together(first, second, nodes)
    if all(a == b for a, b in counts):
        return 1.0
    ours, theirs = Counter(a for a, _ in counts), Counter(b for _, b in counts)
    expected = sum(ours[count] * theirs[count] for count in ours) / len(counts) ** 2
    return (mean(a == b for a, b in counts) - expected) / (1 - expected)


def scores(first, second, nodes):
    found = {"omega": omega(first, second, nodes)}
    for score in (nmi_lfk, nmi_max, average_f1):
        found[score.__name__] = score(first, second, nodes) if first and second else float(first == second)
    return found


def mixings(cover, graph):
    """Return the mixing of each covered node of a networkx graph."""
    return [
        sum(not any({node, other} <= each for each in cover) for other in graph[node]) / max(len(graph[node]), 1)
        for node in set().union(*cover)
    ]


def sides(community, graph, nodes, edges):
    """Return the evidence and the cost of a community of a networkx graph, in exact fractions up to the logarithm."""
    size, part = len(community), graph.subgraph(community)
    inner, volume = part.number_of_edges(), sum(len(graph[node]) for node in community)
    nodes, edges = max(nodes, size), max(edges, volume - inner, 1)

    def chance(count):
        cut = volume - 2 * count
        ways = comb(edges, count) * comb(edges - count, cut) * 2**cut if cut >= 0 else 0
        return Fraction(ways, comb(2 * edges, volume))

    chances, fall = [Fraction(1)], chance(inner + 1) / chance(inner)
    if inner and fall < 1:
        chances.append(chance(inner) / (1 - fall))
    expected = Fraction(sum(len(graph[a]) * len(graph[b]) for a, b in combinations(community, 2)), 2 * edges)
    if inner > Fraction(3, 2) * expected:
        ends = prod(perm(len(graph[node]), len(part[node])) for node in community)
        partners = prod(2 * edges - 1 - 2 * taken for taken in range(inner))
        chances.append(Fraction(comb(comb(size, 2), inner) * ends, partners))
    evidence = log(min(chances).denominator) - log(min(chances).numerator)
    return evidence, 0.9 * log(comb(nodes, size)) + 4 * log((volume + 1) / (2 * inner + 1))


def is_fragment(community, graph):
    part = graph.subgraph(community)
    ordinary = {node for node in community if len(graph[node]) <= 50 * len(part[node])}
    least = max(2, Fraction(45, 100) * 2 * part.number_of_edges() / len(community))
    return sum(len(ordinary & set(graph[node])) >= least for node in set(graph) - community) > len(community)


def significant(cover, iterations, graph, surprises, totals):
    """Return the places of the significant communities. `surprises` only rank them, so that ties fall alike."""
    marked, explained = set(), set()
    ranks = [(-surprises[i] / len(each), iterations[i], sorted(each), i) for i, each in enumerate(cover)]
    for *_, place in sorted(ranks):
        evidence, cost = sides(cover[place], graph, *totals)
        inner = set(map(frozenset, graph.subgraph(cover[place]).edges))
        new = len(inner - explained) / max(len(inner), 1)
        pays = evidence > cost + 1e-9 and evidence * 1.4 * new > cost and new > 0.25
        if pays and not is_fragment(cover[place], graph):
            marked.add(place)
            explained |= inner
    return marked
