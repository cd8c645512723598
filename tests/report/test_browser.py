"""The page in headless Chromium."""

from itertools import combinations

import networkx as nx
import pytest
from playwright.sync_api import expect

import cascade_graphdb as cg
from cascade_graphdb.report import packing
from cascade_graphdb.report.palette import iteration_colour
from tests.data import BOWTIE, LES_MISERABLES, clustered, reference

from .browsing import DRAWN, circle, column, listed, mapped, members_listed, search
from .support import ODD_NAMES, as_stored, nothing_found, one_clique_at_a_time, thirty_iterations, with_names

pytestmark = pytest.mark.slow


def largest(result, count):
    return result.communities.sort_values("size", ascending=False, kind="stable")["community"][:count].tolist()


def test_the_page_opens_on_a_map_of_the_whole(opened):
    result = cg.cascade(LES_MISERABLES, "cpa,lca")
    page, sets = opened(result), dict(enumerate(result.to_sets(), 1))
    shown, table = mapped(page), result.communities.set_index("community")
    assert shown["frame"]["top"] < 250
    assert shown["ids"] == largest(result, len(table))
    assert [each["caption"] for each in shown["circles"]] == table["caption"][shown["ids"]].tolist()
    across, sizes = [each["across"] for each in shown["circles"]], table["size"][shown["ids"]]
    assert across == pytest.approx((across[0] * (sizes / sizes.max()) ** 0.5).tolist(), abs=1)
    sharing = {frozenset(pair) for pair in combinations(sets, 2) if sets[pair[0]] & sets[pair[1]]}
    assert set(map(frozenset, shown["shares"])) == sharing

    id = shown["ids"][0]
    circle(page, id).hover()
    assert set(map(frozenset, mapped(page)["shares"])) == {pair for pair in sharing if id in pair}
    circle(page, id).click()
    expect(page.locator("#drawing")).to_be_in_viewport(ratio=0.99)
    assert page.text_content("#chosen") == table["caption"][id]
    assert page.text_content("#top") == ", ".join(table["top_members"][id])
    members = result.memberships.set_index("node")
    homes, cells = members.query("primary")["community"], page.locator("#members td").all_text_contents()
    importance = members.query(f"community == {id}")["importance"]
    assert importance[cells[::3]].is_monotonic_decreasing
    for name, share, home in zip(cells[::3], cells[1::3], cells[2::3], strict=True):
        assert float(share.removesuffix("%")) == pytest.approx(100 * importance[name], abs=0.07)
        assert home == ("here" if homes[name] == id else table["caption"][homes[name]])
    assert members_listed(page) == sets[id]


def test_a_partition_is_joined_by_its_edges(opened):
    result = cg.cascade(nx.ring_of_cliques(5, 4), "cpa")
    shown, first = mapped(opened(result)), [min(members) // 4 for members in result.to_sets()]
    assert shown["shares"] == []
    assert sorted(sorted(first[id - 1] for id in pair) for pair in shown["ties"]) == [
        [0, 1],
        [0, 4],
        [1, 2],
        [2, 3],
        [3, 4],
    ]


def test_by_keyboard_alone(opened):
    result = cg.cascade(LES_MISERABLES, "cpa,lca")
    page, captions = opened(result), result.communities.set_index("community")["caption"]
    third = largest(result, 3)[-1]
    for key in ["Tab"] * 4 + ["ArrowRight"] * 2 + ["Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#chosen")).to_be_focused()
    assert page.text_content("#chosen") == captions[third]
    page.keyboard.press("Escape")
    expect(circle(page, third)).to_be_focused()
    expect(circle(page, third)).to_be_in_viewport()
    for _ in range(3):
        page.keyboard.press("Shift+Tab")
    page.keyboard.type("javert\n")
    home = result.memberships.query("node == 'Javert' and primary")["community"].item()
    assert page.text_content("#chosen") == captions[home]
    assert page.text_content("#members .sought td") == "Javert"


def test_keys_work_in_the_chosen_community(opened):
    page = opened(cg.cascade(LES_MISERABLES, "cpa,lca"))
    page.locator(".circle").first.click()
    page.keyboard.press("Tab")
    expect(page.locator("#back")).to_be_focused()
    page.keyboard.press("PageDown")
    expect(page.locator("#chosen")).not_to_be_in_viewport()


def test_the_address_holds_the_chosen_community(opened):
    result = cg.cascade(LES_MISERABLES, "cpa,lca")
    page, captions = opened(result), result.communities.set_index("community")["caption"]
    expect(page.locator("#trail")).to_be_hidden()
    opening = page.text_content("#chosen")
    for id in (1, 2, 3):
        circle(page, id).click()
    assert page.url.endswith("#community=3")
    for caption in (captions[2], captions[1], opening):
        page.go_back()
        expect(page.locator("#chosen")).to_have_text(caption)
    page = opened(result, address="#community=6")
    assert page.title() == f"{captions[6]} – Communities"
    expect(page.locator("#chosen")).to_be_in_viewport()


