"""The cookbook's queries on history."""

from itertools import combinations

import pytest

from cascade_graphdb.errors import NotFoundError, UsageError
from cascade_graphdb.store.queries.recipes import recipes
from tests.database.support import create_graph

pytestmark = pytest.mark.every_server


def cliques(*groups):
    return [pair for group in groups for pair in combinations(group, 2)]


def rows(frame, *columns):
    return frame[list(columns)].to_numpy().tolist()


def test_lineage_follows_merges_and_splits_in_the_direction_of_time(db, cypher, name):
    network = db.load(cliques("abcdefg", "pqrst"), name=name)
    network.run("cpa")
    assert network.query("lineage", community=1).empty
    for groups in [
        ("abcdefgh", "pqrst"),
        ("abcde", "fgh", "pqrstu"),
        ("abcdei", "pqrstufgh"),
        ("abcdei", "pqrstufg", "xyz"),
    ]:
        network.update(to=cliques(*groups), tag="+".join(groups))
    [[whole, part]] = network.history().query("kind == 'split'")["after"]

    def lineage(id):
        return rows(network.query("lineage", community=id), "revision", "whose", "kind")

    ended = [[1, "forebear", "changed"], [2, "itself", "split"], [3, "itself", "merged"], [4, "heir", "changed"]]
    assert lineage(part) == ended
    assert lineage(whole)[2:] == [[3, "heir", "merged"], [3, "itself", "changed"], [4, "heir", "changed"]]
    given = {"network": name, "analysis": "cpa", "community": part}
    assert cypher(recipes()["lineage"].text, **given)[0][:3] == [1, "abcdefgh+pqrst", "forebear"]
    with pytest.raises(NotFoundError, match="no community 99"):
        lineage(99)
    with pytest.raises(NotFoundError, match="no community"):
        network.query("community-members", community=part)
    network.history(forget_before=2)
    cypher("MATCH (a:CascadeAnalysis {network: $n}) SET a.last_revision = 3", n=name)
    assert lineage(part) == ended[1:3]


def test_the_path_of_a_node_that_may_be_deleted_and_whose_id_is_a_number_or_text(db, cypher, cli, name):
    create_graph(cypher, name, cliques([1, 2, 3, 4], ["a", "b", "c"], [7, "7", "x"]), type=name)
    network = db.attach(name, name, name, "id")
    network.run("cpa")
    homes = network.result().memberships.set_index("node")["community"]
    cypher(f"MATCH (n:{name})-[r:{name}]-() WHERE n.id IN [4, 7] DELETE r")
    cypher(f"MATCH (n:{name} {{id: 4}}), (m:{name}) WHERE m.id IN ['a', 'b', 'c'] CREATE (n)-[:{name}]->(m)")
    network.update(tag="moved")
    cypher(f"MATCH (n:{name}) WHERE n.id IN [4, 7, 'x'] DETACH DELETE n")
    network.update()

    def path(node):
        return rows(network.query("node-path", node=node), "revision", "move", "community")

    assert path(4) == path("4") == [[1, "left", homes[4]], [1, "joined", homes["a"]], [2, "left", homes["a"]]]
    assert path("x") == path("7") == [[1, "left", homes["x"]]]
    assert path(1) == []
    assert len(cypher(recipes()["node-path"].text, network=name, analysis="cpa", node=7)) == 1
    assert "moved" in cli("query", "node-path", "--network", name, "--param", "node=4").stdout
    with pytest.raises(NotFoundError, match="no node"):
        path("nobody")
    keyless = db.attach(f"{name} keyless", name, name)
    keyless.run("cpa")
    with pytest.raises(UsageError, match="--id-property"):
        keyless.query("node-path", node="a")


def test_the_path_of_a_node_where_labels_share_ids(db, cypher, name):
    for label in name, f"{name}Other":
        create_graph(cypher, label, cliques([1, 2, 3, 4]), type=name)
    network = db.attach(name, [name, f"{name}Other"], name, "id")
    network.run("cpa")
    cypher(f"MATCH (:{name} {{id: 4}})-[r:{name}]-() DELETE r")
    network.update()
    assert rows(network.query("node-path", node=f"{name}:4"), "revision", "move") == [[1, "left"]]
    assert network.query("node-path", node=f"{name}Other:4").empty
