from itertools import combinations
from math import exp, log

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.measures import significance
from cascade_graphdb.measures.significance import REFINED_PRICE, Refined, Totals, judge, weigh
from cascade_graphdb.measures.surprise import LEAST_EXCESS
from cascade_graphdb.model.cover import Groups


def plain_terms(graph, community, surprise, totals):
    """Return the inner weight, that expected, and what is due, which is None for one that need not pay."""
    degrees = [graph.degree(node, weight="weight") for node in community]
    expected = sum(a * b for a, b in combinations(degrees, 2)) / (2 * totals.edges)
    free = surprise > significance._ROUNDING or not nx.node_boundary(graph, community)
    due = REFINED_PRICE * len(community) * max(log(totals.nodes / len(community)), 0)
    return graph.subgraph(community).size("weight"), expected, None if free else due


def plain_paying(terms, total):
    """Strike out those that do not pay, and find the background again from the others, until all pay."""

    def pays(within, expected, due, background):
        if due is None:
            return True
        usual = background * expected
        return within > LEAST_EXCESS * expected and within * log(within / usual) - within + usual > due

    paying, step = set(range(len(terms))), significance._STEP
    while True:
        left, chance = (
            max(1 - sum(terms[each][side] for each in paying) / total, significance.LEAST_BACKGROUND) for side in (0, 1)
        )
        background = min(exp(round(log(left / chance) / step) * step), 1)
        failing = {each for each in paying if not pays(*terms[each], background)}
        if not failing:
            return paying
        paying -= failing


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.booleans(), st.sampled_from([1, 1, 0.8, 1.5]))
def test_refined_communities_pay_as_the_plain_rule_says(seed, weighted, held):
    random = np.random.default_rng(seed)
    sizes = random.integers(3, 16, 6).tolist()
    blocks = nx.random_partition_graph(sizes, random.uniform(0.2, 0.7), random.uniform(0.01, 0.08), seed=seed)
    graph = nx.Graph([*blocks.edges, (100, 101), (101, 102)])
    cover = [each & set(graph) for each in blocks.graph["partition"]]
    cover = [*filter(None, cover), {100, 101, 102}, {100, 101}, set(random.choice(list(graph), 6).tolist())]
    for edge in graph.edges:
        graph.edges[edge]["weight"] = random.uniform(0.2, 1.8) if weighted else 1.0
    ours = cg.read_graph(graph)
    members = Groups.of([np.searchsorted(ours.node_ids, list(each)) for each in cover])
    totals = Totals(*(round(held * each) for each in Totals.of(ours)))
    merits = weigh(ours, members, totals, Refined(ours.weights if weighted else None))

    terms = [plain_terms(graph, *each, totals) for each in zip(cover, merits.surprise, strict=True)]
    figures = [(within, expected, -np.inf if due is None else due) for within, expected, due in terms]
    assert merits.terms * totals.edges == pytest.approx(np.array(figures))
    significant = judge(ours, members, np.ones(len(cover), np.int64), merits).significant
    assert set(np.flatnonzero(significant)) == plain_paying(terms, totals.edges)