def test_the_map_shows_the_largest_and_search_reaches_the_rest(opened):
    graph = nx.disjoint_union_all([nx.complete_graph(3 + place % 5) for place in range(150)])
    graph.add_edge(0, 9999)
    result = cg.cascade(graph, "cpa")
    page = opened(result, 700)
    first = mapped(page)["ids"]
    assert first == largest(result, len(first))
    expect(page.locator("#unmapped")).to_contain_text(f"the {len(first)} largest of 150")
    page.click("#more")
    more = mapped(page)["ids"]
    assert more == largest(result, max(len(more), len(first) + 10))

    (small,) = search(page, "0")
    assert small not in more
    assert mapped(page)["ids"] == [small]
    circle(page, small).click()
    assert members_listed(page) == {"0", "1", "2"}
    page.locator(".suggestion").first.click()
    expect(page.locator("#nodes")).to_contain_text(f"{page.input_value('#search')} is at home in")
    assert search(page, "9999") == []
    assert page.text_content("#nodes") == "9999 is in no community."


def test_search_by_name_or_id(opened):
    graph = nx.convert_node_labels_to_integers(nx.les_miserables_graph(), 2**60, label_attribute="name")
    result = cg.cascade(graph)
    page, members = opened(result), result.memberships
    valjean = members[members["name"] == "Valjean"]
    assert search(page, "váljean") == valjean["community"].tolist()
    assert all(names.startswith("Valjean") for names in column(page, 11))
    places = valjean.sort_values(["primary", "strength"], ascending=False, kind="stable")["community"][:4]
    assert page.locator("#nodes button").all_text_contents() == result.communities["caption"][places - 1].tolist()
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
    assert list(map(float, column(page, 8))) == pytest.approx(table["density"][20:40].tolist(), abs=0.006)
    assert list(map(float, column(page, 9))) == pytest.approx(table["evidence"][20:40].tolist(), abs=0.06)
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
        page.locator("#communities td:first-child").get_by_text(str(id), exact=True).click()
        assert page.locator("#earlier button").all_text_contents() == result.communities["caption"][earlier].tolist()
        assert members_listed(page) == sets[row]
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
    assert members_listed(page) == set(ODD_NAMES)
    assert {"</script>", "<!--", "$x$"} < page.evaluate(DRAWN)["nodes"].keys()
    assert search(page, "<script>") == [1, 2]
    assert page.locator("img, main script:not([type])").count() == 0


def test_captions_and_the_names_that_users_gave_stay_text(opened):
    names = [*ODD_NAMES, "=1+1", "two\nlines", "W" * 150]
    given = " ".join(["Ours", *names])
    graph = nx.union_all(nx.complete_graph(group) for group in (names[:3], names[3:6], names[6:], "abc"))
    found = cg.cascade(graph, "cpa")
    renamed = found.to_sets().index(set("abc")) + 1
    result = with_names(found, {renamed: given})
    page, captions = opened(result, 360), result.communities["caption"].tolist()
    assert [each["caption"] for each in mapped(page)["circles"]] == captions
    assert given in captions
    for id, caption in enumerate(captions, 1):
        circle(page, id).click()
        assert page.text_content("#chosen") == column(page, 2)[listed(page).index(id)] == caption
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert len(search(page, "two lines")) == 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert search(page, "ours") == [renamed]
    assert page.locator("img, main script:not([type])").count() == 0


@pytest.mark.parametrize("width", [360, 1000, 1400])
@pytest.mark.parametrize("make", [nothing_found, lambda: cg.cascade(BOWTIE), thirty_iterations])
def test_the_page_fits_the_window(opened, make, width):
    result = make()
    page = opened(result, width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("#iterations tbody tr").count() == len(result.iterations)
    assert result.communities.empty or (page.evaluate(DRAWN)["inside"] and mapped(page)["ids"])


def test_a_large_community_and_a_selection_say_what_is_left_out(opened, monkeypatch):
    monkeypatch.setattr(packing, "MOST_ENTRIES", 5062)
    graph = nx.disjoint_union_all([nx.complete_graph(size) for size in (100, 4, 3)])
    page = opened(cg.cascade(graph, lambda rest: list(nx.connected_components(rest))))
    expect(page.locator("#left-out")).to_contain_text("holds 2 of the 3")
    circle(page, 1).click()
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
    assert mapped(page)["ids"][:30] == largest(result, 30)
    counts = result.memberships["node"].value_counts()
    node = counts[counts == 12].index.max()
    assert search(page, str(node)) == result.memberships.query(f"node == {node}")["community"].tolist()
