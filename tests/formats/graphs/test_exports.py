"""Neo4j's exports, lists of neighbours, UCINET DL and DOT: by eye, written at random and read back, and damaged."""

import csv
import io
import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.errors import CascadeError
from cascade_graphdb.formats import read_graph
from tests.formats.support import refused

PATH = {frozenset(("Ann", "Bo")), frozenset(("Bo", "Cy"))}
NUMBERED = {frozenset("12"), frozenset("23")}


def as_csv(rows, **options):
    csv.writer(text := io.StringIO(), lineterminator="\n", **options).writerows(rows)
    return text.getvalue()


def node(graph, name):
    return {"identity": list(graph).index(name), "labels": ["Person"], "properties": {"name": name}}


def returned(graph):
    for number, (a, b) in enumerate(graph.edges):
        n, m = node(graph, a), node(graph, b)
        yield {"n": n, "r": {"identity": number, "start": n["identity"], "end": m["identity"], "type": "T"}, "m": m}


def apoc_lines(graph):
    ids = {name: str(number) for number, name in enumerate(graph)}
    nodes = [{"type": "node", "id": ids[name], "labels": ["P"], "properties": {"name": name}} for name in graph]
    ends = [{"start": {"id": ids[a], "labels": ["P"]}, "end": {"id": ids[b], "labels": ["P"]}} for a, b in graph.edges]
    links = [{"type": "relationship", "id": str(number), "label": "T", **each} for number, each in enumerate(ends)]
    return "\n".join(map(json.dumps, nodes + links))


def apoc_csv(graph):
    ids = {name: number for number, name in enumerate(graph)}
    rows = [[ids[name], ":P", name, "", "", ""] for name in graph]
    rows += [["", "", "", ids[a], ids[b], "T"] for a, b in graph.edges]
    return as_csv([["_id", "_labels", "name", "_start", "_end", "_type"], *rows], quoting=csv.QUOTE_ALL)


def printed(graph):
    cells = {name: f"(:Person {{born: 1, name: {json.dumps(name, ensure_ascii=False)}}})" for name in graph}
    return as_csv([["n", "r", "m"], *([cells[a], "[:T]", cells[b]] for a, b in graph.edges)])


def metis(graph):
    numbers = {name: number for number, name in enumerate(graph, 1)}
    lines = [" ".join(str(numbers[other]) for other in graph[name]) for name in graph]
    return "\n".join([f"{len(graph)} {len(graph.edges)}", *lines, ""])


def dl(graph, format="fullmatrix"):
    matrix = nx.to_numpy_array(graph, dtype=int)
    rows = matrix if format == "fullmatrix" else np.argwhere(np.triu(matrix)) + 1
    labels = ", ".join(f'"{name}"' for name in graph)
    return f"DL n={len(graph)} format={format}\nlabels:\n{labels}\ndata:\n" + "".join(f"{str(r)[1:-1]}\n" for r in rows)


WRITERS = {
    "apoc.json": apoc_lines,
    "apoc.csv": apoc_csv,
    "browser.json": lambda graph: json.dumps(list(returned(graph)), indent=1),
    "browser.csv": printed,
    "cells.csv": lambda graph: as_csv([["n", "r", "m"], *(map(json.dumps, row.values()) for row in returned(graph))]),
    "a.adjlist": lambda graph: as_csv([name, *graph[name]] for name in graph),
    "a.graph": metis,
    "matrix.dl": dl,
    "edges.dl": lambda graph: dl(graph, "edgelist1"),
    "a.dot": lambda graph: "graph G {\n" + "".join(f'"{a}" -- "{b}";\n' for a, b in graph.edges) + "}\n",
}
GOOD = [
    ("a.csv", "n,r,m / (:P {name: 'Ann'}),[:T],(:P {name: 'Bo'}) / (:P {name: 'Bo'}),[:T],(:P {name: 'Cy'})", PATH),
    ("a.txt", 'a, b / (:P {name: "Ann", x: 1}), (:P {name: "Bo"}) / (:P {name: "Bo"}), (:P {name: "Cy"})', PATH),
    ("a.csv", 'n,r,m / "{born:1,name:Ann}",{},{name:Bo} / {name:Bo},{since:2},{name:Cy}', PATH),
    ("a.csv", 'n;m / "{""name"":""Ann""}";"{""name"":""Bo""}" / "{""name"":""Bo""}";"{""name"":""Cy""}"', PATH),
    ("a.csv", "p / (:P {name: Ann})-[:T]->(:M {title: Bo})<-[:T {w: 1}]-(:P {name: Cy})", PATH),
    ("a.json", '[{"a.name": "Ann", "b.name": "Bo"}, {"a.name": "Bo", "b.name": "Cy"}]', PATH),
    ("a.json", '{"Ann": ["Bo"], "Bo": ["Ann", "Cy"], "Cy": ["Bo"]}', PATH),
    ("a.txt", "Ann: Bo / Bo: Ann, Cy / Cy: Bo", PATH),
    ("a.graph", "% note / 3 2 1 / 2 5 / 1 5 3 7 / 2 7", NUMBERED),
    ("a.dl", "dl n=3 format=edgelist1 / labels embedded / data: / Ann Bo 2 / bo Cy", PATH),
    ("a.dl", "dl n = 3, format = nodelist1 / data: / 2 1 3", NUMBERED),
    ("a.dl", "dl n=3 labels embedded / data: / Ann Bo Cy / Ann 0 1 0 / Bo 1 0 1 / Cy 0 1 0", PATH),
    ("a.dl", "DL N=3 FORMAT=LOWERHALF DIAGONAL ABSENT / DATA: / 1 / 0 1", NUMBERED),
    ("a.dl", "dl n=3 format=upperhalf / data: / 0 1 0 / 0 1 / 0", NUMBERED),
    ("a.dl", "dl nr=2, nc=1 / row labels: / Ann Cy / column labels: / Bo / data: / 1 1", PATH),
    ("a.dl", "dl nr=2 nc=1 format=edgelist2 / labels embedded / data: / Ann Bo / Cy Bo", PATH),
    ("a.gv", 'strict digraph { a [label="Ann"]; Bo -> {a; Cy:n} [weight=2] /* a -> Cy */ }', PATH),
]
BAD = [
    ("a.dl", "dl n=1000000000 / data: / 0 1", "limit"),
    ("a.dl", "dl n=3 / data: / 0 1 0 / 1 0", "incomplete"),
    ("a.dl", "dl n=2 format=edgelist1 / data: / 1 3", "line 3: '3' is not among"),
    ("a.dl", "dl n=2 format=blockmatrix / data: / 1", "can't be read"),
    ("a.graph", "1000000000 1 / 2 / 1", "limit"),
    ("a.graph", "4 4 / 2 3 4 / 1 9 3 2 / 1", "line 3: node 9"),
    ("a.dot", "graph { " + "{" * 500, "100 levels"),
    ("a.dot", "graph { a -- b", "incomplete"),
    ("a.csv", "n,m / (:P {name: 'Ann'}),(:P {name: 'B", "line 2.*not a whole node"),
    ("a.csv", "w,n,m / 1,(:P {name: a}),(:P {name: b}) / 2,(:P {name: a}),c", "line 3: 'c' is not a whole node"),
    ("a.csv", "_id,_labels,_start,_end / 1,:P,, / ,,1,", "line 3: an edge has no target"),
]


