import random
from itertools import combinations, product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.detectors.lca import _cut, candidates, dendrogram, density, detect, hubs
from cascade_graphdb.detectors.lca.merges import in_runs
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.detectors.structures.adjacency import adjacency_of
from cascade_graphdb.model.graph import Graph
from tests.detectors.graphs import BOWTIE, FineWorkers, edge_list, mixed_graph, pairs_of, small_graphs
from tests.detectors.lca.plain import PlainLca

presets = pytest.mark.parametrize("preset", ["default", "paper"])


def run(edges, preset="default", threshold=None, min_density=0.0, workers=None):
    with workers or Workers(1) as pool:
        return detect(edges, preset=preset, threshold=threshold, min_density=min_density, workers=pool)


def as_lists(found):
    return found.cover.members.to_lists(), found.cover.claims.to_lists(), found.partition_density


def assert_cut(found, plain, threshold, preset):
    members, claims, exact_density = plain.cut(threshold, preset)
    assert found.resolution == threshold
    assert as_lists(found) == (members, claims, pytest.approx(float(exact_density), abs=1e-12))


def assert_every_level(edges, workers):
    plain = PlainLca(pairs_of(edges))
    with workers:
        graph = adjacency_of(edges, workers, by_degree=True)
        tree = dendrogram.dendrogram_of(graph, workers)
        densities = density.profile_of(graph, tree, workers).densities
    merges = [sum(len(cluster) - 1 for cluster in clusters) for clusters in plain.partitions]
    changes = [depth for depth in range(1, len(merges)) if merges[depth] > merges[depth - 1]]
    assert tree.similarities.tolist() == [float(plain.levels[depth - 1]) for depth in changes]
    assert tree.offsets[1:].tolist() == [merges[depth] for depth in changes]
    assert densities[1:].tolist() == pytest.approx([float(plain.densities[depth]) for depth in changes], abs=1e-12)


@presets
def test_bowtie(preset):
    assert as_lists(run(edge_list(BOWTIE), preset)) == ([[0, 1, 2], [2, 3, 4]], [[0, 1, 2], [3, 4, 5]], 1.0)


@presets
def test_a_clique_is_one_community(preset):
    assert as_lists(run(edge_list(combinations(range(4), 2)), preset)) == ([[0, 1, 2, 3]], [list(range(6))], 1.0)


@presets
@pytest.mark.parametrize("pairs", [[], [(0, 1)], [(0, 1), (2, 3)]])
def test_edges_that_touch_no_other_make_no_community(preset, pairs):
    assert run(edge_list(pairs), preset) is None
    assert as_lists(run(edge_list(pairs), preset, threshold=0.5)) == ([], [], 0.0)


@presets
def test_a_large_star_has_no_community(preset):
    assert run(edge_list((0, leaf) for leaf in range(1, 200_001)), preset) is None


@pytest.mark.parametrize(
    "pairs",
    [
        lambda: ((0, leaf) for leaf in range(1, 200_001)),
        lambda: product(range(2), range(2, 50_000)),
        lambda: product(range(5), range(5, 20_000)),
        lambda: ((leaf % 100, leaf) for leaf in range(100, 100_000)),
        lambda: [*product(range(2), range(2, 30_000)), *((node, node + 1) for node in range(30_000))],
    ],
    ids=["star", "two hubs", "five hubs", "many stars", "two hubs over a path"],
)
def test_the_search_around_hubs_is_linear_in_the_edges(pairs):
    edges = edge_list(pairs())
    _, work = hubs.listing_of(adjacency_of(edges, Workers(1), by_degree=True), Workers(1))
    assert work[-1] < 50 * len(edges.sources)


