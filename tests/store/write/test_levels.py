"""A tree is stored as it is in memory, follows updates, and survives being cut off."""

from itertools import combinations, count

import networkx as nx
import numpy as np
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.commands import update
from tests.data import assert_same
from tests.database.support import assert_stored, create_graph, error_line, everything
from tests.detectors.auto.test_hidden import with_hidden_groups
from tests.detectors.levels.test_levels import random_graph
from tests.detectors.levels.trees import assert_a_tree, groups_of_cliques, sets_by_id
from tests.store.commands.test_replace import Killed, cut_off

GRAPH, ANALYSIS = groups_of_cliques(), "auto-levels"
WRITTEN = """MATCH (c:CascadeCommunity {network: $n})<-[m:IN_COMMUNITY]-(n) WITH c, m, n ORDER BY n.id
WITH c, collect([n.id, properties(m)]) AS members
RETURN c.id, [elementId(c), properties(c), [(c)-[:SUBCOMMUNITY_OF]->(p) | p.id], members]"""


@pytest.mark.parametrize(
    "graph", [GRAPH, with_hidden_groups(), nx.les_miserables_graph(), *map(random_graph, range(3))]
)
def test_the_stored_tree_is_the_one_in_memory(db, cypher, name, graph):
    network, expected = db.load(graph, name), cg.cascade(graph, "auto", max_size=5)
    assert_same(network.run("auto", max_size=5), expected)
    assert_stored(cypher, name, expected)
    before = sorted(cypher(WRITTEN, n=name))
    network.update()
    for result in network.run(), network.result():
        assert_same(result, expected)
    assert sorted(cypher(WRITTEN, n=name)) == before


def test_levels_come_last_and_go_with_a_rewind_or_a_drop(cleared):
    network, expected = cleared.db.load(GRAPH, "n"), cg.cascade(GRAPH, "auto", max_size=5)
    network.run("auto", max_size=5, iterations=1)
    for _ in range(2):
        assert_stored(cleared.cypher, "n", cg.cascade(GRAPH, "auto", iterations=1), ANALYSIS)
        assert_same(network.run(), expected)
        assert network.rewind(1).status == "paused"
    network.run()
    network.drop()
    assert everything(cleared.cypher) == ([], [])


def test_an_update_rewrites_what_it_touches_and_the_ancestors(db, cypher, name):
    create_graph(cypher, name, GRAPH.edges)
    network = db.attach(name, label=name, type="KNOWS", id_property="id")
    old, before = network.run("auto", max_size=5), dict(cypher(WRITTEN, n=name))
    cypher(f"MATCH (a:`{name}` WHERE a.id IN [1, 2, 3, 4]) MERGE (b:`{name}` {{id: 200}}) CREATE (a)-[:KNOWS]->(b)")
    changes, new = network.update().analyses[ANALYSIS], network.result()
    assert_a_tree(new)
    assert changes.dissolved == []
    assert {*changes.born, *changes.changed} == {id for id, members in sets_by_id(new).items() if 200 in members}
    rewritten = {id for id, stored in cypher(WRITTEN, n=name) if before.get(id, stored) != stored}
    assert rewritten == {id for id, members in sets_by_id(old).items() if members & {1, 2, 3, 4}}


def test_groups_and_parts_are_born_and_end_in_updates(db, name):
    apart = groups_of_cliques(0)
    network, links = db.load(apart, name), list(nx.difference(GRAPH, apart).edges)
    assert set(network.run("auto", levels=True).communities["level"]) == {0}
    born = network.update(add=links).analyses[ANALYSIS].born
    assert network.result(level=1).communities[["community", "size"]].values.tolist() == [[id, 32] for id in born]
    network.update(add=[*combinations(range(200, 208), 2), *((200 + i % 8, i) for i in range(0, 32, 2))])
    assert sorted(network.result(level=1).communities["size"]) == [32, 32, 32, 40]
    assert len(set(network.update(remove=links).analyses[ANALYSIS].dissolved) & set(born)) >= 3
    assert_a_tree(network.result())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_it_stays_a_tree_through_random_changes_and_edits(db, cypher, name, seed):
    graph, random = nx.Graph(list(random_graph(20 + seed).edges)), np.random.default_rng(seed)
    network = db.load(graph, name)
    network.run("auto", max_size=4)
    for _ in range(3):
        present = network.result().edges[["source", "target"]].to_numpy()
        gone = {tuple(sorted(each)) for each in present[random.random(len(present)) < 0.1].tolist()}
        come = {(a, b) for a, b in np.sort(random.choice([*graph, 900, 901], (10, 2))).tolist() if a != b} - gone
        cypher("MATCH (c:CascadeCommunity {network: $n, iteration: 0}) WITH c LIMIT 1 DETACH DELETE c", n=name)
        network.update(add=sorted(come), remove=sorted(gone))
        assert_a_tree(network.result())


@pytest.mark.slow
def test_a_run_and_an_update_cut_off_at_any_step_lose_nothing(db, cypher, name, monkeypatch):
    network, expected = db.load(GRAPH, name), cg.cascade(GRAPH, "auto", max_size=5)
    for step in count(1, 2):
        done = cut_off(monkeypatch, step, Killed, lambda: network.run("auto", max_size=5))
        if network.info()["analyses"] and (seen := network.result()).status != "complete":
            assert (seen.communities["iteration"] > 0).all()
        assert_same(network.run("auto", max_size=5), expected)
        assert_stored(cypher, name, expected)
        if not done:
            break
        network.drop(ANALYSIS)
    monkeypatch.setattr(update, "ONE_TRANSACTION_ROWS", 0)
    for step in count(1, 2):
        edges = [(200 + step, each) for each in range(8 * (step % 16), 8 * (step % 16) + 5)]
        done = cut_off(monkeypatch, step, Killed, lambda edges=edges: network.update(add=edges))
        network.update(add=edges)
        assert_a_tree(result := network.result())
        assert set(result.communities.query("level >= 0")["community"]) == set(range(1, 21))
        if not done:
            break


def test_the_commands_show_the_top_of_the_tree_and_take_a_level(db, cli, name, tmp_path):
    db.load(GRAPH, name)
    said = cli("run", name, "--detector", "auto", "--levels").stdout
    assert "16 communities cover 128 of 128 nodes" in said
    assert "4 at level 1, 16 at level 0" in said
    assert db.network(name).result(level=1).communities["caption"][0] in said
    assert "4 communities cover" in cli("show", name, "--level", 1).stdout
    assert '"communities": 4' in cli("score", name, "--level", 1, "--json").stdout
    cli("export", name, "--level", 1, "-o", tmp_path / "cut.csv", "--table", "communities")
    assert len((tmp_path / "cut.csv").read_text().splitlines()) == 5
    assert "from 0 to 1" in error_line(cli("report", name, "--level", 9, "-o", tmp_path / "page.html", status=2))