def named_edges(graph):
    names = graph.names(np.arange(graph.node_count))
    return {frozenset((names[a], names[b])) for a, b in zip(*graph.edges[1:], strict=True)}


@pytest.mark.parametrize(("name", "text", "edges"), GOOD, ids=range(len(GOOD)))
def test_files_that_need_no_flag(read, name, text, edges):
    graph = read(text, name)
    assert (named_edges(graph), graph.node_count) == (edges, 3)


@pytest.mark.parametrize(("name", "text", "fault"), BAD, ids=range(len(BAD)))
def test_files_that_are_refused(read, name, text, fault):
    with refused(fault):
        read(text, name)


def test_apocs_properties_and_weights(read):
    header = "_id:id,_labels:label,title,weight:long,_start:id,_end:id,_type:label,weight:double"
    graph = read(f"{header} / 1,:A:B,Up,70,,,, / 2,:A,,,,,, / 3,,,,,,, / ,,,,1,2,T,0.5")
    assert (graph.node_ids.tolist(), graph.weights.tolist()) == ([1, 2, 3], [0.5])
    assert graph.node_properties()[0] == {"title": "Up", "weight": 70, "labels": ["A", "B"], "name": "Up"}


def test_namesakes_without_ids_stay_apart(read, said):
    graph = read('a,b / "(:P {name: Al,born: 1})","(:P {name: Al,born: 2})"')
    assert graph.node_ids.tolist() == ["Al", "Al (2)"]
    assert "numbered" in said.notices[0]


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(4, 20), st.sampled_from(["n", "Zoë ", "O'Hara, ", "a;b:", "東"]))
def test_what_is_written_is_read_back(tmp_path_factory, name, seed, size, stem):
    written = nx.compose(nx.path_graph(size), nx.gnp_random_graph(size, 0.3, seed))
    written = nx.relabel_nodes(written, lambda each: str(each + 1) if name == "a.graph" else f"{stem}{each}")
    (path := tmp_path_factory.getbasetemp() / name).write_text(WRITERS[name](written), "utf-8")
    graph = read_graph(path)
    assert (named_edges(graph), graph.node_count) == (set(map(frozenset, written.edges)), size)


SAMPLES = [(name, write(nx.Graph(map(sorted, sorted(PATH, key=sorted))))) for name, write in WRITERS.items()]
SAMPLES += [case[:2] for case in GOOD] + [
    ("a.csv", text)
    for text in (",a,b,c / a,0,1,1 / b,1,0,0 / c,1,0,0", "0 1 1 / 1 0 0 / 1 0 0", "1,a,b / 2,b,c;d / 3,c,a")
]
pieces = [*'"[]{}()<>=;%#:,-\\\n\t 01', "", "9" * 20, "null", "1e999", "²", "labels:", "nm=9 ", "n=0 "]
edits = st.lists(
    st.tuples(st.integers(0, 600), st.integers(0, 4), st.binary(max_size=3) | st.sampled_from(pieces).map(str.encode)),
    max_size=4,
)


def damaged(text, changes, swap, cut):
    content = bytearray(text.replace(" / ", "\n").encode())
    first, second = (place % len(content) for place in swap)
    content[first], content[second] = content[second], content[first]
    for place, length, replacement in changes:
        start = place % (len(content) + 1)
        content[start : start + length] = replacement
    return bytes(content[:cut])


damage = edits, st.tuples(st.integers(0, 600), st.integers(0, 600)), st.none() | st.integers(0, 200)


@pytest.mark.slow
@settings(max_examples=3000)
@given(st.sampled_from(SAMPLES), *damage, st.booleans())
def test_cut_swapped_and_inserted_bytes_give_a_graph_or_one_line(tmp_path_factory, sample, changes, swap, cut, skip):
    (path := tmp_path_factory.getbasetemp() / sample[0]).write_bytes(damaged(sample[1], changes, swap, cut))
    try:
        outcome = read_graph(path, skip_bad_lines=skip).node_count
    except CascadeError as error:
        outcome = str(error)
    assert "\n" not in outcome if isinstance(outcome, str) else outcome > 0
