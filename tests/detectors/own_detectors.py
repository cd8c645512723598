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
