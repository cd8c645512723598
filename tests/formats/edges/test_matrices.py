"""Matrices as text, spreadsheets, DataFrames, arrays and SciPy's."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from cascade_graphdb.formats import read_graph
from tests.formats.support import pairs, refused

STAR, NUMBERED = {("a", "b"), ("a", "c")}, {(1, 2), (1, 3)}


@pytest.mark.parametrize(
    ("text", "edges", "notice"),
    [
        (",a,b,c / a,0,1,1 / b,1,0,0 / c,1,0,0", STAR, ""),
        ("who;a;b;c / a;;x;x / b;x;; / c;x;;", STAR, ""),
        (",a,b,c / c,1,0,0 / a,0,1,1 / b,1,0,0", STAR, ""),
        (",a,b,c / a,0 / b,0.5,0 / c,2,0,0", STAR, ""),
        (";a;b / a;0;1 / b;1;0", {("a", "b")}, ""),
        ('"a" "b" "c" / "a" 0 1 1 / "b" 1 0 0 / "c" 1 0 0', STAR, ""),
        (",1,2,3 / 1,0,1,1 / 2,1,0,0 / 3,1,0,0", NUMBERED, ""),
        ('"","V1","V2","V3" / "1",0,1,1 / "2",1,0,0 / "3",1,0,0', NUMBERED, ""),
        (",a.b,c,d / a b,0,1,0 / c,1,0,0 / d,0,0,0", {("a b", "c")}, ""),
        ("Ties in May /  / ,a,b,c / a,0,1,1 / b,1,0,0 / c,1,0,0", STAR, "title"),
        (",a,b,c,All / a,0,1,1,2 / b,1,0,0,1 / c,1,0,0,1 / All,2,1,1,4", STAR, "holds the sums"),
        (",a,b,c / a,0,1,1 / b,1,0,0 / c,1,0,0 / Total,2,1,1", STAR, "holds the sums"),
        ("a,b,c / 0,1,1 / 1,0,0 / 1,0,0", STAR, "as a matrix"),
        ("a 0 1 1 / b 1 0 0 / c 1 0 0", STAR, "as a matrix"),
        ("0 1 1 / 1 0 0 / 1 0 0", NUMBERED, "count from 1.*--source"),
        ("0,2.5,3 / 1,0,0 / 7,0,0", NUMBERED, "as a matrix"),
        (",x,y,z / a,0,1,1 / b,2,0,0", {("a", "y"), ("a", "z"), ("b", "x")}, "two kinds.*--project"),
        (",p,q / a,1,0 / b,1,1", {("a", "p"), ("b", "p"), ("b", "q")}, "two kinds"),
        ("1 0 0 / 0 0 1 / 0 0 0 / 1 0 0", {("L1", "R1"), ("L2", "R3"), ("L4", "R1")}, "two kinds"),
        (",a,b,d / a,0,1,1 / b,1,0,0 / c,0,0,0", {("a", "b"), ("a", "d")}, "'d' has no row"),
    ],
)
def test_a_matrix_needs_no_flag(read, said, text, edges, notice):
    assert pairs(read(text)) == edges
    assert re.search(notice, "\n".join(said.notices)) if notice else said.notices == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (",a,b,c / a,0,1,1 / b,1,0,#DIV/0! / c,1,0,0", "line 3: '#DIV/0!' is not a number"),
        (",a,b,c / a,0,1,1 / b,1,0,0,1 / c,1,0,0", "line 3: 4 values"),
        ("1 2 3 4 5 6 7 8 9 / 2 3 4 5 6 7 8 9 1 / 1 5 4 5 6 7 8 9 2", "--format matrix"),
    ],
)
def test_a_broken_one_is_refused(read, text, fault):
    with refused(fault):
        read(text)


def test_flags_say_what_it_is(read):
    assert pairs(read("5 2 / 0 7", format="matrix")) == {(1, 2)}
    assert pairs(read("0 1 1 / 1 0 0 / 1 0 0", source=1, target=2)) == {(0, 1)}
    members = ",x,y,z / a,1,1,0 / b,1,0,0 / c,0,0,1"
    assert (pairs(read(members, project="rows")), pairs(read(members, project=2))) == ({("a", "b")}, {("x", "y")})
    assert read("0 1 1 / 1 0 0 / 1 0 0", two_mode=True).node_count == 6


def test_objects(tmp_path):
    frame = nx.to_pandas_adjacency(nx.Graph(STAR))
    frame.to_excel(tmp_path / "m.xlsx")
    frame.to_parquet(tmp_path / "m.parquet")
    for data in frame, frame > 0, frame.reset_index(), tmp_path / "m.xlsx", tmp_path / "m.parquet":
        graph = read_graph(data)
        assert (pairs(graph), graph.weights) == (STAR, None)
    square = np.array([[0, 1, 1], [1, 0, 0], [1, 0, 0]])
    for data in square, square.tolist(), pd.DataFrame(square), sparse.csr_matrix(square), sparse.coo_array(square):
        assert pairs(read_graph(data)) == {(0, 1), (0, 2)}
    crossed = pd.crosstab(pd.Series(["a", "b", "b"], name="who"), pd.Series(["x", "x", "y"], name="what"))
    assert pairs(read_graph(crossed)) == {("a", "x"), ("b", "x"), ("b", "y")}
    with refused("limit"):
        read_graph(sparse.coo_array((10**9, 10**9)))


def test_two_rows_are_sources_and_targets(said):
    ends = np.array([[0, 1, 2, 3], [1, 2, 3, 0]])
    assert pairs(read_graph(ends)) == pairs(read_graph(ends.tolist())) == {(0, 1), (1, 2), (2, 3), (0, 3)}
    assert read_graph(ends[:, :3]).weights.tolist() == [2, 3]
    assert "array.T" in said.notices[0]


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.integers(4, 30), st.sampled_from(",;\t "), st.booleans())
def test_what_pandas_and_numpy_write_is_read_back(tmp_path_factory, seed, size, separator, labelled):
    random, path = np.random.default_rng(seed), tmp_path_factory.getbasetemp() / "matrix.txt"
    matrix = np.triu(random.integers(1, 9, (size, size)) / 2 * (random.random((size, size)) < 0.4), 1)
    if labelled:
        names = [f"n{node:02}" for node in range(size)]
        pd.DataFrame(matrix + matrix.T, names, names).to_csv(path, sep=separator)
    else:
        np.savetxt(path, matrix + matrix.T, delimiter=separator)
    for graph in map(read_graph, (path, matrix, sparse.csr_array(matrix + matrix.T))):
        found = np.zeros((graph.node_count, graph.node_count))
        found[graph.edges.sources, graph.edges.targets] = 1 if graph.weights is None else graph.weights
        assert np.array_equal(found, matrix)
