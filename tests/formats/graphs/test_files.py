"""Each graph format, with the habits of the programs that write it."""

import gzip
import io
import json
import re
import sys

import pytest

from cascade_graphdb.errors import UsageError
from cascade_graphdb.formats import read_graph
from cascade_graphdb.formats.graphs import building
from tests.data import reference
from tests.formats.support import pairs, refused

PUBLISHED = [
    ("football.gml", 115, 613),
    ("polblogs.gml", 1490, 16715),
    ("polblogs.mtx", 1490, 16715),
    ("USAir97.net", 332, 2126),
    ("quakers-network.graphml", 96, 162),
    ("LesMiserables.gexf", 77, 254),
    ("galFiltered.sif", 330, 358),
]
BANNER = "%%MatrixMarket matrix"
PATH = {(1, 2), (2, 3)}
XML_PATH = '<node id="1"/><node id="2"/><node id="3"/> / <edge source="1" target="2"/><edge source="2" target="3"/>'
GML_PATH = "node [ id 1 ] node [ id 2 ] node [ id 3 ] / edge [ source 1 target 2 ] edge [ source 2 target 3 ]"


def graphml(body, keys=""):
    return f"<graphml>{keys}<graph> / {body} / </graph></graphml>"


def weights(graph):
    return None if graph.weights is None else graph.weights.tolist()


