"""The versions that pyproject.toml claims, each in an environment of its own."""

import json
import os
import subprocess
import sys

import pytest

from cascade_graphdb.server.fetch import conda
from tests.data import LES_MISERABLES, ROOT

pytestmark = [pytest.mark.slow, pytest.mark.versions]

NEWEST_PYTHON = "3.15"  # the newest that Numba has wheels for
UV = (sys.executable, "-m", "uv", "pip")


@pytest.fixture
def call(tmp_path):
    """Run a program that sees neither this test run nor its compiled kernels, and return its output."""

    def run(*command, cwd=tmp_path, **variables):
        inherited = {key: value for key, value in os.environ.items() if not key.startswith(("PYTEST", "PYTHON"))}
        variables = inherited | variables | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
        done = subprocess.run(list(map(str, command)), cwd=cwd, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-6000:]
        return done.stdout

    return run


@pytest.fixture
def fresh(call, tmp_path):
    call(sys.executable, "-m", "venv", tmp_path / "venv")
    return tmp_path / "venv" / "bin" / "python"


def version_of(call, python, package):
    return call(python, "-c", f"from importlib.metadata import version; print(version({package!r}))").strip()


def command_line_tests(call, python):
    """These start a server and do the main job, so only the program's entry is left to try."""
    assert "Usage" in call(python.with_name("cascade-graphdb"), "--help")
    call(*UV, "install", "--python", python, "pytest", "hypothesis", "openpyxl")
    call(
        python,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "--basetemp",
        python.parent / "tmp",
        "tests/cli",
        cwd=ROOT,
    )


def test_the_lowest_version_of_every_dependency(call, fresh):
    call(*UV, "install", "--python", fresh, "--resolution", "lowest-direct", "--editable", f"{ROOT}[all,fast]")
    assert version_of(call, fresh, "neo4j") == "5.28.0"
    command_line_tests(call, fresh)


@pytest.mark.parametrize("library", ["llama-index-graph-stores-neo4j", "neomodel"])
def test_pip_installs_it_beside_a_library_and_keeps_its_driver(call, fresh, server, name, library):
    call(*UV, "install", "--python", fresh, library)
    driver = version_of(call, fresh, "neo4j")
    call(fresh, "-m", "pip", "install", "--quiet", "--no-compile", ROOT)
    call(fresh, "-m", "pip", "check")
    assert version_of(call, fresh, "neo4j") == driver
    command = fresh.with_name("cascade-graphdb"), "run", LES_MISERABLES, "--network", name, "--json"
    assert json.loads(call(*command, **server.env()))["iterations"][0]["communities"] == 19


def test_the_newest_python(call, tmp_path):
    conda.install(f"python {NEWEST_PYTHON}.* *_cp{NEWEST_PYTHON.replace('.', '')}", tmp_path / "python", "Python")
    python = tmp_path / "python" / "bin" / "python"
    call(
        *UV,
        "install",
        "--python",
        python,
        "--only-binary",
        ":all:",
        "--no-binary",
        "cascade-graphdb",
        "--editable",
        f"{ROOT}[all]",
    )
    command_line_tests(call, python)


@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize("platform", ["x86_64-pc-windows-msvc", "x86_64-apple-darwin", "aarch64-apple-darwin"])
def test_windows_and_macs_need_no_compiler(call, platform, python):
    """pip takes the newest version even if it has no wheel, so asking for wheels must change nothing."""
    command = *UV, "compile", ROOT / "pyproject.toml", "--python-platform", platform, "--python-version", python
    assert call(*command, "--no-header", "--only-binary", ":all:") == call(*command, "--no-header") != ""
