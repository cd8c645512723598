"""The user's own graph, analysed in place."""

import json
import tracemalloc

import networkx as nx
import pytest

import cascade_graphdb as cg
from tests.data import BOWTIE, assert_same, clustered, node_sets
from tests.database.support import assert_up_to_ids, create_graph, error_line, everything, held, in_process

pytestmark = pytest.mark.same_name


def test_the_users_data_ends_as_it_began(empty):
    edges = list(clustered(1).edges)
    create_graph(empty.cypher, "Person", edges)
    empty.cypher("MATCH (p:Person) WHERE p.id < 9 CREATE (p)-[:IN_COMMUNITY]->(:Community {id: p.id, network: 'own'})")
    empty.cypher("MATCH ()-[r:KNOWS]->() WITH r LIMIT 1 SET r.assigned_iter = 'mine'")
    start = everything(empty.cypher)

    network = empty.db.attach("own", "Person", ["KNOWS", "IN_COMMUNITY"], "id")
    assert network.run("lca", analysis="A").edge_property == "assigned_iter_A"
    network.run("gce", analysis="B")
    network.run(analysis="A", restart=True, preset="paper")
    where = {"nodes": "Person", "types": "KNOWS", "significance": True}
    assert_up_to_ids(empty.cypher, "own", cg.cascade(edges, preset="paper"), "A", **where)
    network.drop("A")
    assert_up_to_ids(empty.cypher, "own", cg.cascade(edges, "gce"), "B", **where)
    assert empty.cypher("MATCH ()-[r]->() RETURN collect(r.assigned_iter)") == [[["mine"]]]
    network.drop()
    assert everything(empty.cypher) == start


def test_parallel_and_reverse_relationships_are_one_edge_and_all_marked(db, cypher, name):
    create_graph(cypher, name, [*BOWTIE, ("b", "a"), ("a", "b"), ("c", "c")])
    cypher(f"MATCH (a:{name} {{id: 'd'}}), (b:{name} {{id: 'e'}}) CREATE (b)-[:LIKES]->(a), (a)-[:OTHER]->(b)")
    cypher(f"MATCH (a:{name} {{id: 'a'}}) CREATE (a)-[:KNOWS]->(:Outsider)")
    assert_same(db.attach(name, name, ["KNOWS", "LIKES"], "id").run(), cg.cascade(BOWTIE))
    unmarked = cypher(f"MATCH (a:{name})-[r]->(b) WHERE NOT b:CascadeCommunity AND r.assigned_iter IS NULL "
                      "RETURN type(r), a.id, b.id ORDER BY a.id")  # fmt: skip
    assert unmarked == [["KNOWS", "a", None], ["KNOWS", "c", "c"], ["OTHER", "d", "e"]]
    db.drop(name)


def test_several_labels_each_with_its_own_id(empty):
    empty.cypher("CREATE CONSTRAINT film FOR (f:Film) REQUIRE f.code IS UNIQUE")
    empty.cypher(
        """CREATE (a:Actor {n: 1, name: 'Ada'}), (b:Actor {n: 2}), (f:Film {code: 1}),
        (both:Actor:Film {n: 3, code: 9}),
        (a)-[:IN]->(f), (b)-[:IN]->(f), (a)-[:IN]->(b), (both)-[:IN]->(a), (both)-[:IN]->(b), (both)-[:IN]->(f)"""
    )
    network = empty.db.attach("films", ["Film", "Actor"], "IN", "Actor.n")
    assert network.info()["id_properties"] == ["n", "code"]
    result = network.run()
    assert node_sets(result) == [["Actor:1", "Actor:2", "Actor:3", "Film:1"]]
    assert result.memberships["name"][0] == "Ada"


def test_two_networks_over_the_same_relationships_keep_apart(db, cypher, name):
    create_graph(cypher, name, BOWTIE, type=name)
    first, second = (db.attach(f"{name}-{n}", name, name, "id") for n in (1, 2))
    first.run()
    first.rewind(0)
    assert second.run().edge_property == "assigned_iter_lca"
    first.run()
    second.drop()
    assert_same(first.result(), cg.cascade(BOWTIE))


