"""The properties that `attach` is told of: names, and misspellings."""

import shlex

import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.read.survey import SAMPLE
from tests.data import BOWTIE
from tests.database.support import create_graph

pytestmark = [pytest.mark.every_server, pytest.mark.same_name]


@pytest.fixture
def titled(cypher, name):
    """The bowtie under a label and a type of its own, with no `name`."""
    create_graph(cypher, name, BOWTIE, name)
    cypher(f"MATCH (n:{name}) SET n.title = toUpper(n.id), n.label = 'x', n.`nick name` = n.id + n.id")
    cypher(f"MATCH ()-[r:{name}]->() SET r.since = 2020")
    return name


def names_of(result):
    return dict(zip(result.memberships["node"], result.memberships["name"], strict=True))


def test_the_default_name_shows_wherever_a_node_does(db, titled, tmp_path):
    network = db.attach(titled, titled, titled, "id")
    result = network.run()
    assert names_of(result) == names_of(network.result()) == {id: id.upper() for id in "abcde"}
    network.export(tmp_path / "members.csv")
    assert ",E" in (tmp_path / "members.csv").read_text()
    found = db.query("node-communities", {"network": titled, "node": "A"})
    assert sorted(found["some_members"][0]) == ["A", "B", "C"]
    members = db.query("community-members", {"network": titled, "community": found["community"][0]})
    assert members["name"].tolist() == ["A", "B", "C"]


def test_each_label_has_its_own_name_and_it_is_kept(db, cypher, titled):
    other = f"{titled}b"
    cypher(f"MATCH (n:{titled} {{id: 'e'}}) REMOVE n:{titled} SET n:{other}")
    selection = titled, [titled, other], titled, "id"
    db.attach(*selection, name_property=f"{other}.nick name")
    assert names_of(db.attach(*selection).run()) == {"a": "A", "b": "B", "c": "C", "d": "D", "e": "ee"}
    found = db.query("node-communities", {"network": titled, "node": "ee"})
    assert sorted(found["some_members"][0]) == ["C", "D", "ee"]


def test_a_network_that_stores_no_choice_goes_by_name(db, cypher, titled):
    network = db.attach(titled, titled, titled, "id")
    cypher("MATCH (n:CascadeNetwork {name: $name}) REMOVE n.name_properties", name=titled)
    cypher(f"MATCH (n:{titled}) SET n.name = n.id + '!'")
    assert names_of(network.run())["a"] == "a!"


def test_the_query_to_try_next_gives_names(db, cli, titled):
    db.attach(titled, titled, titled)
    command = shlex.split(cli("run", titled).stdout.splitlines()[-1])
    assert cli(*command[1:], "--format", "csv").stdout.splitlines()[1] == "C,2"


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"where": "n.titel <> 'A'"}, "title"),
        ({"where": "n.id <> 'a' AND n.`nickname` IS NULL"}, "nick name"),
        ({"edge_where": "r.Since >= 2020"}, "since"),
        ({"weight_property": "sinse"}, "since"),
        ({"name_property": "titel"}, "title"),
        ({"id_property": "ID"}, "id"),
    ],
)
def test_a_misspelling_lists_the_properties(db, titled, given, meant):
    with pytest.raises(cg.NotFoundError, match=rf"They have .*'{meant}'.* Did you mean '{meant}'\?"):
        db.attach(titled, titled, titled, **given)
    assert titled not in db.list()["network"].tolist()


def test_a_rare_property_or_an_empty_selection_is_no_misspelling(db, cypher, titled):
    cypher(f"UNWIND range(1, {SAMPLE}) AS i CREATE (:{titled} {{id: i}})")
    cypher(f"CREATE (:{titled} {{id: 0, closed: true}})")
    assert db.attach(titled, titled, titled, "id", where="n.closed IS NULL").info()["nodes"] == SAMPLE + 5
    assert db.attach(titled, titled, titled, "id", where="n.title = 'n.nothing'", replace=True).info()["nodes"] == 0


def test_a_property_that_must_be_absent_may_be_so_far(db, titled, caplog):
    assert db.attach(titled, titled, titled, "id", where="n.closed is null").info()["nodes"] == 5
    assert "'closed', which none" in caplog.text
    with pytest.raises(cg.NotFoundError, match="They have"):
        db.attach(titled, titled, titled, "id", where="n.closed IS NOT NULL", replace=True)
