"""What needs no running Neo4j."""

import socket
import subprocess
import sys

import pytest

from cascade_graphdb.errors import ServerError, UsageError
from cascade_graphdb.server import LocalServer, process, tuning
from cascade_graphdb.server.home import Home, Launch
from cascade_graphdb.server.memory import GIB, cgroup_limits
from cascade_graphdb.server.options import Options, check_request


def test_importing_is_cheap():
    heavy = "{'neo4j', 'numpy', 'pandas', 'jgo', 'requests'}"
    code = f"import sys, cascade_graphdb.server; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_looking_at_a_new_home_creates_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("CASCADE_GRAPHDB_HOME", str(tmp_path / "new"))
    server = LocalServer()
    assert (server.status().running, server.stop(), server.home.name) == (False, False, "new")
    with pytest.raises(ServerError, match="server start"):
        server.env()
    assert not server.home.exists()


def test_stop_spares_a_process_that_reuses_the_id(unstarted):
    home = Home(unstarted.home)
    home.create()
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as stranger:
        home.record(Launch("token", str(home.path), 1, "5", "1g", "1g", Options(), stranger.pid, ready=True))
        assert (unstarted.status().running, unstarted.stop()) == (False, False)
        stranger.communicate(b"\n")
    assert stranger.returncode == 0


def test_a_folder_with_someone_elses_neo4j_is_left_alone(tmp_path):
    conf = tmp_path / "conf" / "neo4j.conf"
    conf.parent.mkdir()
    conf.write_text("theirs")
    with pytest.raises(ServerError, match="did not create"):
        LocalServer(tmp_path).start()
    assert conf.read_text() == "theirs"


def test_a_home_that_is_a_file(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ServerError, match="CASCADE_GRAPHDB_HOME"):
        LocalServer(tmp_path / "file").start()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"line": "4"}, "5 or 2026"),
        ({"heap": "2048"}, "--heap"),
        ({"heap": "1m"}, "128m or more"),
        ({"page_cache": "lots"}, "--page-cache"),
        ({"settings": {"a b": "1"}}, "not the name"),
        ({"settings": {"db.transaction.timeout": "1m\nother=1"}}, "line break"),
        ({"settings": {"server.memory.heap.max_size": "1g"}}, "Use --heap"),
        ({"settings": {"server.bolt.listen_address": "127.0.0.1:1"}}, "stays private"),
        ({"settings": {"server.http.enabled": "true"}}, "stays private"),
    ],
)
def test_bad_options_are_refused_before_any_write(unstarted, options, message):
    with pytest.raises(UsageError, match=message):
        unstarted.start(**options)
    assert not unstarted.home.exists()


def test_a_request_changes_only_what_it_names():
    before = Options("2026", "2g", "1g", {"a": "1", "b": "2"})
    request = check_request(None, "auto", None, {"a": "", "c": "3"})
    assert request.applied_to(before) == Options("2026", "auto", "1g", {"b": "2", "c": "3"})


def test_values_survive_javas_properties_format():
    assert "key=C:\\u005cdonn\\u00e9es\n" in tuning.neo4j_conf("5", 1, "1g", {"key": "C:\\données"})


@pytest.mark.parametrize(("memory", "sizes"), [(1, ("512m", "128m")), (10, ("2560m", "2g")), (512, ("8g", "8g"))])
def test_sizes_follow_memory(monkeypatch, memory, sizes):
    monkeypatch.setattr(tuning, "machine_memory", lambda: memory * GIB)
    assert (tuning.default_heap(), tuning.default_page_cache()) == sizes


def test_container_limits_of_both_versions(tmp_path):
    files = {
        "proc/self/cgroup": "4:memory:/old\n0::/outer/inner\n",
        "sys/fs/cgroup/memory/old/memory.limit_in_bytes": "300\n",
        "sys/fs/cgroup/outer/inner/memory.max": "max\n",
        "sys/fs/cgroup/outer/memory.max": "200\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(cgroup_limits(tmp_path)) == [300, 200]


def test_a_port_is_kept_only_while_it_is_free():
    with socket.create_server(("127.0.0.1", 0)) as taker:
        port = taker.getsockname()[1]
        assert process.free_port(port) != port
    assert process.free_port(port) == port
