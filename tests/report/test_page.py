"""The report and the notebook display, as far as they can be checked without a browser."""

import os
import re
from dataclasses import replace
from html.parser import HTMLParser

import networkx as nx
import pytest
from typer.testing import CliRunner

import cascade_graphdb as cg
from cascade_graphdb.cli import app, options
from cascade_graphdb.report import charts, packing, page, prose
from tests.data import BOWTIE, clustered

from .support import ODD_NAMES, as_stored, code_for, nothing_found, one_clique_at_a_time, thirty_iterations


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def html_of(result):
    return page.render(result.findings, result.summary)


@pytest.fixture(scope="module")
def result():
    return cg.cascade(clustered(1))


def test_the_story_of_a_clique_that_shadows_a_triangle():
    graph = nx.complete_graph(4)
    graph.add_edges_from([(3, 4), (4, 5), (3, 5)])
    graph.add_nodes_from([6, 7])
    found = cg.cascade(graph, one_clique_at_a_time)
    assert prose.sentences(found.findings, found.summary)[:3] == [
        "One pass found 1 community. It left 33.3% of the edges and 50.0% of the nodes out.",
        "The cascade added 1 community in 1 more iteration, with 3 edges and 2 nodes that one pass had left out. "
        "That leaves 0% of the edges unassigned.",
        "12.5% of the nodes are in several communities, against 0% after one pass.",
    ]
    assert (
        prose.headline(found.findings, found.summary)
        == "2 communities cover 75.0% of the nodes. The largest holds 50.0%."
    )
    assert prose.opening_row(found.findings) == 1


def test_where_nothing_is_shadowed_the_largest_is_drawn():
    found = cg.cascade(nx.disjoint_union(nx.complete_graph(5), nx.complete_graph(20)), "cpa").findings
    assert found.table["size"][prose.opening_row(found)] == 20


@pytest.mark.parametrize("make", [nothing_found, lambda: cg.cascade(BOWTIE)])
def test_warnings_stand_first_and_stay_text(make):
    found, warnings = make(), ("It is unfinished.", f"Network {ODD_NAMES[0]} has changed.")
    html = page.render(found.findings, replace(found.summary, warnings=warnings))
    lines = Parsed(html.partition("</h1>")[2]).text.strip().splitlines()
    assert [line.strip() for line in lines[:3]] == [*warnings, prose.headline(found.findings, found.summary)]


def test_results_with_little_or_much_to_tell():
    assert "There is no community" in html_of(nothing_found())
    assert "<script" not in html_of(nothing_found())
    assert "The cascade added no community" in html_of(cg.cascade(BOWTIE))
    paused = html_of(cg.cascade(clustered(1), iterations=1))
    assert "paused" in paused
    assert "added no community" not in paused
    assert "7–30" in html_of(thirty_iterations())


def test_the_page_is_the_same_each_time_and_refers_to_nothing_else(result, tmp_path):
    result.report(tmp_path / "found.html")
    html = (tmp_path / "found.html").read_text("utf-8")
    assert html == html_of(result)
    assert "default-src 'none'" in html
    markup = re.sub(r"<script>.*?</script>", "", html, flags=re.DOTALL)
    assert [link for link in re.findall(r'(?:href|src)="([^"]*)"', markup) if link[0] != "#"] == ["data:,"]


def test_the_python_that_the_page_gives_runs(result):
    names = {"result": result}
    exec(code_for(html_of(result), 3), names)
    assert set(names["subgraph"]) == result.to_sets()[2]


def test_names_stay_text(result):
    name = " ".join(ODD_NAMES)
    plain, odd = as_stored(result, "plain"), as_stored(result, name, name)
    for show in (html_of, lambda each: each._repr_html_(), lambda each: each.summary._repr_html_()):
        assert Parsed(show(odd)).tags == Parsed(show(plain)).tags
        assert name in Parsed(show(odd)).text
    history = tuple(replace(each, detector="<lambda>") for each in result.summary.history)
    assert "<lambda>" in Parsed(replace(result.summary, history=history)._repr_html_()).text


def test_a_notebook_shows_a_row_for_each_iteration(result):
    assert Parsed(result._repr_html_()).tags.count("tr") == 1 + len(result.iterations)
    assert "Communities: 0" in nothing_found()._repr_html_()


def test_plot_draws_the_results_figures(result):
    figure = result.plot()
    remaining, sizes = figure.axes
    assert [bar.get_height() for bar in remaining.patches] == [1, *result.iterations["remaining_share"]]
    for line, (_, found) in zip(sizes.lines, result.communities.groupby("iteration")["size"], strict=True):
        assert line.get_xydata().tolist() == [[size, (found >= size).sum()] for size in sorted(set(found))]
    for each in (figure, nothing_found().plot()):
        assert each._repr_png_().startswith(b"\x89PNG")


def test_overlap_counts_every_node():
    axes = charts.Figure().subplots()
    charts.draw_overlap(axes, cg.cascade(BOWTIE).findings)
    assert [bar.get_height() for bar in axes.patches] == [0, 0.8, 0.2, 0, 0, 0, 0]


@pytest.mark.parametrize(("limit", "value"), [("MOST_BYTES", 1200), ("MOST_ENTRIES", 300), ("MOST_ENTRIES", 1)])
def test_the_page_says_what_it_left_out(result, monkeypatch, limit, value):
    assert 'id="left-out"' not in html_of(result)
    monkeypatch.setattr(packing, limit, value)
    packed = packing.pack(result.findings)
    assert packed.communities < len(result.communities)
    assert bool(packed.communities) == (value > 1)
    assert len(packed.text) <= packing.MOST_BYTES
    assert f"holds {packed.communities} of the {len(result.communities)}" in html_of(result)


def test_a_failure_leaves_the_old_page(result, tmp_path, monkeypatch):
    file = tmp_path / "found.html"
    file.write_text("old")

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(cg.OutputError, match="No space"):
        result.report(file)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["-o", "edges.csv"], 2, "ends in .html"),
        (["-o", "absent/found.html"], 1, "folder does not exist"),
        (["-o", "folder.html"], 1, "it is a folder"),
        (["-o", "-", "--json"], 2, "both want standard output"),
    ],
)
def test_a_bad_path_is_refused_before_the_database_is_opened(tmp_path, monkeypatch, flags, status, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder.html").mkdir()
    monkeypatch.setattr(options.Connecting, "open", lambda self: pytest.fail("it connected"))
    outcome = CliRunner().invoke(app, ["report", "edges", *flags])
    assert outcome.exit_code == status
    assert words in outcome.stderr
