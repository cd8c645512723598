"""What networkx and SciPy write is read back, and damaged graph files give only our own errors."""

import json
from html import escape

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import mmwrite
from scipy.sparse import coo_array

from cascade_graphdb.errors import CascadeError
from cascade_graphdb.formats import plain_integer, read_graph

from .test_files import BAD, GOOD

characters = st.characters(exclude_categories=["Cc", "Cs", "Cn"]) | st.sampled_from("\"'&;<>[]#%*\\ -01")
names = st.text(characters, min_size=1, max_size=6) | st.integers().map(str)


def write_sif(graph, path):
    lines = [f"{a}\tpp\t{b}\n" for a, b in graph.edges] + [f"{node}\tpp\t{node}\n" for node in graph]
    path.write_text("".join(lines), encoding="utf-8")


def write_pajek(graph, path):
    numbers = {node: number for number, node in enumerate(graph, 1)}
    lines = [f"*Vertices {len(graph)}", *(f'{number} "{escape(node)}"' for node, number in numbers.items()), "*Edges"]
    lines += [f"{numbers[a]} {numbers[b]} {weight}" for a, b, weight in graph.edges(data="weight")]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


# The writer, and the names that the format can hold.
WRITERS = {
    "gml": (nx.write_gml, names),
    "graphml": (nx.write_graphml, names),
    "gexf": (nx.write_gexf, names),
    "json": (lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))), names),
    "cyjs": (lambda graph, path: path.write_text(json.dumps(nx.cytoscape_data(graph))), names),
    "net": (write_pajek, names),
    "sif": (write_sif, names.filter(lambda name: name == name.strip() and not name.startswith("# "))),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("graphs")


@pytest.mark.parametrize("suffix", WRITERS)
@settings(max_examples=60)
@given(data=st.data())
def test_what_is_written_is_read_back(folder, suffix, data):
    write, holds = WRITERS[suffix]
    nodes = data.draw(st.lists(holds, min_size=1, max_size=6, unique=True))
    ends = st.sampled_from(nodes)
    written = nx.Graph()
    written.add_nodes_from(nodes)
    written.add_weighted_edges_from(data.draw(st.lists(st.tuples(ends, ends, st.floats(-1e30, 1e30)), max_size=8)))
    write(written, folder / f"a.{suffix}")
    graph = read_graph(folder / f"a.{suffix}", format=suffix)

    found = graph.names(np.arange(graph.node_count))
    assert sorted(found) == sorted(nodes)
    if suffix not in ("gml", "net"):
        assert (graph.node_ids.dtype == np.int64) == all(plain_integer(node) is not None for node in nodes)
    edges = [frozenset((found[a], found[b])) for a, b in zip(*graph.edges[1:], strict=True)]
    expected = {frozenset((a, b)): weight for a, b, weight in written.edges(data="weight") if a != b}
    assert set(edges) == set(expected)
    if suffix != "sif" and edges:
        assert dict(zip(edges, graph.weights.tolist(), strict=True)) == expected


@given(st.integers(0, 2**32), st.integers(1, 6), st.sampled_from(["general", "symmetric"]), st.booleans())
def test_a_matrix_that_scipy_wrote(folder, seed, size, symmetry, dense):
    matrix = np.random.default_rng(seed).integers(0, 3, (size, size)) / 2
    matrix = matrix if symmetry == "general" else np.minimum(matrix, matrix.T)
    mmwrite(folder / "a.mtx", matrix if dense else coo_array(matrix), symmetry=symmetry)
    graph = read_graph(folder / "a.mtx")
    found = np.zeros((graph.node_count, graph.node_count))
    if graph.edge_count:
        found[graph.edges.sources, graph.edges.targets] = graph.weights
    assert np.array_equal(found, np.triu(np.maximum(matrix, matrix.T), 1))


pieces = [*'"[]{}<>&*%#:,-\\\n\t 01', "", "9" * 20, "null", "1e999", "²", "*Matrix\n", "<data>", "<default/>", "id "]
damage = st.binary(max_size=3) | st.sampled_from(pieces).map(str.encode)


@pytest.mark.slow
@settings(max_examples=1500)
@given(
    st.sampled_from([case[:2] for case in GOOD + BAD if len(case[1]) < 500 and "0000" not in case[1]]),
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 4), damage), min_size=1, max_size=4),
    st.booleans(),
)
def test_mangled_bytes_give_a_graph_or_one_line(folder, sample, edits, skip):
    content = bytearray(sample[1].replace(" / ", "\n").encode())
    for place, length, replacement in edits:
        start = place % (len(content) + 1)
        content[start : start + length] = replacement
    path = folder / f"a.{sample[0]}"
    path.write_bytes(content)
    try:
        outcome = read_graph(path, skip_bad_lines=skip).node_count
    except CascadeError as error:
        outcome = str(error)
    assert "\n" not in outcome if isinstance(outcome, str) else outcome > 0
