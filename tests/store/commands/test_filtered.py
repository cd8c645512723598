"""Networks chosen by the user's conditions, and what their Cypher may do."""

import pytest

import cascade_graphdb as cg
from tests.database.support import create_graph

pytestmark = pytest.mark.same_name

HARMFUL = [
    ("where", "true) SET n.hit = 1 WITH n WHERE (true"),
    ("where", "true) RETURN 1 AS x } SET n.hit = 1 //"),
    ("where", "true \\u0029 SET n.hit = 1 WITH n WHERE \\u0028 true"),
    ("where", "EXISTS { MATCH (n) SET n.hit = 1 }"),
    ("where", "EXISTS { CALL db.labels() YIELD label RETURN label }"),
    ("where", "EXISTS { LOAD CSV FROM 'file:///none.csv' AS row RETURN row }"),
    ("edge_where", "true) SET r.hit = 1 WITH r WHERE (true"),
    ("edge_where", "COUNT { CALL db.labels() YIELD label RETURN label } > 0"),
    ("edges", "MATCH (a:LABEL)--(b) SET a.hit = 1 RETURN a AS source, b AS target"),
    ("edges", "CALL db.labels() YIELD label MATCH (a:LABEL)--(b) RETURN a AS source, b AS target"),
    ("edges", "LOAD CSV FROM 'file:///none.csv' AS row MATCH (a:LABEL)--(b) RETURN a AS source, b AS target"),
    ("edges", "MATCH (a:LABEL) RETURN a } SET a.hit = 1 WITH a CALL { RETURN null AS source, null AS target"),
    ("edges", "SHOW USERS"),
]


@pytest.fixture
def state(cypher, name):
    """Two triangles that share `c`, and a tail. Return a function that gives all that is on them."""
    create_graph(cypher, name, ["ab", "bc", "ac", "cd", "de", "ce", "ef"])
    cypher(f"MATCH (:{name})-[r]->() SET r.since = 2021")
    return lambda: cypher(
        f"""MATCH (n:{name}) OPTIONAL MATCH (n)-[r]->(m)
        RETURN n.id + coalesce(m.id, '') AS ends, properties(n), properties(r) ORDER BY ends"""
    )


def marked(cypher, name):
    return {ends for [ends] in cypher(f"MATCH (a:{name})-[r:KNOWS]->(b) WHERE size(keys(r)) > 1 RETURN a.id + b.id")}


@pytest.mark.parametrize("updating", [False, True])
def test_an_edge_that_leaves_the_selection_loses_its_marks(db, cypher, name, state, updating):
    start = state()
    network = db.attach(name, name, "KNOWS", "id", where="n.closed IS NULL", edge_where="r.since >= 2020")
    network.run("cpa")
    assert marked(cypher, name) == {"ab", "bc", "ac", "cd", "de", "ce"}
    cypher(f"MATCH (:{name} {{id: 'a'}})-[r]->({{id: 'b'}}) SET r.since = 2001")
    cypher(f"MATCH (n:{name} {{id: 'f'}}) SET n.closed = true")
    if updating:
        network.update()
        assert marked(cypher, name) == {"cd", "de", "ce"}
        unassigned = db.query("unassigned-edges", network=name)
        assert (unassigned["source"] + unassigned["target"]).tolist() == ["ac", "bc"]
    cypher(f"MATCH (n:{name} {{id: 'd'}}) SET n.closed = true")
    if updating:
        network.update()
        assert marked(cypher, name) == set()
    network.drop()
    cypher(f"MATCH (n:{name}) REMOVE n.closed WITH n MATCH (n)-[r:KNOWS]->() SET r.since = 2021")
    assert state() == start


def test_a_condition_sees_neither_our_relationships_nor_our_variables(db, name, state):
    where, edge_where = "COUNT { (n)--(a) } = 2 OR n.id = 'c' // the triangle", "EXISTS { (b)-[r]->(a) }"
    network = db.attach(name, name, "KNOWS", "id", where=where, edge_where=edge_where)
    network.run("cpa")
    network.update()
    info = network.info()
    assert (info["nodes"], info["edges"], info["where"]) == (4, 4, where)
    assert db.query("unassigned-edges", network=name)["target"].tolist() == ["d"]


def test_values_outside_the_selection_keep_their_names(db, cypher, name, state):
    cypher(f"MATCH (:{name} {{id: 'e'}})-[r]->() SET r.assigned_iter = 1, r.assigned_community = 1")
    cypher(f"MATCH (n:{name} {{id: 'e'}}) REMOVE n.id")
    start = state()
    network = db.attach(name, name, "KNOWS", "id", where="n.id IS NOT NULL")
    assert network.run("cpa").summary.edge_property != "assigned_iter"
    network.update()
    network.drop()
    assert sorted(state(), key=str) == sorted(start, key=str)


@pytest.mark.every_server
def test_harmful_cypher_is_refused_when_given_and_when_stored(db, cypher, name, state):
    start = state()
    for key, text in HARMFUL:
        text, flag = text.replace("LABEL", name), "--" + key.replace("_", "-")
        types, harmless = ((), "RETURN null AS source, null AS target") if key == "edges" else ("KNOWS", "true")
        with pytest.raises(cg.UsageError, match=flag):
            db.attach(name, name, types, "id", **{key: text})
        assert cypher("MATCH (n:CascadeNetwork {name: $name}) RETURN n", name=name) == []
        network = db.attach(name, name, types, "id", **{key: harmless})
        edited = {"edges_query" if key == "edges" else key: text}
        cypher("MATCH (n:CascadeNetwork {name: $name}) SET n += $edited", name=name, edited=edited)
        with pytest.raises(cg.UsageError, match=flag):
            network.update()
        network.drop()
        assert state() == start


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"type": "KNOWS", "min_shared": 2}, "limits of --via"),
        ({"type": "KNOWS", "edges": "RETURN 1"}, "Leave out --type"),
        ({"type": "KNOWS", "via": "Any", "weight_property": "w"}, "--via weighs"),
        ({"type": "CASCADE_LINK"}, "our own type"),
        ({"type": "KNOWS", "where": "m.age > 3"}, "--where can't be run.*`m`"),
        ({"edges": "RETURN 1 AS a, 2 AS b"}, "returns 'a', 'b'"),
        ({"edges": "RETURN 1 AS source, 2 AS target"}, "--edges can't be run"),
    ],
)
def test_flags_that_make_no_sense(db, name, state, options, message):
    with pytest.raises(cg.UsageError, match=message):
        db.attach(name, name, id_property="id", **options)


def test_the_weight_property_is_read_and_kept(db, cypher, name, state):
    db.attach(name, name, "KNOWS", "id", weight_property="since", name_property={name: "id"})
    network = db.attach(name, name, "KNOWS", "id")
    assert (network.info()["weight_property"], network.info()["name_properties"]) == ("since", [f"{name}.id"])
    assert set(network.run("cpa", refine=True, weighted=True).findings.graph.weights.tolist()) == {2021}
