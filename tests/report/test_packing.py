"""What the page carries, against the result's own tables."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import cascade_graphdb as cg
from cascade_graphdb.model.cover import Cover, Groups
from cascade_graphdb.report import packing
from tests.data import BOWTIE, clustered

from .support import unpacked


def packed(result):
    return unpacked(packing.pack(result.findings).text)


def by_community(data, column, counts):
    return [part.tolist() for part in np.split(np.array(data[column], int), np.cumsum(data[counts])[:-1])]


@pytest.mark.parametrize("room", [packing.MOST_ENTRIES, 300])
def test_standing_is_that_of_the_whole_result_whatever_is_left_out(monkeypatch, room):
    monkeypatch.setattr(packing, "MOST_ENTRIES", room)
    result = cg.cascade(clustered(1))
    data = packed(result)
    assert (len(data["id"]) < len(result.communities)) == (room == 300)
    members = result.memberships.query(f"community in {data['id']}")
    assert data["primary"] == members["primary"].tolist()
    assert data["strength"] == pytest.approx((100 * members["strength"]).tolist(), abs=0.501)
    importance = np.repeat(data["greatest"], data["size"]) / 1e9 * data["importance"]
    assert importance.tolist() == pytest.approx(members["importance"].tolist(), abs=0.0003)
    nodes, top_members = (
        members.groupby("community")["node"].agg(list),
        result.communities.set_index("community")["top_members"],
    )
    for id, places in zip(data["id"], by_community(data, "top", "tops"), strict=True):
        assert [str(nodes[id][place]) for place in places] == top_members[id]


def test_of_namesakes_the_best_joined_is_the_top_member():
    graph = nx.relabel_nodes(nx.wheel_graph(9), {0: 9})
    nx.set_node_attributes(graph, "Ann", "name")
    assert packed(cg.cascade(graph, lambda rest: [set(rest)]))["top"] == [8, 0, 1, 2, 3]


@pytest.mark.parametrize(("room", "names"), [(7, ["0", "1", "2", "3"]), (6, ["0", "1", "2"])])
def test_nodes_in_no_community_give_way_first(monkeypatch, room, names):
    monkeypatch.setattr(packing, "MOST_ENTRIES", room)
    data = packed(cg.cascade(nx.lollipop_graph(3, 1), "cpa"))
    assert (data["id"], data["names"], data["everyNode"]) == ([1], names, len(names) == 4)


@pytest.mark.parametrize("seed", range(5))
def test_ties_are_where_most_edges_lead_from_a_community_that_shares_no_member(seed):
    graph = nx.planted_partition_graph(7, 6, 1, 0.08, seed=seed)
    blocks = [set(range(start, start + 6)) for start in range(0, 30, 6)] + [set(range(29, 36))]
    result = cg.cascade(graph, lambda rest: blocks, iterations=1)
    data, sets = packed(result), result.to_sets()
    homes = dict(result.memberships.query("primary")[["node", "community"]].to_numpy())
    ties = zip(by_community(data, "tiedTo", "ties"), by_community(data, "tiedBy", "ties"), strict=True)
    for members, (rows, edges) in zip(sets, ties, strict=True):
        ends = Counter(homes[far] - 1 for near in members for far in graph[near] if far in homes.keys() - members)
        best = sorted(ends.items(), key=lambda each: (-each[1], each[0]))[: packing.MOST_TIES]
        assert list(zip(rows, edges, strict=True)) == ([] if 29 in members else best)


def test_a_marked_edge_that_leaves_its_community_is_not_drawn():
    found = cg.cascade(BOWTIE).findings
    stale = replace(found, cover=Cover(Groups.of([[0, 1], [2, 3, 4]]), found.cover.claims))
    packed = np.column_stack(packing._claims_among_members(stale))
    assert packed.tolist() == [[0, 0, 1], [1, 0, 1], [1, 0, 2], [1, 1, 2]]
