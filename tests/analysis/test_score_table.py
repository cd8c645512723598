import gzip
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest

import cascade_graphdb as cg
from cascade_graphdb.analysis.score_table import SCORES, true_communities
from cascade_graphdb.measures.comparing import agreement
from tests.data import BOWTIE, clustered
from tests.measures import plain


@pytest.mark.parametrize(("seed", "detector", "listed"), [(0, "lca", 4), (1, "gce", 1), (2, "cpa,lca", 0.3)])
@pytest.mark.parametrize("significant", [False, True])
def test_each_row_is_what_the_plain_versions_give(seed, detector, listed, significant):
    graph = nx.compose(clustered(seed, 60), nx.ring_of_cliques(4, 7))
    graph.add_node(99)
    truth = [set(range(start, start + size)) for start, size in [(0, 7), (5, 9), (14, 7), (10, 45), (57, 2)]]
    result = cg.cascade(graph, detector)
    with patch.object(agreement, "_PAIRS_PER_MEMBERSHIP", listed):
        table = result.score(truth, significant)
    last, found = len(result.iterations), result.communities
    assert last > 1
    assert table["cover"].tolist() == ["first pass", *(f"iterations 1-{i}" for i in range(2, last + 1)), "significant"]
    masks = [(found.iteration <= i) & (found.significant | (not significant)) for i in range(1, last + 1)]
    for mask, row in zip([*masks, found.significant], table.to_dict("records"), strict=True):
        cover = [each for each, kept in zip(result.to_sets(), mask, strict=True) if kept]
        expected = plain.scores(cover, truth, set(graph)) | cg.measures.statistics(cover, result.graph)
        assert {name: row[name] for name in expected} == pytest.approx(expected, nan_ok=True)
        assert np.nan_to_num(row["mixing"]) == pytest.approx(sum(plain.mixings(cover, graph)) / len(graph))
    assert result.score(significant=significant).equals(table.drop(columns=SCORES))


def test_a_result_with_no_community():
    table = cg.cascade([(1, 2)]).score([{1, 2}])
    assert table[["iteration", "communities", "coverage", *SCORES]].to_numpy().tolist() == [[0] * 7] * 2


def read(tmp_path, content, nodes):
    path, graph = tmp_path / "truth", cg.Graph.from_ends(nodes[:-1], nodes[1:])
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return list(map(set, true_communities(path, graph).to_lists(graph.node_ids)))


@pytest.mark.parametrize(
    "content",
    [
        "1 2 30\n\n30 4 4",
        "# known\r\n1\t2\t30\t\r\n% more, later\r\n30\t4\r\n",
        "1, 2, 30\n30,4,\n",
        "1\t2 30\n30 4\n",
        gzip.compress(b"1\t2\t30\n30\t4\n", mtime=0),
        "1 2 30\n30 4\n".encode("utf-16"),
        "\ufeffnode,community,iteration\n1,7,1\n30,7,1\n30,8,1\n\n2,7,1\n4,8,2\n",
        '# known\nCommunity;"Node"\na;1\na;2\na;30\nb;30\nb;4\n;2\n',
        "node  community\n1  a\n2 a\n30 a\n30 b\n4 b\n",
    ],
)
@pytest.mark.parametrize("spell", [int, str])
def test_files_of_communities(tmp_path, content, spell):
    expected = [set(map(spell, each)) for each in ([1, 2, 30], [30, 4])]
    assert read(tmp_path, content, [*map(spell, [1, 2, 30, 4])]) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("New York\tAcme, Inc\n#tag\tNew York\n", [{"New York", "Acme, Inc"}, {"#tag", "New York"}]),
        ('New York,"Acme, Inc"\n', [{"New York", "Acme, Inc"}]),
        ("New York\n#tag\n", [{"New York"}, {"#tag"}]),
        ("007 7.0\n7 007\n", [{"007", "7.0"}, {"7", "007"}]),
    ],
)
def test_ids_are_matched_as_spelt(tmp_path, content, expected):
    assert read(tmp_path, content, ["New York", "Acme, Inc", "#tag", "007", "7", "7.0"]) == expected


@pytest.mark.parametrize("options", [{"format": "csv"}, {"format": "tsv"}, {"format": "snap"}])
def test_our_own_exports_are_a_perfect_truth(tmp_path, options):
    names = dict(zip("abcde", ["=1+1", 'say "x", y', "Köln", "node", "'q"], strict=True))
    result = cg.cascade([(names[a], names[b]) for a, b in BOWTIE])
    result.export(tmp_path / "out", **options)
    assert result.score(tmp_path / "out")[SCORES].iloc[0].tolist() == pytest.approx([1] * 4)


def test_strangers_are_left_out_with_a_notice(tmp_path, caplog):
    assert read(tmp_path, "1 2 007\n9 007\n", [1, 2, 7]) == [{1, 2}]
    assert "2 ids that the network lacks, such as '007', '9'" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("# nothing\n \n", "holds no community"),
        ("8 9\n", "names no node of the network: it has 8, 9, and the network has 1, 2"),
        ("node,community\n", "a header and no community"),
        ("node,community\n1,a\n2\n", "line 3"),
        ('node,community\n"1,a\n2,a\n', "Close its quotes"),
        (b"1 2\x01\x02", "binary"),
    ],
)
def test_bad_files(tmp_path, content, message):
    with pytest.raises(cg.InputError, match=message):
        read(tmp_path, content, [1, 2])


def test_bad_truths():
    result = cg.cascade(BOWTIE)
    for truth, message in [("absent.txt", "no such file"), ([], "no community"), ([{1, 2}], "names no node")]:
        with pytest.raises(cg.InputError, match=message):
            result.score(truth)
    for truth in [True, result.memberships, [[["a"]]]]:
        with pytest.raises(cg.UsageError, match="node sets"):
            result.score(truth)
