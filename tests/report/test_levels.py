"""The report of an analysis with levels, and of its cuts. The slow tests walk the tree in a browser."""

import networkx as nx
import pytest
from playwright.sync_api import expect

import cascade_graphdb as cg
from cascade_graphdb.report import charts, packing, prose
from cascade_graphdb.report.page import render
from tests.data import LES_MISERABLES, reference

from .browsing import DRAWN, circle, listed, mapped, members_listed, search
from .support import ODD_NAMES, two_scales, unpacked, with_names

WIDTHS = """() => Object.fromEntries(
    document.getElementById("drawing")._cyreg.cy.nodes().map((node) => [node.data("label"), node.width()]))"""


@pytest.fixture(scope="module")
def tree():
    """4 groups at level 1, 16 cliques at level 0, and their parts."""
    return cg.cascade(two_scales(), "auto", max_size=5)


@pytest.fixture(scope="module")
def novel():
    return cg.cascade(LES_MISERABLES, "auto", max_size=6)


def children(result, id):
    return set(result.communities.query(f"parent == {id}")["community"])


def cut(result, level):
    return set(result.at_level(level).communities["community"])


def lineage(result):
    """Return a community of level -1 after its grandparent and its parent."""
    table = result.communities.set_index("community")
    leaf = table.query("level == -1").index[-1]
    return table["parent"][table["parent"][leaf]], table["parent"][leaf], leaf


def expect_view(page, result, steps, circles, level=0):
    captions = result.communities.set_index("community")["caption"]
    whole = f"All at level {level}".replace("-", "−")
    expect(page.locator("#steps button")).to_have_text([whole, *captions[steps]])
    assert set(mapped(page)["ids"]) == circles
    assert page.input_value("#level") == str(level)
    assert not steps or page.text_content("#chosen") == captions[steps[-1]]


def test_the_headline_counts_level_0_or_the_cut(tree):
    cuts = tree, tree.at_level(1), tree.at_level(-1)
    whole, coarse, fine = (prose.headline(each.findings, each.summary) for each in cuts)
    assert whole == (
        "At level 0, 16 communities cover 100% of the nodes. The largest holds 6.2%. "
        f"Levels −1 to 1 have {len(tree.communities)} in all."
    )
    assert coarse == "4 communities cover 100% of the nodes. The largest holds 25.0%."
    assert fine.startswith(f"{len(cut(tree, -1))} communities cover 100% of the nodes.")


def test_levels_change_nothing_that_is_told_of_the_cascade(novel):
    flat = cg.cascade(LES_MISERABLES, "auto")
    *story, last = prose.sentences(novel.findings, novel.summary)
    assert story == prose.sentences(flat.findings, flat.summary)
    assert last.startswith(f"The levels added {len(novel.communities) - len(flat.communities)} communities")
    heights = []
    for each in (novel, flat):
        charts.draw_overlap(axes := charts.Figure().subplots(), each.findings)
        heights.append([bar.get_height() for bar in (*axes.patches, *each.plot().axes[0].patches)])
    assert heights[0] == heights[1]


def test_the_plot_has_a_line_for_what_the_levels_made(tree):
    lines = {line.get_label(): line.get_xydata().tolist() for line in tree.plot().axes[1].lines}
    made = tree.communities.query("iteration == 0")["size"]
    assert lines == {"levels": [[size, (made >= size).sum()] for size in sorted(set(made))], "1": [[8, 16]]}
    assert [line.get_label() for line in tree.at_level(1).plot().axes[1].lines] == ["levels"]


def test_a_cut_is_not_told_as_a_cascade(tree):
    coarse = tree.at_level(1)
    html = render(coarse.findings, coarse.summary)
    assert "has 4 communities: 0 that the cascade found, and 4 that the levels made" in html
    assert [words for words in ("One pass", "Remaining edges", 'id="iterations"') if words in html] == []


def test_a_cap_alone_made_the_communities():
    result = cg.cascade(nx.star_graph(30), "auto", max_size=10)
    assert "The levels added" in render(result.findings, result.summary)


def test_level_0_is_the_last_to_be_left_out(tree, monkeypatch):
    monkeypatch.setattr(packing, "MOST_ENTRIES", 900)
    data = unpacked(packing.pack(tree.findings).text)
    assert 16 == data["level"].count(0) < len(data["level"]) < len(tree.communities)


@pytest.mark.slow
def test_down_and_up_by_clicks_and_back_again(opened, tree):
    page, (top, middle, leaf) = opened(tree), lineage(tree)
    views = [
        ([], cut(tree, 0), 0),
        ([], cut(tree, 1), 1),
        ([top], children(tree, top), 1),
        ([top, middle], children(tree, middle), 1),
        ([top, middle, leaf], children(tree, middle), 1),
        ([top, middle], children(tree, middle), 1),
        ([top], children(tree, top), 1),
        ([], cut(tree, 1), 1),
    ]
    steps = [
        lambda: page.select_option("#level", "1"),
        *(circle(page, id).click for id in (top, middle, leaf)),
        page.locator("#up").click,
        page.locator("#steps button").nth(1).click,
        page.locator("#steps button").first.click,
    ]
    expect_view(page, tree, *views[0])
    for step, view in zip(steps, views[1:], strict=True):
        step()
        expect_view(page, tree, *view)
        assert set(listed(page)) == cut(tree, 1)
    expect(page.locator("#up")).to_be_disabled()
    for view in reversed(views[:-1]):
        page.go_back()
        expect_view(page, tree, *view)
    page.go_forward()
    expect_view(page, tree, *views[1])