def test_with_no_id_property_nodes_go_by_element_id(db, cypher, name, caplog):
    create_graph(cypher, name, BOWTIE, type=name)
    result = db.attach(name, name, name).run()
    names = dict(cypher(f"MATCH (n:{name}) RETURN elementId(n), n.id"))
    assert sorted(sorted(names[node] for node in nodes) for nodes in node_sets(result)) == [list("abc"), list("cde")]
    assert "--id-property" in caplog.text
    stored = cypher("MATCH (n) WHERE $n IN [n.network, n.name] RETURN properties(n)", n=name)
    assert not any(handle in str(stored) for handle in names)


@pytest.mark.parametrize(
    ("change", "message"), [("REMOVE n.id", "have no 'id'"), ("SET n.id = 'b'", "have the id 'b'")]
)
def test_ids_that_name_no_node_or_two_are_refused_but_drop_works(db, cypher, name, change, message):
    create_graph(cypher, name, BOWTIE, type=name)
    network = db.attach(name, name, name, "id")
    network.run()
    cypher(f"MATCH (n:{name} {{id: 'a'}}) {change}")
    with pytest.raises(cg.ConflictError, match=message):
        network.update()
    network.drop()
    assert cypher(f"MATCH ()-[r:{name}]->() RETURN DISTINCT keys(r)") == [[[]]]


@pytest.mark.parametrize("command", ["update", "drop"])
def test_a_node_that_loses_its_label_loses_our_marks(db, cypher, name, command):
    create_graph(cypher, name, list(nx.complete_graph(5).edges), type=name)
    network = db.attach(name, name, name, "id")
    before = network.run().summary
    cypher(f"MATCH (n:{name} {{id: 2}}) REMOVE n:{name} SET n:{name}Gone")
    getattr(network, command)()
    assert cypher(f"MATCH (:{name}Gone)-[r]-() RETURN DISTINCT type(r), keys(r)") == [[name, []]]
    if command == "update":
        expected = cg.cascade(nx.complete_graph([0, 1, 3, 4]), resolutions=held(before))
        assert_up_to_ids(cypher, name, expected, nodes=name, types=name)
        assert network.result().communities["community"].tolist() == [1]


@pytest.mark.parametrize("value", [1, 0, "mine"])
def test_a_value_that_the_user_brings_later_is_never_overwritten(db, cypher, name, value):
    create_graph(cypher, name, BOWTIE, type=name)
    network = db.attach(name, name, name, "id")
    network.run()
    cypher(
        f"MATCH (a:{name} {{id: 'a'}}), (b:{name} {{id: 'e'}}) CREATE (a)-[:{name} {{assigned_iter: $v}}]->(b)", v=value
    )
    with pytest.raises(cg.ConflictError, match="did not write"):
        network.update()
    assert network.run(restart=True).edge_property == "assigned_iter_lca"
    network.drop()
    assert cypher(f"MATCH ()-[r:{name}]->() WHERE keys(r) <> [] RETURN properties(r)") == [[{"assigned_iter": value}]]


def test_large_properties_stay_in_the_database(db, cypher, name):
    create_graph(cypher, name, list(clustered(1, 300).edges), type=name)
    network = db.attach(name, name, name, "id")
    network.run()

    def peak():
        tracemalloc.start()
        network.run(restart=True)
        network.update()
        network.result()
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    lean = peak()
    cypher(f"MATCH (n:{name}) SET n.text = $text, n.name = $text", text="x" * 50_000)
    assert peak() < lean + 300 * 50_000 / 20


def test_a_first_run_is_quiet_and_a_misspelling_lists_what_exists(empty):
    assert in_process(empty.environment, "list").stderr == ""
    assert "It has none" in error_line(in_process(empty.environment, "attach", "x", "--label=A", "--type=B", status=1))
    create_graph(empty.cypher, "Person", BOWTIE)
    with pytest.raises(cg.NotFoundError, match=r"no label 'person'. It has 'Person'. Did you mean 'Person'"):
        empty.db.attach("x", "person", "KNOWS")
    with pytest.raises(cg.NotFoundError, match=r"no type 'KNOW'. It has 'KNOWS'"):
        empty.db.attach("x", "Person", "KNOW")
    attached = in_process(empty.environment, "attach", "x", "--label=Person", "--type=KNOWS", "--id-property=id")
    run = in_process(empty.environment, "run", "x", "--json")
    assert (attached.stderr, run.stderr, json.loads(run.stdout)["edges"]) == ("", "", 6)


