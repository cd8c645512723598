import random
from itertools import combinations
from threading import current_thread, main_thread

import infomap
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.detectors import flow
from cascade_graphdb.detectors.flow import levels, moves
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.detectors.structures.adjacency import adjacency_of

from ..graphs import edge_list, pairs_of, small_graphs
from . import plain

graphs = small_graphs().filter(lambda edges: len(edges.sources))


def found(edges, weights=None, threads=1, thorough=True):
    with Workers(threads) as workers:
        modules, bits = flow.modules(edges, weights, workers, thorough=thorough)
    return sorted(modules.to_lists()), bits


def some_weights(edges, seed):
    """Every second seed gives equal weights. All are exact as shares of the largest."""
    return 2.0 ** np.random.default_rng(seed).integers(0, 1 + seed % 2 * 5, len(edges.sources))


@given(graphs, st.integers(0, 999), st.booleans())
def test_the_length_is_that_of_the_modules(edges, seed, thorough):
    weights = some_weights(edges, seed)
    modules, bits = found(edges, weights, thorough=thorough)
    labels = list(range(edges.node_count))
    for module in modules:
        assert len(module) > 1
        for node in module:
            labels[node] = module[0]
    assert bits == pytest.approx(plain.description_length(dict(zip(pairs_of(edges), weights, strict=True)), labels))


@given(graphs, st.integers(0, 999), st.booleans())
def test_moves_and_merges_are_the_plain_ones(edges, seed, fenced):
    rng, weights, graph = random.Random(seed), some_weights(edges, seed), adjacency_of(edges, Workers(1))
    count, network = len(graph.nodes), levels.first_level(graph, weights)
    pairs = dict(zip(map(tuple, np.searchsorted(graph.nodes, pairs_of(edges)).tolist()), weights, strict=True))
    start, order = rng.choices(range(count), k=count), rng.sample(range(count), count)
    fences = [label % 2 for label in start] if fenced else []
    labels = np.array(start, np.int32)
    list(moves.move_nodes(network, labels, np.array(order, np.int32), np.array(fences, np.int32), 1000))
    assert labels.tolist() == plain.move_nodes(pairs, start, order, fences)

    labels = levels.renumbered(labels)
    above, expected = levels.merged(network, labels), np.zeros((labels.max() + 1,) * 2)
    for (a, b), weight in pairs.items():
        expected[labels[a], labels[b]] += weight / weights.max() * (labels[a] != labels[b])
    arcs = np.zeros_like(expected)
    arcs[np.repeat(np.arange(len(arcs)), np.diff(above.offsets)), above.neighbours] = above.weights
    assert arcs.tolist() == (expected + expected.T).tolist()
    assert moves.description_length(network, above) == pytest.approx(plain.description_length(pairs, labels))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("source", [nx.karate_club_graph(), nx.les_miserables_graph(), nx.grid_2d_graph(20, 20)])
def test_the_description_is_as_short_as_infomaps(source, weighted):
    edges = edge_list(nx.convert_node_labels_to_integers(source).edges)
    weights = some_weights(edges, weighted)
    peer = infomap.Infomap(two_level=True, num_trials=3, silent=True)
    peer.add_links([(*pair, weight) for pair, weight in zip(pairs_of(edges), weights.tolist(), strict=True)])
    assert found(edges, weights)[1] <= 1.01 * peer.run().codelength


def test_neither_threads_nor_the_unit_of_weight_matter():
    edges = cg.generate(600, mixing=0.4, overlap=0.3).graph.edges
    weights = np.random.default_rng(0).integers(1, 4, len(edges.sources)).astype(float)
    expected = found(edges, weights)
    assert found(edges, weights, threads=3) == found(edges, weights * 0.1) == found(edges, weights * 1e300) == expected
    assert found(edges, np.full(len(weights), 0.3)) == found(edges) != expected


def test_weights_split_a_clique():
    clique = nx.Graph()
    clique.add_weighted_edges_from((a, b, 10 if a // 6 == b // 6 else 0.1) for a, b in combinations(range(12), 2))
    halves, whole = (cg.cascade(clique, "flow", weighted=each, iterations=1) for each in (True, False))
    assert halves.findings.cover.members.to_lists() == [list(range(6)), list(range(6, 12))]
    assert whole.findings.cover.members.to_lists() == [list(range(12))]


def test_seeds_are_found_where_one_module_is_shorter():
    edges = edge_list(nx.gnm_random_graph(300, 1500, seed=1).edges)
    (whole, shortest), (seeds, longer) = found(edges), found(edges, thorough=False)
    assert len(whole) == 1
    assert len(seeds) > 10
    assert shortest < longer


def test_hubs_and_cliques():
    assert found(edge_list(nx.star_graph(300).edges))[0] == [list(range(301))]
    assert found(edge_list(combinations(range(40), 2)))[0] == [list(range(40))]
    assert found(edge_list([], 3)) == ([], 0)


def test_ctrl_c_gives_up_the_trials_on_other_threads(monkeypatch):
    finished = []

    def trial(network, effort, seed):
        if current_thread() is main_thread():
            raise KeyboardInterrupt
        yield from (None for _ in range(10**8))
        finished.append(seed)

    monkeypatch.setattr(flow, "trial", trial)
    with pytest.raises(KeyboardInterrupt):
        found(edge_list([(0, 1)]), threads=2)
    assert not finished


def test_a_recorded_length_is_accepted_and_ignored():
    graph = nx.ring_of_cliques(5, 4)
    fresh, held = cg.cascade(graph, "flow"), cg.cascade(graph, "flow", resolutions=[("flow", 7.3), 2.0])
    assert fresh.communities.equals(held.communities)
    first = fresh.summary.history[0]
    assert (first.communities, first.assigned_edges) == (5, 30)
    assert first.resolution == held.summary.history[0].resolution == found(edge_list(graph.edges))[1]
