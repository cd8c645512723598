import gzip

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from tests.formats.edges.test_tabular import workbook
from tests.formats.support import pairs, refused

PEOPLE = {1: {"name": "Ann Lee", "age": 30}, 2: {"name": "Bo"}, 3: {"name": "Cy", "age": 7}}
ROWS = [["Id", "Label", "age"], [1, "Ann Lee", 30], [2, "Bo", None], [3, "Cy", 7]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0]).astype({"age": "Int64"})


@pytest.fixture
def join(tmp_path, read):
    def join(nodes, edges="1,2 / 2,1"):
        if not isinstance(nodes, pd.DataFrame):
            (tmp_path / "nodes").write_bytes(nodes if isinstance(nodes, bytes) else nodes.replace(" / ", "\n").encode())
            nodes = tmp_path / "nodes"
        return read(edges, nodes=nodes)

    return join


def properties(graph):
    return dict(zip(graph.node_ids.tolist(), graph.node_properties(), strict=True))


@pytest.mark.parametrize(
    "nodes",
    [
        "Id,Label,timeset,age / 1,Ann Lee,,30 / 2,Bo,, / 3,Cy,,7",
        "People in 2024;; /  / NAME; ID ;age / Ann Lee;1;30 / ;; / Bo;2;NA / Cy;3;7 / Cy;3;7",
        "# made by hand / # id\tlabel\tage / 1\tAnn Lee\t30 / 2\tBo / # more / 3\tCy\t7",
        'id label age / 1 "Ann Lee" 30 / 2 Bo / 3 Cy 7',
        ",person,label,age / 0,1,Ann Lee,30 / 1,2,Bo, / 2,3,Cy,7",
        gzip.compress(FRAME.to_csv(index=False).encode("utf-16")),
        workbook(Links=[["source", "target"], [1, 2]], People=[["Everyone"], *ROWS]),
        FRAME.set_index("Id").to_parquet(),
        FRAME,
        FRAME.astype({"Id": float}),
        FRAME.astype({"Id": str}).set_index("Id").rename_axis(None),
    ],
    ids=range(11),
)
def test_a_table_gives_names_attributes_and_lone_nodes(join, nodes):
    graph = join(nodes)
    assert (properties(graph), pairs(graph), graph.reading.reversed) == (PEOPLE, {(1, 2)}, 1)


def test_tables_with_few_columns(join):
    assert properties(join("1,Ann Lee / 2,Bo")) == {1: {"name": "Ann Lee"}, 2: {"name": "Bo"}}
    assert properties(join("Id / a / New York", "a,b")) == {"New York": {}, "a": {}, "b": {}}


def test_the_column_that_the_edges_use_is_the_id(join):
    graph = join("Name,ID / Ann,10 / Bo,11", "Ann,Bo")
    assert properties(graph) == {"Ann": {"name": "Ann", "ID": 10}, "Bo": {"name": "Bo", "ID": 11}}


def test_spellings_are_matched_only_where_that_is_safe(join, said):
    assert properties(join("id,x / 1.0,a / 02,b")) == {1: {"x": "a"}, 2: {"x": "b"}}
    assert "2 ids matched in another spelling" in said.notices[-1]
    assert properties(join("id,x / 7,a / b,b", "007,b")) == {"007": {"x": "a"}, "b": {"x": "b"}}
    assert properties(join("id,x / 7,a / 007,b", "007,b")) == {"007": {"x": "b"}, "7": {"x": "a"}, "b": {}}
    assert "no row for 1 node of 2" in said.notices[-1]


def test_doubtful_rows_and_numbers_get_notices(join, said):
    graph = join("id;age;pay / 1;30;1,200 / 2;1.200;5 / 4.0;8;6 / Total;9;7")
    assert graph.node_ids.tolist() == [1, 2, 4, "Total"]
    for notice, words in zip(said.notices, ["point in '1.200'", "'pay' stays text", "'Total' was added"], strict=True):
        assert words in notice


def test_numbers_lose_nothing(join):
    graph = join("id;label;zip;score;big;flag / 1;1.50;02134;0,5;99999999999999999999;TRUE / 2;7;10001;2;1;false")
    assert str(graph.node_properties()[0]) == str(
        {"name": "1.50", "zip": "02134", "score": 0.5, "big": "99999999999999999999", "flag": True}
    )


def test_the_table_is_laid_over_the_graphs_own_attributes():
    graph = nx.Graph([(1, 2, {"weight": 4}), (2, 3), (1, 3)])
    nx.set_node_attributes(graph, {1: {"name": "old", "kind": "x"}, 2: {"age": 9}})
    result = cg.cascade(graph, nodes=FRAME)
    assert properties(result.graph) == {**PEOPLE, 1: {**PEOPLE[1], "kind": "x"}, 2: {"name": "Bo", "age": 9}}
    assert (result.memberships["name"].tolist(), result.edges["weight"][0]) == (["Ann Lee", "Bo", "Cy"], 4)


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("id,label / n1,Ann / n2,Bo", "matches no node: its ids are like 'n1', and the edges' like '1'"),
        ("id,label / 1,Ann / 2,Bo / 1,Al", "line 4: the node '1' has other values in line 2"),
        ("id,label / 1,Ann / ,Bo", "line 3: the id is empty"),
        ("id,label / 1,Ann / 2,Lee, Bo", "line 3: 3 cells"),
        ('id,label / 1,Ann / 2,"Bo', "line 3: a quote"),
        ("id,x,x / 1,a,b", "two columns called 'x'"),
        ("Source,Target,Id / 1,2,0", "a table of edges"),
        ("id,label", "has no nodes"),
        ("", "one node a line"),
        ("graph [ node [ id 1 ] ]", "looks like GML"),
        (pd.DataFrame(), "matches no node"),
        (pd.DataFrame({"id": [1, 2.0**60]}), "too long to be exact"),
    ],
)
def test_wrong_tables(join, nodes, message):
    with refused(message):
        join(nodes)
