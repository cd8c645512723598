"""The main job: from a file into Neo4j, and back out through Cypher."""

import json

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.write import elements
from tests.data import (
    BOWTIE,
    LES_MISERABLES,
    PAPER_NETWORKS,
    assert_expected,
    assert_same,
    clustered,
    expected_iterations,
    reference,
)
from tests.database.support import assert_stored, delete_named, in_process, write_edges


def assert_counts_by_cypher(cypher, network, mark, rows):
    marked = cypher(
        "MATCH (:CascadeNode {network: $n})-[r:LINK]->() RETURN r[$mark] AS i, count(*) ORDER BY i",
        n=network,
        mark=mark,
    )
    expected = [[int(row["iteration"]), int(row["assigned_edges"])] for row in rows]
    assert marked == [*expected, [None, int(rows[-1]["remaining_edges"])]]
    communities = cypher(
        """MATCH (a:CascadeAnalysis {network: $n, edge_property: $mark})
        MATCH (:CascadeNode)-[m:IN_COMMUNITY]->(c:CascadeCommunity {network: $n, analysis: a.name})
        RETURN c.iteration, count(DISTINCT c), count(m) ORDER BY c.iteration""",
        n=network,
        mark=mark,
    )
    assert communities == [[int(row[name]) for name in ("iteration", "communities", "memberships")] for row in rows]


@pytest.mark.parametrize(
    "network",
    [
        name if name in ("Email", "Power", "Protein") else pytest.param(name, marks=pytest.mark.slow)
        for name in PAPER_NETWORKS
    ],
)
def test_reference_counts(cli, cypher, network):
    for preset in ("default", "paper"):
        file = reference(f"networks/{network}.txt.gz")
        printed = json.loads(cli("run", file, "--preset", preset, "--analysis", preset, "--json").stdout)
        rows = expected_iterations(network, "lca", preset)
        assert (printed["network"], printed["status"]) == (network, "complete")
        assert_expected(pd.DataFrame(printed["iterations"]), rows)
        assert_counts_by_cypher(cypher, network, printed["edge_property"], rows)
    delete_named(cypher, network)  # Later tests scan the whole database.


def test_the_database_holds_what_memory_finds(db, cypher, name):
    expected = cg.cascade(clustered(1))
    network = db.load(clustered(1), name=name)
    assert_same(network.run(), expected)
    assert_same(network.result(), expected)
    assert_stored(cypher, name, expected)


def test_another_process_goes_on_from_the_database_alone(environment, cypher, name, tmp_path):
    file = write_edges(tmp_path / f"{name}.csv", clustered(2).edges)
    first = in_process(environment, "run", file, "--iterations", 1, "--preset", "paper", "--json")
    assert json.loads(first.stdout)["status"] == "paused"
    assert_stored(cypher, name, cg.cascade(file, iterations=1, preset="paper"))
    expected = cg.cascade(file, preset="paper")
    file.unlink()
    in_process(environment, "run", name)
    assert_stored(cypher, name, expected)


def test_a_result_outlives_its_connection(address, name):
    with cg.connect(address.uri, auth=(address.user, address.password)) as db:
        result = db.load(BOWTIE, name=name).run()
    assert len(result.memberships) == 6


def test_the_callers_driver_stays_open(driver, cypher):
    with cg.connect(driver=driver) as db:
        assert db.query("RETURN $x AS x", x=2)["x"].tolist() == [2]
    assert cypher("RETURN 1") == [[1]]


def test_running_again_changes_nothing(db, cypher, name):
    first = db.load(LES_MISERABLES, name=name).run()
    cypher("MATCH (c:CascadeCommunity {network: $n}) SET c.note = 'kept'", n=name)
    assert_same(db.load(LES_MISERABLES, name=name).run(), first)
    assert cypher("MATCH (c:CascadeCommunity {network: $n}) RETURN DISTINCT c.note", n=name) == [["kept"]]


def test_a_setting_that_differs_needs_restart_or_another_analysis(db, cypher, name):
    network = db.load(clustered(1), name=name)
    network.run(threshold=0.5, iterations=1)
    with pytest.raises(cg.ConflictError, match=r"--threshold 0.5, not 0.4.*--restart.*--analysis"):
        network.run(threshold=0.4)
    network.run(threshold=0.4, restart=True)
    assert_stored(cypher, name, cg.cascade(clustered(1), threshold=0.4))


def test_a_different_graph_under_a_taken_name_needs_replace(db, cypher, name):
    db.load(clustered(1), name=name).run()
    with pytest.raises(cg.ConflictError, match=r"update.*--replace"):
        db.load(clustered(2), name=name)
    assert_stored(cypher, name, cg.cascade(clustered(1)))
    db.load(clustered(2), name=name, replace=True).run()
    assert_stored(cypher, name, cg.cascade(clustered(2)))


@pytest.mark.parametrize(
    "ids",
    [
        ["9007199254740992", "9007199254740993", "18446744073709551617"],
        ["007", "7", "7.0"],
        ["=1+1", "<script>", "a`b'c\"{d}"],
        ["-9223372036854775808", "9223372036854775807", "9007199254740993"],
    ],
)
def test_ids_come_back_as_spelt(cli, cypher, name, tmp_path, ids):
    file = tmp_path / "edges.csv"
    pd.DataFrame({"source": ids, "target": [*ids[1:], ids[0]]}).to_csv(file, index=False)
    cli("run", file, "--network", name)
    cli("export", name, "-o", tmp_path / "out.csv", "--raw")
    assert sorted(pd.read_csv(tmp_path / "out.csv", dtype=str)["node"]) == sorted(ids)
    assert sorted(str(id) for [id] in cypher("MATCH (n:CascadeNode {network: $n}) RETURN n.id", n=name)) == sorted(ids)


def test_weights_names_and_lone_nodes_are_kept(db, cypher, name):
    graph = nx.Graph([(1, 2, {"weight": 0.5}), (2, 3), (1, 3)])
    graph.add_nodes_from([(1, {"label": "one", "age": 3}), 9])
    result = db.load(graph, name=name).run()
    assert_same(result, cg.cascade(graph))
    assert nx.utils.graphs_equal(db.network(name).result().graph.to_networkx(), cg.read_graph(graph).to_networkx())
    assert cypher("MATCH (n:CascadeNode {network: $n, id: 1}) RETURN n.name, n.age", n=name) == [["one", 3]]


def test_a_network_with_no_edge(db, name):
    result = db.load(nx.empty_graph(2), name=name).run()
    assert (result.status, len(result.communities), len(db.network(name).result().edges)) == ("complete", 0, 0)


@pytest.mark.parametrize("failure", [cg.DatabaseError("refused"), KeyboardInterrupt()])
def test_a_failed_load_is_out_of_view_and_can_be_repeated(db, cypher, name, monkeypatch, failure):
    def fail(*arguments):
        raise failure

    with monkeypatch.context() as patch:
        patch.setattr(elements, "create_links", fail)
        with pytest.raises(type(failure)):
            db.load(clustered(1), name=name)
    assert name not in db.list()["network"].tolist()
    with pytest.raises(cg.NotFoundError):
        db.network(name)
    db.load(clustered(2), name=name).run()
    assert_stored(cypher, name, cg.cascade(clustered(2)))


def test_an_id_too_long_to_index_is_refused_before_any_write(db, cypher, name):
    with pytest.raises(cg.InputError, match="shorter ids"):
        db.load([("a" * 9000, "b")], name=name)
    assert cypher("MATCH (n {network: $n}) RETURN count(n)", n=name) == [[0]]
