"""What managed servers and clusters do to a connection, staged with the real server behind a relay."""

import re
import threading
import time

import pytest

import cascade_graphdb as cg
from cascade_graphdb.model.statements import FOLDER
from cascade_graphdb.store.driver import batches, connection
from cascade_graphdb.store.driver.failures import OLDEST
from cascade_graphdb.store.locking import lease
from tests.data import clustered
from tests.database.relay import relay
from tests.database.support import assert_stored, connect

ROUTE = b"\xb3\x66"
MARKING = b"SET r.`assigned_iter`"
LATER_SYNTAX = {
    (5, 6): r"COLLECT \{",
    (5, 7): r"ON ERROR|REPORT STATUS",
    (5, 9): r"IS (NOT )?(::|TYPED)|[-)>]\{\d*,\d*\}",
    (5, 13): r"valueType\(|char_length\(",
    (5, 14): r"nullIf\(",
    (5, 18): r"\bINSERT\b|WHEN (IS |[<>=])",
    (5, 19): r"\bFINISH\b|\|\|",
    (5, 23): r"CALL \(",
    (5, 24): r"OPTIONAL CALL|\bOFFSET\b|(SET|REMOVE) \w+\[|:\$\(",
}


class Outage:
    """Cuts every connection for some seconds, from the first message that holds `sign`."""

    def __init__(self, sign, seconds):
        self.sign, self.seconds, self.end, self.begun = sign, seconds, None, threading.Event()

    def __call__(self, data):
        if self.end is None and self.sign in data:
            self.end = time.monotonic() + self.seconds
            self.begun.set()
        away = self.end is not None and time.monotonic() < self.end
        return b"" if away else data, away


@pytest.mark.every_server
def test_routing_never_asks_for_the_home_database_when_one_is_named(address):
    routes = []

    def note_routes(data):
        if ROUTE in data:
            routes.append(data.partition(ROUTE)[2])
        return data, False

    with relay(address, note_routes) as watched:
        uri = watched.uri.replace("bolt", "neo4j")
        with cg.connect(uri, (address.user, address.password), database="neo4j") as db:
            assert db.query("RETURN 1 AS one")["one"].tolist() == [1]
    assert routes
    assert all(b"\x82db\x85neo4j" in route for route in routes)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_database_that_does_not_exist(address, scheme):
    with pytest.raises(cg.DatabaseError, match="no such database"):
        cg.connect(address.uri.replace("bolt", scheme), (address.user, address.password), database="absent")


@pytest.mark.parametrize(("release", "refused"), [("4.4", True), ("5.1", True), ("5.2", True), ("5.3", False)])
@pytest.mark.every_server
def test_an_old_release_is_refused_by_name(address, release, refused):
    def disguise(data):
        return re.sub(rb"Neo4j/[\d.]+", lambda found: f"Neo4j/{release}.".encode().ljust(len(found[0]), b"0"), data)

    with relay(address, lambda data: (data, False), disguise) as old:
        if refused:
            with pytest.raises(cg.DatabaseError, match=rf"is {release}, and 5\.3 or later is needed"):
                connect(old)
        else:
            with connect(old) as db:
                assert len(db.query("RETURN 1")) == 1


def test_our_cypher_has_no_syntax_that_the_oldest_release_lacks():
    texts = {file.name: re.sub(r"//.*", "", file.read_text("utf-8")) for file in FOLDER.rglob("*.cypher")}
    later = [syntax for release, syntax in LATER_SYNTAX.items() if release > OLDEST]
    assert [(file, syntax) for file, text in texts.items() for syntax in later if re.search(syntax, text)] == []


@pytest.mark.slow
def test_a_job_outlasts_a_failover_and_its_own_lease(address, cypher, name, caplog):
    outage = Outage(MARKING, 30)
    assert outage.seconds > lease.LIFE_SECONDS
    with relay(address, outage) as spoilt, connect(spoilt) as db:
        db.load(clustered(1), name=name).run("lca")
    assert outage.begun.is_set()
    assert_stored(cypher, name, cg.cascade(clustered(1), "lca"))
    assert sum("does not answer" in notice for notice in caplog.messages) == 1
    assert cypher("MATCH (l:CascadeLease {network: $n}) RETURN l", n=name) == []


@pytest.mark.slow
def test_a_server_that_stays_away_is_given_up_and_the_same_command_goes_on(db, address, cypher, name, monkeypatch):
    monkeypatch.setattr(connection, "_RETRY_SECONDS", 3)
    monkeypatch.setattr(lease, "LIFE_SECONDS", 3)
    network = db.load(clustered(1), name=name)
    with relay(address, Outage(MARKING, 3600)) as spoilt, connect(spoilt) as other:  # noqa: SIM117
        with pytest.raises(cg.DatabaseError, match="lost the connection"):
            other.network(name).run("lca")
    network.run("lca")
    assert_stored(cypher, name, cg.cascade(clustered(1), "lca"))


@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_a_server_that_is_away(db, address, name, monkeypatch, ctrl_c):
    monkeypatch.setattr(batches, "BATCH_ROWS", 150)
    monkeypatch.setattr(lease, "LIFE_SECONDS", 3)
    network, outage = db.load(clustered(1), name=name), Outage(MARKING, 60)
    threading.Thread(target=lambda: outage.begun.wait(120) and ctrl_c(), daemon=True).start()
    with relay(address, outage) as spoilt, connect(spoilt) as other, pytest.raises(KeyboardInterrupt):
        other.network(name).run("lca")
    assert time.monotonic() < outage.end
    network.drop()


@pytest.mark.every_server
def test_a_pooled_connection_that_died_in_silence_gets_no_statement(address, monkeypatch):
    monkeypatch.setattr(connection, "_IDLE_SECONDS", 0)
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 1)
    seen, dead, swallowed = set(), set(), []

    def swallow(data):
        seen.add(threading.current_thread())
        if threading.current_thread() not in dead:
            return data, False
        swallowed.append(data)
        return b"", False

    with relay(address, swallow) as spoilt, connect(spoilt) as db:
        dead.update(seen)
        assert db.query("RETURN 7 AS seven")["seven"].tolist() == [7]
    assert swallowed[0] == b"\x00\x02\xb0\x0f\x00\x00"  # Bolt's RESET
    assert b"seven" not in b"".join(swallowed)
