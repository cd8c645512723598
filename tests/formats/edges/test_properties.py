import bz2
import gzip
import lzma
from unittest import mock

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.errors import CascadeError
from cascade_graphdb.formats import plain_integer, read_graph, write_table
from cascade_graphdb.formats.edges import delimited
from tests.formats.support import pairs
from tests.formats.test_sources import zipped

from .test_delimited import DOUBTFUL, PLAIN, WRONG

seeded = settings(max_examples=200)

characters = st.characters(exclude_categories=["Cc", "Cs"]) | st.sampled_from("\"',;|\t #%{}<>[]=-01/")
names = st.text(characters, min_size=1, max_size=6).filter(lambda name: name == name.strip()) | st.integers().map(str)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "edges"


def outcome(path, **options):
    try:
        graph = read_graph(path, **options)
    except CascadeError as error:
        return str(error)
    return graph.node_ids.tolist(), pairs(graph), str(graph.weights), graph.reading


@seeded
@given(st.lists(st.tuples(names, names), min_size=1, max_size=8), st.sampled_from(["csv", "tsv"]))
def test_what_is_written_is_read_back(path, edges, format):
    write_table(pd.DataFrame(edges, columns=["source", "target"]), path, format=format, raw=True)
    if all(plain_integer(name) is not None for edge in edges for name in edge):
        edges = [(int(source), int(target)) for source, target in edges]
    graph = read_graph(path)
    assert set(graph.node_ids.tolist()) == {name for edge in edges for name in edge}
    assert pairs(graph) == {tuple(sorted(edge)) for edge in edges if edge[0] != edge[1]}


cells = st.integers(0, 12).map(str) | st.sampled_from(
    [
        "07",
        "-1",
        "1e999",
        "1e",
        "NA",
        "9" * 19,
        "a",
        " b",
        '"c"',
        '"d,e f"',
        '"g""',
        'h"',
        "",
        "#",
        "#i",
        "0.5",
        "\xa0",
        "é",
        '"j\nk"',
        '""',
    ]
)
rows = st.lists(st.integers(0, 12).map(str), min_size=3, max_size=3) | st.lists(cells, min_size=2, max_size=4)


@seeded
@given(st.lists(rows, min_size=1, max_size=8), st.sampled_from(", \t"), st.sampled_from([1, 12, 99]), st.booleans())
def test_blocks_agree_with_single_rows(path, rows, delimiter, size, skip):
    path.write_bytes("\n".join(delimiter.join(row) for row in [["from", "to", "weight"], *rows]).encode())
    with mock.patch.object(delimited, "BLOCK_SIZE", size):
        fast = outcome(path, delimiter=delimiter, skip_bad_lines=skip)
    with mock.patch.object(delimited, "_add_block", return_value=False):
        assert fast == outcome(path, delimiter=delimiter, skip_bad_lines=skip)


samples = st.sampled_from([case[0].replace(" / ", "\n") for case in PLAIN + DOUBTFUL + WRONG])
damage = st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b"\t", b" ", b"#", b"0", b""])
flags = st.fixed_dictionaries(
    {},
    optional={
        "header": st.booleans(),
        "skip_bad_lines": st.booleans(),
        "skip_rows": st.integers(0, 2),
        "source": st.sampled_from([1, 3, "a"]),
        "weight": st.sampled_from([2, 3, "weight"]),
        "delimiter": st.sampled_from([",", " ", "::", "é", "1"]),
    },
)


@settings(seeded, max_examples=600)
@given(
    samples,
    st.sampled_from(["utf-8", "utf-8", "utf-16", "utf-16-be"]),
    st.just(bytes) | st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress, zipped]),
    st.lists(st.tuples(st.integers(0, 300), st.integers(0, 3), damage), max_size=4),
    st.just({}) | flags,
)
def test_mangled_bytes_give_a_graph_or_one_line(path, text, encoding, pack, edits, options):
    content = bytearray(pack(text.encode(encoding)))
    for place, length, replacement in edits:
        start = place % (len(content) + 1)
        content[start : start + length] = replacement
    path.write_bytes(content)
    result = outcome(path, **options)
    assert "\n" not in result if isinstance(result, str) else result[0]
