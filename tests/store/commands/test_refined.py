"""Refined analyses in Neo4j: running, resuming, rewinding and updating."""

import random
import signal
import subprocess
import sys
from itertools import combinations

import networkx as nx
import pytest

import cascade_graphdb as cg
from cascade_graphdb.model import machine
from cascade_graphdb.store.commands import update
from cascade_graphdb.store.write import digests
from cascade_graphdb.store.write.apply import AnalysisWriter
from tests.data import assert_same, clustered, node_sets
from tests.database.support import assert_stored, assert_up_to_ids, create_graph, everything, write_edges

RING = nx.ring_of_cliques(12, 6)
LAYERED = clustered(22, 300)
"""Refined LCA takes several iterations on this one."""
NODE = "(n:CascadeNode {network: $n, id: $id})"
KILLED_WHILE_MARKING = """
import itertools, os, signal
from cascade_graphdb.cli import main
from cascade_graphdb.store.commands import update
from cascade_graphdb.store.write.apply import AnalysisWriter
update.ONE_TRANSACTION_ROWS, mark, calls = 0, AnalysisWriter.mark, itertools.count(1)
def dying(self, links, *more, **named):
    if next(calls) == {call}:
        mark(self, links[::2], *more, **named)
        os.kill(os.getpid(), signal.SIGKILL)
    mark(self, links, *more, **named)
AnalysisWriter.mark = dying
main()
"""


def by_id(network):
    return network.result().memberships.groupby("community")["node"].agg(set).to_dict()


def weighted(graph):
    rng = random.Random(1)
    return [(a, b, rng.choice([0, 0.5, 1, 2, 2, 7])) for a, b in graph.edges]


def assert_at_rest(network):
    """Require that the analysis describes its network, and that nothing is left for an update to do."""
    network.run(iterations=len(network.result().iterations))
    (changes,) = network.update().analyses.values()
    assert (changes.born, changes.changed, changes.dissolved, changes.marks) == ([], [], [], 0)


@pytest.mark.parametrize("weights", [False, True])
@pytest.mark.parametrize("settings", [{"detector": "auto"}, {"detector": "lca", "refine": True}], ids=["auto", "lca"])
def test_paused_resumed_and_rewound_it_equals_the_run_in_memory(db, cypher, name, settings, weights):
    data = weighted(LAYERED) if weights else LAYERED
    whole, first = (cg.cascade(data, **settings, weighted=weights, iterations=count) for count in (None, 1))
    assert len(whole.iterations) > 1 or settings["detector"] == "auto"
    network = db.load(data, name)
    assert_same(network.run(**settings, weighted=weights, iterations=1), first)
    assert_same(network.run(), whole)
    assert_same(network.result(), whole)
    network.rewind(1)
    assert_same(network.result(), first)
    network.rewind(0)
    network.run()
    assert_stored(cypher, name, whole)


def test_no_change_and_a_dry_run_write_nothing_and_drop_leaves_nothing(empty):
    network = empty.db.load(weighted(LAYERED), "n")
    network.run("auto")
    network.run("lca", refine=True)
    before = everything(empty.cypher)
    network.update()
    rehearsal = network.update(add=[(a, b, 2) for a, b in combinations("abcde", 2)], dry_run=True)
    assert [len(each.born) for each in rehearsal.analyses.values()] == [1, 1]
    assert everything(empty.cypher) == before
    network.run("lca", analysis="auto", restart=True)
    assert empty.cypher("MATCH (a)-->(:CascadeDigest) RETURN DISTINCT a.name") == [["lca-refined"]]
    empty.db.drop("n")
    assert everything(empty.cypher) == ([], [])


@pytest.mark.parametrize("iterations", [None, 1])
def test_a_change_leaves_the_rest_as_it_was_and_retune_does_not(db, cypher, name, iterations, monkeypatch):
    monkeypatch.setattr(digests, "PART_NODES", 64)
    graph = LAYERED.copy()
    network = db.load(graph, name)
    status = network.run("lca", refine=True, iterations=iterations).status
    before, added = by_id(network), [*combinations(range(400, 409), 2), (400, 299)]
    (changes,) = network.update(add=added).analyses.values()
    after = by_id(network)
    assert [after.pop(id) - {299} for id in changes.born] == [set(range(400, 409))]
    near = {299, *graph[299]}
    assert {id: nodes - near for id, nodes in after.items()} == {id: nodes - near for id, nodes in before.items()}
    assert changes.summary.status == status
    assert_at_rest(network)
    network.update(retune=True)
    graph.add_edges_from(added)
    assert_up_to_ids(cypher, name, cg.cascade(graph, refine=True, iterations=iterations), significance=True)


def test_a_node_follows_its_weights_and_a_deleted_one_leaves(db, cypher, name):
    ties = [(99, node, 5) for node in (2, 3, 4)] + [(99, node, 0) for node in (32, 33, 34)]
    network = db.load([(a, b, 5) for a, b in RING.edges] + ties, name)
    network.run("auto")
    expected = by_id(network)
    (old,), (new,), (third,) = ([id for id, nodes in expected.items() if node in nodes] for node in (99, 33, 63))
    cypher(f"MATCH {NODE}-[r:LINK]-() SET r.weight = 5 - r.weight", n=name, id=99)
    cypher(f"MATCH {NODE} DETACH DELETE n", n=name, id=63)
    network.update()
    expected[old].remove(99)
    expected[new].add(99)
    expected[third].remove(63)
    assert by_id(network) == expected
    assert_at_rest(network)


