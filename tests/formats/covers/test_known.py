"""Known communities in every layout give the same cover."""

import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.errors import CascadeError, UsageError
from cascade_graphdb.formats.covers.known import true_communities
from tests.data import reference
from tests.formats.graphs.test_exports import damage, damaged
from tests.formats.support import refused

CLIQUES = [[1, 2, 3, 4], [4, 5, 6, 7]]
GRAPH = cg.read_graph(nx.compose_all(map(nx.complete_graph, CLIQUES)))
LAYOUTS = [
    "1 2 3 4 / 4 5 6 7",
    "1\t1 / 2\t1 / 3\t1 / 4\t1 2 / 5\t2 / 6\t2 / 7\t2",
    "1 A / 2 A / 3 A / 4 A / 4 B / 5 B / 6 B / 7 B",
    "1,1 / 2,1 / 3,1 / 4,1 / 4,2 / 5,2 / 6,2 / 7,2",
    "[1, 2, 3, 4] / [4, 5, 6, 7]",
    "[[1, 2, 3, 4], [4, 5, 6, 7]]",
    "[frozenset({1, 2, 3, 4}), frozenset({4, 5, 6, 7})]",
    '{"left": [1, 2, 3, 4], "right": [4, 5, 6, 7]}',
    '{"1": [0], "2": [0], "3": [0], "4": [0, 1], "5": [1], "6": [1], "7": [1]}',
    "circle0\t1\t2\t3\t4 / circle1\t4\t5\t6\t7",
    "sep=; / node;community / 1;A / 2;A / 3;A / 4;A / 4;B / 5;B / 6;B / 7;B",
    "Teams in May /  / community,node / A,1 / A,2 / A,3 / A,4 / B,4 / B,5 / B,6 / B,7",
    "Teams in May / 1,2,3,4,, / ,,,,, / 4,5,6,7,,",
]


def cover_of(path, graph=GRAPH, layout=None):
    return sorted(true_communities(path, graph, layout).to_lists(graph.node_ids))


def saved(folder, text, encoding="utf-8", end="\n"):
    (path := folder / "truth.txt").write_bytes((text.replace(" / ", end) + end).encode(encoding))
    return path


@pytest.mark.parametrize("text", LAYOUTS, ids=range(len(LAYOUTS)))
@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_every_layout(tmp_path, text, encoding, end):
    assert cover_of(saved(tmp_path, text, encoding, end)) == CLIQUES


def test_the_flag_settles_a_doubt(tmp_path, said):
    path = saved(tmp_path, "1 5 / 2 6 / 3 7")
    assert cover_of(path) == [[1, 5], [2, 6], [3, 7]]
    assert "--truth-layout pairs" in said.notices[0]
    assert cover_of(path, layout="pairs") == [[1], [2], [3]]
    with refused("--truth-layout 'rows' is unknown", UsageError):
        cover_of(path, layout="rows")


@pytest.mark.parametrize("table", ["memberships", "communities", "edges"])
@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "parquet"])
def test_every_table_that_export_writes(tmp_path, table, suffix):
    result = cg.cascade(GRAPH, "cpa")
    result.export(tmp_path / f"out.{suffix}", table=table)
    assert result.score(tmp_path / f"out.{suffix}")["nmi_max"].tolist()[0] == 1


@pytest.mark.parametrize("suffix", ["csv", "json", "jsonl", "cmty", "graphml", "gexf"])
def test_every_cover_that_it_writes_with_odd_names(tmp_path, suffix):
    names = dict(enumerate(["=a", "b c", "d,e", "007", 'f"g', "h#", "node"], 1))
    result = cg.cascade(nx.relabel_nodes(GRAPH.to_networkx(), names), "cpa")
    result.export(tmp_path / f"out.{suffix}")
    assert result.score(tmp_path / f"out.{suffix}")["nmi_max"].tolist()[0] == 1


def test_the_generators_own_file():
    graph = cg.read_graph(reference("exports/lfr_network.dat"))
    cover = cover_of(reference("exports/lfr_community.dat"), graph)
    assert (len(cover), sum(map(len, cover))) == (5, 500)


WRITERS = {
    "lines": lambda cover, own: " / ".join(" ".join(map(str, each)) for each in cover),
    "lfr": lambda cover, own: " / ".join(f"{node}\t{' '.join(map(str, each))}" for node, each in own.items()),
    "pairs": lambda cover, own: " / ".join(f"{node},{label}" for node, each in own.items() for label in each),
    "json": lambda cover, own: json.dumps(cover),
}


@pytest.mark.parametrize("layout", WRITERS)
@settings(max_examples=20)
@given(st.integers(0, 2**32))
def test_what_is_written_is_read_back(tmp_path_factory, layout, seed):
    planted = cg.generate(nodes=200, average_degree=10, max_degree=20, min_size=10, max_size=40, seed=seed)
    cover = sorted(sorted(np.array(list(each)).tolist()) for each in planted.communities)
    own = {node: [label for label, each in enumerate(cover, 1) if node in each] for node in range(200)}
    assert cover_of(saved(tmp_path_factory.getbasetemp(), WRITERS[layout](cover, own)), planted.graph) == cover


@pytest.mark.slow
@settings(max_examples=1500)
@given(st.sampled_from(LAYOUTS), *damage)
def test_damaged_bytes_give_a_cover_or_one_line(tmp_path_factory, text, changes, swap, cut):
    (path := tmp_path_factory.getbasetemp() / "truth.txt").write_bytes(damaged(text, changes, swap, cut))
    try:
        outcome = len(cover_of(path))
    except CascadeError as error:
        outcome = str(error)
    assert "\n" not in outcome if isinstance(outcome, str) else outcome > 0