# The suffix, the text, its edges, and a pattern for its notices.
GOOD = [
    ("gml", f"Creator Gephi 0.8 / # note / Graph / [ / {GML_PATH} / ]", PATH, None),
    ("gml", 'graph [ edge [ source a target "b c" ] ]', {("a", "b c")}, None),
    ("gml", "graph [ node [ id 007 ] node [ id 7 ] edge [ source 007 target 7 ] ]", {("007", "7")}, None),
    ("gml", "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", {(1, 2)}, "1 node added, such as '2'"),
    ("gml", f"graph [ node [ id 1 ] / {GML_PATH} ]", PATH, "line 2: the id '1' is given again"),
    ("gml", f"graph [ {GML_PATH} ] / graph [ edge [ source 1 target 3 ] ]", PATH, "line 3: a second graph"),
    ("graphml", graphml(XML_PATH), PATH, None),
    ("graphml", graphml(XML_PATH).replace("<graphml", '<graphml xmlns="urn:graphml"'), PATH, None),
    ("graphml", re.sub("<(/?)", r"<\1g:", graphml(XML_PATH)).replace(">", ' xmlns:g="urn:g">', 1), PATH, None),
    ("graphml", ' / <?xml version="1.0"?><!DOCTYPE graphml SYSTEM "graphml.dtd">' + graphml(XML_PATH), PATH, None),
    ("graphml", graphml(f'<node id="0"><graph>{XML_PATH}</graph></node>'), PATH, "within nodes"),
    ("graphml", graphml(f'{XML_PATH}</graph><graph><edge source="1" target="3"/>'), PATH, "second graph"),
    ("gexf", f'<gexf version="1.3"><graph><nodes>{XML_PATH}</nodes></graph></gexf>', PATH, None),
    ("net", '*Vertices 4 / *Arcs :1 "x" / 1 2 / *Arcs :2 "y" / 2 3 / *Edges / 3 4', PATH | {(3, 4)}, None),
    ("net", "% note / *vertices 3 / *Arcslist / 2 1 / 3 / *Edgeslist / 2 -3", PATH, None),
    ("net", "*Vertices 3 / *Matrix / 0 1 0 / 0 0 1 / 0 0 0", PATH, None),
    ("net", "*Vertices 3 1 / *Matrix / 1 1", {(1, 2), (1, 3)}, None),
    ("net", "*Vertices 3 / *Arcs / 1: 1 2 1 c Red / 2: 2 3 [1-4]", PATH, "times are left out"),
    ("net", "*Vertices 3 / *Edges / 0 1 / 1 2", {(0, 1), (1, 2)}, None),
    ("net", '*Vertices 2 / 10 "a b" / 20 c / *Edges / "a b" c', {(10, 20)}, None),
    ("net", "*Edges / 1 2 / 2 3", PATH, None),
    ("paj", "*Network a / *Vertices 3 / *Edges / 1 2 / 2 3 / *Network b / *Vertices 3 / *Edges / 1 3", PATH, "second"),
    ("mtx", "%MatrixMarket matrix coordinate pattern symmetric / 3 3 2 / 2 1 / 3 2", PATH, None),
    ("mtx", "% no banner / 3 3 2 / 2 1 / 3 2", PATH, None),
    ("mtx", "1 2 / 2 3", PATH, None),
    ("mtx", "1 2 5 / 2 3 5", PATH, None),
    ("mtx", f"{BANNER} coordinate real general / 3 3 2 / 1 2 0 / 2 3 1.0D+00", PATH, "zeros"),
    ("mtx", f"{BANNER} coordinate complex hermitian / 3 3 2 / 2 1 3 4 / 3 2 0 1", PATH, "magnitudes"),
    ("mtx", f"{BANNER} coordinate pattern general / 3 3 2 / 0 1 / 1 2", PATH, "count from 0"),
    ("mtx", f"{BANNER} coordinate pattern general / 3 3 1 / 1 2 / 2 3", PATH, "declares 1 entries, and has 2"),
    ("mtx", f"{BANNER} coordinate pattern general / 1 2 2 / 1 1 / 1 2", {("L1", "R1"), ("L1", "R2")}, "bipartite"),
    ("mtx", f"{BANNER} coordinate pattern general / % kind: bipartite graph / 1 1 1 / 1 1", {("L1", "R1")}, "bipart"),
    ("mtx", f"{BANNER} array real skew-symmetric / 3 3 / 1 / 0 / 2", PATH, None),
    ("sif", "2 pp 1 3 / 4", PATH, None),
    ("sif", "New York\tflies to\tSan Juan\tOslo\t / Lone Pine", {("New York", "San Juan"), ("New York", "Oslo")}, None),
    ("sif", "source\tinteraction\ttarget / 1\tpp\t2 / 2\tpp\t3", PATH, "header"),
    ("json", '{"nodes": [{"id": 3}, {"id": 1}], "edges": [{"source": 1, "target": 3}]}', {(1, 3)}, None),
    ("json", '{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]}', {("a", "b")}, None),
    ("json", '{"nodes": [{"id": 5}, {"id": 6}], "links": [{"source": 0, "target": 1}]}', {(5, 6)}, "positions"),
    (
        "json",
        '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]}',
        {("a", "b")},
        None,
    ),
    ("json", '{"links": [{"source": {"id": "a"}, "target": {"id": "b"}}], "nodes": ["a", "b"]}', {("a", "b")}, None),
    ("json", '{"elements": {"edges": [{"data": {"source": "1", "target": "2"}}]}}', {(1, 2)}, None),
    (
        "json",
        '[{"data": {"id": "1"}}, {"data": {"id": "2"}}, {"data": {"source": "1", "target": "2"}}]',
        {(1, 2)},
        None,
    ),
    ("json", '{"graph": {"nodes": {"1": {}, "2": {}}, "edges": [{"from": 1, "to": 2}]}}', {(1, 2)}, None),
]
BAD = [
    ("gml", "graph [ / node [ id 1 ] / edge [ source 1 ] / ]", "line 3: an edge has no target"),
    ("gml", "graph [ / node [ id 1 / node [ id 2 ] ] ]", "line 2.*not closed"),
    ("gml", "graph [ node [ id 1 ] ] / node [ id 2 ]", "line 2.*outside the graph"),
    ("gml", "graph [ / node [ id ] / ]", "line 2.*not a GML key and value"),
    ("gml", "graph [ ]", "no nodes"),
    ("gml", "graph [ " + "a [ " * 500, "100 levels"),
    ("graphml", graphml("<a>" * 500), "100 levels"),
    ("graphml", graphml("<node/>"), "line 2: a node has no id"),
    ("graphml", graphml('<node id="A&B"/>'), "line 2: broken XML"),
    ("graphml", graphml('<hyperedge><endpoint node="a"/></hyperedge>'), "line 2: a hyperedge"),
    ("graphml", '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + graphml('<node id="&b;"/>'), "entities"),
    ("graphml", '<!DOCTYPE g [<!ENTITY % a SYSTEM "other.dtd">%a;]>' + graphml(XML_PATH), "entities"),
    ("gexf", '<!DOCTYPE g SYSTEM "other.dtd"> / <gexf><node id="a&b;"/></gexf>', "line 2: XML entities"),
    ("graphml", '<?xml version="1.0" encoding="nonesuch"?>' + graphml(XML_PATH), "encoding 'nonesuch' is unknown"),
    ("net", "*Vertices 1000000000000 / *Edges / 1 2", "line 1.*limit"),
    ("net", "*Vertices 2 / *Edges / 1 2 / 1 3", "line 4: vertex 3 is not among the 2"),
    ("net", '*Vertices 3 / 1 "a" / 2 "b"', "incomplete"),
    ("net", "*Vertices 3 / *Edges 2 / 1 2", "incomplete"),
    ("net", "*Vertices 3 / *Matrix / 0 1 0 / 0 0", "incomplete"),
    ("mtx", "%MatrixMarket matrix coordinate pattern symmetric / 3 3 2 / 2 1", "line 3.*incomplete"),
    ("mtx", "3 3 2 / 2 1", "incomplete.*--format edgelist"),
    ("mtx", f"{BANNER} coordinate pattern general / 1000000000000 1000000000000 1 / 1 2", "line 2.*limit"),
    ("mtx", f"{BANNER} array real symmetric / 4000000 4000000 / 1", "incomplete"),
    ("mtx", f"{BANNER} coordinate pattern general / 2 2 1 / 1 3", "line 3.*outside"),
    ("mtx", f"{BANNER} coordinate pattern general / 1 2 / 2 3", "line 2.*--format edgelist"),
    ("sif", "a pp b / a c", "line 2: two cells"),
    ("sif", "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tSOURCE / a\tpp\tb\tKEGG", "--source 1 --target 3"),
    ("json", '{"nodes": [], / "links": [,]}', "line 2: broken JSON"),
    ("json", '{"nodes": [{"id": 1}], "ties": 3}', "no list of 'links'"),
    ("json", '{"links": [{"a": 1, "b": 2}]}', "--source and --target"),
    ("json", '{"links": [{"source": 1, "target": 2}, {"source": 1}]}', "link 2: an edge has no target"),
    ("json", '{"nodes": [{"name": "a"}], "links": [{"source": 0, "target": 1}]}', "link 1: '1' is neither"),
    ("json", "[" * 100_000, "100 levels"),
    ("json", '{"links": [], "nodes": [{"id": 1, "a": ' + "[" * 200 + "]" * 200 + "}]}", "100 levels"),
]


@pytest.mark.parametrize(("name", "nodes", "edges"), PUBLISHED)
def test_published_files_by_name_and_packed_on_standard_input(said, monkeypatch, name, nodes, edges):
    path = reference(f"formats/{name}")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(path.read_bytes()))))
    for graph in read_graph(path), read_graph("-"):
        assert (graph.node_count, graph.edge_count) == (nodes, edges)
    assert said.notices == []


