"""What `attach` suggests for a database."""

import json
import shlex

import pytest

from tests.data import BOWTIE
from tests.database.support import everything, in_process

pytestmark = pytest.mark.every_server

FILMS = """
CREATE (a:{person} {{name: 'Ann'}}), (b:{person} {{name: 'Bo'}}), (c:{person} {{name: 'Cy'}}),
       (f:{film} {{filmId: 1, filmName: 'F'}}), (g:{film} {{filmId: 2, filmName: 'G'}}),
       (a)-[:{acts}]->(f), (b)-[:{acts}]->(f), (c)-[:{acts}]->(f), (a)-[:{acts}]->(g), (b)-[:{acts}]->(g)
"""


@pytest.mark.slow
def test_every_suggested_command_runs_and_our_own_data_is_left_out(empty):
    assert "no labelled nodes" in in_process(empty.environment, "attach").stdout
    empty.cypher(FILMS.format(person="Person", film="`Bob's film`", acts="ACTED_IN"))
    empty.cypher("MATCH (a {name: 'Ann'}), (b {name: 'Bo'}) CREATE (a)-[:LINK {amount: 2.5}]->(b)")
    empty.db.load(BOWTIE, "bowtie").run()
    start = everything(empty.cypher)
    advice = json.loads(in_process(empty.environment, "attach", "--json").stdout)
    printed = in_process(empty.environment, "attach", "mine", "--database", "neo4j").stdout
    assert everything(empty.cypher) == start
    assert (advice["labels"], advice["types"]) == ({"Person": 3, "Bob's film": 2}, {"ACTED_IN": 5, "LINK": 1})
    commands = [shlex.split(line)[1:] for line in printed.splitlines() if line.startswith("  ")]
    assert [" ".join(command) for command in commands] == [
        f"attach mine --label {flags} --database neo4j"
        for flags in [
            "Person --type ACTED_IN --via Bob's film --id-property name",
            "Bob's film --type ACTED_IN --via Person --id-property filmId --name-property filmName",
            "Person --type LINK --id-property name --weight-property amount",
        ]
    ]
    attached = [
        in_process(empty.environment, *shlex.split(each["command"])[1:], "--json") for each in advice["suggestions"]
    ]
    assert [json.loads(each.stdout)["edges"] for each in attached] == [3, 1, 1]
    again = empty.db.advise("mine")
    assert (again.labels, again.types) == (advice["labels"], advice["types"])
    assert empty.db.attach(**again.suggestions[0].arguments).info()["edges"] == 3


def test_a_selection_with_no_edge_is_told_what_its_nodes_share(db, cypher, cli, name):
    cypher(FILMS.format(person=name, film=f"{name}Film", acts=name))
    said = cli("attach", name, "--label", name, "--type", name, "--id-property", "name").stderr
    assert f"{name} and {name} are not linked by {name}, but share {name}Film: try `--via {name}Film`." in said
    db.drop(name)