def test_all_edges_go_and_come_back(db, name):
    network = db.load(RING, name)
    communities = node_sets(network.run("auto"))
    assert len(network.update(remove=RING).analyses["auto"].dissolved) == 12
    network.update(add=RING)
    assert node_sets(network.result()) == communities


@pytest.mark.parametrize(
    "damage",
    [
        f"MATCH {NODE}-[r:LINK]-() REMOVE r.assigned_iter, r.assigned_community",
        f"MATCH {NODE}-[r:IN_COMMUNITY]->() DELETE r",
        f"MATCH {NODE}-[:IN_COMMUNITY]->(c) DETACH DELETE c",
        f"""MATCH {NODE}-[:IN_COMMUNITY]->(c)<--()-[r:LINK]->()
        REMOVE r.assigned_iter, r.assigned_community DETACH DELETE c""",
        "MATCH (:CascadeAnalysis {network: $n})-->(d:CascadeDigest) DETACH DELETE d",
    ],
    ids=["marks", "membership", "community", "community and marks", "digests"],
)
def test_what_someone_deleted_is_mended(db, cypher, name, damage):
    network = db.load(RING, name)
    network.run("auto")
    cypher(damage, n=name, id=3)
    network.update()
    assert_up_to_ids(cypher, name, cg.cascade(RING, "auto"), significance=True)


@pytest.mark.parametrize("id_property", ["id", None])
def test_an_attached_network_and_its_copy(empty, id_property):
    create_graph(empty.cypher, "Person", list(clustered(1).edges))
    network = empty.db.attach("people", "Person", "KNOWS", id_property)
    network.run("auto")
    members = "MATCH (n:Person)-->(c:CascadeCommunity) RETURN c.id, n.id ORDER BY c.id, n.id"
    before = empty.cypher(members)
    empty.cypher(
        """MATCH (n:Person) CREATE (:Copy {id: n.id}) WITH count(*) AS done
        MATCH (n:Person)-[:IN_COMMUNITY]->(c), (m:Copy {id: n.id}) CREATE (m)-[:IN_COMMUNITY]->(c) WITH count(*) AS done
        MATCH (a:Person)-[r:KNOWS]->(b), (x:Copy {id: a.id}), (y:Copy {id: b.id})
        CREATE (x)-[s:KNOWS]->(y) SET s = properties(r) WITH count(*) AS done
        MATCH (n:Person) DETACH DELETE n WITH count(*) AS done
        MATCH (n:Copy) SET n:Person REMOVE n:Copy"""
    )
    network.update()
    assert empty.cypher(members) == before

    create_graph(empty.cypher, "Person", list(combinations(range(200, 205), 2)))
    (born,) = network.update().analyses["auto"].born
    assert empty.cypher(members) == before + [[born, node] for node in range(200, 205)]
    assert empty.cypher("MATCH (n:Person) RETURN DISTINCT keys(n)") == [[["id"]]]


@pytest.mark.parametrize("step", ["create_memberships", "delete_memberships"])
def test_a_large_update_that_is_cut_off_ends_as_a_fresh_run(db, cypher, name, monkeypatch, step):
    def fail(*arguments):
        raise KeyboardInterrupt

    network, graph = db.load(clustered(1), name), nx.compose(clustered(1), RING)
    network.run("auto")
    with monkeypatch.context() as patch:
        patch.setattr(update, "ONE_TRANSACTION_ROWS", 0)
        patch.setattr(AnalysisWriter, step, fail)
        with pytest.raises(KeyboardInterrupt):
            network.update(add=RING)
    with pytest.raises(cg.ConflictError, match="middle of an update"):
        network.result()
    network.update(add=RING)
    assert_up_to_ids(cypher, name, cg.cascade(graph, "auto"), significance=True)
    assert_at_rest(network)


@pytest.mark.slow
def test_after_real_kills_the_same_commands_finish(cli, cypher, environment, name, tmp_path):
    def kill_and_repeat(call, *arguments):
        command = [sys.executable, "-c", KILLED_WHILE_MARKING.format(call=call), *map(str, arguments)]
        killed = subprocess.run(command, env=environment, capture_output=True)
        assert killed.returncode == -signal.SIGKILL, killed.stderr
        cli(*arguments)

    file = write_edges(tmp_path / f"{name}.csv", LAYERED.edges)
    kill_and_repeat(2, "run", file, "--refine")
    assert_stored(cypher, name, cg.cascade(file, refine=True))
    kill_and_repeat(1, "update", name, "--add", write_edges(tmp_path / "more.csv", RING.edges))
    assert_up_to_ids(cypher, name, cg.cascade(nx.compose(LAYERED, RING), refine=True), significance=True)


@pytest.mark.parametrize(("detector", "meant"), [("auto", "auto"), ("cpa:1,auto", "lca-refined")])
def test_refine_without_a_detector_means_the_only_analysis_where_it_changes_no_setting(db, name, detector, meant):
    network = db.load(RING, name)
    network.run(detector)
    assert network.run(refine=True).summary.analysis == meant


def test_saving_memory_as_on_a_large_network_changes_nothing(db, cypher, name, monkeypatch):
    expected = cg.cascade(LAYERED, "lca", refine=True)
    monkeypatch.setattr(machine, "_LARGE_BYTES", 1)
    network = db.load(LAYERED, name)
    network.run("lca", refine=True, iterations=1)
    assert_same(network.run("lca", refine=True), expected)
    assert_stored(cypher, name, expected)
    network.update(add=[(0, 1000)])
    assert network.show().edges == expected.summary.edges + 1
