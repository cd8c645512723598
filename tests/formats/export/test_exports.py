import gzip
import json
import subprocess
import sys
from xml.etree import ElementTree

import networkx as nx
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.formats import extras, plain_integer
from cascade_graphdb.formats.cells import NOT_XML
from cascade_graphdb.formats.export import typed_tables
from cascade_graphdb.formats.export.targets import TABLES
from tests.data import LES_MISERABLES, clustered
from tests.formats.support import pairs, refused

TABLE_READERS = {
    "csv": pd.read_csv,
    "csv.gz": pd.read_csv,
    "tsv.xz": lambda path: pd.read_csv(path, sep="\t"),
    "parquet": pd.read_parquet,
    "xlsx": lambda path: pd.read_excel(path, engine="openpyxl"),
}
GRAPH_READERS = {"graphml": nx.read_graphml, "graphml.gz": nx.read_graphml, "gexf": nx.read_gexf}


@pytest.fixture(scope="module")
def result():
    graph = clustered(1)
    graph.add_node(999)
    graph.nodes[0].update(name="Zoë <&>", age=2**53 + 1, score=0.5, member=True, tags=["a"], community="mine")
    graph.nodes[1].update(score=2)
    graph.edges[next(iter(graph.edges))]["weight"] = 2.5
    return cg.cascade(graph, "cpa")


def triangle(*names):
    return cg.cascade(nx.cycle_graph(names), threads=1)


@pytest.mark.parametrize("suffix", TABLE_READERS)
@pytest.mark.parametrize("table", TABLES)
def test_pandas_reads_the_tables(tmp_path, result, table, suffix):
    result.export(path := tmp_path / f"out.{suffix}", table=table)
    expected, found = getattr(result, table), TABLE_READERS[suffix](path)
    if table == "communities":
        found["top_members"] = found["top_members"].map(list if suffix == "parquet" else json.loads)
    pd.testing.assert_frame_equal(found.astype(expected.dtypes), expected)


@pytest.mark.parametrize("suffix", GRAPH_READERS)
def test_networkx_reads_the_graph(tmp_path, result, said, suffix):
    result.export(path := tmp_path / f"out.{suffix}")
    graph = GRAPH_READERS[suffix](path, node_type=int)
    assert (type(graph), list(graph)) == (nx.Graph, result.graph.node_ids.tolist())
    assert graph.number_of_edges() == len(result.edges)
    for edge in result.edges.to_dict("records"):
        marks = {name: value for name, value in list(edge.items())[2:] if pd.notna(value)}
        found = graph.edges[edge["source"], edge["target"]]
        assert {name: found[name] for name in list(edge)[2:] if name in found} == marks
    for node, ids in result.memberships.groupby("node")["community"]:
        found = graph.nodes[node]
        assert found["communities"] == ",".join(map(str, ids))
        assert (found["community"], found["community_count"]) == (min(ids), len(ids))
    own = {"label": "Zoë <&>", "age": 2**53 + 1, "score": 0.5, "member": True, "tags": '["a"]'}
    assert graph.nodes[0].items() >= {**own, "original_community": "mine"}.items()
    assert graph.nodes[999] == {"label": "999", "community_count": 0}
    assert "'original_community'" in said.notices[0]


def test_graphml_keeps_clear_of_what_cytoscape_and_gephi_take_for_their_own(tmp_path):
    looks = {"size": "large", "Color": "sea", "x": 0.5, "y": 1, "z": 2, "r": 0.25, "g": 3, "b": 4, "xpos": 5}
    columns = {"Name": "Dr A", "shared name": "s", "selected": "no", "SUID": 7}
    graph = nx.cycle_graph("abc")
    graph.nodes["a"].update(looks, name="Ann", **columns)
    cg.cascade(graph).export(path := tmp_path / "out.graphml")
    keys = {key.get("attr.name"): key.get("for") for key in ElementTree.parse(path).findall("{*}key")}
    assert {keys[name] for name in looks} == {"all"}
    assert not {"name", "shared name", "selected", "suid"} & set(map(str.lower, keys))
    kept = {**looks, **{f"original_{name}": value for name, value in columns.items()}}
    assert nx.read_graphml(path).nodes["a"].items() >= {**kept, "label": "Ann"}.items()
    assert cg.read_graph(path).attributes.iloc[0].to_dict().items() >= {**kept, "name": "Ann"}.items()


