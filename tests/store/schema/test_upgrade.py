"""The first write raises an older store, alone and exactly once."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.locking.writer import Writer, holding
from cascade_graphdb.store.schema import migrations, version
from tests.database.support import connect, everything

from .example_migration import FORMAT, add_migration, raising_nodes

EDGES = [(1, 2), (2, 3), (1, 3), (3, 4)]
STATE = "MATCH (s:CascadeSchema) RETURN s.version, s.migrating_from"
RAISED = "MATCH (n:CascadeNode {network: 'old'}) RETURN coalesce(n.raised, 0) AS times ORDER BY times"
# How release 0.1.0 looks for rivals, and the lease that it leaves while it writes.
OLD_RIVALS = """MATCH (rival:CascadeLease {network: $network})
WHERE $analysis IS NULL OR rival.analysis IS NULL OR rival.analysis = $analysis RETURN rival.expires > timestamp()"""
OLD_LEASE = "CREATE (:CascadeLease {token: 'old', holder: 'someone', network: $network, expires: timestamp() + 1500})"


@pytest.fixture
def older(cleared):
    cleared.db.load(EDGES, name="old")
    return cleared


def test_the_version_follows_from_migrations_that_are_numbered_in_order():
    numbers = [migration.number for migration in migrations.MIGRATIONS]
    assert [migrations.FIRST_FORMAT, *numbers] == list(range(1, version.VERSION + 1))


def test_reading_writes_nothing_and_the_first_write_applies_each_migration_once(older, monkeypatch):
    before, later = everything(older.cypher), []
    add_migration(monkeypatch.setattr, raising_nodes())
    add_migration(monkeypatch.setattr, lambda writer: later.append((older.cypher(STATE), older.cypher(RAISED))))
    with connect(older.address) as db:
        assert db.list()["network"].tolist() == ["old"]
        db.network("old").update(add=[(4, 5)], dry_run=True)
        assert (everything(older.cypher), older.cypher(STATE)) == (before, [[FORMAT - 1, None]])
        db.load(EDGES, name="new")
        db.drop("new")
    assert later == [([[FORMAT + 1, FORMAT]], [[1]] * 4)]
    assert older.cypher(STATE) == [[FORMAT + 1, None]]
    assert older.cypher("MATCH (n:CascadeLease|CascadeFence) RETURN n") == []


def test_a_new_store_needs_no_migration_but_a_copy_without_its_version_does(empty, monkeypatch):
    add_migration(monkeypatch.setattr, raising_nodes())
    empty.db.load(EDGES, name="old")
    assert (empty.cypher(STATE), empty.cypher(RAISED)) == ([[FORMAT, None]], [[0]] * 4)
    empty.cypher("MATCH (s:CascadeSchema) DELETE s")
    empty.db.load(EDGES, name="new")
    assert (empty.cypher(STATE), empty.cypher(RAISED)) == ([[FORMAT, None]], [[1]] * 4)


@pytest.mark.slow
def test_a_migration_keeps_every_other_writer_out(older, monkeypatch):
    def meanwhile():
        for analysis in None, "lca":
            assert older.cypher(OLD_RIVALS, network="old", analysis=analysis) == [[True]]
        with pytest.raises(cg.BusyError, match=r"^the database is being written by"):
            older.db.load(EDGES, name="third")
        with pytest.raises(cg.BusyError, match=r"^the database"), holding(older.db._connection, "fourth"):
            pass

    add_migration(monkeypatch.setattr, raising_nodes(meanwhile))
    older.db.load(EDGES, name="new")
    assert older.cypher(RAISED) == [[1]] * 4


@pytest.mark.slow
def test_a_migration_gives_way_to_a_writer_of_any_network(older, monkeypatch):
    add_migration(monkeypatch.setattr, raising_nodes())
    with holding(older.db._connection, "old", "lca"), pytest.raises(cg.BusyError, match="'lca' of network 'old'"):
        older.db.load(EDGES, name="new")
    assert (older.cypher(STATE), older.cypher(RAISED)) == ([[FORMAT - 1, None]], [[0]] * 4)


@pytest.mark.slow
def test_an_older_writer_that_slips_in_with_a_new_network_is_waited_out(older, monkeypatch):
    def slipping_in(*arguments):
        older.cypher(OLD_LEASE, network="late")
        turn_away(*arguments)

    turn_away, rivals = Writer.turn_away_latecomers, []
    monkeypatch.setattr(Writer, "turn_away_latecomers", slipping_in)
    add_migration(monkeypatch.setattr, lambda _: rivals.append(older.cypher(OLD_RIVALS, network="late", analysis=None)))
    older.db.load(EDGES, name="new")
    assert rivals == [[]]


@pytest.mark.slow
def test_a_killed_migration_is_finished_by_the_next_write(older, monkeypatch):
    command = [sys.executable, "-m", "tests.store.schema.example_migration"]
    killed = subprocess.run(command, env=older.environment, cwd=Path(__file__).parents[3], capture_output=True)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    assert (older.cypher(STATE), older.cypher(RAISED)) == ([[FORMAT, FORMAT - 1]], [[0], [0], [1], [1]])
    with pytest.raises(cg.ConflictError, match="newer"):
        older.db.drop("old")

    add_migration(monkeypatch.setattr, raising_nodes())
    assert version.check_version(older.db._connection) == FORMAT - 1
    assert older.db.network("old").info()["edges"] == 4
    older.db.load(EDGES, name="new")
    assert (older.cypher(STATE), older.cypher(RAISED)) == ([[FORMAT, None]], [[1]] * 4)
    assert older.cypher("MATCH (n:CascadeLease|CascadeFence) RETURN n") == []
