"""The order of a network's nodes, as slow and as plain as its definition."""

import struct

WORD = 2**64


def scrambled(value):
    value %= WORD
    for factor in 0xD6E8FEB86659FD93, 0x9E3779B97F4A7C15:
        value = (value ^ value >> 32) * factor % WORD
    return value ^ value >> 29


def digests(graph, generations):
    """Give each node a number that its weighted surroundings decide, up to so many steps away."""
    colours = dict(graph.degree)
    for _ in range(generations):
        around = dict(colours)
        for node in graph:
            for other, edge in graph[node].items():
                salt = int.from_bytes(struct.pack(">f", edge["weight"])) << 32
                around[node] = (around[node] + scrambled(colours[other] + salt)) % WORD
        colours = around
    return {node: colour >> 24 for node, colour in colours.items()}


def by_structure(graph, generations):
    """A node's leader is the best ranked of itself and its neighbours. Sort by the fourth leader up, and then down."""
    digest = digests(graph, generations)
    ranked = sorted(graph, key=lambda node: (-graph.degree(node), digest[node], node))
    leader = {node: min([node, *graph[node]], key=ranked.index) for node in graph}
    chains = {node: [node] for node in graph}
    for _ in range(4):
        chains = {node: [leader[chain[0]], *chain] for node, chain in chains.items()}
    return sorted(graph, key=lambda node: list(map(ranked.index, chains[node])))
