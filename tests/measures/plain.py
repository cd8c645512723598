"""The scores as their definitions read, on Python sets."""

from collections import Counter
from itertools import combinations
from math import log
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