@pytest.mark.parametrize("odd", ["a b", "a`b", "`) DETACH DELETE n //", "{{types}}", "$network", "東京.x", "a\nb"])
@pytest.mark.every_server
def test_odd_names_work(db, cypher, name, odd):
    word = name + odd
    quoted = "`" + word.replace("`", "``") + "`"
    create_graph(cypher, quoted, BOWTIE, type=quoted)
    cypher(f"MATCH (n:{quoted}) SET n.{quoted} = n.id")
    network = db.attach(name, word, word, word)
    assert_same(network.run(), cg.cascade(BOWTIE))
    network.drop()
    assert cypher(f"MATCH (n:{quoted}) RETURN count(n)") == [[5]]


@pytest.mark.parametrize("odd", [r"a\u0060 b", r"\u005Cu0060", "a\0", ""])
def test_names_that_cypher_would_decode_are_refused(db, cypher, name, odd):
    create_graph(cypher, name, BOWTIE, type=name)
    for arguments in [(odd, name), (name, odd), (name, name, [odd])]:
        with pytest.raises(cg.UsageError, match="can't be a name"):
            db.attach(name, *arguments)


def test_attaching_again(db, cypher, name):
    create_graph(cypher, name, BOWTIE, type=name)
    create_graph(cypher, f"{name}b", [(1, 2)], type=name)
    db.attach(name, name, name, "id").run()
    assert db.attach(name, name, name).info()["analyses"] == ["lca"]
    with pytest.raises(cg.ConflictError, match="--replace"):
        db.attach(name, f"{name}b", name, "id")
    with pytest.raises(cg.UsageError, match="yours to change"):
        db.network(name).update(add=[("a", "e")])
    assert db.attach(name, f"{name}b", name, "id", replace=True).info()["edges"] == 1
    assert cypher(f"MATCH ()-[r:{name}]->() RETURN DISTINCT keys(r)") == [[[]]]


@pytest.mark.every_server
def test_with_no_type_every_type_between_the_nodes_counts_even_a_later_one(db, cypher, cli, name):
    def link(a, b, type):
        cypher(f"MATCH (a:{name} {{id: $a}}), (b:{name} {{id: $b}}) CREATE (a)-[:{type}]->(b)", a=a, b=b)

    create_graph(cypher, name, BOWTIE, type=f"{name}First")
    link("a", "d", "ANALYSES")
    cypher(f"MATCH (n:{name}) CREATE (n)-[:{name}First]->(:{name}Outside)")
    db.attach(f"{name} derived", name, id_property="id", edges=f"MATCH (source:{name}), (target:{name}) RETURN *").run()
    attached = json.loads(cli("attach", name, "--label", name, "--id-property", "id", "--json").stdout)
    assert (attached["edges"], attached["types"], attached["every_type"]) == (7, [], True)
    network = db.network(name)
    assert_same(network.run(), cg.cascade([*BOWTIE, ("a", "d")]))
    assert not network.show().warnings

    link("b", "e", f"{name}Later")
    assert "out of date" in network.show().warnings[0]
    network.update()
    assert (network.info()["edges"], network.show().warnings) == (8, ())
    assert cypher(f"MATCH ()-[r:{name}Later]->() RETURN r[$mark] > 0", mark=network.show().edge_property) == [[True]]
    assert db.attach(name, name).info()["analyses"] == ["lca"]
    assert db.attach(name, name, edge_where="type(r) <> 'ANALYSES'", replace=True, dry_run=True)["edges"] == 7
    with pytest.raises(cg.UsageError, match="--type"):
        db.attach(name, name, via=f"{name}Outside")
    network.drop()
    assert cypher(f"MATCH (:{name})-[r:!CASCADE_LINK]->(:{name}) RETURN DISTINCT keys(r)") == [[[]]]


@pytest.mark.parametrize("order", [1, -1])
def test_a_network_of_every_type_shares_no_marks_with_another(db, name, cypher, order):
    create_graph(cypher, name, BOWTIE, type=name)
    networks = [db.attach(name, name, id_property="id"), db.attach(f"{name}b", name, name, "id")]
    first, second = networks[::order]
    taken = first.run().summary.edge_property
    first.rewind(0)
    assert second.run().summary.edge_property != taken


def test_with_no_type_and_no_relationship_there_is_a_notice(cleared, caplog):
    cleared.cypher("CREATE (:Lone {id: 1})")
    assert cleared.db.attach("lone", "Lone", id_property="id", edge_where="r.since > 1").info()["edges"] == 0
    assert "no relationship joins two 'Lone' nodes" in caplog.text
