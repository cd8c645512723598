import gzip
import lzma

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg

from .support import refused


@pytest.fixture
def inspect(tmp_path):
    def inspect(content, name="edges", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return cg.inspect(tmp_path / name, **options)

    return inspect


def test_every_fact_of_an_edge_list(inspect, tmp_path, said):
    text = "Survey\nnote;to;from;weight\nx;Zoë;Bo;2\ny;Bo;Zoë;2\nz;Al;Al;1\nw;;Bo;1\nv;Cy;Bo;\n"
    (tmp_path / "nodes.csv").write_bytes(lzma.compress(b"id,age\nBo,3\n"))
    found = inspect(gzip.compress(text.encode("utf-16")), skip_bad_lines=True, nodes=tmp_path / "nodes.csv")
    assert [found[key] for key in ("compression", "encoding", "separator")] == ["gzip", "utf-16-le", ";"]
    assert [found[key] for key in ("header_line", "nodes", "edges", "lone_nodes")] == [2, 4, 2, 1]
    assert [tuple(each.values()) for each in found["columns"]] == [
        (1, "note", None, "x"),
        (2, "to", "target", "Zoë"),
        (3, "from", "source", "Bo"),
        (4, "weight", "weight", "2"),
    ]
    edges = [tuple(each.values()) for each in found["first_edges"]]
    assert edges == [("Bo", "Zoë", 2), ("Zoë", "Bo", 2), ("Al", "Al", 1), ("Bo", "Cy", None)]
    assert found["dropped"] == {"loops": 1, "repeats": 0, "reversed": 1, "bad_lines": 1}
    assert found["node_attributes"] == ["age"]
    assert found["doubts"][0]["flags"] == ["--skip-rows"]
    assert said.notices == said.infos == []


def test_a_quoted_name_is_no_flag(inspect):
    found = inspect("use --two-mode\nsource,target\na,Köln\n".encode("cp1252"))
    assert found["encoding"] == "cp1252"
    assert [each["flags"] for each in found["doubts"]] == [["--encoding"], ["--skip-rows"]]


def test_tables_with_types_and_graph_files(tmp_path):
    frame = pd.DataFrame({"kind": ["k", "k"], "source": [9, 2], "target": [2, 3]})
    frame.to_parquet(tmp_path / "e.parquet")
    frame.to_excel(tmp_path / "e.xlsx", sheet_name="Links", index=False)
    nx.write_graphml(nx.Graph([(9, 2), (2, 3)]), tmp_path / "e.graphml")
    parquet, sheet, graphml = (cg.inspect(tmp_path / f"e.{suffix}") for suffix in ("parquet", "xlsx", "graphml"))
    assert parquet["columns"] == sheet["columns"] == cg.inspect(frame)["columns"]
    assert [each["role"] for each in sheet["columns"]] == [None, "source", "target"]
    assert (sheet["sheet"], parquet["encoding"], graphml["encoding"], graphml["columns"]) == (
        "Links",
        None,
        "utf-8",
        [],
    )
    for found in parquet, sheet, graphml:
        assert found["first_edges"] == [{"source": 9, "target": 2}, {"source": 2, "target": 3}]


def test_a_projection_shows_its_links(inspect):
    found = inspect("who,what\nann,x\nbo,x\n", project="who", header=True)
    assert found["first_edges"] == [{"source": "ann", "target": "bo", "weight": 1}]


def test_a_refusal_keeps_the_doubts_before_it(inspect, said):
    with refused("line 4"):
        inspect("Survey\nsource,target\na,b\nc,\n")
    assert "--skip-rows" in said.notices[0]
