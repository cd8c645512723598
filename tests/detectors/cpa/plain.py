"""Clique percolation and its choice of k, done slowly with networkx."""

from itertools import combinations, count

import networkx as nx

from tests.detectors.graphs import pairs_of


def communities(edges, k):
    """Return (members, claims) for each community, in the detector's order."""
    numbers = {pair: number for number, pair in enumerate(pairs_of(edges))}
    faces = nx.Graph()
    for clique in nx.enumerate_all_cliques(nx.Graph(list(numbers))):
        if len(clique) > k:
            break
        if len(clique) == k:
            nx.add_path(faces, combinations(sorted(clique), k - 1))
    found = [
        (
            sorted({node for face in chain for node in face}),
            sorted({numbers[pair] for face in chain for pair in combinations(face, 2)}),
        )
        for chain in nx.connected_components(faces)
    ]
    return sorted(found, key=lambda community: (-len(community[0]), community[1]))


def chosen_k(edges, preset, ratio):
    dense = []
    for k in count(3):
        found = communities(edges, k)
        if not found:
            return dense[0] if dense and preset == "default" else None
        sizes = [len(members) for members, _ in found]
        if nx.Graph(pairs_of(edges)).subgraph(found[0][0]).number_of_edges() >= sizes[0] * (sizes[0] - 1) / 4:
            dense.append(k)
        if preset == "paper":
            sizes = sorted(set(sizes), reverse=True)
        if len(sizes) >= (3 if preset == "paper" else 2) and ratio * sizes[0] < sizes[1]:
            return k
