"""An update that is told its change reads its neighbourhood alone, and leaves what a whole update agrees with."""

import random
from itertools import combinations

import networkx as nx
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.commands import update
from cascade_graphdb.store.updates import reach, regional
from tests.data import node_sets
from tests.database.roles import assert_roles
from tests.database.support import create_graph, error_line, stored_analysis

RING = nx.ring_of_cliques(40, 6)


@pytest.fixture
def reads(monkeypatch):
    """Lift the least size and the limit on drift, and list the updates that read a whole network."""
    whole, plan = [], update._plan_whole
    monkeypatch.setattr(regional, "FEWEST_NODES", 0)
    monkeypatch.setattr("cascade_graphdb.store.updates.step._DRIFT_SHARE", 1)
    monkeypatch.setattr(update, "_plan_whole", lambda *given: whole.append(1) or plan(*given))
    return whole


def assert_agreed(network, cypher, reads, weighted=False, **where):
    """Require that no update has read everything, and that one which does finds only verdicts to change."""
    assert reads == []
    assert network.result().warnings == network.show().warnings == ()
    assert_roles(cypher, network.name, "auto", where.get("types", "LINK"), weighted)
    before, info = stored_analysis(cypher, network.name, "auto", **where), network.info()
    summary, whole = network.show(), network.update().analyses["auto"].summary
    after = stored_analysis(cypher, network.name, "auto", **where)
    for each in before, after:
        each["significance"] = [row[:2] for row in each["significance"]]
    assert (after, network.info(), whole.nodes, whole.edges) == (before, info, summary.nodes, summary.edges)
    assert whole.iterations["size_cv"].tolist() == pytest.approx(summary.iterations["size_cv"].tolist())
    reads.clear()


def test_communities_are_born_joined_merged_and_dissolved(db, cypher, name, reads):
    network = db.load(RING, name)
    cliques = node_sets(network.run("auto"))
    born = network.update(add=[*combinations(range(300, 305), 2), (300, 3)]).analyses["auto"]
    assert (len(born.born), born.changed, born.dissolved) == (1, [], [])
    network.update(add=[(400, node) for node in range(12, 17)], remove=list(combinations(range(60, 66), 2)))
    network.update(add=[(a, b) for a in range(120, 126) for b in range(180, 186)])
    network.update(add=[(500, 501)])
    expected = [each for each in cliques if each[0] not in (12, 60, 120, 180)]
    expected += [[*range(12, 18), 400], [*range(120, 126), *range(180, 186)], list(range(300, 305)), [500, 501]]
    assert [[node for node in each if not 60 <= node < 66] for each in node_sets(network.result())] == sorted(expected)
    assert_agreed(network, cypher, reads)


@pytest.mark.parametrize("kind", ["loaded", "weighted", "attached"])
def test_random_changes(db, cypher, name, reads, kind, monkeypatch):
    monkeypatch.setattr(reach, "MOST_SHARE", 1)
    rng = random.Random(1)
    graph = cg.generate(600, average_degree=8, max_degree=20, min_size=6, max_size=20, overlap=0.3).graph.to_networkx()
    graph = nx.relabel_nodes(graph, lambda node: f"n{node}") if kind == "weighted" else graph

    def rows(pairs):
        return [(a, b, rng.choice([1, 2, 5])) if kind == "weighted" else (a, b) for a, b in pairs]

    if kind == "attached":
        create_graph(cypher, name, list(graph.edges), name)
    network = db.attach(name, name, name, "id") if kind == "attached" else db.load(rows(graph.edges), name)
    network.run("auto")
    for step in range(3):
        group = rng.sample(list(graph), 5)
        added = [pair for pair in combinations(group, 2) if not graph.has_edge(*pair)]
        removed = [*rng.sample(list(graph.edges), 6), *list(graph.subgraph(graph[group[0]]).edges)[:6]]
        graph.add_edges_from(added)
        graph.remove_edges_from(removed)
        if kind == "attached":
            ends = f"UNWIND $pairs AS p MATCH (a:{name} {{id: p[0]}}), (b:{name} {{id: p[1]}}) SET a.s = $s, b.s = $s"
            cypher(f"{ends} CREATE (a)-[:{name}]->(b)", pairs=added, s=step)
            cypher(f"{ends} WITH a, b MATCH (a)-[r:{name}]-(b) DELETE r", pairs=removed, s=step)
            network.update(changed_where=f"n.s = {step}")
        else:
            network.update(add=rows(added), remove=removed)
    where = {"nodes": name, "types": name} if kind == "attached" else {}
    assert_agreed(network, cypher, reads, kind == "weighted", **where)


def test_one_end_of_a_new_edge_is_enough_and_of_a_lost_one_is_not(db, cypher, cli, name, reads):
    create_graph(cypher, name, list(RING.edges), name)
    network = db.attach(name, name, name, "id")
    network.run("auto")
    cypher(f"CREATE (new:{name} {{id: 400}}) WITH new MATCH (n:{name}) WHERE n.id < 5 CREATE (new)-[:{name}]->(n)")
    cli("update", name, "--changed-where", "n.id = 400")
    assert [*range(6), 400] in node_sets(network.result())
    assert_agreed(network, cypher, reads, nodes=name, types=name)
    cypher(f"MATCH (:{name} {{id: 400}})-[r:{name}]->() DELETE r")
    assert "leaves out a node" in cli("update", name, "--changed-where", "n.id = 400").stderr
    assert (reads, list(range(6)) in node_sets(network.result())) == ([1], True)
    for text in "true) DETACH DELETE n RETURN (1", "n.id = ":
        assert "--changed-where" in error_line(cli("update", name, "--changed-where", text, status=2))


@pytest.mark.parametrize(
    "damage",
    [
        "MATCH (:CascadeNode {network: $n, id: 2})-[m:IN_COMMUNITY]->() DELETE m",
        "MATCH (:CascadeNode {network: $n, id: 3})-[r:LINK]-({id: 4}) DELETE r",
        "MATCH (:CascadeAnalysis {network: $n})-->(d:CascadeDigest) DETACH DELETE d",
    ],
)
def test_other_changes_in_the_region_make_it_read_the_whole(db, cypher, name, reads, damage):
    network = db.load(RING, name)
    network.run("auto")
    cypher(damage, n=name)
    network.update(add=[(3, 400)])
    assert reads.pop()
    assert_agreed(network, cypher, reads)
