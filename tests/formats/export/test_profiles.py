"""A community as a line of JSON, and captions in the other exports."""

import csv
import json

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from cascade_graphdb.formats.export import profiles
from tests.data import clustered

HOSTILE = ["=1+1", '<b>"x"</b>', "two\nlines\u2028"]


def lines_of(result, path):
    result.export(path)
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


@pytest.fixture
def hostile():
    graph = nx.complete_graph(3)
    nx.set_node_attributes(graph, dict(enumerate(HOSTILE)), "name")
    nx.set_node_attributes(graph, {0: float("inf")}, "height")
    return cg.cascade(graph)


def test_a_line_holds_what_the_tables_and_the_graph_say(tmp_path, monkeypatch):
    monkeypatch.setattr(profiles, "MOST_EDGES", 4)
    monkeypatch.setattr(profiles, "_AT_ONCE", 50)
    graph = clustered(2, 60)
    nx.set_edge_attributes(graph, {edge: place + 1 for place, edge in enumerate(graph.edges)}, "weight")
    result = cg.cascade(graph)
    members = dict(zip(result.communities["community"], result.to_sets(), strict=True))
    home = result.memberships.query("primary").set_index("node")["community"].to_dict()
    lines = lines_of(result, tmp_path / "found.jsonl")
    assert len(lines) == len(members) > 10
    for line, row in zip(lines, result.communities.to_dict("records"), strict=True):
        own = row["community"]
        assert {name: line[name] for name in row} == row
        listed = result.memberships[result.memberships["community"] == own]
        listed = listed.sort_values("importance", ascending=False, kind="stable")
        listed = listed[["node", "importance", "strength", "primary"]]
        assert line["members"] == [{**each, "attributes": {}} for each in listed.to_dict("records")]
        heaviest = sorted(graph.subgraph(members[own]).edges(data="weight"), key=lambda edge: -edge[2])[:4]
        assert line["inner_edges"] == [{"source": min(a, b), "target": max(a, b), "weight": w} for a, b, w in heaviest]
        ties = [
            (len(nodes & members[own]), sum({home.get(a), home.get(b)} == {own, id} for a, b in graph.edges), -id)
            for id, nodes in members.items()
            if id != own
        ]
        closest = [each for each in sorted(ties, reverse=True) if any(each[:2])][:10]
        assert [(each["shared_members"], each["edges"], -each["community"]) for each in line["neighbours"]] == closest


def test_a_node_in_very_many_communities_makes_no_neighbours(tmp_path, monkeypatch):
    monkeypatch.setattr(profiles, "MOST_MEMBERSHIPS", 2)
    lines = lines_of(cg.cascade(nx.windmill_graph(3, 4)), tmp_path / "found.jsonl")
    assert [[each["shared_members"] for each in line["neighbours"]] for line in lines] == [[0, 0], [0], [0]]


def test_no_community_is_no_line(tmp_path):
    assert lines_of(cg.cascade([(1, 2)]), tmp_path / "found.jsonl") == []


def test_a_hostile_caption_stays_text(hostile, tmp_path):
    caption = ", ".join(HOSTILE)
    [line] = lines_of(hostile, tmp_path / "found.jsonl")
    assert (line["caption"], line["members"][0]["attributes"]) == (caption, {"name": "=1+1", "height": "inf"})
    for suffix in "csv", "xlsx", "parquet":
        hostile.export(tmp_path / f"found.{suffix}", table="communities")
    with (tmp_path / "found.csv").open(encoding="utf-8", newline="") as file:
        [row] = csv.DictReader(file)
    assert (row["caption"], json.loads(row["top_members"])) == ("'" + caption, HOSTILE)
    [row] = pd.read_excel(tmp_path / "found.xlsx", engine="calamine").to_dict("records")
    assert (row["caption"], json.loads(row["top_members"])) == (caption, HOSTILE)
    [row] = pd.read_parquet(tmp_path / "found.parquet").to_dict("records")
    assert (row["caption"], list(row["top_members"])) == (caption, HOSTILE)
    assert hostile.to_networkx().nodes[1]["primary_caption"] == caption
