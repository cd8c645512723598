import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from cascade_graphdb.api import read_changes
from cascade_graphdb.errors import UsageError
from tests.formats.support import pairs, refused

ROLES = [("a", "F"), ("b", "F"), ("c", "F"), ("a", "G"), ("b", "G"), ("a", "F"), ("d", "H")]
LINKS = {("a", "b"): 1.5, ("a", "c"): 0.5, ("b", "c"): 0.5}


def weights(graph):
    return {(source, target): weight for source, target, weight in graph.to_pandas().itertuples(index=False)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("user,item / 1,1 / 1,2 / 2,1", {("item:1", "user:1"), ("item:2", "user:1"), ("item:1", "user:2")}),
        ("1 1 / 1 2 / 2 1", {("L1", "R1"), ("L1", "R2"), ("L2", "R1")}),
        ("% bip / 1 3 / 2 3", {("L1", "R3"), ("L2", "R3")}),
        ("id,id / 1,1 / 1,2", {("L1", "R1"), ("L1", "R2")}),
        ("user,item / 1,3 / 2,3", {(1, 3), (2, 3)}),
        ("user,item / 1,x / 2,x", {("1", "x"), ("2", "x")}),
    ],
)
def test_ids_are_kept_apart_where_a_spelling_is_on_both_sides(read, text, expected):
    assert pairs(read(text, two_mode=True)) == expected


def test_objects_are_two_mode_too():
    frame = pd.DataFrame({"user": [1, 1], "item": ["1", "1"], "weight": [2, 3]})
    assert weights(cg.read_graph(frame, two_mode=True, combine="sum")) == {("item:1", "user:1"): 5}
    assert pairs(cg.read_graph([(1, 1), (2, 1)], two_mode=True)) == {("L1", "R1"), ("L2", "R1")}


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet", "frame"])
def test_every_table_is_projected_alike(kind, tmp_path, said):
    table = data = pd.DataFrame(ROLES, columns=["actor", "item"])
    if kind != "frame":
        data = tmp_path / f"roles.{kind}"
        getattr(table, "to_excel" if kind == "xlsx" else f"to_{kind}")(data, index=False)
    graph = cg.read_graph(data, project="actor")
    assert (weights(graph), graph.node_ids.tolist()) == (LINKS, list("abcd"))
    assert weights(cg.read_graph(data, project=2)) == {("F", "G"): 2}


def test_the_limits(said):
    assert weights(cg.read_graph(ROLES, project=1, min_shared=2)) == {("a", "b"): 1.5}
    assert not said.notices
    assert weights(cg.read_graph(ROLES, project=1, max_via_degree=2)) == {("a", "b"): 1}
    assert "'F' (3)" in said.notices.pop()
    assert cg.read_graph(ROLES, project=1, min_shared=3).edge_count == 0
    assert "--min-shared" in said.notices.pop()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("10 1 / 2 1 / 1 2", {"project": "1"}),
        ("% bip / 10 1 / 2 1 / 1 2", {"project": 1}),
        ("x 10 / x 2 / y 1", {"project": 2}),
        ("day,buyer,good / mo,10,x / tu,2,x / tu,1,y", {"project": "buyer", "target": "good"}),
        ("day,good,buyer / mo,x,10 / tu,x,2 / tu,y,1", {"project": "buyer", "source": "good", "target": 3}),
        ("buyer,weight,good / 10,5,x / 2,7,x / 1,1,y", {"project": "buyer"}),
    ],
)
def test_projected_nodes_keep_their_own_ids(read, text, options):
    graph = read(text, **options)
    assert (weights(graph), graph.node_ids.tolist()) == ({(2, 10): 1}, [1, 2, 10])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (ROLES, {"min_shared": 2}, "--min-shared needs --project"),
        (ROLES, {"project": 1, "max_via_degree": 1}, "--max-via-degree must be"),
        (ROLES, {"project": 1, "combine": "sum"}, "--combine has no use"),
        ([(1, 2, 3)], {"project": 3, "source": 1, "target": 2}, "--project one of them"),
        (nx.path_graph(3), {"project": 1}, "--project needs a table"),
        (cg.Graph.from_ends([1], [2]), {"two_mode": True}, "--two-mode needs a table"),
    ],
)
def test_flags_that_do_not_fit_are_refused(data, options, message):
    with refused(message, UsageError):
        cg.read_graph(data, **options)


def test_a_column_that_is_not_there_is_refused(read):
    with refused("no column 'buyer'. Give --project one of 'user', 'item'"):
        read("user,item / a,x", project="buyer")
    with refused("is Pajek", UsageError):
        read("*Vertices 2 / *Edges / 1 2", project=1)


@pytest.mark.parametrize(("options", "way_on"), [({"project": 1}, "--replace"), ({"two_mode": True}, "as they are")])
def test_an_update_takes_neither_flag(options, way_on):
    with refused(way_on, UsageError):
        read_changes(ROLES, None, **options)
