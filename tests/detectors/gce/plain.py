"""Greedy clique expansion, as slow and as plain as its definition."""

import networkx as nx


def plain_seeds(graph, k, phi):
    cliques = sorted(map(sorted, nx.find_cliques(graph)), key=lambda clique: (-len(clique), clique))
    large = [clique for clique in cliques if len(clique) >= k] or [clique for clique in cliques if len(clique) >= 3]
    kept = []
    for clique in large:
        twice = [node for node in clique if sum(node in seed for seed in kept) >= 2]
        if len(twice) / len(clique) < phi:
            kept.append(set(clique))
    return kept


def fitness(graph, nodes, alpha):
    arcs = [(node, other, edge.get("weight", 1)) for node in nodes for other, edge in graph[node].items()]
    inner = sum(weight for _, other, weight in arcs if other in nodes)
    outer = sum(weight for _, other, weight in arcs if other not in nodes)
    return inner / float(inner + outer) ** alpha


def expand(graph, seed, alpha, most=float("inf")):
    """Growth stops past `most` nodes, unless the seed was past it already."""
    nodes = set(seed)
    while not len(seed) <= most < len(nodes) and (frontier := sorted(nx.node_boundary(graph, nodes))):
        best = max(frontier, key=lambda node: fitness(graph, nodes | {node}, alpha))
        if fitness(graph, nodes | {best}, alpha) <= fitness(graph, nodes, alpha):
            break
        nodes.add(best)
    return nodes


def one_pass(graph, seeds, alpha, epsilon, limit):
    accepted = []

    def overlaps(nodes):
        return any(len(nodes & other) / min(len(nodes), len(other)) >= epsilon for other in accepted)

    for seed in seeds:
        if overlaps(seed):
            continue
        community = expand(graph, seed, alpha)
        if len(seed) <= limit < len(community):
            return None
        if not overlaps(community):
            accepted.append(community)
    return accepted


def plain_gce(pairs, *, k, alpha, phi, epsilon, hold, small=40, weights=None):
    """Return the members, the claims and the alpha used, or None."""
    graph = nx.Graph(pairs)
    if weights is not None:
        nx.set_edge_attributes(graph, dict(zip(pairs, weights, strict=True)), "weight")
    seeds = plain_seeds(graph, k, phi)
    if not seeds and not hold:
        return None
    for raises in range(21):
        used = round(alpha + raises / 10, 10) if raises else alpha
        limit = len(graph) if hold or raises == 20 else max(len(graph) / 4, small)
        communities = one_pass(graph, seeds, used, epsilon, limit)
        if communities is not None:
            break
    found = [(sorted(nodes), [edge for edge, ends in enumerate(pairs) if nodes >= set(ends)]) for nodes in communities]
    found.sort(key=lambda each: (-len(each[0]), each[1][0]))
    return [members for members, _ in found], [claims for _, claims in found], used
