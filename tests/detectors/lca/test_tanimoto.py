"""Weighted link clustering against its plain version."""

import numpy as np
import pytest
from hypothesis import given, settings

from cascade_graphdb.detectors import lca
from cascade_graphdb.detectors.runtime.workers import Workers
from tests.detectors.graphs import FineWorkers, edge_list, pairs_of, weighted_graphs

from .plain import PlainLca


def assert_as_plain(edges, weights, workers):
    """Compare the chosen cut, and cuts all the way down the dendrogram."""
    plain = PlainLca(pairs_of(edges), weights.tolist() if len(set(weights)) > 1 else None)
    for threshold in None, *(float(level) - 1e-10 for level in plain.levels[:: len(plain.levels) // 12 + 1]):
        found = lca.detect(
            edges, preset="default", threshold=threshold, min_density=0, workers=workers, weights=weights
        )
        cut = plain.choose("default", 0) if threshold is None else threshold
        if cut is None:
            assert found is None
        else:
            members, claims, density = plain.cut(cut, "default")
            assert (found.cover.members.to_lists(), found.cover.claims.to_lists()) == (members, claims)
            assert (found.resolution, found.partition_density) == pytest.approx((cut, float(density)))


@settings(max_examples=60)
@given(weighted_graphs())
def test_small_graphs_on_one_thread_and_on_several(graph):
    assert_as_plain(*graph, Workers(1))
    with FineWorkers(3) as workers:
        assert_as_plain(*graph, workers)


@pytest.mark.parametrize("seed", range(6))
def test_a_hub_whose_neighbours_share_nothing_else(seed):
    rng = np.random.default_rng(seed)
    edges = edge_list([(0, node) for node in range(1, 60)] + [(node, 60 + node) for node in range(1, 50)])
    assert_as_plain(edges, rng.integers(1, [4, 30, 900][seed % 3], len(edges.sources)).astype(float), Workers(1))


def test_a_large_star_falls_apart_by_weight():
    edges, leaves = edge_list([(0, leaf) for leaf in range(1, 100_001)]), np.arange(100_000)
    weights = np.where(leaves % 2, 1000, 1) * (1 + leaves / 1e6)
    found = lca.detect(edges, preset="default", threshold=0.3, min_density=0, workers=Workers(1), weights=weights)
    assert found.cover.claims.to_lists() == [leaves[::2].tolist(), leaves[1::2].tolist()]
