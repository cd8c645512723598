import networkx as nx
import numpy as np
import pytest

from cascade_graphdb.errors import UsageError
from cascade_graphdb.model import projection
from cascade_graphdb.model.projection import left_out_notice, most_links, project


def links(found):
    ends = zip(found.edges.sources.tolist(), found.edges.targets.tolist(), strict=True)
    return dict(zip(ends, zip(found.shared.tolist(), found.weights.tolist(), strict=True), strict=True))


def random_ties(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 200)
    return random.integers(0, 25, count), random.integers(0, 20, count)


@pytest.mark.parametrize("seed", range(24))
def test_it_agrees_with_networkx(seed, monkeypatch):
    monkeypatch.setattr(projection, "_BLOCK", [1, 10**6][seed % 2])
    min_shared, max_degree = 1 + seed % 3, 6 if seed % 4 == 0 else 1000
    members, hubs = random_ties(seed)
    both = nx.Graph((int(member), f"h{hub}") for member, hub in zip(members, hubs, strict=True))
    large = {hub: both.degree(f"h{hub}") for hub in hubs.tolist() if both.degree(f"h{hub}") > max_degree}
    both.remove_nodes_from(f"h{hub}" for hub in large)
    expected = nx.bipartite.collaboration_weighted_projected_graph(both, set(members.tolist()))

    found = project(members, hubs, 26, min_shared=min_shared, max_degree=max_degree)

    assert links(found) == {
        (min(a, b), max(a, b)): (shared, pytest.approx(weight))
        for a, b, weight in expected.edges(data="weight")
        if (shared := len(set(both[a]) & set(both[b]))) >= min_shared
    }
    assert (np.diff(found.edges.keys()) > 0).all()
    assert found.left_out == sorted(large.items(), key=lambda each: (-each[1], each[0]))


@pytest.mark.parametrize("seed", range(8))
def test_the_weights_do_not_depend_on_order_or_on_the_hubs_numbers(seed):
    members, hubs = random_ties(seed)
    random = np.random.default_rng(seed)
    order, numbers = random.permutation(len(hubs)), random.permutation(20)
    assert links(project(members[order], numbers[hubs][order], 25)) == links(project(members, hubs, 25))


@pytest.mark.parametrize(("members", "hubs", "count"), [([], [], 0), ([], [], 3), ([0, 0, 1], [0, 0, 1], 2)])
def test_nothing_shared_gives_no_link(members, hubs, count):
    found = project(members, hubs, count)
    assert (links(found), found.edges.node_count, found.left_out) == ({}, count, [])


def test_a_huge_hub_is_named_and_links_nobody():
    found = project(np.r_[np.arange(100_000), 0, 1], np.r_[np.zeros(100_000, int), 1, 1], 100_000)
    assert links(found) == {(0, 1): (1, 1.0)}
    assert "office (100,000)" in left_out_notice(found.left_out, ["office", "phone"].__getitem__, 1000)


def test_the_limit_is_on_links_and_not_on_their_bound(monkeypatch):
    monkeypatch.setattr(projection, "MAX_LINKS", 10)
    members, hubs = np.tile(np.arange(5), 3), np.repeat(np.arange(3), 5)
    assert most_links(np.bincount(hubs)) == 30
    assert len(links(project(members, hubs, 6))) == 10
    members, hubs = np.r_[members, 5], np.r_[hubs, 0]
    with pytest.raises(UsageError, match=r"over 10 links.*--max-via-degree.*--min-shared"):
        project(members, hubs, 6)
    assert len(links(project(members, hubs, 6, min_shared=2))) == 10
