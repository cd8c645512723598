"""Real servers. One is shared by most tests, since a start takes seconds."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time

import neo4j
import psutil
import pytest

from cascade_graphdb.errors import ServerError
from cascade_graphdb.server import LocalServer
from cascade_graphdb.server.fetch.release import release_of

STARTER = """
import sys
from cascade_graphdb.server import LocalServer
server = LocalServer(sys.argv[1])
address = server.start(line="5", heap="512m", page_cache="64m", settings={"db.transaction.timeout": "7m"})
print(address.uri, server.status().pid)
"""


def starter(server):
    command = [sys.executable, "-c", STARTER, str(server.home)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8")


def query(address, text, password=None):
    with neo4j.GraphDatabase.driver(address.uri, auth=(address.user, password or address.password)) as driver:
        return [tuple(record) for record in driver.execute_query(text).records]


def jvms(server):
    wanted = f"--home-dir={server.home}"
    return [each.pid for each in psutil.process_iter(["cmdline"]) if wanted in (each.info["cmdline"] or [])]


def wait_for(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def assert_private(server):
    address = server.start()
    sockets = psutil.Process(server.status().pid).net_connections("inet")
    assert [f"bolt://{each.laddr.ip}:{each.laddr.port}" for each in sockets if not each.raddr] == [address.uri]
    assert {end.ip for each in sockets for end in (each.laddr, each.raddr) if end} == {"127.0.0.1"}
    settings = dict(query(address, "SHOW SETTINGS YIELD name, value"))
    assert settings["dbms.usage_report.enabled"] == settings["server.bolt.telemetry.enabled"] == "false"
    with pytest.raises(neo4j.exceptions.AuthError):
        query(address, "RETURN 1", password="neo4j")
    return settings


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    """A server that two commands started at once, and what they printed."""
    server = LocalServer(tmp_path_factory.mktemp("server") / "mes données 日本")
    try:
        # `communicate` returns only if the server holds none of its starter's pipes.
        yield server, [command.communicate(timeout=900) for command in [starter(server), starter(server)]]
    finally:
        server.stop()


@pytest.fixture
def server(raced):
    return raced[0]


@pytest.mark.slow
def test_two_starts_at_once_get_one_server(raced):
    server, outputs = raced
    assert outputs[0][0] == outputs[1][0] != "", outputs
    assert sum("Starting the local Neo4j" in errors for _, errors in outputs) == 1
    assert jvms(server) == [server.status().pid]


@pytest.mark.slow
def test_it_listens_on_loopback_alone_and_refuses_the_stock_password(server):
    assert assert_private(server)["db.transaction.timeout"] == "7m"


@pytest.mark.slow
def test_status_and_env_describe_it(server):
    address, status = server.start(), server.status()
    assert (status.running, status.uri, status.heap, status.page_cache) == (True, address.uri, "512m", "64m")
    assert query(address, "CALL dbms.components() YIELD versions RETURN versions[0]") == [(status.version,)]
    assert server.env() == {"NEO4J_URI": address.uri, "NEO4J_USERNAME": "neo4j", "NEO4J_PASSWORD": address.password}


@pytest.mark.slow
def test_the_password_is_in_one_file_and_nowhere_else(server):
    address = server.start()
    jvm = psutil.Process(server.status().pid)
    assert address.password not in f"{address} {jvm.cmdline()} {jvm.environ()}"
    files = [path for path in server.home.rglob("*") if path.is_file() and "lock" not in path.name]
    assert [path.name for path in files if address.password.encode() in path.read_bytes()] == ["password"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="modes and sessions are POSIX")
def test_only_the_owner_can_read_it_and_no_terminal_holds_it(server):
    modes = {name: (server.home / name).stat().st_mode & 0o777 for name in (".", "data", "password")}
    assert modes == {".": 0o700, "data": 0o700, "password": 0o600}
    assert os.getsid(server.status().pid) == server.status().pid


@pytest.mark.slow
@pytest.mark.parametrize("change", [{"heap": "1g"}, {"page_cache": "1g"}, {"settings": {"db.transaction.timeout": ""}}])
def test_other_options_need_a_stop_first(server, change):
    with pytest.raises(ServerError, match="Stop it first"):
        server.start(**change)
    assert server.start(heap="0.5 GB") == server.start()


@pytest.mark.slow
def test_a_copy_of_the_home_does_not_own_the_server(server, tmp_path):
    shutil.copy(server.home / "launch.json", tmp_path)
    assert LocalServer(tmp_path).stop() is False
    assert server.status().running


@pytest.mark.slow
def test_a_changed_password_is_reported(server):
    file, password = server.home / "password", server.start().password
    file.write_text("something else")
    try:
        with pytest.raises(ServerError, match="refuses the password"):
            server.start()
    finally:
        file.write_text(password)


@pytest.mark.slow
def test_it_survives_a_killed_server_then_a_killed_starter(server):
    address = server.start()
    query(address, "CREATE (:Kept {n: 1})")
    killed = psutil.Process(server.status().pid)
    killed.kill()
    with contextlib.suppress(psutil.TimeoutExpired):
        killed.wait(5)
    assert not server.status().running

    with starter(server) as command:
        wait_for(lambda: jvms(server) or command.poll() is not None)
        command.kill()
    record = server.home / "launch.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"pid": None}))  # the worst moment to die
    orphans = jvms(server)

    assert server.start() == address
    assert [server.status().pid] == orphans
    assert query(address, "MATCH (k:Kept) RETURN k.n") == [(1,)]


@pytest.mark.slow
def test_a_home_stays_on_its_line_running_or_stopped(server):
    with pytest.raises(ServerError, match="stays on that line"):
        server.start(line="2026")
    assert (server.stop(), server.stop(), jvms(server)) == (True, False, [])
    with pytest.raises(ServerError, match="stays on that line"):
        server.start(line="2026")
    status = server.status()
    assert (status.running, status.pid, status.uri, status.heap) == (False, None, None, "512m")


@pytest.mark.slow
@pytest.mark.parametrize("key", ["no.such.setting", "db.transaction.timeout"])
def test_a_setting_that_neo4j_refuses_is_named_and_forgotten(unstarted, key):
    with pytest.raises(ServerError, match=f"did not start: .*{key}") as error:
        unstarted.start(settings={key: "soon"})
    assert "\n" not in str(error.value)
    assert json.loads((unstarted.home / "options.json").read_text())["settings"] == {}
    assert not unstarted.status().running


@pytest.mark.slow
def test_the_2026_line(unstarted, monkeypatch):
    monkeypatch.setenv("CASCADE_GRAPHDB_NEO4J", "2026")
    address = unstarted.start()
    monkeypatch.delenv("CASCADE_GRAPHDB_NEO4J")
    settings = assert_private(unstarted)
    assert settings["server.fleet_discovery.enabled"] == settings["dbms.fleet_manager.enabled"] == "false"
    assert (release_of("2026").version,) in query(address, "CALL dbms.components() YIELD versions RETURN versions[0]")
    query(address, "CREATE (:Kept {n: 1})")
    assert unstarted.stop()
    assert query(unstarted.start(), "MATCH (k:Kept) RETURN k.n") == [(1,)]
