from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.detectors import assignable, cliques
from cascade_graphdb.detectors.cliques.degree_order import order_by_degree
from cascade_graphdb.detectors.runtime import budget
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.errors import BudgetError
from tests.detectors.graphs import FineWorkers, edge_list, pairs_of, small_graphs


def listing(edges, least, workers, slice_steps):
    """Return the cliques, and what they cost."""
    meter = budget.Meter(cliques.BUDGET)
    with pytest.MonkeyPatch.context() as patch, workers:
        patch.setattr(budget, "SLICE_STEPS", slice_steps)
        graph = order_by_degree(edges, workers)
        return cliques.list_cliques(graph, graph.nodes, least, meter, workers).to_lists(), meter


def check(edges, least, slice_steps):
    found = cliques.maximal_cliques(edges, least, Workers(1)).to_lists()
    expected = nx.find_cliques(nx.Graph(pairs_of(edges)))
    assert sorted(found) == sorted(sorted(clique) for clique in expected if len(clique) >= least)
    assert listing(edges, least, FineWorkers(2), slice_steps) == (found, listing(edges, least, Workers(1), 10**9)[1])


@settings(max_examples=150, deadline=None, derandomize=True)
@given(small_graphs(), st.integers(1, 5))
def test_cliques_agree_with_networkx_and_cost_the_same_however_the_work_is_cut(edges, least):
    check(edges, least, 10)


@pytest.mark.parametrize(("nodes", "density"), [(28, 0.8), (230, 0.33)])
def test_dense_graphs(nodes, density):
    check(edge_list(nx.gnp_random_graph(nodes, density, 0).edges), 4, 3000)


@pytest.mark.parametrize("size", [64, 65, 66, 129, 131])
def test_nearly_whole_cliques_around_the_length_of_a_word(size):
    check(edge_list(set(combinations(range(size), 2)) - {(0, 1), (2, 3), (3, size - 1)}), 3, 500)


@pytest.mark.parametrize("limit", [budget.Budget(1000, 10**9), budget.Budget(10**9, 1000)])
def test_past_the_budget_the_error_names_it_and_the_ways_on(monkeypatch, limit):
    monkeypatch.setattr(cliques, "BUDGET", limit)
    with pytest.raises(BudgetError, match=f"{limit}.*--detector lca"):
        cliques.maximal_cliques(edge_list(nx.gnp_random_graph(30, 0.6, 0).edges), 3, Workers(1))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(small_graphs())
def test_assignable_edges_agree_with_networkx(edges):
    graph = nx.Graph(pairs_of(edges))
    triangles = nx.triangles(graph)
    near = {node for part in nx.connected_components(graph) if any(map(triangles.get, part)) for node in part}
    with FineWorkers(2) as workers:
        inside, around = assignable.in_triangles(edges, workers), assignable.near_triangles(edges, workers)
    assert inside.dtype == around.dtype == np.bool_
    assert inside.tolist() == [bool(set(graph[a]) & set(graph[b])) for a, b in pairs_of(edges)]
    assert around.tolist() == [a in near for a, _ in pairs_of(edges)]
