"""Timelines in the store: from a table or an attached network, cut off, grown, and refused."""

import json
from itertools import combinations

import pandas as pd
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.commands import update
from cascade_graphdb.store.history.recording import Revision
from tests.data import ROOT
from tests.database.support import error_line

pytestmark = pytest.mark.same_name

A, B = list("abcdef"), list("uvwxyz")
DAYS = ["2024-03-01", "2024-03-02", "2024-03-03", "2024-03-04", "2024-03-05"]
DAILY = {"time": "when", "every": "1d"}


def log(*days):
    """Return a table in which each day's groups are cliques."""
    rows = [(*pair, day) for day, groups in zip(DAYS, days, strict=False) for group in groups for pair in pairs(group)]
    return pd.DataFrame(rows, columns=["source", "target", "when"])


def pairs(group):
    return combinations(group, 2)


def tags(network):
    return network.revisions()["tag"].tolist()


def groups_at(network, revision):
    return sorted(sorted(nodes) for _, nodes in network.memberships_at(revision).groupby("community")["node"])


def links(cypher, name):
    text = "MATCH (a:CascadeNode {network: $name})-[r:LINK]-(b) WHERE a.id < b.id RETURN a.id, b.id, r.weight"
    return sorted(cypher(text, name=name))


def test_a_gap_gives_empty_revisions_and_the_rest_goes_on(db, cypher, name):
    rows = log([A, B], [], [], [A, B], [A, B, A[:2]])
    network = db.timeline(rows.sample(frac=1, random_state=0), **DAILY, network=name)
    assert tags(network) == DAYS
    assert [groups_at(network, number) for number in range(5)] == [[A, B], [], [], [A, B], [A, B]]
    assert links(cypher, name) == [[*pair, 1 + (pair == ("a", "b"))] for pair in [*pairs(A), *pairs(B)]]


def test_a_timeline_goes_on_with_a_table_that_has_grown(db, name):
    db.timeline(log([A], [A]), **DAILY, network=name)
    network = db.timeline(log([A], [A]), time=3, every="24h", network=name)
    assert tags(network) == DAYS[:2]
    for _ in range(2):
        db.timeline(log([A], [A, B]), **DAILY, network=name)
        assert tags(network) == [DAYS[0], DAYS[1], DAYS[1]]
    for _ in range(2):
        db.timeline(log([A], [A, B, B], [B]), **DAILY, network=name)
        assert tags(network) == [DAYS[0], DAYS[1], DAYS[1], DAYS[1], DAYS[2]]
    assert groups_at(network, 4) == [B]


def test_names_and_levels_go_on_after_early_revisions_are_forgotten(db, name):
    options = {"network": name, "levels": True, "nodes": pd.DataFrame({"id": A + B, "name": "Dr X"}), **DAILY}
    db.timeline(log([A], [A]), **options).history(forget_before=1)
    network = db.timeline(log([A], [A], [A, B]), **options)
    assert tags(network) == DAYS[1:3]
    assert network.history()["caption"].iloc[-1].startswith("Dr X")


@pytest.mark.parametrize("step", ["run", "update", "history"])
def test_a_timeline_that_was_cut_off_goes_on(db, name, monkeypatch, step):
    def interrupt(*arguments, **keywords):
        raise KeyboardInterrupt

    rows = log([A], [A, B], [B])
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        if step == "history":
            # The edges of the second window are written, and its revision is not.
            db.timeline(log([A]), **DAILY, network=name)
            patch.setattr(update, "ONE_TRANSACTION_ROWS", 1)
            patch.setattr(Revision, "write", interrupt)
        else:
            patch.setattr(cg.Network, step, interrupt)
        db.timeline(rows, **DAILY, network=name)
    network = db.timeline(rows, **DAILY, network=name)
    assert (tags(network), groups_at(network, 2)) == (DAYS[:3], [B])


def test_other_settings_and_other_data_are_refused_by_name(db, name):
    rows = log([A], [A, B])
    db.load(rows, name)
    with pytest.raises(cg.ConflictError, match=r"is not a timeline.*--network.*--replace"):
        db.timeline(rows, **DAILY, network=name)
    network = db.timeline(rows, **DAILY, network=name, replace=True)
    for data, settings, message in [
        (rows, {"window": "2d"}, "is a timeline with --window 1d"),
        (rows, {"levels": True}, "is a timeline without --levels"),
        (log([B], [A, B]), {}, "the window '2024-03-01' differs"),
        (log([A], [A]), {}, "the window '2024-03-02' differs"),
        (log([A]), {}, "has no window '2024-03-02'"),
    ]:
        with pytest.raises(cg.ConflictError, match=message):
            db.timeline(data, **DAILY, **settings, network=name)
    with pytest.raises(cg.UsageError, match="is loaded"):
        db.timeline(name, **DAILY)
    assert tags(network) == DAYS[:2]
    db.timeline(log([B]), **DAILY, network=name, replace=True)
    assert (tags(network), groups_at(network, 0)) == (DAYS[:1], [B])


