"""Which columns hold the ends, and which ids are one node: judged by the graph that they give."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.formats import read_graph
from tests.data import reference
from tests.formats.support import pairs, refused

ABC = {("a", "b"), ("b", "c")}
TRIANGLE = ABC | {("a", "c")}
CONTACTS = [(1, 2), (2, 3), (1, 2), (1, 3), (3, 4), (1, 2)] * 9
LOG = " / ".join(f"{20 + 20 * (row * 2 // 3)} {a} {b}" for row, (a, b) in enumerate(CONTACTS))
CLUBS = {("Club:1", "Person:1"), ("Club:2", "Person:1"), ("Club:1", "Person:2")}
SPELLING_VARIANTS = "source,target / New York,ann / New\xa0York,Caf\xe9 / Ann,Cafe\u0301"


@pytest.mark.parametrize(
    ("text", "edges", "notice"),
    [
        (LOG, set(CONTACTS), "columns 2 and 3.*times"),
        ("1,a,b / 2,b,c / 3,c,a", TRIANGLE, "counts the rows"),
        ('"","V1","V2" / "1","a","b" / "2","b","c" / "3","c","a"', TRIANGLE, "header"),
        ('"from" "to" / "1" "a" "b" / "2" "b" "c" / "3" "c" "a"', TRIANGLE, "row names"),
        ("knows,a,b / knows,b,c / knows,c,a", TRIANGLE, "never changes"),
        ("2024-01-02 10:00,a,b / 2024-01-01 11:00,b,c", ABC, "dates"),
        ("a pp b / b pp c", ABC, "columns 1 and 3"),
        ("a -> b / b -> c", ABC, "columns 1 and 3"),
        ("rating,book_id,user_id / 5,a,b / 4,c,b", ABC, "column 2.*column 3"),
        ("V1,V2 / a,b / b,c", ABC, "header"),
        ("person,movie,type / Ann,Up,ACTED_IN / Bo,Up,DIRECTED", {("Ann", "Up"), ("Bo", "Up")}, "header"),
        ('a.name,b.name / """a""","""b""" / """b""","""c"""', ABC, "triple quotes"),
        (":START_ID(Person),:END_ID(Club) / 1,1 / 1,2 / 2,1", CLUBS, "--no-two-mode"),
        ("source,target / a,b;c;d / b,c", {("a", "b;c;d"), ("b", "c")}, "--split ';'"),
        ("source,target / 1,2.0 / 2,3.0 / 3,1.0", {(1, 2), (2, 3), (1, 3)}, "pandas"),
    ],
    ids=range(15),
)
def test_a_reading_is_taken_and_said(read, said, text, edges, notice):
    assert pairs(read(text)) == edges
    assert re.search(notice, "\n".join(said.notices))


def test_the_children_of_a_tree_are_no_counter(read):
    edges = {((child - 1) // 2, child) for child in range(1, 127)}
    assert pairs(read(" / ".join(f"{a},{b},{b * 37 % 60 + 1}" for a, b in sorted(edges)))) == edges


def test_typed_headers_win_over_position(read):
    graph = read("weight:double,:END_ID,:START_ID / 0.5,a,b / 2,b,c")
    assert (pairs(graph), graph.weights.tolist()) == (ABC, [0.5, 2])


def test_two_columns_that_number_different_things(read, said):
    graph = read("user_id,item_id / 1,1 / 1,2 / 2,1")
    assert (graph.node_count, graph.edge_count) == (4, 3)
    assert read("user_id,item_id / 1,1 / 1,2 / 2,1", two_mode=False).node_count == 2
    rows = np.random.default_rng(0).integers(1, (200, 30), (600, 2))
    assert read(" / ".join(f"{a},{b}" for a, b in rows)).node_count == len(np.unique(rows))
    assert any("look numbered each on its own" in each and "--two-mode" in each for each in said.notices)


def test_split(read):
    assert pairs(read("source,target / a,b;c;d / b,c", split=";")) == TRIANGLE | {("a", "d")}


def test_names_that_differ_invisibly(read, said):
    assert read(SPELLING_VARIANTS).node_count == 6
    assert all(word in said.notices[0] for word in ("--fold-names", "'Ann' and 'ann'", "\\xa0"))
    assert read(SPELLING_VARIANTS, fold_names=True).node_ids.tolist() == ["Ann", "Caf\xe9", "New York"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('"from","to" / "a","b" / "c",NA / "d",NA', "line 3: the target is missing"),
        ("a,b,1 / b,c,#DIV/0! / c,a,2", "line 2.*#DIV/0!"),
    ],
)
def test_a_gap_or_a_failed_formula_is_refused(read, text, fault):
    with refused(fault):
        read(text)


def test_the_titles_of_a_knowledge_graph_are_its_keys():
    edges = pd.DataFrame({"id": ["e1"], "source": ["ANN"], "target": ["BO"]})
    nodes = pd.DataFrame({"id": ["u1", "u2"], "human_readable_id": [0, 1], "title": ["BO", "ANN"], "type": ["x", "y"]})
    assert read_graph(edges, nodes=nodes).attributes["type"].tolist() == ["y", "x"]


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.sampled_from(["time", "date", "counter", "constant", None]), st.booleans())
def test_random_logs(tmp_path_factory, seed, before, numbered):
    random, path = np.random.default_rng(seed), tmp_path_factory.getbasetemp() / "log.csv"
    ends = np.array([random.choice(25, 2, replace=False) for _ in range(300)])
    ends = ends if numbered else np.char.add("n", ends.astype(str))
    times = 1_600_000_000 + np.sort(random.integers(0, 10**6, 300))
    first = {"time": times, "date": times.astype("M8[s]"), "counter": np.arange(300), "constant": "met"}
    columns = [first[before], *ends.T] if before else [*ends.T, random.integers(1, 6, 300)]
    pd.DataFrame(dict(enumerate(columns))).to_csv(path, header=False, index=False)
    assert pairs(read_graph(path)) == {tuple(sorted(row)) for row in ends.tolist()}


@pytest.mark.parametrize(
    ("name", "nodes", "edges"),
    [
        ("tij_InVS13.dat", 92, 755),
        ("Contacts_Hospital.csv", 75, 1139),
        ("goodbooks_ratings_sample.csv", 101, 99),
        ("Company_isLocatedIn_Country.csv", 1681, 1575),
        ("ldbc_person_hasInterest_tag.csv", 839, 1256),
        ("apoc_movies_dgraph.csv", 8, 7),
        ("apoc_movies.json", 171, 239),
        ("browser_movies.json", 171, 239),
        ("media_user_matrix.csv", 30, 31),
        ("karate.adjlist", 34, 78),
        ("karate.graph", 34, 78),
        ("Zachary_Karate_Club.dl", 34, 78),
        ("unix.dot", 41, 49),
        ("lfr_network.dat", 500, 1371),
    ],
)
def test_published_exports_need_no_flag(name, nodes, edges):
    graph = read_graph(reference(f"exports/{name}"))
    assert (graph.node_count, graph.edge_count) == (nodes, edges)
