"""Updates stay true, and their events are recorded, replayed and forgotten."""

import json
from itertools import combinations, count, product

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.commands import update
from cascade_graphdb.store.updates import reach, regional
from tests.data import clustered
from tests.database.support import create_graph, error_line, everything, restore, write_edges
from tests.store.commands.test_replace import Killed, cut_off

RING = nx.ring_of_cliques(40, 10)


def clique(nodes):
    return list(combinations(nodes, 2))


def told(network, revision, analysis=None):
    return network.history(analysis).query("revision == @revision")[["kind", "before", "after"]].values.tolist()


def pairs(memberships):
    return set(memberships[["node", "community", "level"]].itertuples(index=False, name=None))


def home(network, node):
    return network.result().memberships.query("node == @node and primary")["community"].item()


def sets_of(result):
    return sorted(map(sorted, result.to_sets()))


@pytest.mark.parametrize("in_region", [False, True])
def test_each_kind_of_event_and_the_memberships_at_each_revision(db, name, monkeypatch, in_region):
    monkeypatch.setattr(regional, "FEWEST_NODES", 0 if in_region else 1000)
    monkeypatch.setattr(reach, "MOST_SHARE", 1)
    network = db.load(RING, name)
    states = [pairs(network.run("auto", tag="start").memberships)]
    first, halves = home(network, 0), list(product(range(6), range(6, 10)))
    steps = [
        ({"remove": halves[2:]}, [["split", [first], [first, 41]]]),
        ({"add": halves}, [["merged", [first, 41], [first]]]),
        ({"add": clique(range(900, 906))}, [["born", [], [42]]]),
        ({"add": [(910, each) for each in range(900, 906)]}, [["changed", [42], [42]]]),
        ({"remove": clique([*range(900, 906), 910])}, [["dissolved", [42], []]]),
    ]
    for number, (change, expected) in enumerate(steps, 1):
        changes = network.update(**change, tag=f"step {number}").analyses["auto"]
        assert (changes.revision, told(network, number)) == (number, expected)
        states.append(pairs(network.result().memberships))
    assert [pairs(network.memberships_at(number)) for number in range(6)] == states
    assert network.revisions()["tag"].tolist() == ["start", *(f"step {number}" for number in range(1, 6))]
    assert network.history(node=910)["kind"].tolist() == ["changed", "dissolved"]
    assert network.history(community=41)["kind"].tolist() == ["split", "merged"]

    assert network.history(forget_before=3)["revision"].tolist() == [3, 4, 5]
    assert [pairs(network.memberships_at(number)) for number in (3, 4, 5)] == states[3:]
    with pytest.raises(cg.NotFoundError, match=r"no revision 2\. Give one from 3 to 5"):
        network.memberships_at(2)


@pytest.mark.parametrize("settings", [{"detector": "lca"}, {"detector": "cpa"}, {"detector": "auto", "max_size": 4}])
def test_every_detector_and_level_has_a_history_that_outlasts_a_rewind(db, name, settings):
    network = db.load(clustered(1), name)
    states = [pairs(network.run(**settings).memberships)]
    for step in lambda: network.update(to=clustered(2)), lambda: network.rewind(0), network.run:
        step()
        states.append(pairs(network.result().memberships))
    assert [pairs(network.memberships_at(number)) for number in range(4)] == states
    network.run(restart=True)
    assert (network.revisions()["revision"].tolist(), pairs(network.memberships_at(0))) == (
        [0],
        pairs(network.result().memberships),
    )


@pytest.mark.slow
def test_a_network_that_grows_from_small_is_as_in_a_fresh_run(db, name):
    graph = nx.ring_of_cliques(27, 6)
    edges = sorted(graph.edges, key=max)
    network = db.load(edges[:15], name)
    network.run("auto")
    for end in 31, *range(81, len(edges) + 50, 50):
        network.update(add=edges[:end])
        found, fresh = network.result(), cg.cascade(edges[:end], "auto")
        assert sets_of(found) == sets_of(fresh)
        assert found.communities["significant"].sum() == fresh.communities["significant"].sum()


def test_a_group_keeps_its_id_while_its_cast_and_most_edges_turn_over(db, name):
    network = db.load(nx.ring_of_cliques(6, 8), name)
    network.run("auto")
    old, later = home(network, 0), nx.relabel_nodes(nx.ring_of_cliques(11, 9), lambda n: n if n < 3 else 100 + n)
    network.update(to=later)
    assert sets_of(network.result()) == sets_of(cg.cascade(later, "auto"))
    assert (home(network, 0), network.info()["nodes"], network.result().warnings) == (old, 99, ())

    assert network.update(to=later).analyses["auto"].events == []
    assert {each.kind for each in network.update(to=[]).analyses["auto"].events} == {"dissolved"}
    assert [each.kind for each in network.update(to=later).analyses["auto"].events] == ["born"] * 11
    assert network.revisions()["revision"].tolist() == [0, 1, 2, 3, 4]


def test_to_takes_the_weights_of_the_file_and_spares_what_is_the_users(db, cypher, name):
    network = db.load([("a", "b", 2), ("b", "c", 3), ("c", "d", 1), ("d", "e", 1)], name)
    network.run("auto")
    cypher("MATCH (n:CascadeNode {network: $n, id: 'e'}) SET n.note = 'mine'", n=name)
    network.update(to=[("a", "b"), ("a", "c")])
    assert cypher("MATCH (n:CascadeNode {network: $n}) RETURN n.id ORDER BY n.id", n=name) == [
        [*each] for each in "abce"
    ]
    assert network.result().edges.iloc[:, :2].values.tolist() == [["a", "b"], ["a", "c"]]
    assert cypher("MATCH ({network: $n})-[r:LINK]->() RETURN count(r.weight)", n=name) == [[0]]


