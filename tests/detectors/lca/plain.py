"""Link clustering the slow way: every adjacent pair, and exact fractions."""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np


class PlainLca:
    def __init__(self, pairs, weights=None):
        self.pairs = pairs
        around = defaultdict(dict)
        for number, (first, second) in enumerate(pairs):
            around[first][second] = around[second][first] = number
        closed = {node: {node, *others} for node, others in around.items()}

        def jaccard(i, j):
            return Fraction(len(closed[i] & closed[j]), len(closed[i] | closed[j]))

        @cache
        def vector(node):
            entries = {other: Fraction(weights[edge]) for other, edge in around[node].items()}
            return {**entries, node: sum(entries.values()) / len(entries)}

        @cache
        def product(i, j):
            return sum(value * vector(j).get(node, 0) for node, value in vector(i).items())

        def tanimoto(i, j):
            return round(product(i, j) / (product(i, i) + product(j, j) - product(i, j)), 12)

        similarity = jaccard if weights is None else tanimoto
        links = defaultdict(list)
        for others in around.values():
            for i, j in combinations(others, 2):
                links[similarity(i, j)].append((others[i], others[j]))

        self.levels = sorted(links, reverse=True)
        self.partitions = [[]]
        """The communities after 0, 1, 2 ... levels, as sets of edge numbers."""
        cluster_of = [frozenset([edge]) for edge in range(len(pairs))]
        for level in self.levels:
            for first, second in links[level]:
                if cluster_of[first] is not cluster_of[second]:
                    merged = cluster_of[first] | cluster_of[second]
                    for edge in merged:
                        cluster_of[edge] = merged
            self.partitions.append([cluster for cluster in set(cluster_of) if len(cluster) > 1])
        self.densities = [sum(map(self.term, clusters)) / Fraction(len(pairs) or 1) for clusters in self.partitions]

    def nodes(self, cluster):
        return sorted({node for edge in cluster for node in self.pairs[edge]})

    def term(self, cluster):
        edges, nodes = len(cluster), len(self.nodes(cluster))
        return edges * Fraction(edges - (nodes - 1), nodes * (nodes - 1) // 2 - (nodes - 1))

    def depth(self, threshold, preset):
        if preset == "paper":
            return sum(round(float(level), 6) >= float(np.float32(threshold)) for level in self.levels)
        return sum(float(level) >= threshold for level in self.levels)

    def choose(self, preset, min_density):
        if preset == "paper":
            cuts = {step / 100: self.densities[self.depth(step / 100, preset)] for step in range(99)}
            best = max(cuts, key=cuts.get)
            return None if best == 0 and cuts[best] < 1 else best
        best = max(self.densities)
        if best == 0 or best < Fraction(str(min_density)):
            return None
        return float(self.levels[self.densities.index(best) - 1])

    def cut(self, threshold, preset):
        """Return the members, the claims and the partition density."""
        depth = self.depth(threshold, preset)
        clusters = sorted(self.partitions[depth], key=lambda cluster: (-len(self.nodes(cluster)), min(cluster)))
        return list(map(self.nodes, clusters)), list(map(sorted, clusters)), self.densities[depth]