@pytest.mark.slow
def test_down_and_up_by_keyboard(opened, tree):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    page = opened(tree)
    press("Tab", "Tab", "ArrowUp")
    top = mapped(page)["ids"][1]
    press(*["Tab"] * 4, "ArrowRight", "Enter")
    expect_view(page, tree, [top], children(tree, top), 1)
    middle = mapped(page)["ids"][-1]
    press("End", "Enter")
    leaf = mapped(page)["ids"][0]
    press("Enter")
    expect(page.locator("#chosen")).to_be_focused()
    press("Escape")
    expect(circle(page, leaf)).to_be_focused()
    press("Escape", "Escape")
    expect_view(page, tree, [top], children(tree, top), 1)
    expect(circle(page, middle)).to_be_focused()
    press("Shift+Tab", "Shift+Tab", "Space")
    expect_view(page, tree, [], cut(tree, 1), 1)
    expect(circle(page, top)).to_be_focused()


@pytest.mark.slow
def test_an_address_opens_its_view(opened, tree):
    top, middle, leaf = lineage(tree)
    page = opened(tree, address=f"#community={leaf}")
    expect_view(page, tree, [top, middle, leaf], children(tree, middle))
    page = opened(tree, address=f"#level=-1&community={leaf}")
    expect(page.locator("#steps button")).to_have_count(4)
    assert len(children(tree, middle)) < len(set(mapped(page)["ids"]) & cut(tree, -1))
    page.click("#figures button")
    circle(page, leaf).click()
    page.reload()
    expect_view(page, tree, [top, middle, leaf], children(tree, middle), -1)
    expect_view(opened(tree, address="#level=9&community=nobody&within=1"), tree, [], cut(tree, 0))


@pytest.mark.slow
def test_members_are_listed_and_drawn_by_importance(opened, novel):
    home = novel.memberships.query("node == 'Valjean' and primary")["community"].item()
    page = opened(novel, address=f"#community={home}")
    importance = novel.memberships.query(f"community == {home}").set_index("node")["importance"]
    names, widths = page.locator("#members td:first-child").all_text_contents(), page.evaluate(WIDTHS)
    assert names[0] == max(widths, key=widths.get) == "Valjean"
    assert importance[names].is_monotonic_decreasing
    assert importance[names].index.map(widths).is_monotonic_decreasing


@pytest.mark.slow
def test_the_search_follows_a_node_down(opened, novel):
    page, own = opened(novel), novel.memberships.query("node == 'Valjean'")
    assert set(search(page, "valjean")) == set(own["community"]) & cut(novel, 0)
    circle(page, home := own.query("primary")["community"].item()).click()
    lit = page.locator(".circle:not(.aside)").evaluate_all("all => all.map((each) => Number(each.dataset.community))")
    assert set(lit) == set(own["community"]) & children(novel, home)
    page.select_option("#level", "-1")
    assert set(listed(page)) == set(own["community"]) & cut(novel, -1)


@pytest.mark.slow
def test_only_the_cascades_own_shadow_each_other(opened):
    result = cg.cascade(reference("levels/high-school.edges.txt.gz"), "auto", levels=True)
    page, table = opened(result), result.communities.set_index("community")
    sets, iterations = dict(zip(table.index, result.to_sets(), strict=True)), table["iteration"]
    for id in sets:
        page.goto(f"{page.url.partition('#')[0]}#community={id}")
        expect(page.locator("#figures")).to_contain_text(f"Community {id} at")
        earlier = [each for each in sets if 0 < iterations[each] < iterations[id] and sets[each] & sets[id]]
        for name, ids in (("earlier", earlier), ("within", list(children(result, id)))):
            assert sorted(page.locator(f"#{name} button").all_text_contents()) == sorted(table["caption"][ids])
        assert members_listed(page) == set(map(str, sets[id]))


@pytest.mark.slow
def test_each_level_has_its_own_lines(opened, tree):
    page = opened(tree)
    page.select_option("#level", "1")
    shown = mapped(page)
    assert (len(shown["ties"]), shown["shares"]) == (4, [])
    circle(page, shown["ids"][0]).click()
    page.mouse.move(0, 0)
    assert len(mapped(page)["ties"]) == 6


@pytest.mark.slow
@pytest.mark.parametrize("level", [1, 0, -1])
def test_a_cut_is_one_map(opened, tree, level):
    page, ids = opened(tree.at_level(level)), cut(tree, level)
    expect(page.locator("#trail")).to_be_hidden()
    assert set(mapped(page)["ids"]) == ids
    circle(page, id := min(ids)).click()
    assert page.evaluate(DRAWN)["edges"]
    at_home = tree.at_level(level).memberships.query(f"community == {id}")["primary"].sum()
    assert page.locator("#members td:last-child").all_text_contents().count("here") == at_home > 0


@pytest.mark.slow
def test_a_page_that_lacks_some_parts_says_so(opened, tree, monkeypatch):
    monkeypatch.setattr(packing, "MOST_ENTRIES", 900)
    page = opened(tree)
    page.select_option("#level", "-1")
    page.locator(".circle").first.click()
    page.click("#up")
    expect(page.locator("#within")).to_contain_text("of them in this page")
    page.select_option("#level", "1")
    assert set(mapped(page)["ids"]) == set(listed(page)) < cut(tree, 1)
    expect(page.locator("#left-out")).to_contain_text(f"of the {len(tree.communities)}")


@pytest.mark.slow
def test_a_trail_of_odd_names_stays_text_on_a_phone(opened, tree):
    steps = list(lineage(tree))
    named = with_names(tree, dict.fromkeys(map(int, steps), " ".join([*ODD_NAMES, "W" * 150])))
    page = opened(named, 360, f"#community={steps[-1]}")
    expect_view(page, named, steps, children(tree, steps[1]))
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("img, main script:not([type])").count() == 0