def test_a_second_writer_stops_the_timeline(db, name, monkeypatch):
    once = cg.Network.update
    monkeypatch.setattr(cg.Network, "update", lambda *one, **other: once(*one, **other) and once(*one, **other))
    with pytest.raises(cg.BusyError, match="another writer"):
        db.timeline(log([A], [B]), **DAILY, network=name)


def users_graph(cypher, name):
    return sorted(map(str, cypher(f"MATCH (a:{name})-[r]-(b) RETURN properties(a), type(r), properties(r)")))


def test_an_attached_network_is_only_read(db, cypher, name):
    cypher(f"UNWIND $ids AS id CREATE (:{name} {{id: id, name: toUpper(id)}})", ids=A + B)
    cypher(
        f"""UNWIND $rows AS row MATCH (a:{name} {{id: row[0]}}), (b:{name} {{id: row[1]}})
        WITH a, b, row[2] AS day, datetime(row[2] + 'T12:00[Europe/Paris]') AS noon
        CREATE (a)-[:CALLS {{date: date(day), zoned: noon, local: localdatetime(noon), text: day,
                             unix: toFloat(noon.epochMillis), list: [day]}}]->(b),
               (a)-[:CALLS {{date: date(day), spam: true}}]->(b), (a)-[:CALLS]->(b)""",
        rows=log([A, B], [A]).to_numpy().tolist(),
    )
    source = db.attach(name, name, "CALLS", "id", edge_where="r.spam IS NULL")
    before = users_graph(cypher, name)
    for time in "date", "zoned", "local", "text", "unix":
        network = db.timeline(source, time=time, every="1d")
        assert (network.name, tags(network)) == (f"{name}-timeline", DAYS[:2])
    assert links(cypher, network.name) == [[*pair, 1] for pair in pairs(A)]
    assert network.result().communities["caption"][0].isupper()
    for options, message in [
        ({"time": "when"}, "no relationship of network .* has 'when'"),
        ({"time": "list"}, "the relationship of '.' and '.': the time"),
        ({"time": "date", "network": name, "replace": True}, "a network of its own"),
        ({"time": "date", "source": 1}, "--source is for reading a file"),
    ]:
        with pytest.raises(cg.CascadeError, match=message):
            db.timeline(name, every="1d", **options)
    assert users_graph(cypher, name) == before


@pytest.mark.parametrize("derived", ["via", "edges"])
def test_derived_links_are_made_within_each_window(db, cypher, name, derived):
    cypher(
        f"""CREATE (inn:{name}Inn) WITH inn UNWIND $visits AS visit
        CREATE (:{name} {{id: visit[0]}})-[:VISITS {{week: visit[1]}}]->(inn)""",
        visits=[[guest, 1 + (guest in B)] for guest in A + B],
    )
    query = f"""MATCH (source:{name})-[r]->(:{name}Inn)<-[s]-(target) WHERE r.week = s.week
    RETURN source, target, r.week AS week"""
    selection = {"type": "VISITS", "via": f"{name}Inn"} if derived == "via" else {"edges": query}
    db.attach(name, name, id_property="id", **selection)
    network = db.timeline(name, time="week", every=1)
    assert (tags(network), groups_at(network, 0), groups_at(network, 1)) == (["1", "2"], [A], [B])


def test_the_command_prints_what_the_manual_shows(cli, name):
    words = "timeline", ROOT / "examples" / "calls.csv", "--time", "when", "--network", name, "--every"
    printed = cli(*words, "1d").stdout.replace(name, "calls")
    assert printed in (ROOT / "docs" / "timeline.md").read_text("utf-8")
    revisions = json.loads(cli(*words, "1d", "--json").stdout)["revisions"]
    assert [each["merged"] for each in revisions] == [0, 0, 1, 0, 0]
    assert [each["communities"] for each in revisions] == [4, 5, 4, 3, 4]
    assert "with --every 1d" in error_line(cli(*words, "2d", status=1))
    assert "windows, and the limit" in error_line(cli(*words, "1s", status=2))
