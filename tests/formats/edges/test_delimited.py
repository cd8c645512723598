import re

import networkx as nx
import numpy as np
import pytest

from cascade_graphdb.errors import UsageError
from cascade_graphdb.formats import read_graph, write_table
from tests.data import reference
from tests.formats.support import pairs, refused

ABC = {("a", "b"), ("b", "c")}
PATH = {(1, 2), (2, 3)}

PLAIN = [
    ("# note / C#\tF# / F#\tNew York / New York\tC#", {("C#", "F#"), ("F#", "New York"), ("C#", "New York")}),
    ("weight,Target,Source / 0.5,b,a", {("a", "b")}),
    ("NA,null / null,nan / nan,NA", {("NA", "null"), ("nan", "null"), ("NA", "nan")}),
    ("% sym / % 2 3 3 / 1 2 1 99 / 2 3 1 99", PATH),
    ("a b", {("a", "b")}),
    ("a,b / b,c", ABC),
    ("a;b;0,5 / b;c;1,5", ABC),
    ("a b 0,5 / b c 1,5", ABC),
    ("a|b / b|c", ABC),
    ("a , b /  / , / b,  c ", ABC),
    ("a,b,, / b,c,,", ABC),
    (",a,b / ,b,c", ABC),
    ("a\t\tb / b\t\tc", ABC),
    ("  1   2 / 2\t3  ", PATH),
    ("1 2\t0.5 / 2 3\t1", PATH),
    ("1, 2 / 2, 3", PATH),
    ("1 2 # first / 2 3", PATH),
    ("1 2 / # more / #7 8 / 2 3", PATH),
    ("1 2 / % more / 2 3", PATH),
    ("// made by hand / 1 2 / 2 3", PATH),
    ("-1 2 / 2 0", {(-1, 2), (0, 2)}),
    ("sep=; / source;target / a;b / b;c", ABC),
    ('"a" "b" / "b" "c d"', {("a", "b"), ("b", "c d")}),
    ('"a" , "b" / b,c', ABC),
    ('5" disk,b / b,"Al" Y', {('5" disk', "b"), ('"Al" Y', "b")}),
    ('source,target,note / a,b,"one / # two, three" / b,c,', ABC),
    ("Doe, A;Roe, B / Roe, B;Poe, C", {("Doe, A", "Roe, B"), ("Poe, C", "Roe, B")}),
    ("s|1|x s|2|y / s|2|y s|3|z", {("s|1|x", "s|2|y"), ("s|2|y", "s|3|z")}),
    ("#a,#b / #b,#c", {("#a", "#b"), ("#b", "#c")}),
    ("source,target / #a,b / b,#a", {("#a", "b")}),
    ("Source,Target,Type,Id,Label,timeset,Weight / a,b,Undirected,0,,,1 / b,c,Undirected,1,,,2", ABC),
    (",source,target / 0,a,b / 1,b,c", ABC),
    ("FROM\tTO / 1\t2 / 2\t3", PATH),
    ("kind,to_id,from_id / x,a,b / x,b,c", ABC),
    (":START_ID,:TYPE,:END_ID / a,KNOWS,b / b,KNOWS,c", ABC),
    ("node_1,node_2 / 1,2 / 2,3", PATH),
    ("protein1 protein2 combined_score / a b 900 / b c 150", ABC),
    ("#node1\tnode2\tnode1_string_id\tcombined_score / a\tb\t9606.A\t0.9 / b\tc\t9606.B\t0.4", ABC),
    ("# weight, source, target / 5,a,b / 6,b,c", ABC),
    ("# FromNodeId\tToNodeId / 1\t2 / 2\t3", PATH),
    ("source,,target / a,,b / b,,c", ABC),
    ("\t1\t2 / \t2\t3", PATH),
    ("1\t\t2 / 2\t\t3", PATH),
    ("#note\n" * 600 + "a,b / b,c", ABC),
    ("node1,node2 / node2,node3", {("node1", "node2"), ("node2", "node3")}),
    ("a b / from to / to a", {("a", "b"), ("from", "to"), ("a", "to")}),
    ("a,b / 1,2 / 2,a", {("a", "b"), ("1", "2"), ("2", "a")}),
    ("1 2 1 / 2 3 1 / 1 3 2", {(1, 2), (2, 3), (1, 3)}),
    ("0 1 / 1 0", {(0, 1)}),
    ("<a> <b> / <b> <c>", {("<a>", "<b>"), ("<b>", "<c>")}),
    ("graph tree / tree node", {("graph", "tree"), ("node", "tree")}),
]

