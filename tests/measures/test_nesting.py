import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.measures.inside import pieces_of
from cascade_graphdb.measures.nesting import parents_of
from cascade_graphdb.model.cover import Groups

SETS = st.sets(st.integers(0, 7), min_size=1)


@given(st.lists(st.tuples(st.integers(1, 3), SETS)))
def test_a_parent_is_the_smallest_earlier_community_around_a_group_that_has_no_parent(cover):
    expected = {}
    for row in sorted(range(len(cover)), key=lambda row: cover[row][0]):
        number, nodes = cover[row]
        around = [
            each
            for each, parent in expected.items()
            if parent < 0 and cover[each][0] < number and nodes < cover[each][1]
        ]
        expected[row] = min(around, key=lambda each: (len(cover[each][1]), each), default=-1)
    found = parents_of(Groups.of([list(nodes) for _, nodes in cover]), np.array([n for n, _ in cover], int), 8)
    assert dict(enumerate(found.tolist())) == expected


@given(st.lists(SETS), st.integers(0, 99))
def test_pieces_are_the_components_of_each_communitys_own_graph(cover, seed):
    graph = nx.gnm_random_graph(8, 7, seed=seed)
    pieces, sources = pieces_of(cg.read_graph(graph).edges, Groups.of(list(map(list, cover))))
    expected = [
        (row, sorted(each))
        for row, nodes in enumerate(cover)
        for each in nx.connected_components(graph.subgraph(nodes))
    ]
    assert sorted(zip(sources.tolist(), pieces.to_lists(), strict=True)) == sorted(expected)