@pytest.mark.parametrize(("suffix", "text", "edges", "notice"), GOOD, ids=range(len(GOOD)))
def test_files_that_need_no_flag(read, said, suffix, text, edges, notice):
    assert pairs(read(text, f"a.{suffix}")) == edges
    assert re.search(notice, "\n".join(said.notices)) if notice else said.notices == []


@pytest.mark.parametrize(("suffix", "text", "fault"), BAD, ids=range(len(BAD)))
def test_files_that_are_refused(read, suffix, text, fault):
    with refused(fault):
        read(text, f"a.{suffix}")


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("gml", 'Creator "me"\ngraph [\nnode [ id 1 label "a b" ]\nedge [ source 1 target 1 ]\n]'),
        ("graphml", graphml(XML_PATH)),
        ("gexf", f"<gexf><graph>{XML_PATH}</graph></gexf>"),
        ("json", '{"directed": false, "nodes": [{"id": "a\\u00e9,"}], "links": [{"source": -1.5, "target": 2}]}'),
        ("mtx", f"{BANNER} coordinate real general\n3 3 2\n1 2 5\n2 3 5"),
    ],
)
def test_a_file_cut_anywhere_is_called_incomplete(read, suffix, text):
    for length in range(10, len(text)):
        with refused("incomplete"):
            read(text[:length].encode(), f"a.{suffix}")


