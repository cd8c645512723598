"""A cascade in shards finds what one without them finds."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.analysis.detecting.sharding import joined
from cascade_graphdb.detectors.auto import cutting
from cascade_graphdb.model.cover import Groups, Refined
from tests.data import node_sets
from tests.detectors.graphs import pairs_of, small_graphs


def test_cliques_come_out_whole():
    ring = nx.ring_of_cliques(40, 6)
    assert node_sets(cg.cascade(ring, "auto", shards=4)) == node_sets(cg.cascade(ring, "auto"))


@pytest.mark.parametrize(("nodes", "mixing"), [(6000, 0.3), (15000, 0.5)])
def test_a_planted_network_scores_as_it_does_whole(nodes, mixing):
    planted = cg.generate(nodes, mixing=mixing, overlap=0.1, max_size=60, seed=1)
    whole, cut = (cg.cascade(planted.graph, "auto", shards=count) for count in (None, 8))
    scores = [cg.measures.nmi_max(each, planted.communities, planted.graph.node_ids) for each in (whole, cut)]
    assert scores[1] > scores[0] - 0.02 > 0.9


def test_matching_communities_of_two_shards_are_joined_and_neighbours_are_not():
    def found(*communities):
        return Refined(Groups.of(communities), np.ones(len(communities), int), np.zeros(len(communities)))

    both = joined([found([0, 1, 2, 3], [2, 3, 9]), found([1, 2, 3, 4, 5], [5, 6, 7])], 10)
    assert both.communities.members.to_lists() == [[0, 1, 2, 3, 4, 5, 9], [5, 6, 7]]
    assert both.shards.tolist() == [1, 1]


@pytest.mark.parametrize("edges", [[], [(1, 2)], [(0, leaf) for leaf in range(1, 9)]])
def test_more_shards_than_communities(edges):
    assert cg.cascade(edges, "auto", shards=16).status == "complete"


def test_only_auto_has_shards():
    with pytest.raises(cg.UsageError, match="--shards needs --detector auto alone"):
        cg.cascade([(1, 2)], "auto:1,lca", shards=2)


@settings(max_examples=60)
@given(small_graphs(), st.integers(1, 4), st.integers(1, 9), st.integers(0, 99))
def test_a_halo_has_the_nodes_with_enough_edges_into_a_cluster_of_the_shard(edges, shards, step, seed):
    graph = nx.empty_graph(edges.node_count)
    graph.add_edges_from(pairs_of(edges))
    lists, draws = [list(graph[node]) for node in graph], np.random.default_rng(seed)
    labels, sides, homes = (draws.integers(0, *each) for each in [(5, len(graph)), (shards, 5), (shards, len(graph))])
    expected = [set() for _ in range(shards)]
    for node, neighbours in enumerate(lists):
        for cluster, links in Counter(labels[neighbours].tolist()).items():
            if sides[cluster] != homes[node] and links >= min(max(0.1 * len(neighbours), 2), 10):
                expected[sides[cluster]].add(node)
    chunks = [Groups.of(lists[first : first + step]) for first in range(0, len(lists), step)]
    assert cutting._halos(lambda: chunks, labels, sides, homes, shards).to_lists() == list(map(sorted, expected))
    assert cutting.cut(lambda: chunks, shards).degrees.tolist() == list(map(len, lists))


@settings(max_examples=60)
@given(small_graphs(), st.floats(1, 60))
def test_each_node_takes_the_label_that_suits_it_best(edges, most):
    graph = nx.empty_graph(edges.node_count)
    graph.add_edges_from(pairs_of(edges))
    lists, total = Groups.of([list(graph[node]) for node in graph]), max(2 * len(graph.edges), 1)
    labels = np.arange(len(graph), dtype=np.int32)
    cutting._gather(lambda: [lists], labels, lists.sizes, most, 1)
    plain = list(graph)
    for node in graph:
        volumes = Counter()
        for other in set(graph) - {node}:
            volumes[plain[other]] += graph.degree(other)
        links, degree = Counter(plain[other] for other in graph[node]), graph.degree(node)
        allowed = {plain[node], *(label for label in links if volumes[label] + degree <= most)}
        scores = {label: links[label] - degree * volumes[label] / total for label in allowed}
        plain[node] = labels[node]
        assert scores[plain[node]] == pytest.approx(max(scores.values()), abs=1e-8)
