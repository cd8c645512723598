"""Link clustering where cliques are large."""

from itertools import combinations, product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.detectors.lca import hubs, similar_nodes
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.detectors.structures.adjacency import adjacency_of
from tests.detectors.graphs import FineWorkers, edge_list, graph_of_cliques

from .test_lca import assert_every_level

SHAPES = st.integers(0, 2**32), st.integers(6, 26), st.integers(1, 4), st.integers(0, 20), st.sampled_from([0, 0, 1, 4])


def clique(start, stop):
    return list(combinations(range(start, stop), 2))


def listing_of(edges):
    return hubs.listing_of(adjacency_of(edges, Workers(1), by_degree=True), Workers(1))


@settings(max_examples=120, derandomize=True)
@given(st.builds(graph_of_cliques, *SHAPES), st.sampled_from([1, 6, 200]))
def test_following_changes_no_level(edges, hub_degree):
    with patch.multiple(similar_nodes, FEWEST_COMMON=1, SMALLEST_GROUP=3), patch.object(hubs, "HUB_DEGREE", hub_degree):
        assert_every_level(edges, FineWorkers(2))


@settings(max_examples=40, derandomize=True)
@given(st.builds(graph_of_cliques, *SHAPES))
def test_colliding_digests_change_no_level(edges):
    classes = similar_nodes._large_classes
    with patch.multiple(
        similar_nodes, FEWEST_COMMON=1, SMALLEST_GROUP=3, _large_classes=lambda nodes, keys: classes(nodes, keys % 2)
    ):
        assert_every_level(edges, Workers(1))


@pytest.mark.slow
def test_overlapping_cliques_with_more_nodes_than_a_mask_holds():
    edges = edge_list(clique(0, 70) + clique(55, 110) + np.random.default_rng(0).integers(0, 200, (90, 2)).tolist())
    assert np.count_nonzero(listing_of(edges)[0].similar.of_nodes) > 50
    assert_every_level(edges, Workers(1))


@pytest.mark.parametrize(
    "pairs",
    [
        lambda: clique(0, 400),
        lambda: clique(0, 300) + clique(200, 450) + clique(400, 600),
        lambda: clique(0, 400) + [(node, 400 + node) for node in range(400)],
        lambda: clique(0, 400) + [(node, 400) for node in range(0, 400, 2)],
        lambda: clique(0, 300) + clique(300, 600) + [(node, 300 + node) for node in range(300)],
        lambda: clique(0, 400)[3:],
        lambda: product(range(300), range(300, 600)),
    ],
    ids=["alone", "overlapping", "a leaf each", "half on a hub", "two, matched", "three edges short", "biclique"],
)
def test_the_search_in_cliques_is_linear_in_the_edges(pairs):
    edges = edge_list(pairs())
    assert listing_of(edges)[1][-1] < 60 * len(edges.sources)
