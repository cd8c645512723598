"""Runs and updates finish while another client writes, say so, and leave what the next update puts right."""

import json

import networkx as nx
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store import catalog
from cascade_graphdb.store.commands import update
from cascade_graphdb.store.runs.state import StoredState
from cascade_graphdb.store.updates import regional
from tests.data import BOWTIE, clustered
from tests.database.busy_client import busy_client
from tests.database.support import assert_up_to_ids, create_graph, held

pytestmark = pytest.mark.same_name


@pytest.fixture
def just_before(cypher, monkeypatch):
    """Have another client send some statements just before a function is next called."""

    def arrange(owner, name, *texts):
        function, waiting = getattr(owner, name), list(texts)

        def late(*arguments, **keywords):
            while waiting:
                cypher(waiting.pop(0))
            return function(*arguments, **keywords)

        monkeypatch.setattr(owner, name, late)

    return arrange


def edges_now(cypher, name):
    return [tuple(row) for row in cypher(f"MATCH (a:{name})-[:{name}]->(b) RETURN a.id, b.id")]


def link(name, a, b):
    return f"MATCH (a:{name} {{id: {a!r}}}), (b:{name} {{id: {b!r}}}) CREATE (a)-[:{name}]->(b)"


def cut(name, a, b):
    return f"MATCH (:{name} {{id: {a!r}}})-[r]-(:{name} {{id: {b!r}}}) DELETE r"


def assert_next_update_is_right(network, cypher, name):
    before = network.show()
    (changes,) = network.update().analyses.values()
    assert changes.summary.warnings == network.result().warnings == network.show().warnings == ()
    if before.analysis == "lca":
        expected = cg.cascade(edges_now(cypher, name), resolutions=held(changes.summary))
        assert_up_to_ids(cypher, name, expected, nodes=name, types=name)
    assert_up_to_ids(cypher, name, network.result(), nodes=name, types=name)
    (again,) = network.update().analyses.values()
    assert (again.born, again.changed, again.dissolved, again.marks) == ([], [], [], 0)


@pytest.mark.parametrize("detector", ["lca", "auto"])
def test_a_run_answers_for_the_edges_that_it_read(db, cypher, name, just_before, monkeypatch, detector):
    graph = clustered(1)
    create_graph(cypher, name, list(graph.edges), name)
    network = db.attach(name, name, name, "id")
    leaving = f"MATCH (n:{name} {{id: 7}}) DETACH DELETE n"
    just_before(StoredState, "record", link(name, 50, 99), cut(name, 0, 1), leaving)
    monkeypatch.setattr("cascade_graphdb.store.runs.state.AHEAD_SECONDS", 0)
    result = network.run(detector)
    assert result.memberships.equals(cg.cascade(graph, detector).memberships)
    assert result.status == "complete"
    assert f"out of date: {graph.degree[7] + 2} of its edges changed" in result.warnings[0]
    assert_next_update_is_right(network, cypher, name)


@pytest.mark.parametrize("detector", ["lca", "auto"])
def test_a_paused_run_finishes_on_a_network_that_has_changed(db, cypher, name, detector):
    create_graph(cypher, name, list(clustered(1).edges), name)
    network = db.attach(name, name, name, "id")
    network.run(detector, iterations=1)
    cypher(link(name, 50, 99))
    with pytest.raises(cg.NetworkChangedError):
        network.run(iterations=2)
    expected, result = cg.cascade(edges_now(cypher, name), detector), network.run()
    assert result.memberships.equals(network.result().memberships)
    assert (result.status, result.warnings, network.result().warnings) == ("complete", (), ())
    assert_up_to_ids(cypher, name, expected, significance=True, nodes=name, types=name)


def test_an_update_skips_what_has_gone(db, cypher, cli, name, just_before):
    create_graph(cypher, name, [*BOWTIE, ("x", "y"), ("y", "z")], name)
    network = db.attach(name, name, name, "id")
    network.run()
    cypher(link(name, "x", "z"))
    just_before(update, "_write", f"MATCH (n:{name} {{id: 'y'}}) DETACH DELETE n", link(name, "a", "e"))
    outcome = cli("update", name, "--json")
    (warning,) = json.loads(outcome.stdout)["analyses"][0]["warnings"]
    assert "out of date: 3 of its edges" in warning
    assert outcome.stderr.count(warning) == 1
    assert_next_update_is_right(network, cypher, name)


