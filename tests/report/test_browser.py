"""The page in headless Chromium, which is CASCADE_GRAPHDB_CHROMIUM or else the one on the PATH."""

import os
import shutil

import networkx as nx
import pytest
from playwright.sync_api import expect, sync_playwright

import cascade_graphdb as cg
from cascade_graphdb.report import packing
from cascade_graphdb.report.palette import iteration_colour
from tests.data import BOWTIE, LES_MISERABLES, clustered, reference

from .support import ODD_NAMES, as_stored, nothing_found, one_clique_at_a_time, thirty_iterations

pytestmark = pytest.mark.slow

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Cytoscape draws on a canvas, and keeps its graph on the container.
DRAWN = """() => {
    const graph = document.getElementById("drawing")._cyreg.cy;
    const inside = ({ x1, y1, x2, y2 }) => x1 > 0 && y1 > 0 && x2 < graph.width() && y2 < graph.height();
    return {
        nodes: Object.fromEntries(graph.nodes().map((node) => [node.data("label"), node.data("colour")])),
        edges: graph.edges().map((edge) => [...edge.connectedNodes().map((end) => end.data("label")).sort(), edge.data("colour")]),
        inside: graph.nodes().every((node) => inside(node.renderedBoundingBox())),
    };
}"""  # noqa: E501