@pytest.mark.parametrize(("name", "content"), [("a.net", b"*Vertices 30\n*Edges\n1 2"), ("a.sif", b"a pp b")])
def test_a_format_with_no_end_mark_doubts_an_open_last_line(read, said, name, content):
    assert read(content, name).edge_count == 1
    assert "may be incomplete" in said.notices[0]


def test_gml_reports_what_was_folded(read, said):
    edges = "".join(f"edge [ source {a} target {b} ] " for a, b in [(1, 2), (2, 1), (2, 3), (3, 1), (3, 3)])
    graph = read(f"graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] {edges}]")
    assert (graph.edge_count, graph.attributes) == (3, None)
    assert re.search("1 loop dropped; 1 (repeat|pair)", said.infos[0])


def test_gml_labels_in_any_encoding(read):
    text = 'graph [ node [ id 1 label "Köln" ] node [ id 2 label "東京" ] node [ id 3 label "caf&#233;" ] ]'
    assert read(text).names([0, 1, 2]) == ["Köln", "東京", "café"]
    assert read('graph [ node [ id 1 label "Köln" ] ]'.encode("latin-1")).names([0]) == ["Köln"]
    assert read('graph [ node [ id 1 label "Омск" ] ]'.encode("cp1251"), encoding="cp1251").names([0]) == ["Омск"]


@pytest.mark.parametrize(
    ("line", "properties"),
    [
        ("label New York City", {"name": "New York City"}),
        ('label "" value 2', {"value": 2}),
        ("label a value 2", {"name": "a", "value": 2}),
        ("Modularity Class 3", {"Modularity Class": 3}),
        ('Home Town "Oslo"', {"Home Town": "Oslo"}),
        ('label "Al "Ace" Li"', {"name": 'Al "Ace" Li'}),
        (r'label "5\" disk"', {"name": '5" disk'}),
        (r'label "C:\" kind "x"', {"name": "C:\\", "kind": "x"}),
        ('label "A&M &amp; x&copy=1"', {"name": "A&M & x&copy=1"}),
        ("_a-b.c 1e3 / zip 007 / fill #ff0000", {"_a-b.c": 1000.0, "zip": "007", "fill": "#ff0000"}),
        ("tag 1 tag 2 graphics [ x 1.5 ]", {"tag": [1, 2], "graphics": '{"x": 1.5}'}),
    ],
)
def test_gml_keys_and_values(read, line, properties):
    assert read(f"graph [ / node [ / id 1 / {line} / ] / ]").node_properties() == [properties]


@pytest.mark.parametrize(
    "text",
    [
        'graph [ node [ id 0 label "x" ] node [ id 1 label "x" ] edge [ source 0 target 1 ] ]',
        '*Vertices 2 / 1 "x" / 2 "x" / *Edges / 1 2',
        '<gexf><node id="a" label="x"/><node id="b" label="x"/><edge source="a" target="b"/></gexf>',
        graphml('<node id="a" label="x"/><node id="b"><data key="label">x</data></node><edge source="a" target="b"/>'),
        '{"nodes": [{"name": "x"}, {"name": "x"}], "links": [{"source": 0, "target": 1}]}',
    ],
)
def test_nodes_with_the_same_label_stay_two(read, text):
    graph = read(text)
    assert (graph.names([0, 1]), graph.edge_count) == (["x", "x"], 1)


def test_graphml_types_defaults_and_drawn_labels(read, said):
    keys = (
        '<key id="k" for="node" attr.name="age" attr.type="int"><default>9</default></key>'
        '<key id="k" for="edge" attr.name="weight"><default>2</default></key>'
    )
    body = (
        '<node id="a"><data key="g"><y:Shape><y:NodeLabel>Ann<y:Model/> </y:NodeLabel></y:Shape></data></node> / '
        '<node id="b"><data key="k">old</data><data key="town">Oslo</data><port><data key="k">1</data></port></node>'
        '<node id="c"><data key="k">4</data></node>'
        '<edge source="a" target="b"/><edge source="b" target="c"><data key="k"> 0.5 </data></edge>'
    )
    graph = read(graphml(body, keys))
    assert graph.node_properties() == [{"age": 9, "name": "Ann"}, {"age": "old", "town": "Oslo"}, {"age": 4}]
    assert weights(graph) == [2, 0.5]
    assert "line 3: 'age' is declared as 'int'" in said.notices[0]


