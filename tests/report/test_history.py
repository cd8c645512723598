"""The picture of history. The slow tests click on it in a browser."""

import base64
import json
import re
import zlib
from dataclasses import replace
from itertools import combinations, pairwise
from types import SimpleNamespace

import networkx as nx
import pandas as pd
import pytest
from playwright.sync_api import expect

import cascade_graphdb as cg
from cascade_graphdb.analysis.events import Cast, casts_of, events_between
from cascade_graphdb.report import history, report_target, write_report
from tests.data import BOWTIE
from tests.database.support import create_graph

from .support import ODD_NAMES, two_scales

STORY = [
    {1: "abcdefgh", 2: "pqrst", 3: "xyz"},
    {1: "abcde", 4: "fgh", 2: "pqrstu", 3: "xyz"},
    {1: "abcde", 4: "fgh", 2: "pqrstu", 3: "xyz"},
    {1: "abcde", 2: "pqrstufgh", 5: "klm"},
    {1: "abcdi", 2: "pqrstufgh", 5: "klm"},
]


def history_of(casts, tags=None):
    rows = [
        {"revision": number, **vars(event)}
        for number, (old, new) in enumerate(pairwise(casts), 1)
        for event in events_between(old, new)
    ]
    tags = pd.Series(tags or [None] * len(casts), dtype=object)
    return history.History(pd.DataFrame({"revision": range(len(casts)), "tag": tags}), pd.DataFrame(rows))


def with_history(result, past):
    """Return what the fixture `opened` takes."""

    def report(path):
        write_report(report_target(path), result.findings, result.summary, past)

    return SimpleNamespace(report=report, communities=result.communities, findings=result.findings, past=past)


def told(covers, tags=None, names=None):
    """Return a result whose communities went through these covers, and are cliques at the end."""
    graph = nx.Graph([(-1, -2), *(pair for nodes in covers[-1].values() for pair in combinations(nodes, 2))])
    nx.set_node_attributes(graph, names or {}, "name")
    found, ids = cg.cascade(graph, "cpa"), {frozenset(nodes): id for id, nodes in covers[-1].items()}
    table = found.findings.table.assign(community=[ids[frozenset(nodes)] for nodes in found.to_sets()])
    result = cg.Result(found.summary, lambda: replace(found.findings, table=table))
    casts = [{id: Cast(0, frozenset(nodes)) for id, nodes in cover.items()} for cover in covers]
    return with_history(result, history_of(casts, tags))


def packed_in(file):
    found = re.search(r'<script id="past"[^>]*>(.*?)</script>', file.read_text("utf-8"))
    return found and json.loads(zlib.decompress(base64.b64decode(found[1])))


def stretch(page, caption, revision):
    return page.get_by_role("button", name=re.compile(rf"^{caption}.*\. Revision {revision}\b"))


def test_sizes_follow_from_the_events_and_what_has_no_caption_is_called_after_its_members(tmp_path):
    told(STORY).report(file := tmp_path / "page.html")
    packed = packed_in(file)
    assert packed["steps"] == {
        "1": [[0, 8], [1, 5], [4, 5]],
        "2": [[0, 5], [1, 6], [3, 9]],
        "3": [[0, 3], [3, 0]],
        "4": [[1, 3], [3, 0]],
        "5": [[3, 3]],
    }
    assert packed["captions"]["4"] == "f, g, h"


