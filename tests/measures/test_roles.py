"""Strength, primary memberships and captions, against their definitions on networkx graphs."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.measures.roles import roles_of
from cascade_graphdb.model.cover import Groups


def plain_roles(graph, cover, ids, significant, weight):
    inner = [{node: graph.subgraph(each).degree(node, weight) for node in each} for each in cover]
    strength = [{n: Fraction(k, graph.degree(n, weight) or 1) for n, k in each.items()} for each in inner]

    def home(node):
        rows = [row for row, each in enumerate(cover) if node in each]
        return min(rows, key=lambda row: (not significant[row], -strength[row][node], ids[row]))

    pairs = [(row, node) for row, each in enumerate(cover) for node in sorted(each)]
    top = [[str(node) for node in sorted(each, key=lambda node: (-each[node], node))[:5]] for each in inner]
    return [float(strength[row][node]) for row, node in pairs], [home(node) == row for row, node in pairs], top


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 2**30), st.booleans(), st.sampled_from([1, 0.1, 1e306]))
def test_against_the_definitions(seed, weighted, unit):
    random = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(14, int(random.integers(1, 40)), seed=seed)
    nx.set_edge_attributes(graph, {edge: int(random.integers(0, 4)) for edge in graph.edges}, "weight")
    cover = [set(random.choice(14, random.integers(1, 9), replace=False).tolist()) for _ in range(random.integers(7))]
    ids, significant = random.permutation(len(cover)) + 1, random.random(len(cover)) < 0.5
    sources, targets, weights = zip(*graph.edges(data="weight"), strict=True)
    ours = cg.Graph.from_positions(range(14), sources, targets, weights=np.array(weights) * unit)

    found = roles_of(ours, Groups.of(list(map(sorted, cover))), ids, significant, weighted=weighted)

    strength, primary, top = plain_roles(graph, cover, ids, significant, "weight" if weighted else None)
    assert found.strength.tolist() == pytest.approx(strength, abs=1e-11)
    assert (found.primary.tolist(), found.top_members.tolist()) == (primary, top)
    assert found.captions.tolist() == [", ".join(names[:3]) for names in top]


def test_a_node_between_two_cliques_is_half_in_each_and_at_home_in_the_first():
    result = cg.cascade(nx.compose(nx.complete_graph([1, 2, 3, 4]), nx.complete_graph([4, 5, 6, 7])), "auto")
    between = result.memberships.query("node == 4")
    assert between[["community", "strength", "primary"]].to_numpy().tolist() == [[1, 0.5, True], [2, 0.5, False]]
    assert result.communities["caption"].tolist() == ["1, 2, 3", "4, 5, 6"]


def test_weights_count_only_where_the_analysis_uses_them():
    edges = pd.DataFrame({"source": list("aabccd"), "target": list("bccdee"), "weight": [1, 1, 1, 3, 3, 1]})
    for weighted, strength in (False, [0.5, 0.5]), (True, [0.25, 0.75]):
        memberships = cg.cascade(edges, lambda _: [set("abc"), set("cde")], weighted=weighted, iterations=1).memberships
        assert memberships.query("node == 'c'")["strength"].tolist() == strength


def test_a_node_with_no_name_shows_as_its_id_and_an_element_id_as_its_number():
    ids = ["4:0a1b2c3d-0000-4000-8000-0123456789ab:17", "b", "c", "d"]
    names = pd.DataFrame({"name": [None, "Bo", " ", "x" * 300]})
    graph = cg.Graph.from_positions(ids, [0, 0, 0], [1, 2, 3], attributes=names)
    found = roles_of(graph, Groups.of([range(4)]), np.ones(1, int), np.ones(1, bool), weighted=False)
    assert found.top_members.tolist() == [["#17", "Bo", "c", "x" * 200]]
