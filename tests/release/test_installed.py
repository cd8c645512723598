"""The package as users get it: from a wheel and from a git URL, in a clean environment outside the checkout."""

import json
import shutil
import subprocess
import sys
import venv

import pytest

from tests.data import LES_MISERABLES, ROOT

pytestmark = pytest.mark.slow


def test_wheel_and_git_url(environment, name, tmp_path):
    def call(*command):
        done = subprocess.run(list(map(str, command)), cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    call(sys.executable, "-m", "build", "--installer", "uv", "--outdir", tmp_path / "dist", ROOT)
    venv.create(tmp_path / "clean", with_pip=True)
    programs = tmp_path / "clean" / "bin"
    shutil.copy(LES_MISERABLES, tmp_path / "novel.csv")
    # uv brings the dependencies in seconds. The test of `make demo` has pip do that.
    installs = [
        [sys.executable, "-m", "uv", "pip", "install", "--python", programs / "python", *tmp_path.glob("dist/*.whl")],
        [programs / "pip", "install", "--quiet", "--no-compile", f"git+{ROOT.as_uri()}"],
    ]
    for number, install in enumerate(installs):
        call(*install)
        printed = call(programs / "cascade-graphdb", "run", "novel.csv", "--network", f"{name}-{number}", "--json")
        assert json.loads(printed)["iterations"][0]["communities"] == 19
        call(programs / "pip", "uninstall", "--yes", "cascade-graphdb")