@pytest.mark.parametrize("gone", [3, "x"])
def test_a_deleted_member_has_left(db, cypher, name, gone):
    create_graph(cypher, name, nx.relabel_nodes(nx.ring_of_cliques(5, 8), {4: "x"}).edges)
    network = db.attach(name, name, "KNOWS", "id")
    before, id = pairs(network.run("auto").memberships), home(network, gone)
    cypher(f"MATCH (n:`{name}` WHERE n.id IN [$id, 5]) DETACH DELETE n", id=gone)
    changes = network.update().analyses["auto"]
    assert (changes.changed, told(network, 1)) == ([id], [["changed", [id], [id]]])
    assert set(network.history(node=gone)["left"].item()) == {gone, 5}
    assert pairs(network.memberships_at(0)) == before


def test_without_node_ids_events_have_counts_and_captions(db, cypher, name):
    create_graph(cypher, name, nx.ring_of_cliques(5, 8).edges)
    network = db.attach(name, name, "KNOWS")
    network.run("auto")
    cypher(f"MATCH (n:`{name}` {{id: 3}}) DETACH DELETE n")
    network.update()
    assert network.history()[["kind", "left", "left_count"]].values.tolist() == [["changed", [], 1]]
    with pytest.raises(cg.UsageError, match="--id-property"):
        network.memberships_at(0)


def test_an_analysis_that_an_update_passed_by_catches_up(db, name, monkeypatch):
    monkeypatch.setattr(regional, "FEWEST_NODES", 0)
    network = db.load(RING, name)
    for each in "one", "other":
        network.run("auto", analysis=each)
    network.update(add=[(200, 300)], remove=[(100, 105)], analysis="one")
    network.update(add=[(5, 25)])
    assert [network.result(each).warnings for each in ("one", "other")] == [(), ()]


def test_an_older_analysis_starts_its_history_where_it_stands_and_a_drop_leaves_none(cleared):
    restore(cleared.cypher, 2)
    club = cleared.db.network("club")
    before = pairs(club.result("auto").memberships)
    assert (len(club.history("auto")), pairs(club.memberships_at(0, "auto"))) == (0, before)
    club.update(add=[(50, 51, 1), (51, 52, 1), (50, 52, 1)])
    assert ([kind for kind, *_ in told(club, 1, "auto")], pairs(club.memberships_at(0, "auto"))) == (["born"], before)
    cleared.cypher("MATCH (e:CascadeEvent) WITH e LIMIT 1 CREATE (:Note)-[:ABOUT]->(e)")
    with pytest.raises(cg.ConflictError, match="ABOUT"):
        club.drop()
    club.drop(force=True)
    assert not [
        labels for labels, *_ in everything(cleared.cypher)[0] if "Revision" in str(labels) or "Event" in str(labels)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("detector", ["auto", "lca"])
def test_a_large_update_cut_off_at_any_step_is_recorded_once(db, name, monkeypatch, detector):
    monkeypatch.setattr(update, "ONE_TRANSACTION_ROWS", 0)
    for step in count(1):
        network = db.load(nx.ring_of_cliques(6, 6), f"{name}-{step}")
        before, change = (
            pairs(network.run(detector).memberships),
            {"add": clique(range(90, 96)), "remove": clique(range(6))},
        )
        cut = cut_off(monkeypatch, step, Killed, lambda: network.update(**change))  # noqa: B023
        if network.show().status == "complete":
            assert network.result().warnings == ()
        network.update(**change)
        assert network.revisions()["revision"].tolist() == [0, 1]
        assert [pairs(network.memberships_at(n)) for n in (0, 1)] == [before, pairs(network.result().memberships)]
        if not cut:
            break


def test_the_commands(db, cli, name, tmp_path):
    edges = [*clique("abcd"), *clique("wxyz")]
    db.load(edges, name).run("auto")
    file = write_edges(tmp_path / "now.csv", [*edges, *clique("klm")])
    assert "k, l, m" in cli("update", name, "--to", file, "--tag", "May").stdout
    assert "May" in cli("history", name, "--node", "k").stdout
    [row] = json.loads(cli("history", name, "--json").stdout)
    assert (row["revision"], row["kind"], row["joined"]) == (1, "born", ["k", "l", "m"])
    cli("export", name, "--revision", 0, "-o", tmp_path / "then.csv")
    assert sorted(pd.read_csv(tmp_path / "then.csv")["node"]) == [*"abcdwxyz"]
    assert "Leave one out" in error_line(cli("update", name, "--to", file, "--add", file, status=2))
    assert "--revision" in error_line(cli("export", name, "--revision", 0, "-o", tmp_path / "a.graphml", status=2))


@pytest.mark.parametrize("left", [0, 2])
@pytest.mark.slow
def test_a_planted_community_splits_when_its_halves_part(db, name, left):
    planted = cg.generate(2000, mixing=0.1, overlap=0.1)
    network = db.load(planted.graph, name)
    result, graph = network.run("auto"), planted.graph.to_networkx()
    id, members = result.communities["community"][5], sorted(result.to_sets()[5])
    between = sorted(nx.edge_boundary(graph, members[::2], members[1::2]))
    events = network.update(remove=between[left:]).analyses["auto"].events
    [split] = [each for each in events if each.kind != "changed"]
    assert (split.kind, split.before, split.after[0], len(split.after)) == ("split", [id], id, 2)
    assert min(split.sizes_after) > 0.4 * len(members)
