"""The stored captions, strengths and primary memberships follow the communities."""

import networkx as nx
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.runs import state
from cascade_graphdb.store.write.apply import AnalysisWriter
from tests.data import BOWTIE, clustered
from tests.database.roles import assert_roles
from tests.database.support import assert_stored, create_graph


@pytest.mark.parametrize(("detector", "weighted"), [("lca", False), ("gce", False), ("auto", True)])
def test_after_a_run_an_update_and_a_rewind(db, cypher, name, detector, weighted):
    graph = clustered(3)
    nx.set_edge_attributes(graph, {(a, b): 1 + (a * b) % 4 for a, b in graph.edges}, "weight")
    nx.set_node_attributes(graph, {node: f"Node {node}" for node in range(0, 120, 2)}, "name")
    added = nx.complete_graph([0, 50, 70, 200, 201])
    nx.set_edge_attributes(added, 2.5, "weight")
    added.nodes[200]["name"] = "New"
    network = db.load(graph, name=name)
    for step in (
        lambda: network.run(detector, iterations=1),
        lambda: network.run(),
        lambda: network.update(add=added, remove=list(graph.edges)[::17]),
        lambda: network.rewind(1),
    ):
        step()
        assert_roles(cypher, name, detector, weighted=weighted)
    stored = cypher("MATCH (c:CascadeCommunity {network: $n}) RETURN c.caption ORDER BY c.id", n=name)
    assert [[caption] for caption in network.result().communities["caption"]] == stored != []


def test_a_rewind_of_a_changed_network_leaves_each_node_one_home(db, cypher, name):
    create_graph(cypher, name, list(clustered(1).edges), type=name)
    network = db.attach(name, name, name, "id")
    network.run()
    cypher(f"MATCH (a:{name} {{id: 0}}), (b:{name} {{id: 119}}) CREATE (a)-[:{name}]->(b) SET a.name = 'Renamed'")
    network.rewind(1)
    assert_roles(cypher, name, "lca", types=name)


@pytest.mark.parametrize("ahead", [True, False])
def test_only_a_slow_detection_has_its_iterations_rewritten(db, cypher, name, monkeypatch, ahead):
    rewritten, describe = [], AnalysisWriter.describe_memberships

    def counting(self, handles, difference, entries):
        rewritten.extend(entries)
        describe(self, handles, difference, entries)

    monkeypatch.setattr(AnalysisWriter, "describe_memberships", counting)
    monkeypatch.setattr(state, "AHEAD_SECONDS", 1e9 if ahead else 0)
    db.load(clustered(1), name=name).run()
    assert bool(rewritten) != ahead
    assert_stored(cypher, name, cg.cascade(clustered(1)))


def test_a_users_name_is_shown_and_never_touched(db, cypher, name):
    network = db.load(BOWTIE, name=name)
    network.run()
    cypher("MATCH (c:CascadeCommunity {network: $n, id: 1}) SET c.name = 'Mine'", n=name)
    network.update(add=[("a", "x"), ("b", "x"), ("c", "x")])
    assert network.result().communities["caption"].tolist() == network.run().communities["caption"].tolist()
    assert network.result().communities["caption"].tolist() == ["Mine", "c, d, e"]
    assert cypher("MATCH (c:CascadeCommunity {network: $n, id: 1}) RETURN c.name, c.caption", n=name) == [
        ["Mine", "a, b, c"]
    ]
