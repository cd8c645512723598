"""The manual's examples run, on a real Neo4j.

Blocks marked `sh`, `python` and `cypher` run in order, page by page. `console` is for what needs other files,
another server or a long time.
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess

import pytest
from typer.testing import CliRunner

from cascade_graphdb.cli import app
from tests.data import LES_MISERABLES, ROOT
from tests.manual.test_pages import PAGES


def blocks(page):
    return re.findall(r"^```(sh|python|cypher)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.fixture
def clone(empty, tmp_path, monkeypatch):
    """Stand in a folder that has the examples, with an empty database in the environment."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for name, value in empty.environment.items():
        monkeypatch.setenv(name, value)
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(empty, clone, page):
    empty.db.load(LES_MISERABLES).run()
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
        elif language == "cypher":
            for statement in filter(str.strip, text.split(";\n")):
                assert empty.cypher(statement) or "RETURN" not in statement
        else:
            for words in (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines()):
                if words[:1] == ["cascade-graphdb"]:
                    outcome = CliRunner().invoke(app, words[1:])
                    assert outcome.exit_code == 0, outcome.output
                else:
                    assert words[:1] in ([], ["make"], ["source"])


def test_the_tutorial(empty, clone, capsys):
    runpy.run_path("examples/tutorial.py")
    assert re.search(r"born: \[\d+\] changed: .* dissolved: \[\]", capsys.readouterr().out)
    assert (clone / "tutorial.html").stat().st_size > 10_000
    assert empty.db.list().empty


@pytest.mark.slow
def test_make_demo_in_a_clean_clone(tmp_path):
    subprocess.run(["git", "clone", "--quiet", ROOT, tmp_path / "clone"], check=True)
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "VENV"))}
    options = {"cwd": tmp_path / "clone", "env": {**environment, "CASCADE_GRAPHDB_HOME": str(tmp_path / "home")}}
    try:
        done = subprocess.run(["make", "demo"], capture_output=True, text=True, **options)
    finally:
        subprocess.run([".venv/bin/cascade-graphdb", "server", "stop"], **options)
    assert done.returncode == 0, done.stderr
    assert all(word in done.stdout for word in ("complete", "Enjolras", "MATCH", "sales-"))