@presets
def test_a_grid_gives_the_same_in_any_edge_order_on_any_threads(preset):
    steps = [(0, 1), (1, 0), (1, 1)]
    grid = [(x * 200 + y, (x + dx) * 200 + y + dy) for x, y in product(range(120), repeat=2) for dx, dy in steps]
    flipped = [pair[::-1] for pair in random.Random(0).sample(grid, len(grid))]
    results = [
        as_lists(run(Graph.from_ends(*np.array(pairs).T).edges, preset, workers=Workers(threads)))
        for pairs, threads in product([grid, flipped], [1, 2, 5])
    ]
    assert results[0][0]
    assert all(result == results[0] for result in results)


@presets
@settings(max_examples=150)
@given(small_graphs(), st.sampled_from([0.0, 0.001, 0.25, 0.5, 1.0]))
def test_the_chosen_cut_is_that_of_the_plain_version(preset, edges, min_density):
    plain = PlainLca(pairs_of(edges))
    threshold = plain.choose(preset, min_density)
    found = run(edges, preset, min_density=min_density, workers=FineWorkers(2))
    if threshold is None:
        assert found is None
    else:
        assert_cut(found, plain, threshold, preset)
        assert as_lists(run(edges, preset, found.resolution)) == as_lists(found)


@presets
@settings(max_examples=100)
@given(small_graphs(), st.floats(0, 1) | st.fractions(0, 1, max_denominator=12).map(float))
def test_a_fixed_cut_is_that_of_the_plain_version(preset, edges, threshold):
    assert_cut(run(edges, preset, threshold, min_density=1.0), PlainLca(pairs_of(edges)), threshold, preset)


@settings(max_examples=200)
@given(small_graphs().filter(lambda edges: len(edges.sources)), st.integers(1, 8))
def test_hiding_from_hubs_and_boiling_down_early_change_no_level(edges, hub_degree):
    with (
        patch.object(hubs, "HUB_DEGREE", hub_degree),
        patch.object(candidates, "BATCH", 5),
        patch.object(dendrogram, "SPARE_PAIRS", -(10**9)),
    ):
        assert_every_level(edges, FineWorkers(2))


@pytest.mark.parametrize(("seed", "nodes", "hub_degree"), [(0, 300, 4), (1, 600, 12), (2, 1500, 30)])
def test_a_core_of_hubs_with_many_faint_partners(seed, nodes, hub_degree):
    weights = (np.arange(nodes) + 1.0) ** -0.75
    pairs = np.random.default_rng(seed).choice(nodes, (2 * nodes, 2), p=weights / weights.sum())
    with patch.object(hubs, "HUB_DEGREE", hub_degree):
        assert_every_level(edge_list(pairs.tolist()), FineWorkers(2))


@pytest.mark.parametrize("shape", [(150, 10, 8, 200), (330, 10, 4, 200), (90, 0, 0, 5_000), (100, 5, 30, 0)])
def test_nodes_with_more_neighbours_than_a_mask_holds(shape):
    assert_every_level(mixed_graph(1, *shape), Workers(1))


def test_equal_densities_tie_even_where_their_terms_round_apart():
    profile = density.Profile(np.array([0, 0.3, 0.1 + 0.2]), 2.0**-49, np.empty(0, np.int32))
    assert _cut(np.array([0.5, 0.25]), profile, min_density=0.1 + 0.2) == 0.5


def test_runs_hold_every_pair_when_the_similarities_outnumber_the_table():
    similarities = np.random.default_rng(0).integers(1, 60_000, 200_000) / 60_000
    runs = in_runs(similarities, np.arange(len(similarities)))
    assert np.array_equal(np.sort(runs.pairs), np.arange(len(similarities)))
    assert np.array_equal(np.repeat(runs.similarities, np.diff(runs.offsets)), similarities[runs.pairs])


def test_read_only_and_strided_edges_are_taken():
    edges = edge_list(BOWTIE)
    table = np.stack(edges[1:], axis=1)
    table.flags.writeable = False
    assert as_lists(run(edges._replace(sources=table[:, 0], targets=table[:, 1]))) == as_lists(run(edges))
