"""A store of format 1 is read as it is, and its first write adds the roles without harm to the user's own."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from cascade_graphdb.store.schema.version import VERSION
from tests.database.roles import assert_roles
from tests.database.support import everything, restore

ANALYSES = [("club", "cpa", "LINK"), ("club", "gce:1,lca", "LINK")]
STATE = "MATCH (s:CascadeSchema) RETURN s.version, s.migrating_from"
FIRST = "MATCH (c:CascadeCommunity {network: 'club', analysis: 'cpa', id: 1})"
OWN = f"{FIRST} SET c.caption = 'Mine' WITH c MATCH (c)<-[m:IN_COMMUNITY]-() WITH m LIMIT 1 SET m.strength = 'high'"
SEEN = f"""{FIRST}<-[m:IN_COMMUNITY]-()
RETURN c.caption, size(c.top_members), collect(m.strength), count(m.primary) = count(*)"""
KILLED = """
import os, signal, cascade_graphdb as cg
from cascade_graphdb.store.write.apply import AnalysisWriter
AnalysisWriter.describe_memberships = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
cg.connect().load([(1, 2)], name="other")
"""


@pytest.fixture
def empty(cleared):
    """A restored store brings our constraints in any case."""
    return cleared


def assert_only_added(before, after):
    """Require every node and relationship from before, with every property that it had."""
    for old, new in zip(before, after, strict=True):
        now = {row[0]: row for row in new}
        assert all(row[1] == now[row[0]][1] and row[2].items() <= now[row[0]][2].items() for row in old)


def test_the_first_write_stores_what_readers_worked_out(empty):
    restore(empty.cypher, 1)
    before, read = everything(empty.cypher), empty.db.network("club").result("cpa")
    assert everything(empty.cypher) == before
    empty.db.load([(1, 2)], name="other")
    assert empty.cypher(STATE) == [[VERSION, None]]
    assert_only_added(before, everything(empty.cypher))
    for analysis in ANALYSES:
        assert_roles(empty.cypher, *analysis)
    assert empty.cypher(f"{FIRST} RETURN c.caption") == [[read.communities["caption"][0]]]
    assert empty.cypher("MATCH ()-[m:IN_COMMUNITY]->() WHERE m.strength IS NULL OR m.primary IS NULL RETURN m") == []


@pytest.mark.parametrize("killed", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_users_own_properties_of_our_names_stay_until_they_remove_them(empty, caplog, killed):
    restore(empty.cypher, 1)
    empty.cypher(OWN)
    before, club = everything(empty.cypher), empty.db.network("club")
    if killed:
        run = subprocess.run(
            [sys.executable, "-c", KILLED], env=empty.environment, cwd=Path(__file__).parents[3], capture_output=True
        )
        assert (run.returncode, empty.cypher(STATE)) == (-signal.SIGKILL, [[2, 1]]), run.stderr
        assert len(club.result("cpa").memberships)
    empty.db.load([(1, 2)], name="other")
    assert killed or "you have your own `caption`" in caplog.text
    assert_only_added(before, everything(empty.cypher))
    club.run(analysis="cpa")
    members = [node for [node] in empty.cypher(f"{FIRST}<-[:IN_COMMUNITY]-(n) RETURN n.id")]
    club.update(add=[(99, node) for node in members], analysis="cpa")
    assert empty.cypher(f"{FIRST}<-[:IN_COMMUNITY]-(n {{id: 99}}) RETURN n.id") == [[99]]
    assert empty.cypher(SEEN) == [["Mine", 5, ["high"], True]]

    empty.cypher(f"{FIRST}<-[m:IN_COMMUNITY]-() REMOVE c.caption, m.strength")
    club.update()
    assert_roles(empty.cypher, *ANALYSES[0])
    assert empty.cypher(f"{FIRST} RETURN c.cascade_user_properties") == [[None]]


def test_a_network_that_cannot_be_read_can_still_be_dropped(empty, caplog):
    restore(empty.cypher, 1)
    [[label, key]] = empty.cypher("MATCH (n:CascadeNetwork {name: 'people'}) RETURN n.labels[0], n.id_properties[0]")
    empty.cypher(f"MATCH (n:{label}) WITH n LIMIT 1 REMOVE n.{key}")
    empty.db.drop("people")
    assert "gets its newer properties at its next `update`" in caplog.text
    assert empty.cypher(STATE) == [[VERSION, None]]