DOUBTFUL = [
    ("# header / ! BANG / % RATE / a b", {("!", "BANG"), ("%", "RATE"), ("a", "b")}, "line 2.*--header"),
    ("4 3 / 0 1 / 1 2 / 2 3", {(3, 4), (0, 1), (1, 2), (2, 3)}, "line 1.*size line.*--skip-rows 1"),
    ("% note / 3 3 2 / 1 2 1 / 2 3 1", PATH, "line 2.*size line.*--skip-rows 2"),
    ("3 / 1 2 / 2 3", PATH, "line 1.*title"),
    ("u v / 1 2 / 2 3", PATH, "line 1.*header.*--no-header"),
    ("Person,Friend / a,b / b,c", ABC, "taken as a header"),
    ("wer,wen,wie oft / a,b,1 / b,c,2", ABC, "taken as a header"),
    ("0,1 / a,b / b,c", ABC, "taken as a header"),
    (",0,1 / 0,1,2 / 1,2,3 / 2,2,1", PATH, "taken as a header"),
    ("wer,wen / a,b / b,c", ABC | {("wen", "wer")}, "line 1.*--header"),
    ("source,target / source,a", {("a", "source")}, "names a node too"),
    ("Friends in 2024 /  / source,target / a,b / b,c", ABC, "line 1.*title"),
    ("Friends,, / Saved:,Monday, / ,, / source,target,weight / a,b,1 / b,c,1", ABC, "2 rows.*title"),
    ("Edge list / a, b / b, c", ABC, "title"),
    ("Friends of the year / 1 2 / 2 3", PATH, "title"),
    ("source,target / a,b / source,target / b,c", ABC, "line 3.*header stands again"),
    ("a,b,friend / b,c,foe", ABC, "3 columns and no header"),
    ("a,b,1;2 / b,c,3;4", ABC, "3 columns and no header"),
    ("1 2 / 2 3 0.5 / 1 2", PATH, "line 2: 3 cells"),
    ("# note / a b / #b c / b c", ABC, "line 3.*comment"),
    ("a,b / #b,a / b,c", ABC | {("#b", "a")}, "line 2.*an edge"),
    ("% bip unweighted / 1 1 / 1 2 / 2 1", {("L1", "R1"), ("L1", "R2"), ("L2", "R1")}, "bipartite"),
    ("# Nodes: 9 Edges: 20 / 1\t2 / 2\t3", PATH, "has 20 edges, and lists 2"),
    ("source;target;weight / a;b;1,234 / b;c;12", ABC, "1,234.*decimal"),
    (
        "".join(f"0,{n} / " for n in range(1, 10)) + "Total,9",
        {("0", n) for n in "123456789"} | {("9", "Total")},
        "'Total' is not a plainly written",
    ),
    ("user1,user2,weight / user1,b,3", {("b", "user1")}, "names a node too"),
    ("Since,Person,Friend / May,a,b / June,b,c", ABC, "column 2.*column 3"),
    ("1.0,2.0", {("1.0", "2.0")}, "'1.0' is not a plainly written"),
    ("a,b / " * 40 + "source,target / b,c", ABC | {("source", "target")}, "a header stands among"),
    ("1.2E+15,a / a,b", {("1.2E+15", "a"), ("a", "b")}, "spreadsheet rounded"),
]