@pytest.fixture(scope="module")
def browser():
    named = filter(None, [os.environ.get("CASCADE_GRAPHDB_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"])
    program = next(filter(None, map(shutil.which, named)), None)
    assert program, "Chromium is not on the PATH. Install it, or set CASCADE_GRAPHDB_CHROMIUM."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def opened(browser, tmp_path):
    """Open a result's report. The test fails if the page then logs anything, opens a dialog or asks for a file."""
    file, page, faults = tmp_path / "report.html", browser.new_page(offline=True), []
    for event in ("console", "pageerror"):
        page.on(event, lambda fault: faults.append(str(fault)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))

    def open_report(result, width=1300):
        result.report(file)
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(file.as_uri())
        if len(result.communities):
            page.wait_for_selector("#code:not(:empty)")
        return page

    yield open_report
    page.close()
    assert faults == []


def column(page, place):
    return page.locator(f"#communities td:nth-child({place})").all_text_contents()


def listed(page):
    return list(map(int, column(page, 1)))


def search(page, text):
    page.fill("#search", text)
    expect(page.locator("#matches")).to_contain_text(f"“{text}”")
    return sorted(listed(page))


def test_search_by_name_or_id(opened):
    graph = nx.convert_node_labels_to_integers(nx.les_miserables_graph(), 2**60, label_attribute="name")
    result = cg.cascade(graph)
    page, members = opened(result), result.memberships
    valjean = members[members["name"] == "Valjean"]
    assert search(page, "váljean") == valjean["community"].tolist()
    assert all(names.startswith("Valjean") for names in column(page, 8))
    assert search(page, str(valjean["node"].iloc[0])) == valjean["community"].tolist()
    assert search(page, "mme") == sorted(set(members[members["name"].str.contains("mme", case=False)]["community"]))
    assert search(page, "nobody") == []


def test_sorting_filters_and_pages(opened):
    result = cg.cascade(clustered(1))
    page, table = opened(result), result.communities
    for name, ascending in [("size", False), ("size", True), ("edges", False), ("iteration", True)]:
        page.click(f"th[data-column={name}] button")
        assert listed(page) == table.sort_values(name, ascending=ascending, kind="stable")["community"][:20].tolist()
    page.click("#next")
    assert listed(page) == table["community"][20:40].tolist()
    assert list(map(float, column(page, 5))) == pytest.approx(table["density"][20:40].tolist(), abs=0.006)
    assert list(map(float, column(page, 6))) == pytest.approx(table["surprise"][20:40].tolist(), abs=0.06)
    page.check("#significant")
    assert listed(page) == table[table["significant"]]["community"][:20].tolist()
    page.uncheck("#significant")
    page.select_option("#iteration", "2")
    assert listed(page) == table[table["iteration"] == 2]["community"][:20].tolist()


@pytest.mark.parametrize("detector", ["cpa,lca", "gce,lca"])
def test_each_community_is_drawn_with_those_that_shadowed_it(opened, detector):
    result = cg.cascade(LES_MISERABLES, detector)
    page, found = opened(as_stored(result, "novel")), result.findings
    expect(page.locator("#earlier")).to_contain_text("Shadowed by")
    sets, ends = result.to_sets(), result.graph.to_pandas()[["source", "target"]].to_numpy().tolist()
    for id in listed(page):
        row, iterations = id - 1, found.iterations
        earlier = [each for each in range(len(sets)) if iterations[each] < iterations[row] and sets[each] & sets[row]]
        earlier.sort(key=lambda each: (-len(sets[each] & sets[row]), -len(sets[each])))
        page.locator("#communities").get_by_role("button", name=str(id), exact=True).click()
        assert page.locator("#earlier button").all_text_contents() == [f"Community {each + 1}" for each in earlier]
        assert set(page.text_content("#members").split(", ")) == sets[row]
        assert f"id: {id}}}" in page.text_content("#code")

        drawn, rows = page.evaluate(DRAWN), [row, *earlier[:4]]
        own = {name for name, colour in drawn["nodes"].items() if colour == iteration_colour(iterations[row])}
        assert own == sets[row]
        claimed = {
            (*ends[edge], iteration_colour(iterations[each]))
            for each in rows
            for edge in found.cover.claims[each]
            if set(ends[edge]) <= drawn["nodes"].keys()
        }
        assert set(map(tuple, drawn["edges"])) == claimed
        cut = drawn["nodes"].keys() != set().union(*(sets[each] for each in rows)) or len(earlier) > 4
        assert bool(page.text_content("#undrawn")) == cut


def test_odd_names_stay_text(opened):
    graph = nx.complete_graph(ODD_NAMES)
    graph.add_edges_from(nx.complete_graph([ODD_NAMES[0], "a", "b"]).edges)
    name = " ".join(ODD_NAMES)
    page = opened(as_stored(cg.cascade(graph, one_clique_at_a_time), name, name))
    assert page.title() == page.text_content("h1") == f"Communities of {name}"
    assert ODD_NAMES[0] in page.text_content("#earlier")
    assert "</script> <!-- $x$" in page.text_content("#code")
    page.click("#earlier button")
    assert set(page.text_content("#members").split(", ")) == set(ODD_NAMES)
    assert {"</script>", "<!--", "$x$"} < page.evaluate(DRAWN)["nodes"].keys()
    assert search(page, "<script>") == [1, 2]
    assert page.locator("img, main script:not([type])").count() == 0


@pytest.mark.parametrize("width", [360, 1000, 1400])
@pytest.mark.parametrize("make", [nothing_found, lambda: cg.cascade(BOWTIE), thirty_iterations])
def test_the_page_fits_the_window(opened, make, width):
    result = make()
    page = opened(result, width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("#iterations tbody tr").count() == len(result.iterations)
    assert result.communities.empty or page.evaluate(DRAWN)["inside"]


def test_a_large_community_and_a_selection_say_what_is_left_out(opened, monkeypatch):
    monkeypatch.setattr(packing, "MOST_ENTRIES", 5062)
    graph = nx.disjoint_union_all([nx.complete_graph(size) for size in (100, 4, 3)])
    page = opened(cg.cascade(graph, lambda rest: list(nx.connected_components(rest))))
    expect(page.locator("#left-out")).to_contain_text("holds 2 of the 3")
    page.locator("#communities").get_by_role("button", name="1", exact=True).click()
    drawn = page.evaluate(DRAWN)
    said = f"{len(drawn['nodes'])} of 100 nodes, {len(drawn['edges'])} of 4,950 edges"
    expect(page.locator("#undrawn")).to_contain_text(said)
    page.click("#zoom-in")
    assert not page.evaluate(DRAWN)["inside"]
    page.click("#fit")
    assert page.evaluate(DRAWN)["inside"]


def test_all_of_dblp_is_in_a_page_of_under_10_mb(opened, tmp_path):
    result = cg.cascade(reference("networks/com-dblp.ungraph.txt.gz"))
    page = opened(result)
    assert (tmp_path / "report.html").stat().st_size < 10_000_000
    expect(page.locator("#matches")).to_contain_text(f"{len(result.communities):,} communities")
    counts = result.memberships["node"].value_counts()
    node = counts[counts == 12].index.max()
    assert search(page, str(node)) == result.memberships.query(f"node == {node}")["community"].tolist()
