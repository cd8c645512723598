import copy
import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from cascade_graphdb.errors import UsageError
from cascade_graphdb.formats import read_graph
from tests.formats.support import pairs, refused


def test_named_columns_win_and_the_frame_is_unchanged():
    frame = pd.DataFrame({"Weight": [0.5, None], "Target": ["b", "c"], "Source": ["a", "b"]}, index=[7, 7])
    before = frame.copy(deep=True)
    graph = read_graph(frame)
    assert pairs(graph) == {("a", "b"), ("b", "c")}
    np.testing.assert_equal(graph.weights, [0.5, np.nan])
    pd.testing.assert_frame_equal(frame, before)


def test_columns_by_name_and_position():
    frame = pd.DataFrame({"km": [9], "p": [1], "q": [2]})
    graph = read_graph(frame, source="p", target=3, weight="km")
    assert (pairs(graph), graph.weights.tolist()) == ({(1, 2)}, [9])


@pytest.mark.parametrize("dtype", ["int32", "uint64", "Int64", "float64", "Float64", "category", object])
def test_integer_ids_of_any_dtype(dtype):
    graph = read_graph(pd.DataFrame({"source": [1, 2], "target": [2, 3]}).astype(dtype))
    assert (graph.node_ids.dtype, pairs(graph)) == (np.int64, {(1, 2), (2, 3)})


def test_ids_keep_their_types():
    assert pairs(read_graph([("1", "007"), (2**70, 5), ((0, 1), 5)])) == {("007", "1"), (5, 2**70), (5, (0, 1))}


def test_likely_slips_get_a_notice(said):
    assert read_graph([(1, "1")]).node_count == 2
    assert read_graph(pd.DataFrame({"a": ["b"], "b": ["c"]})).edge_count == 1
    assert "two nodes" in said.notices[0]
    assert "header=None" in said.notices[1]


def test_a_gap_is_refused_or_skipped(said):
    frame = pd.DataFrame({"source": [1, 2, 3], "target": [2, None, 4]})
    with refused("row 2: the target is empty"):
        read_graph(frame)
    assert pairs(read_graph(frame, skip_bad_lines=True)) == {(1, 2), (3, 4)}
    assert "1 bad row" in said.notices[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (pd.DataFrame({"source": [1]}), "no column for the target"),
        (pd.DataFrame(), "no column for the source"),
        (pd.DataFrame({"source": [2.0**60], "target": [1.0]}), "too long to be exact"),
        (pd.DataFrame({"source": [[1]], "target": [2]}), "can't name a node"),
        (pd.DataFrame({"source": [1], "target": [2], "weight": ["heavy"]}), "row 1: the weight"),
        (["ab", "bc"], "row 1: 'ab' is not an edge"),
        ([("a", "\ud800")], "not valid text"),
    ],
)
def test_what_is_not_edges_is_refused(data, cause):
    with refused(cause):
        read_graph(data)


@pytest.mark.parametrize("data", [None, 3, b"a b", {(1, 2): [3]}])
def test_other_types_are_refused(data):
    with refused("can't be read as a network", UsageError):
        read_graph(data)


def test_pairs_of_any_kind():
    path = nx.path_graph(3)
    for data in (path.edges, path.edges(data=True), iter(path.edges), np.array(path.edges), set(path.edges)):
        graph = read_graph(data)
        assert (pairs(graph), graph.weights) == ({(0, 1), (1, 2)}, None)
    assert read_graph([(1, 2, 0.5), (2, 3, {"weight": 2})]).weights.tolist() == [0.5, 2]
    assert read_graph([]).node_count == 0
    assert read_graph(graph) is graph


def test_a_multigraphs_keys_are_not_weights():
    assert read_graph(nx.MultiGraph([(1, 2), (1, 2)]).edges).weights is None


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_graphs_of_any_class(kind):
    network = kind([("b", "a", {"weight": 2}), ("a", "b"), ("b", "c"), ("c", "c")])
    network.add_node("lone", label="Alone")
    before = copy.deepcopy(network)
    graph = read_graph(network)
    assert (graph.node_ids.tolist(), pairs(graph)) == (["a", "b", "c", "lone"], {("a", "b"), ("b", "c")})
    assert graph.node_properties() == [{}, {}, {}, {"name": "Alone"}]
    np.testing.assert_equal(graph.weights, [2, np.nan])
    assert nx.utils.graphs_equal(network, before)


def test_attributes_become_values_that_neo4j_stores(said):
    network = nx.Graph()
    network.add_node(2, id="x", network="n", original_id=1, name=5, label="L", big=2**70, gap=np.nan)
    network.add_node(
        1,
        pos=np.array([1, 2]),
        mixed=[1, "a"],
        xy=(1, 0.5),
        more={"k": [1]},
        day=datetime.date(2020, 1, 2),
        n=np.int8(3),
    )
    first, second = read_graph(network).node_properties()
    assert first == {
        "pos": [1, 2],
        "mixed": '[1, "a"]',
        "xy": [1, 0.5],
        "more": '{"k": [1]}',
        "day": "2020-01-02",
        "n": 3,
    }
    assert type(first["n"]) is int
    assert second == {
        "original_original_id": "x",
        "original_network": "n",
        "original_id": 1,
        "name": "5",
        "label": "L",
        "big": str(2**70),
    }
    assert len(said.notices) == 2
