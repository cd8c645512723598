import base64
import hashlib
import os
import random
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from cascade_graphdb.errors import ServerError
from cascade_graphdb.server.fetch import download
from cascade_graphdb.server.fetch.release import LINES, Jar, Release, release_of
from cascade_graphdb.server.fetch.repository import MIRROR_VARIABLE, choose_repository

FILES = {f"org/x/{name}/1/{name}-1.jar": random.Random(name).randbytes(300_000) for name in "abc"}
JARS = tuple(Jar(path, hashlib.sha256(data).hexdigest(), len(data)) for path, data in FILES.items())
RELEASE = Release("1", "Main", JARS)
COMPLETE = {jar.name: FILES[jar.path] for jar in JARS}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) if mirror.ranges else 0
        mirror.requests.append(start)
        if mirror.login and self.headers["Authorization"] != "Basic " + base64.b64encode(mirror.login).decode():
            return self.send_error(401)
        body = mirror.files[self.path.partition("/maven/")[2]][start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: mirror.cut_after])

    def log_message(self, *arguments):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.requests, server.ranges, server.login, server.cut_after = dict(FILES), [], True, None, None
        server.url = f"http://127.0.0.1:{server.server_port}/maven/"
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        for name in ("HOME", "USERPROFILE", "CASCADE_GRAPHDB_CACHE"):
            monkeypatch.setenv(name, str(tmp_path))
        monkeypatch.setenv(MIRROR_VARIABLE, server.url)
        monkeypatch.setattr(download, "RETRY_SECONDS", 0)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def cached():
    return {path.name: path.read_bytes() for path in download.cache_folder().glob("neo4j-1/*.jar")}


def write(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def test_nothing_is_fetched_twice_unless_it_is_damaged(mirror):
    folder = download.fetch(RELEASE)
    download.fetch(RELEASE)
    assert (cached(), len(mirror.requests)) == (COMPLETE, 3)
    (folder / JARS[0].name).write_bytes(bytes(JARS[0].size))
    download.fetch(RELEASE)
    assert (cached(), len(mirror.requests)) == (COMPLETE, 4)


@pytest.mark.parametrize("size", [0, 300_000, 900_000])
def test_a_corrupt_jar_is_never_kept(mirror, size):
    mirror.files[JARS[0].path] = bytes(size)
    with pytest.raises(ServerError, match=r"a-1\.jar .* wrong checksum"):
        download.fetch(RELEASE)
    assert JARS[0].name not in cached()


def test_connections_that_keep_breaking_add_up(mirror):
    mirror.cut_after = 70_000
    download.fetch(RELEASE)
    assert cached() == COMPLETE
    assert mirror.requests.count(0) == 3


@pytest.mark.parametrize(
    ("left", "ranges", "requests"),
    [(FILES[JARS[0].path][:1000], True, [1000]), (b"x" * 1000, True, [1000, 0]), (b"x" * 1000, False, [0])],
    ids=["sound", "damaged", "no ranges"],
)
def test_what_a_killed_download_left(mirror, tmp_path, left, ranges, requests):
    mirror.ranges = ranges
    write(tmp_path / "neo4j-1" / "a-1.jar.part", left)
    download.fetch(RELEASE._replace(jars=JARS[:1]))
    assert (cached(), mirror.requests) == ({"a-1.jar": COMPLETE["a-1.jar"]}, requests)


def test_two_processes_share_one_download(mirror):
    imports = "from cascade_graphdb.server.fetch.download import Jar, Release, fetch"
    commands = [subprocess.Popen([sys.executable, "-c", f"{imports}; fetch({RELEASE!r})"]) for _ in range(2)]
    assert [command.wait() for command in commands] == [0, 0]
    assert (cached(), len(mirror.requests)) == (COMPLETE, 3)


def test_sound_jars_in_mavens_own_folder_are_used(mirror, tmp_path):
    write(tmp_path / ".m2" / "repository" / JARS[0].path, FILES[JARS[0].path])
    write(tmp_path / ".m2" / "repository" / JARS[1].path, bytes(JARS[1].size))
    download.fetch(RELEASE)
    assert (cached(), len(mirror.requests)) == (COMPLETE, 2)


def test_the_mirror_and_credentials_in_mavens_settings(mirror, tmp_path, monkeypatch):
    settings = f"""<settings xmlns="urn:settings"><mirrors>
        <mirror><id>other</id><mirrorOf>*,!central</mirrorOf><url>{mirror.url}other</url></mirror>
        <mirror><id>ours</id><mirrorOf>external:*</mirrorOf><url>{mirror.url}</url></mirror></mirrors>
        <servers><server><id>ours</id><username>me</username><password>${{env.WORD}}</password></server></servers>
        </settings>"""
    write(tmp_path / ".m2" / "settings.xml", settings.encode())
    monkeypatch.delenv(MIRROR_VARIABLE)
    monkeypatch.setenv("WORD", "sesame")
    mirror.login = b"me:sesame"
    assert choose_repository().url == mirror.url.rstrip("/")
    download.fetch(RELEASE)
    assert cached() == COMPLETE


def test_a_refused_password_is_not_shown(mirror, monkeypatch):
    mirror.login = b"me:sesame"
    monkeypatch.setenv(MIRROR_VARIABLE, mirror.url.replace("//", "//me:barley@"))
    with pytest.raises(ServerError, match=r"401 .*credentials") as error:
        download.fetch(RELEASE)
    assert "barley" not in str(error.value)


@pytest.mark.parametrize("silent", [False, True])
def test_with_no_network_the_error_names_the_other_ways(mirror, monkeypatch, silent):
    monkeypatch.setattr(download, "FIRST_ANSWER_SECONDS", 0.3)
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if silent:
            dead.listen()
        monkeypatch.setenv(MIRROR_VARIABLE, f"http://127.0.0.1:{dead.getsockname()[1]}")
        with pytest.raises(ServerError, match=rf"{MIRROR_VARIABLE}.*--uri or NEO4J_URI.*docker-compose"):
            download.fetch(RELEASE)


def test_a_proxy_is_used(mirror, monkeypatch):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        monkeypatch.setenv(MIRROR_VARIABLE, f"http://127.0.0.1:{dead.getsockname()[1]}/maven")
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{mirror.server_port}")
        download.fetch(RELEASE)
    assert cached() == COMPLETE


@pytest.mark.parametrize("line", LINES)
def test_the_manifests(line):
    release = release_of(line)
    names = [jar.name for jar in release.jars]
    assert release.version.startswith(f"{line}.")
    assert f"neo4j-{release.version}.jar" in names
    assert len(set(names)) == len(names)
