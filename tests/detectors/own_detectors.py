"""Detectors as a user would write them."""

import networkx as nx


def largest_clique(graph):
    print("looking for a clique")
    cliques = sorted(sorted(clique) for clique in nx.find_cliques(graph) if len(clique) > 4)
    return [max(cliques, key=len)] if cliques else []


def failing_on(call, failure):
    """Return a detector that does what `failure` does on one call, counted from 1."""
    calls = []

    def detector(graph):
        calls.append(graph)
        return failure(graph) if len(calls) == call else largest_clique(graph)

    return detector


def heavy_parts(graph):
    """The components of the edges that are as heavy as any."""
    heaviest = max(weight for *_, weight in graph.edges(data="weight"))
    return nx.connected_components(
        nx.Graph((a, b) for a, b, weight in graph.edges(data="weight") if weight == heaviest)
    )
