"""The exports of an analysis with levels, and of its cuts."""

import json

import networkx as nx
import pytest

import cascade_graphdb as cg
from cascade_graphdb.formats.covers.known import true_communities
from tests.data import LES_MISERABLES
from tests.report.support import two_scales

from .test_profiles import lines_of

GRAPHS = {"cliques": (two_scales, 5), "novel": (lambda: LES_MISERABLES, 6)}


@pytest.fixture(scope="module", params=GRAPHS)
def tree(request):
    make, cap = GRAPHS[request.param]
    return cg.cascade(make(), "auto", max_size=cap)


@pytest.fixture(params=["whole", "finest", "coarsest"])
def result(tree, request):
    levels = tree.communities["level"]
    return (
        tree if request.param == "whole" else tree.at_level(levels.min() if request.param == "finest" else levels.max())
    )


def sets_by_id(result):
    return dict(zip(result.communities["community"], result.to_sets(), strict=True))


@pytest.mark.parametrize("suffix", ["csv", "json", "jsonl", "cmty", "graphml", "gexf"])
def test_an_export_reads_back_as_known_communities(result, tmp_path, suffix):
    result.export(path := tmp_path / f"out.{suffix}")
    read = true_communities(path, result.graph).to_lists(result.graph.node_ids)
    assert sorted(map(sorted, read)) == sorted(map(sorted, result.to_sets()))


def test_json_and_profiles_give_the_tree(result, tmp_path):
    table, lines = result.communities.to_dict("list"), lines_of(result, tmp_path / "out.jsonl")
    result.export(tmp_path / "out.json")
    document = json.loads((tmp_path / "out.json").read_bytes())
    for key, name in {"ids": "community", "levels": "level", "parents": "parent"}.items():
        assert document[key] == [line[name] for line in lines] == table[name]
    for line in lines:
        assert line["children"] == [each["community"] for each in lines if each["parent"] == line["community"]]
        importance = [each["importance"] for each in line["members"]]
        assert importance == sorted(importance, reverse=True)
        assert sum(importance) == pytest.approx(1)


def test_neighbours_are_those_in_the_cut_at_a_communitys_level(tree, tmp_path):
    lines, graph = lines_of(tree, tmp_path / "out.jsonl"), tree.to_networkx()
    for line in lines:
        own, sets = line["community"], sets_by_id(tree.at_level(line["level"]))
        home = dict(graph.nodes(data=f"home_at_level_{line['level']}"))
        ties = [
            (len(nodes & sets[own]), sum({home[a], home[b]} == {own, id} for a, b in graph.edges), -id)
            for id, nodes in sets.items()
            if id != own
        ]
        closest = [each for each in sorted(ties, reverse=True) if any(each[:2])][:10]
        assert [(each["shared_members"], each["edges"], -each["community"]) for each in line["neighbours"]] == closest


def test_a_node_has_a_home_at_each_level(tree):
    graph = tree.to_networkx()
    assert dict(graph.nodes(data="home_at_level_0")) == dict(graph.nodes(data="primary_community"))
    for level in set(tree.communities["level"]):
        homes = tree.at_level(level).memberships.query("primary").set_index("node")["community"]
        assert dict(graph.nodes(data=f"home_at_level_{level}")) == homes.to_dict()


@pytest.mark.parametrize(("suffix", "read"), [("graphml", nx.read_graphml), ("gexf", nx.read_gexf)])
def test_the_marked_graph_gives_levels_and_parents(result, tmp_path, suffix, read):
    result.export(path := tmp_path / f"out.{suffix}")
    saved, graph = read(path), result.to_networkx()
    table = result.communities.set_index("community").fillna({"parent": 0})
    for node, own in result.memberships.groupby("node"):
        ids = sorted(own["community"])
        lists = {"communities": ids}
        if table["level"].any() or table["parent"].any():
            lists |= {f"community_{name}s": table[name][ids].tolist() for name in ("level", "parent")}
        for name, values in lists.items():
            assert (graph.nodes[node][name], saved.nodes[str(node)][name]) == (values, ",".join(map(str, values)))
        assert saved.nodes[str(node)]["primary_community"] == own.query("primary")["community"].item()
        assert saved.nodes[str(node)]["community"] == min(
            own["community"][result.findings.is_cut | (own["level"] == 0)]
        )