def test_an_update_of_a_region_counts_the_changes_there(db, cypher, name, just_before, monkeypatch):
    monkeypatch.setattr(regional, "FEWEST_NODES", 0)
    create_graph(cypher, name, list(nx.ring_of_cliques(40, 6).edges), name)
    network = db.attach(name, name, name, "id")
    network.run("auto")
    cypher(cut(name, 2, 3))
    just_before(update, "_write", cut(name, 2, 4))
    (changes,) = network.update(changed_where="n.id IN [2, 3]").analyses.values()
    assert "at least 1 of its edges" in changes.summary.warnings[0]
    assert_next_update_is_right(network, cypher, name)


def test_a_relationship_that_takes_anothers_place_is_a_change(db, cypher, name, just_before):
    create_graph(cypher, name, BOWTIE, name)
    network = db.attach(name, name, name, "id")
    just_before(StoredState, "record", link(name, "a", "b"))
    assert "out of date: 1 of its edges" in network.run().warnings[0]


def attach_through_shared_nodes(db, cypher, name, edges):
    create_graph(cypher, name, edges, name)
    cypher(f"MATCH (a:{name})-[r]->(b) CREATE (a)-[:{name}]->(:Via{name})<-[:{name}]-(b) DELETE r")
    return db.attach(name, name, name, "id", via=f"Via{name}")


def test_a_derived_link_whose_end_has_gone_is_skipped(db, cypher, name, just_before):
    network = attach_through_shared_nodes(db, cypher, name, BOWTIE)
    network.run()
    cypher(f"CREATE (v:Via{name}) FOREACH (id IN ['w', 'x', 'y', 'z'] | CREATE (:{name} {{id: id}})-[:{name}]->(v))")
    just_before(update, "_write", f"MATCH (n:{name} {{id: 'x'}}) DETACH DELETE n")
    assert "out of date: 3 of its edges" in network.update().analyses["lca"].summary.warnings[0]
    assert network.update().analyses["lca"].marks == 0
    assert (network.result().warnings, network.result().communities["size"].tolist()) == ((), [3, 3, 3])


def test_a_move_to_another_shared_node_is_noticed_in_a_large_network(db, cypher, cli, name, tmp_path, monkeypatch):
    monkeypatch.setattr(catalog, "_LARGE", 0)
    attach_through_shared_nodes(db, cypher, name, BOWTIE).run()
    cypher(
        f"""MATCH (a:{name} {{id: 'a'}})-[r]->(:Via{name})<--({{id: 'b'}})
        MATCH ({{id: 'd'}})-->(v:Via{name})<--({{id: 'e'}})
        DELETE r CREATE (a)-[:{name}]->(v)"""
    )
    for command in ["export", "-o", tmp_path / "a.csv"], ["report", "-o", tmp_path / "a.html"], ["score"], ["run"]:
        assert cli(command[0], name, *command[1:]).stderr.count("out of date") == 1


@pytest.mark.slow
@pytest.mark.parametrize(("detector", "nodes_too"), [("lca", False), ("auto", True)])
def test_with_a_client_that_writes_throughout(db, driver, cypher, name, detector, nodes_too):
    create_graph(cypher, name, list(clustered(1, 6200).edges), name)
    with busy_client(driver, name, nodes_too=nodes_too):
        network = db.attach(name, name, name, "id")
        summaries = [network.run(detector).summary, network.update().analyses[detector].summary]
        summaries.append(network.run(restart=True).summary)
    for summary in summaries:
        assert (summary.status, summary.edge_property) == ("complete", "assigned_iter")
        assert "of its edges changed" in summary.warnings[0]
    assert_next_update_is_right(network, cypher, name)
    network.drop()
    assert cypher(f"MATCH (:{name})-[r]->() RETURN DISTINCT type(r), keys(r)") == [[name, []]]
