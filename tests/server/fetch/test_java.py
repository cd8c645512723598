"""Which Java runs, and its download from a mirror that serves a stand-in."""

import base64
import hashlib
import io
import json
import os
import random
import subprocess
import sys
import tarfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import psutil
import pytest

from cascade_graphdb import progress
from cascade_graphdb.errors import ServerError
from cascade_graphdb.server.fetch import channel, conda, java

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for Java is a shell script")

RECORD = {"name": "openjdk", "version": "21.0.1", "build": "0", "build_number": 0, "depends": [], "subdir": "noarch"}


def stand_in(version):
    return f"#!/bin/sh\necho 'openjdk version \"{version}.0.1\"' >&2\n".encode()


def package(seed):
    files = {"lib/jvm/bin/java": stand_in(21), "lib/jvm/modules": random.Random(seed).randbytes(200_000)}
    files |= {"info/index.json": json.dumps(RECORD).encode(), "info/files": "\n".join(files).encode()}
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:bz2") as archive:
        for path, data in files.items():
            entry = tarfile.TarInfo(path)
            entry.size, entry.mode = len(data), 0o755
            archive.addfile(entry, io.BytesIO(data))
    return packed.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server
        if self.headers["Authorization"] != "Basic " + base64.b64encode(b"ann:s@cret").decode():
            return self.send_error(401)
        if self.path.endswith("/repodata.json"):
            body = json.dumps({"packages": mirror.index if "/noarch/" in self.path else {}}).encode()
        elif self.path.endswith(".tar.bz2"):
            body = mirror.package
            mirror.downloads.append(self.path)
        else:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if mirror.stalls and body is mirror.package:
            self.wfile.write(body[:100_000])
            mirror.stalled.set()
            self.rfile.read()
        else:
            self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def bare_machine(tmp_path, monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith(("CONDA", "JAVA_HOME", channel.MIRROR_VARIABLE)):
            monkeypatch.delenv(name)
    for name in ("HOME", "PATH", "CASCADE_GRAPHDB_CACHE"):
        monkeypatch.setenv(name, str(tmp_path))


@pytest.fixture
def mirror(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.package, server.downloads, server.stalls, server.stalled = package(1), [], False, threading.Event()
        checked = {"size": len(server.package), "sha256": hashlib.sha256(server.package).hexdigest()}
        server.index = {"openjdk-21.0.1-0.tar.bz2": RECORD | checked}
        server.url = f"http://ann:s%40cret@127.0.0.1:{server.server_port}/conda-forge"
        monkeypatch.setenv(channel.MIRROR_VARIABLE, server.url)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def assert_whole(program):
    assert (program.parents[1] / "modules").read_bytes() == random.Random(1).randbytes(200_000)


def test_java_home_comes_first_then_the_path_then_the_download(mirror, tmp_path, monkeypatch):
    in_home, on_path = tmp_path / "bin" / "java", tmp_path / "java"
    in_home.parent.mkdir()
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    for program in (in_home, on_path):
        program.touch(0o755)
        program.write_bytes(stand_in(21))
    assert java.find_java() == in_home
    in_home.write_bytes(stand_in(17))
    assert (java.find_java(), mirror.downloads) == (on_path, [])
    on_path.write_bytes(stand_in(25))
    assert_whole(java.find_java())


def test_two_starts_download_once_with_progress_and_damage_is_mended(mirror, monkeypatch):
    gains = []
    monkeypatch.setattr(progress, "task", lambda *described: nullcontext(gains.append))
    with ThreadPoolExecutor() as pool:
        [program] = set(pool.map(lambda _: java.find_java(), range(2)))
    assert (len(mirror.downloads), sum(gains)) == (1, len(mirror.package))
    program.unlink()
    assert java.find_java().read_bytes() == stand_in(21)


@pytest.mark.slow
def test_a_start_killed_midway_leaves_no_process_and_is_mended(mirror):
    mirror.stalls = True
    with subprocess.Popen([sys.executable, "-c", f"import {java.__name__} as java; java.find_java()"]) as start:
        assert mirror.stalled.wait(120)
        [installer] = psutil.Process(start.pid).children()
        start.kill()
    psutil.wait_procs([installer], timeout=5)
    assert not installer.is_running() or installer.status() == psutil.STATUS_ZOMBIE
    mirror.stalls = False
    assert_whole(java.find_java())


@pytest.mark.slow
def test_a_mirror_that_falls_silent(mirror, monkeypatch):
    mirror.stalls = True
    monkeypatch.setattr(conda, "SILENCE_SECONDS", 0.5)
    with pytest.raises(ServerError, match="stopped answering"):
        java.find_java()


@pytest.mark.slow
def test_a_package_with_another_checksum_is_never_used(mirror):
    right, mirror.package = mirror.package, package(2)
    with pytest.raises(ServerError, match=r"(?i)(hash|checksum).*JAVA_HOME"):
        java.find_java()
    mirror.package = right
    assert_whole(java.find_java())


def test_a_refusal_names_the_ways_on_and_no_secret(mirror, monkeypatch):
    monkeypatch.setenv(channel.MIRROR_VARIABLE, mirror.url.replace("cret", "hush").replace("/conda", "/t/hush/conda"))
    with pytest.raises(ServerError, match=rf"401.*{channel.MIRROR_VARIABLE}.*JAVA_HOME") as error:
        java.find_java()
    assert "hush" not in str(error.value)


def test_condas_proxy_is_used(mirror, tmp_path):
    (tmp_path / ".condarc").write_text(f"proxy_servers: {{http: 'http://127.0.0.1:{mirror.server_port}'}}")
    assert_whole(java.find_java())
    assert mirror.downloads[0].startswith("http://")  # only a proxy is sent the whole address


@pytest.mark.parametrize(
    ("settings", "location"),
    [
        ("channels: [another]", "conda-forge"),
        ("channel_alias: https://a.test/", "https://a.test/conda-forge"),
        (
            "channel_alias: https://a.test\ncustom_channels: {conda-forge: 'https://b.test'}",
            "https://b.test/conda-forge",
        ),
        ("mirrored_channels: {conda-forge: ['https://ann:pw@c.test/forge']}", "https://c.test/forge"),
    ],
)
def test_condas_mirror_unless_ours_is_set(tmp_path, monkeypatch, settings, location):
    (tmp_path / ".condarc").write_text(settings)
    assert channel.choose_channel().location == location
    monkeypatch.setenv(channel.MIRROR_VARIABLE, "https://ours.test/forge/")
    assert channel.choose_channel().location == "https://ours.test/forge"


@pytest.mark.parametrize("settings", ["a: [", "text", "channel_alias: ftp://a.test"])
def test_damaged_settings_are_named(tmp_path, settings):
    (tmp_path / ".condarc").write_text(settings)
    with pytest.raises(ServerError, match="conda's settings"):
        channel.choose_channel()
