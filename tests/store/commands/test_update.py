"""update, rewind and drop."""

import json
from itertools import combinations

import networkx as nx
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.driver.connection import Connection
from tests.data import BOWTIE, clustered, node_sets
from tests.database.support import (
    assert_stored,
    assert_up_to_ids,
    error_line,
    everything,
    held,
    stored_analysis,
    write_edges,
)
from tests.detectors.own_detectors import largest_clique


def clique(*nodes):
    return list(combinations(nodes, 2))


def notes(cypher, network):
    return dict(cypher("MATCH (c:CascadeCommunity {network: $n}) RETURN c.id, c.note", n=network))


@pytest.fixture
def transactions(monkeypatch):
    """Count the write transactions, apart from the lease's own."""
    seen, transact = [], Connection.transact
    monkeypatch.setattr(Connection, "transact", lambda *a, **k: seen.append(1) or transact(*a, **k))
    return seen


def test_ids_and_notes_stay_and_no_id_is_given_twice(db, cypher, name, transactions):
    network = db.load(clique(1, 2, 3, 4, 5) + clique(6, 7, 8, 9), name=name)
    network.run()
    cypher("MATCH (c:CascadeCommunity {network: $n}) SET c.note = 'was ' + toString(c.id)", n=name)
    transactions.clear()
    assert network.update(add=clique(10, 11, 12, 13, 14, 15)).analyses["lca"].born == [3]
    assert len(transactions) == 1
    assert network.update(remove=clique(10, 11, 12, 13, 14, 15)).analyses["lca"].dissolved == [3]
    changes = network.update(add=clique(10, 11, 12, 13, 14, 15) + clique(6, 7, 8, 9, 0)).analyses["lca"]
    assert (changes.born, changes.changed, changes.dissolved, changes.unchanged) == ([4], [2], [], 1)
    assert notes(cypher, name) == {1: "was 1", 2: "was 2", 4: None}
    network.rewind(0)
    assert network.run().communities["community"].min() == 5
    transactions.clear()
    network.update()
    assert not transactions


@pytest.mark.parametrize("detector", ["lca", "cpa", "gce", "flow", "gce:1,lca", largest_clique])
def test_changes_made_in_the_database(db, cypher, name, detector):
    graph = clustered(1)
    network = db.load(graph, name=name)
    before = network.run(detector).summary
    cypher("MATCH (n:CascadeNode {network: $n, id: 3}) DETACH DELETE n", n=name)
    cypher(
        """MATCH (a:CascadeNode {network: $n, id: 50}), (b:CascadeNode {network: $n, id: 99})
        CREATE (b)-[:LINK]->(a), (a)-[:LINK]->(b), (a)-[:LINK]->(:CascadeNode {network: $n, id: 'new'})""",
        n=name,
    )
    graph.remove_node(3)
    graph.add_edges_from([(50, 99), (50, "new")])
    with pytest.raises(cg.NetworkChangedError, match="`update`"):
        network.run(detector)
    network.update(detector=detector)
    assert_up_to_ids(cypher, name, cg.cascade(graph, detector, resolutions=held(before)))
    assert network.run(detector).status == "complete"
    network.update(detector=detector, retune=True)
    assert_up_to_ids(cypher, name, cg.cascade(graph, detector), significance=True)


@pytest.mark.parametrize(
    "change",
    [
        "MATCH (a:CascadeNode {network: $n, id: 'a'})-[r:LINK]->(b) DELETE r CREATE (a)-[:LINK]->(b)",
        "MATCH (a:CascadeNode {network: $n, id: 'a'})-[:LINK]->(b) CREATE (b)-[:LINK]->(a)",
        "MATCH (:CascadeNode {network: $n, id: 'a'})-[r:LINK]->() REMOVE r.assigned_iter",
        "MATCH (c:CascadeCommunity {network: $n, id: 1}) DETACH DELETE c",
    ],
)
def test_lost_marks_and_communities_are_noticed_and_mended(db, cypher, name, change):
    network = db.load(BOWTIE, name=name)
    network.run()
    cypher(change, n=name)
    with pytest.raises(cg.NetworkChangedError):
        network.run()
    network.update()
    assert_up_to_ids(cypher, name, cg.cascade(BOWTIE), significance=True)