WRONG = [
    ("NA,null / null,nan / nan,NA / x,", "line 4: the target is empty.*--skip-bad-lines"),
    ("\t2 / 2\t3", "line 1: the source is empty"),
    ("a,,0.5 / b,,1", "line 1: the target is empty"),
    ("(1, 2) / (2, 3)", "a tuple"),
    ("1 2 / 2 3 / 4", "line 3: the target is missing"),
    ("1\t2\t1 / 2\t\t5 / 2\t3\t1", "line 2: the target is empty"),
    ("a b / b c / New York a", "line 3: 3 cells"),
    ("source,target / Acme, Inc,b", "line 2: 3 cells"),
    ('a,b / b,"c / c,d', "line 2: a quote"),
    ('a,b / b,"c / c,d" / a,d', "line 2: the target runs over"),
    ("source,target,weight / a,b,1 / b,c,heavy", "line 3: the weight 'heavy'"),
    ("a / b / c", "line 1.*one column.*--delimiter"),
    ("# only a note", "no edges"),
    (" / ", "no edges"),
    ("source,target", "header and no edges"),
    ("a,b / c,d / e,f / source,target / g,h", "line 4.*--skip-rows 3"),
    ("a,b / source,target / b,c", "line 2.*--skip-rows 1"),
    ("Friends of the year / a b / b c", "line 1.*--skip-rows 1"),
    ("Id,Label,Age / 1,Ann,30 / 2,Bo,41", "table of nodes"),
    ('# note / Creator "me" / graph / [ / ]', "GML"),
    ('{"nodes": [], / "links": []}', "JSON"),
    ("[ / [1, 2], / [2, 3] / ]", "JSON"),
    ('<?xml version="1.0"?> / <g:graphml xmlns:g="x"> / </g:graphml>', "GraphML"),
    ("<!DOCTYPE html> / <p>Not found</p>", "XML or HTML"),
]


@pytest.mark.parametrize(
    ("text", "edges"), PLAIN, ids=lambda value: str(value)[:30] if isinstance(value, str) else None
)
def test_plain_files_need_no_flag_and_get_no_notice(read, said, text, edges):
    assert pairs(read(text)) == edges
    assert said.notices == []


@pytest.mark.parametrize(("text", "edges", "doubt"), DOUBTFUL)
def test_a_guess_gets_a_notice(read, said, text, edges, doubt):
    assert pairs(read(text)) == edges
    assert re.search(doubt, "\n".join(said.notices))


@pytest.mark.parametrize(("text", "cause"), WRONG)
def test_what_is_no_edge_list_is_refused(read, text, cause):
    with refused(cause):
        read(text)


@pytest.mark.parametrize("header", [["Source, Target"], []])
@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\n"])
def test_quoted_commas(read, header, line_end):
    lines = [*header, '"Acme, Inc",b', "b,c", 'c,"Acme, Inc"']
    assert pairs(read(line_end.join(lines).encode("utf-8-sig"))) == {("Acme, Inc", "b"), ("b", "c"), ("Acme, Inc", "c")}


@pytest.mark.parametrize("ids", [["007", "7", "7.0"], ["9007199254740992", "9007199254740993", "18446744073709551617"]])
def test_ids_stay_as_spelt(read, tmp_path, ids):
    graph = read("{0},{1},0.5 / {1},{2},0.5 / {2},{0},0.5".format(*ids))
    assert (graph.node_ids.tolist(), graph.edge_count) == (sorted(ids), 3)
    write_table(graph.to_pandas(), tmp_path / "out.csv")
    assert set(re.split("[,\n]", (tmp_path / "out.csv").read_text())[3:-1]) == {*ids, "0.5"}