def test_a_long_history_of_many_communities_keeps_the_largest_and_the_latest(tmp_path, monkeypatch):
    monkeypatch.setattr(history, "MOST_COLUMNS", 10)
    monkeypatch.setattr(history, "MOST_NAMES", 9 * 16 * 2)
    covers = [
        {id: range(100 * id + step, 100 * id + step + 3 + id // 25) for id in range(1, 41)} for step in (0, 2) * 8
    ]
    told(covers).report(file := tmp_path / "page.html")
    packed = packed_in(file)
    assert packed["views"] == {"0": {"bands": list(range(25, 41)), "communities": 40, "events": 9 * 40}}
    assert [revision for revision, _ in packed["columns"]] == list(range(6, 16))
    assert {(move["count"], len(move["nodes"])) for event in packed["events"] for move in event["moves"]} == {(2, 1)}


def test_a_stored_analysis_has_the_picture_once_it_has_an_event(cli, db, name, tmp_path):
    network, file = db.load(BOWTIE, name=name), tmp_path / "page.html"
    network.run(tag="first")
    network.update(tag="second")
    network.report(file)
    assert packed_in(file) is None
    network.update(add=[("x", "y"), ("y", "z"), ("x", "z")], tag="third")
    cli("report", name, "-o", file)
    assert packed_in(file)["columns"] == [[0, "first"], [1, "second"], [2, "third"]]
    network.history(forget_before=2)
    network.report(file, level=0)
    packed = packed_in(file)
    assert packed["columns"] == [[1, None], [2, "third"]]
    assert packed["events"][0]["moves"][0]["nodes"] == ["x", "y", "z"]


@pytest.mark.slow
@pytest.mark.parametrize("width", [1300, 360])
def test_clicks_keys_and_the_address(opened, width):
    result = told(STORY, ["May", "June", None, "August", "September"], {"g": "Gavroche"})
    page = opened(result, width)
    moment = page.locator("#moment")
    expect(page.locator("#axis bdi").first).to_have_text("May")
    assert [page.locator(f"#shapes .{kind}").count() for kind in ("band", "split", "merged")] == [5, 1, 1]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    stretch(page, "a, b", 1).click()
    expect(moment).to_contain_text("Revision 1 (June): split, 5 members.")
    expect(moment).to_contain_text("3 left “a, b, c”: f, Gavroche, h")
    assert page.url.endswith("#band=1&revision=1")
    moment.get_by_role("button", name="f, Gavroche, h").click()
    expect(page.locator("#stretches :focus")).to_have_attribute("title", re.compile("^f, G.*split, 3 members"))
    for key in "ArrowRight", "Enter":
        page.keyboard.press(key)
    expect(moment).to_contain_text("Community 4. Revision 3 (August): merged.")
    for key in "ArrowUp", "End", "Enter":
        page.keyboard.press(key)
    expect(moment).to_contain_text("1 left: e1 joined: i")
    moment.get_by_role("button", name="Draw it").click()
    assert page.url.endswith("#community=1&band=1&revision=4")
    page.go_back()
    page.go_back()
    expect(page.locator("#stretches [aria-current='true']")).to_have_attribute("title", re.compile(r"merged\.$"))
    expect(opened(result, width, "#band=3&revision=3").locator("#moment")).to_contain_text("3 left: x, y, z")
    expect(opened(result, width, "#band=3&revision=no").locator("#stretches [tabindex='0']")).to_have_count(1)


@pytest.mark.slow
def test_tags_and_names_stay_text_and_a_history_outlasts_its_communities(opened):
    page = opened(told([{}, {1: ODD_NAMES}, {}], ODD_NAMES[:3]))
    page.locator("#stretches button").last.click()
    for name in ODD_NAMES:
        expect(page.locator("#moment")).to_contain_text(name)
    assert page.locator("#axis bdi").all_text_contents() == ODD_NAMES[:3]


@pytest.mark.slow
def test_the_picture_follows_the_level(opened):
    result = cg.cascade(two_scales(), "auto", levels=True)
    now = casts_of(result.findings, result.communities.index.to_numpy(), result.findings.roles.captions)
    page = opened(with_history(result, history_of([{**now, 99: Cast(1, frozenset(range(50)), "Gone")}, now])))
    expect(page.locator("#unbanded")).to_have_text("Nothing changed here.")
    page.select_option("#level", "1")
    expect(page.locator("#shapes .band")).to_have_count(5)
    stretch(page, "Gone", 1).click()
    assert page.url.endswith("#level=1&band=99&revision=1")
    page.select_option("#level", "0")
    expect(page.locator("#moment")).to_be_empty()
    assert page.url.endswith("#level=0")


@pytest.mark.slow
def test_a_network_without_node_ids_has_counts(opened, db, cypher, name):
    create_graph(cypher, name, BOWTIE, type=name)
    network = db.attach(name, name, name)
    result = network.run("cpa")
    cypher(f"MATCH (n:{name}) WHERE n.id IN ['a', 'b'] WITH collect(n) AS ends CREATE (m:{name}) "
           f"FOREACH (n IN ends | CREATE (m)-[:{name}]->(n))")  # fmt: skip
    network.update()
    page = opened(SimpleNamespace(report=network.report, communities=result.communities))
    stretch(page, "", 1).click()
    expect(page.locator("#moment")).to_contain_text("1 joined and 0 left.")
