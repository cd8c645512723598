"""No property of the user's goes in silence."""

import json

import pytest

from tests.data import BOWTIE
from tests.database.support import write_edges

NOTES = """MATCH (c:CascadeCommunity {network: $n})<-[m:IN_COMMUNITY]-({id: 'a'})
SET c.name = 'The ring', c.seen = date('2024-05-01'), m.role = 'head' RETURN c.id"""


@pytest.mark.parametrize("flags", [["--dry-run"], []])
def test_update_names_what_it_dissolves(db, cypher, cli, name, tmp_path, flags):
    db.load(BOWTIE, name=name).run()
    [[id]] = cypher(NOTES, n=name)
    outcome = cli("update", name, "--remove", write_edges(tmp_path / "old.csv", BOWTIE[:3]), "--json", *flags)
    [changes] = json.loads(outcome.stdout)["analyses"]
    assert changes["dissolved_properties"] == {str(id): {"name": "The ring", "seen": "2024-05-01"}}
    assert changes["membership_properties"] == [{"community": id, "node": "a", "properties": {"role": "head"}}]
    assert all(word in outcome.stderr for word in (f"Community {id} ", "dissolved", "The ring", "'role'"))


def test_so_it_does_a_membership_that_ends_alone_and_nothing_of_ours(db, cypher, name):
    clique = [(a, b) for a in "abcdef" for b in "abcdef" if a < b]
    network = db.load([*clique, ("x", "y"), ("y", "z"), ("x", "z")], name=name)
    network.run("cpa", k=3)
    [[id]] = cypher(NOTES, n=name)
    changes = network.update(remove=[*clique[:5], ("x", "y")]).analyses["cpa"]
    assert (changes.changed, len(changes.dissolved), changes.dissolved_properties) == ([id], 1, {})
    assert changes.membership_properties == [{"community": id, "node": "a", "properties": {"role": "head"}}]


@pytest.mark.parametrize("command", [["rewind", "--to", 0], ["run", "--restart"]])
def test_so_do_rewind_and_restart(db, cypher, cli, name, command):
    db.load(BOWTIE, name=name).run()
    cypher(NOTES, n=name)
    assert "is removed, and your properties with it: 'name': 'The ring'" in cli(command[0], name, *command[1:]).stderr
