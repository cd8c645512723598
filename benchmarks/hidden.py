"""Things hidden in real networks, so that the answer is known, and noise in which there is nothing to find.

A new edge of a weighted network gets the median weight. Each figure is a mean over the networks that have room for it.
"""

import random
from collections.abc import Iterator
from itertools import combinations
from statistics import fmean, median
from typing import Any

import networkx as nx
import numpy as np

import cascade_graphdb as cg
from tests.measures.shuffling import shuffled

from .harness import Figure, benchmark
from .quality import held_out_networks, known_networks, truth_of

Life = tuple[Any, set[Any], set[Any]]
_TRIES = 5000


def with_cliques(graph: nx.Graph, pools: list[list[Any]], seed: int) -> tuple[nx.Graph, list[set[Any]]]:
    """Add 12 cliques of 6 to 10 nodes, each from one of the pools, at most a quarter of whose pairs were joined."""
    draws, graph, hidden = random.Random(seed), graph.copy(), []
    weights = [weight for _, _, weight in graph.edges(data="weight") if weight is not None]
    for _ in range(_TRIES if pools else 0):
        nodes = draws.sample(draws.choice(pools), draws.randint(6, 10))
        missing = [pair for pair in combinations(nodes, 2) if not graph.has_edge(*pair)]
        if 8 * len(missing) >= 3 * len(nodes) * (len(nodes) - 1):
            graph.add_edges_from(missing, **({"weight": median(weights)} if weights else {}))
            hidden.append(set(nodes))
        if len(hidden) == 12:
            break
    return graph, hidden


def with_double_lives(graph: nx.Graph, seed: int) -> tuple[nx.Graph, list[Life]]:
    """Make one node of each of 15 pairs, whose close-knit circles have next to nothing to do with each other."""
    draws, graph, lives, used = random.Random(seed), graph.copy(), [], set()
    fit = [node for node, share in nx.clustering(graph).items() if share >= 0.4 and graph.degree(node) >= 6]
    for _ in range(_TRIES if len(fit) > 1 else 0):
        one, other = draws.sample(fit, 2)
        if used & {one, other}:
            continue
        ours, theirs = set(graph[one]), set(graph[other])
        if ours & theirs or other in ours or nx.cut_size(graph, ours, theirs) >= 0.02 * len(ours) * len(theirs):
            continue
        graph.add_edges_from([(one, node, data) for node, data in graph[other].items()])
        graph.remove_node(other)
        used |= {one, other} | ours | theirs
        lives.append((one, ours, theirs))
        if len(lives) == 15:
            break
    return graph, lives


def share_found(found: list[set[Any]], hidden: list[set[Any]], jaccard: float = 0.7) -> float:
    return fmean(any(len(each & nodes) >= jaccard * len(each | nodes) for each in found) for nodes in hidden)


def share_unmasked(found: list[set[Any]], lives: list[Life]) -> float:
    """Count a node whose communities include, for both circles, one with half of it and under half of the other."""

    def has(node: Any, circle: set[Any], other: set[Any]) -> bool:
        return any(node in c and 2 * len(c & circle) >= len(circle) and 2 * len(c & other) < len(other) for c in found)

    return fmean(has(node, one, other) and has(node, other, one) for node, one, other in lives)


def significant(graph: Any) -> list[set[Any]]:
    return cg.cascade(graph, "auto").to_sets(significant=True)


def trials(graph: nx.Graph, truth: list[set[Any]], seed: int) -> dict[str, float]:
    """Return the share found in each trial that the network has room for."""
    shares = {}
    for name, pools in ("across", [list(graph)]), ("inside", [sorted(each) for each in truth if len(each) >= 25]):
        changed, hidden = with_cliques(graph, pools, seed)
        shares |= {name: share_found(significant(changed), hidden)} if hidden else {}
    changed, lives = with_double_lives(graph, seed)
    return shares | ({"double lives": share_unmasked(significant(changed), lives)} if lives else {})


def _hidden_in(networks: dict[str, Any], limits: dict[str, float]) -> Iterator[Figure]:
    rows = []
    for name, (graph, truth) in networks.items():
        for seed in range(3):
            rows.append(trials(graph.to_networkx(), truth, seed))
        print(f"  {name}:", {kind: round(fmean(row.get(kind, np.nan) for row in rows[-3:]), 2) for kind in limits})
    for kind, least in limits.items():
        yield Figure(f"{kind}, share found", fmean(row[kind] for row in rows if kind in row), at_least=least)


@benchmark
def hidden_groups() -> Iterator[Figure]:
    graphs = {name: (cg.read_graph(path), path) for name, path in known_networks().items() if "planted" not in name}
    networks = {name: (graph, truth_of(path, graph)) for name, (graph, path) in graphs.items()}
    yield from _hidden_in(networks, {"across": 0.85, "inside": 0.70, "double lives": 0.80})


@benchmark
def hidden_groups_held_out() -> Iterator[Figure]:
    yield from _hidden_in(held_out_networks(), {"across": 0.85, "inside": 0.70, "double lives": 0.80})


@benchmark
def false_alarms() -> Iterator[Figure]:
    matching, covered = [], []
    for name, path in known_networks().items():
        graph = cg.read_graph(path)
        if "mu0.1" in name:
            found = significant(graph)
            matching += [share_found(truth_of(path, graph), found, 0.5)] * len(found)
        elif "planted" not in name:
            covered.append(_share_significant(shuffled(graph, 0).to_networkx()))
    yield Figure("mixing 0.1, significant communities that match a planted one", fmean(matching), at_least=0.95)
    yield Figure("shuffles, the highest share of nodes in a significant community", max(covered), at_most=0.01)
    noise = [weighted_noise(seed) for seed in range(5)]
    yield Figure("weighted noise, the same", max(map(_share_significant, noise)), at_most=0.01)


def weighted_noise(seed: int) -> nx.Graph:
    graph = nx.gnm_random_graph(1500, 6000, seed=seed)
    weights = np.random.default_rng(seed).lognormal(size=graph.size())
    return nx.Graph((a, b, {"weight": weight}) for (a, b), weight in zip(graph.edges, weights, strict=True))


def _share_significant(graph: nx.Graph) -> float:
    """A whole component is a community even in noise, and does not count."""
    whole = set(map(frozenset, nx.connected_components(graph)))
    return len(set().union(*(each for each in significant(graph) if frozenset(each) not in whole))) / len(graph)