@pytest.mark.parametrize(("declared", "saved"), [("KOI8-R", "koi8-r"), ("UTF-8", "utf-16"), ("ISO-8859-1", "utf-8")])
def test_xml_encodings(read, declared, saved):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + graphml('<node id="Омск"/>')
    assert read(text.encode(saved)).node_ids.tolist() == ["Омск"]


def test_gexf_times_looks_and_the_default_weight(read, said):
    graph = read(
        '<gexf><graph mode="dynamic"><attributes class="node"><attribute id="0" title="tags" type="liststring"/>'
        '<attribute id="1" title="old" type="boolean"><default>true</default></attribute></attributes>'
        '<nodes><node id="a" label="Ann"><attvalues><attvalue id="0" value="x|y"/></attvalues>'
        '<spells><spell start="1" end="2"/></spells><viz:color r="255" g="0" b="16"/><viz:position x="1" y="2"/>'
        '</node><node id="b"/><node id="c"/></nodes><edges><edge source="a" target="b"/><edge source="b" target="c">'
        '<attvalues><attvalue for="weight" value="5" start="1"/><attvalue for="weight" value="3" start="2"/>'
        "</attvalues></edge></edges></graph></gexf>"
    )
    first = {"old": True, "name": "Ann", "tags": ["x", "y"], "color": "#ff0010", "x": 1, "y": 2}
    assert (graph.node_properties()[0], weights(graph)) == (first, [1, 5])
    assert "times are left out" in said.notices[0]


def test_a_pajek_project_gives_attributes(read):
    graph = read(
        '*Network club / *Vertices 3 2 / 1 "Al "Ace"" 0.1 0.2 box ic Red / 3 New York / *Edges / 1 3 2.5 / 2 3 / '
        "*Partition sex.clu / *Vertices 3 / 1 / 2 / 1 / *Cluster c / 1"
    )
    assert graph.node_properties() == [
        {"name": 'Al "Ace"', "x": 0.1, "y": 0.2, "shape": "box", "ic": "Red", "sex": 1, "mode": 1},
        {"sex": 2, "mode": 1},
        {"name": "New York", "sex": 1, "mode": 2},
    ]
    assert weights(graph) == [2.5, 1]


def test_the_weight_is_guessed_or_named(read, said):
    text = 'graph [ edge [ source 1 target 2 value 3 km 7 kind "road" ] ]'
    assert (weights(read(text)), weights(read(text, weight="KM"))) == ([3], [7])
    with refused("'miles'.*'value', 'km', 'kind'"):
        read(text, weight="miles")
    assert weights(read(text, weight="kind")) is None
    assert "'road' at line 1: not a number" in said.notices[0]


@pytest.mark.parametrize(
    ("suffix", "options", "flag"),
    [
        ("gml", {"source": "a"}, "--source"),
        ("graphml", {"header": False}, "--no-header"),
        ("gexf", {"skip_rows": 1}, "--skip-rows"),
        ("json", {"delimiter": ","}, "--delimiter"),
        ("net", {"weight": "km"}, "--weight"),
        ("mtx", {"target": 2}, "--target"),
        ("sif", {"weight": 3}, "--weight"),
    ],
)
def test_flags_that_do_not_apply_are_refused(read, suffix, options, flag):
    with refused(f"{flag} does not apply", UsageError):
        read(next(case[1] for case in GOOD if case[0] == suffix), f"a.{suffix}", **options)


def test_flags_that_apply(read, said):
    assert pairs(read('{"links": [{"a": 1, "b": 2}]}', source="a", target="b")) == {(1, 2)}
    assert pairs(read("title / a,pp,b", format="sif", delimiter=",", skip_rows=1)) == {("a", "b")}
    assert pairs(read("*Vertices 2 / *Edges / 1 2 / 1 / 1 3", skip_bad_lines=True)) == {(1, 2)}
    assert "2 bad items skipped, from line 4" in said.notices[0]


def test_a_table_of_mostly_empty_attributes_is_limited(read, monkeypatch):
    monkeypatch.setattr(building, "MAX_EMPTY_CELLS", 1000)
    with refused("past the limit"):
        read(json.dumps({"nodes": [{"id": node, f"k{node}": 1} for node in range(200)], "links": []}))