def test_the_longest_integers_stay_integers(read):
    assert read(f"{2**63 - 1} {-(2**63)}").node_ids.tolist() == [-(2**63), 2**63 - 1]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a b 2 / b c 1e-1", [2, 0.1]),
        ("a;b;0,5 / b;c;1.234,5", [0.5, 1234.5]),
        ("a,b, / b,c,3", [np.nan, 3]),
        ("1 2 7 1463507482 / 2 3 8 1463507483", [7, 8]),
        ("from,to,year,Weight / a,b,2001,NA / b,c,2002,4", [np.nan, 4]),
        ("protein1 protein2 fusion combined_score / a b 0 900 / b c 0 150", [900, 150]),
        ("1,2,1463507482 / 2,3,1463507483", None),
        ("from,to,year / a,b,2001 / b,c,2002", None),
        ("from,to,value / a,b,high / b,c,low", None),
    ],
)
def test_weights_are_taken_only_where_sensible(read, text, weights):
    np.testing.assert_equal(read(text).weights, weights)


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        ("4 3 / 1 2 / 2 3", {"skip_rows": 1}, PATH),
        ("wer,wen / a,b / b,c", {"header": True}, ABC),
        ("source,target", {"header": False}, {("source", "target")}),
        ("a pp b / b pp c", {"source": 1, "target": "3"}, ABC),
        ("Report / n,wer,wen / 1,a,b / 2,b,c", {"source": "Wer", "target": "wen"}, ABC),
        ("source,target,other / a,x,b / b,y,c", {"target": "other"}, ABC),
        ("a::b / b::c", {"delimiter": "::"}, ABC),
        ("a,x\tb", {"delimiter": "tab"}, {("a,x", "b")}),
        ("0 1 1 / 1 0 1 / 1 1 0", {"source": 1, "target": 2}, {(0, 1)}),
        ("*Vertices x / x y", {"format": "edgelist"}, {("*Vertices", "x"), ("x", "y")}),
    ],
)
def test_flags_settle_it(read, said, text, options, edges):
    assert pairs(read(text, **options)) == edges
    assert [notice for notice in said.notices if "title" not in notice] == []


def test_bad_lines_can_be_skipped(read, said):
    assert pairs(read('a,b / x, / b,c / "y,z', skip_bad_lines=True)) == ABC
    assert "2 bad lines skipped, from line 2" in said.notices[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"source": "who"}, "no column 'who'.*'from', 'to'"),
        ({"weight": 3}, "2 columns, so --weight can't be 3"),
        ({"source": 0}, "Count from 1"),
        ({"source": "to", "header": False}, "no header"),
        ({"skip_rows": 2}, "nothing after line 2"),
    ],
)
def test_flags_that_do_not_fit_the_file(read, options, cause):
    with refused(cause):
        read("from,to / a,b", **options)


@pytest.mark.parametrize(
    "options",
    [{"source": 1, "target": 1}, {"format": "doc"}, {"encoding": "hex"}, {"delimiter": ""}, {"skip_rows": -1}],
)
def test_flags_that_cannot_be_right(read, options):
    with refused("--" + next(iter(options)).replace("_", "-"), UsageError):
        read("a,b", **options)


def test_a_late_fault_is_found_at_its_line(read):
    with refused("line 50003: the target is missing"):
        read("# note\n" * 2 + "".join(f"{node} {node + 1}\n" for node in range(50_000)) + "7", skip_rows=1)


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("graph", [nx.les_miserables_graph(), nx.path_graph(5)])
def test_networkx_edge_lists(tmp_path, graph, delimiter):
    nx.write_edgelist(graph, tmp_path / "edges", delimiter=delimiter)
    assert nx.utils.edges_equal(read_graph(tmp_path / "edges").to_networkx().edges(data=True), graph.edges(data=True))


def test_it_says_what_it_read(read, said):
    read("1,2 / 2,1 / 2,3 / 2,3 / 3,3")
    assert said.infos[0].endswith(
        "(comma-separated edge list): 3 nodes, 2 edges; 1 loop dropped; 1 repeat merged; "
        "1 pair given in both directions folded."
    )


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "weighted"),
    [
        ("ca-GrQc.txt", 5242, 14484, False),
        ("email-dnc.edges", 1891, 4384, False),
        ("out.moreno_names", 1773, 9131, True),
    ],
)
def test_published_edge_lists(said, name, nodes, edges, weighted):
    graph = read_graph(reference(f"formats/{name}"))
    assert (graph.node_count, graph.edge_count, graph.weights is not None) == (nodes, edges, weighted)
    repeats = "31,904 of 37,421 rows repeat an edge, which counts once. --combine count weighs it by its rows."
    assert said.notices == [repeats] * (name == "email-dnc.edges")
