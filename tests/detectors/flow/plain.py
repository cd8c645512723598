"""The map equation as its authors write it, and moves that work it out anew for every choice."""

from collections import Counter, deque
from math import log2


def description_length(weights, labels):
    """`weights` maps pairs of nodes to numbers, and `labels` nodes to modules."""
    total, visits, exits = 2 * sum(weights.values()), Counter(), Counter()
    for pair, weight in weights.items():
        for node, other in pair, pair[::-1]:
            visits[node] += weight / total
            exits[labels[node]] += weight / total * (labels[node] != labels[other])
    books = [[exit, *(visits[node] for node in visits if labels[node] == module)] for module, exit in exits.items()]
    return sum(-rate * log2(rate / sum(book)) for book in [exits.values(), *books] for rate in book if rate)


def move_nodes(weights, labels, order, fences):
    """Return the labels once no node is left to look at."""
    labels, queue = list(labels), deque(order)
    unused = [module for module in range(len(labels)) if module not in labels]
    while queue:
        node = queue.popleft()
        own, neighbours = labels[node], sorted(sum(pair) - node for pair in weights if node in pair)
        choices = [labels[other] for other in neighbours if not fences or fences[other] == fences[node]]
        best, lowest = own, description_length(weights, labels)
        for module in choices + (unused[-1:] if labels.count(own) > 1 else []):
            labels[node] = module
            if (length := description_length(weights, labels)) < lowest - 1e-12:
                best, lowest = module, length
        labels[node] = best
        if best in unused:
            unused.pop()
        if best != own:
            queue += [other for other in neighbours if other not in queue and labels[other] != best]
    return labels