def test_communities_as_sets_json_and_lines(tmp_path, result):
    sets = [set(nodes) for _, nodes in result.memberships.groupby("community")["node"]]
    assert result.to_sets() == sets
    result.export(tmp_path / "out.json")
    assert list(map(set, json.loads((tmp_path / "out.json").read_bytes())["communities"])) == sets
    for name, format in ("a.cmty", None), ("a.cmty.txt.gz", None), ("a.txt", None), ("a.csv", "snap"):
        result.export(tmp_path / name, format=format)
        with (gzip.open if name.endswith(".gz") else open)(tmp_path / name, "rt") as file:
            assert [set(map(int, line.split("\t"))) for line in file] == sets


@pytest.mark.slow
def test_cdlib_reads_and_measures(tmp_path, result):
    readwrite = pytest.importorskip("cdlib.readwrite")
    result.export(tmp_path / "out.json.gz")
    result.export(tmp_path / "out.cmty")
    clustering, saved = result.to_cdlib(), readwrite.read_community_json(tmp_path / "out.json.gz", compress=True)
    assert json.loads(saved.to_json()) == json.loads(clustering.to_json())
    assert readwrite.read_community_csv(tmp_path / "out.cmty", "\t", int).communities == saved.communities
    assert list(map(set, clustering.communities)) == sorted(result.to_sets(), key=len, reverse=True)
    assert clustering.size().max == result.communities["size"].max()
    assert triangle("\\a", "\\b", "\\c").to_cdlib().communities == [["\\a", "\\b", "\\c"]]


def test_an_edge_lists_all_its_claimants(tmp_path):
    result = cg.cascade(clustered(1), "gce")
    shared = {(u, v): ids for u, v, ids in result.to_networkx().edges(data="assigned_communities") if ids}
    result.export(tmp_path / "out.graphml")
    saved = nx.get_edge_attributes(nx.read_graphml(tmp_path / "out.graphml", node_type=int), "assigned_communities")
    assert shared
    assert saved == {edge: ",".join(map(str, ids)) for edge, ids in shared.items()}