def test_the_commands(cli, cypher, name, tmp_path):
    cli("run", write_edges(tmp_path / f"{name}.csv", clique("a", "b", "7", "007")))
    add, remove = write_edges(tmp_path / "add.csv", clique(7, 8, 9)), write_edges(tmp_path / "out.csv", [("a", "z")])
    before = stored_analysis(cypher, name, "lca")
    rehearsal = cli("update", name, "--add", add, "--remove", remove, "--dry-run")
    assert "nothing was written" in rehearsal.stdout
    assert "1 of the edges to remove is not in the network" in rehearsal.stderr
    assert "--retune" in rehearsal.stderr
    assert stored_analysis(cypher, name, "lca") == before
    printed = json.loads(cli("update", name, "--add", add, "--retune", "--json").stdout)
    assert (printed["added_edges"], printed["analyses"][0]["born"], printed["analyses"][0]["nodes"]) == (3, [2], 6)
    assert json.loads(cli("update", name, "--add", add, "--json").stdout)["added_edges"] == 0
    assert json.loads(cli("rewind", name, "--to", 0, "--json").stdout)["status"] == "paused"
    assert "only 0 iterations" in error_line(cli("rewind", name, "--to", 1, status=2))
    assert "--yes" in cli("drop", name, status=1, input="n\n").stderr
    cli("drop", name, "--analysis", "lca")
    cli("drop", name, input="y\n")
    assert cypher("MATCH (n) WHERE $n IN [n.network, n.name] RETURN n", n=name) == []


def test_a_text_id_joins_a_network_of_integers(db, name):
    network = db.load(clique(1, 2, 3), name=name)
    network.run()
    network.update(add=[("1", "x"), ("2", "x"), ("3", "x", 2.5)])
    result = network.result()
    assert (result.memberships["node"].tolist(), result.edges["weight"].max()) == ([1, 2, 3, "x"], 2.5)


def test_only_the_analysis_named_is_updated(db, name):
    network = db.load(BOWTIE, name=name)
    network.run("lca")
    network.run("cpa")
    assert list(network.update(add=clique("x", "y", "z"), analysis="cpa").analyses) == ["cpa"]
    assert len(node_sets(network.run("cpa"))) == 3
    with pytest.raises(cg.NetworkChangedError):
        network.run("lca")


def test_rewind_and_run_give_what_one_run_gave(db, cypher, name):
    network = db.load(clustered(1), name=name)
    network.run("gce")
    network.rewind(1)
    assert_stored(cypher, name, cg.cascade(clustered(1), "gce", iterations=1))
    network.run()
    assert_stored(cypher, name, cg.cascade(clustered(1), "gce"))


@pytest.mark.parametrize(
    ("tied", "action"),
    [
        ("CascadeCommunity {id: 1}", lambda db, **force: db.network("n").update(remove=clique(*"abc"), **force)),
        ("CascadeCommunity {id: 1}", lambda db, **force: db.network("n").rewind(0, **force)),
        ("CascadeCommunity {id: 1}", lambda db, **force: db.network("n").run(restart=True, **force)),
        ("CascadeCommunity {id: 1}", lambda db, **force: db.drop("n", "lca", **force)),
        ("CascadeCommunity {id: 1}", lambda db, **force: db.load(nx.path_graph(2), "n", replace=True, **force)),
        ("CascadeNode {id: 'a'}", lambda db, **force: db.drop("n", **force)),
        ("CascadeAnalysis", lambda db, **force: db.drop("n", "lca", **force)),
    ],
)
def test_the_users_own_ties_need_force(cleared, tied, action):
    cleared.db.load(BOWTIE, name="n").run()
    cleared.cypher(f"MATCH (c:{tied}) CREATE (:Report)-[:CITES]->(c)")
    before = everything(cleared.cypher)
    with pytest.raises(cg.ConflictError, match=r"'CITES'.*--force"):
        action(cleared.db)
    assert everything(cleared.cypher) == before
    action(cleared.db, force=True)
    assert cleared.cypher("MATCH (r:Report) RETURN COUNT { (r)--() }") == [[0]]