def test_only_the_significant(tmp_path):
    result = cg.cascade(LES_MISERABLES)
    kept = result.communities.query("significant")["community"].tolist()
    assert 0 < len(kept) < len(result.communities)
    only = result.significant()
    assert only.communities["community"].tolist() == only.memberships["community"].unique().tolist() == kept
    marks = result.edges["assigned_community"]
    assert only.edges["assigned_community"].equals(marks.where(marks.isin(kept)))
    assert only.iterations["communities"].sum() == len(result.to_sets(significant=True)) == len(kept)
    assert only.iterations["remaining_edges"].iloc[-1] == only.edges["assigned_iter"].isna().sum()
    graph = result.to_networkx(significant=True)
    assert set(nx.get_edge_attributes(graph, "assigned_community").values()) == set(kept)
    assert {each for _, ids in graph.nodes(data="communities") for each in ids} == set(kept)
    result.export(tmp_path / "out.csv", significant=True)
    assert pd.read_csv(tmp_path / "out.csv").equals(only.memberships)


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx", "graphml", "gexf", "json", "cmty"])
def test_no_communities_and_mixed_ids(tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    read = {
        "json": lambda path: json.loads(path.read_bytes())["communities"],
        "cmty": lambda path: path.read_text().split(),
    }
    read = {**TABLE_READERS, **GRAPH_READERS, **read}[suffix]
    cg.cascade([(1, 2)]).export(path)
    assert len(read(path)) == (2 if suffix in GRAPH_READERS else 0)
    triangle(2**53 + 1, 2, "a").export(path)
    found = read(path)
    nodes = found["node"] if suffix in TABLE_READERS else found[0] if suffix == "json" else found
    assert list(map(str, nodes)) == ["2", "9007199254740993", "a"]


def test_text_is_never_a_formula_in_excel(tmp_path):
    names = ["007", "<r><x</r>", "=1+1", "http://example.org", "{=1}"]
    cg.cascade(nx.complete_graph(names)).export(tmp_path / "out.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx")["memberships"]["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(name, "s", None) for name in names]


@pytest.mark.parametrize(
    ("name", "suffix", "message"),
    [
        ("a\x01", "xlsx", "control character"),
        ("a" * 40_000, "xlsx", "32,767 characters"),
        ("a\x01", "graphml", "XML can't hold"),
        ("a\tb", "cmty", "line of ids"),
        ("1", "gexf", "would be one node"),
        ("1", "parquet", "would be one node"),
    ],
    ids=range(6),
)
def test_names_that_a_format_cannot_hold(tmp_path, name, suffix, message):
    (path := tmp_path / f"out.{suffix}").write_text("old")
    with refused(message, cg.OutputError):
        triangle(1, 2, name).export(path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_more_rows_than_a_sheet_holds(tmp_path, result, monkeypatch):
    monkeypatch.setattr(typed_tables, "MAX_ROWS", 10)
    with refused("a sheet holds 10. Use CSV or Parquet", cg.OutputError):
        result.export(tmp_path / "out.xlsx")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("out.doc", {}, "suffix names no format"),
        ("out.csv", {"table": "nodes"}, "no table 'nodes'"),
        ("out.graphml", {"table": "edges"}, "holds no table"),
        ("out.xlsx.gz", {}, "compressed already"),
        ("absent/out.csv", {}, "folder does not exist"),
        ("out.parquet", {}, r"pip install .*\[parquet\]"),
    ],
)
def test_a_wrong_export_is_refused_before_the_database_is_read(tmp_path, monkeypatch, name, options, message):
    monkeypatch.setattr(extras, "find_spec", lambda module: None)
    with refused(message, cg.CascadeError):
        cg.Network(None, "edges").export(tmp_path / name, **options)


def test_the_command_refuses_before_it_connects(tmp_path):
    command = [sys.executable, "-m", "cascade_graphdb", "export", "edges", "--significant", "--uri", "not an address"]
    done = subprocess.run([*command, "-o", tmp_path / "out.doc"], capture_output=True, text=True)
    assert (done.returncode, "suffix names no format" in done.stderr) == (2, True)


characters = st.characters(exclude_categories=["Cs"]) | st.sampled_from("\"',;|\t\n #%{}<>&=-01/_")
name_lists = st.lists(st.text(characters, min_size=1, max_size=5), min_size=3, max_size=3, unique=True)


def ends_of(frame):
    return set(zip(frame["source"], frame["target"], strict=True))


def lines_of(path):
    nodes = path.read_bytes().decode().removesuffix("\n").split("\t")
    return set(nx.complete_graph(nodes).edges)


NAME_READERS = {
    "csv": lambda path: ends_of(pd.read_csv(path, dtype=str, keep_default_na=False, engine="python")),
    "parquet": lambda path: ends_of(pd.read_parquet(path)),
    "xlsx": lambda path: ends_of(pd.read_excel(path, dtype=str, keep_default_na=False, engine="calamine")),
    "graphml": lambda path: set(nx.read_graphml(path).edges),
    "gexf": lambda path: set(nx.read_gexf(path).edges),
    "json": lambda path: set(nx.complete_graph(json.loads(path.read_bytes())["communities"][0]).edges),
    "cmty": lines_of,
}


@settings(max_examples=80)
@given(name_lists)
@example(["_x0041_", " a\r\nb ", "<r>&</r>"])
def test_any_names_are_read_back_or_refused(tmp_path_factory, names):
    result, refusals = triangle(*names), set()
    for suffix, read in NAME_READERS.items():
        path = tmp_path_factory.getbasetemp() / f"names.{suffix}"
        try:
            result.export(path, raw=True, table="edges" if suffix in TABLE_READERS else None)
        except cg.OutputError:
            refusals.add(suffix)
        else:
            assert read(path) == pairs(result.graph), suffix
    assert refusals - {"cmty"} == ({"xlsx", "graphml", "gexf"} if NOT_XML.search("".join(names)) else set())
    assert "cmty" not in refusals or not "".join(names).isalnum()


@settings(max_examples=150)
@given(name_lists.filter(lambda names: None in map(plain_integer, names)), st.sampled_from(["csv", "tsv", "parquet"]))
def test_our_edge_export_is_our_input(tmp_path_factory, names, suffix):
    if suffix != "parquet":
        names = list({NOT_XML.sub("?", name).replace("\r", "?").replace("\ufeff", "?") for name in names} | {"a"})
    result = triangle(*names)
    result.export(path := tmp_path_factory.getbasetemp() / f"edges.{suffix}", table="edges", raw=True)
    assert pairs(cg.read_graph(path)) == pairs(result.graph)
