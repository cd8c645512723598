"""The manual and `--help` keep up with the commands."""

import os
import re
import subprocess
import sys

import pytest
import typer
from typer.testing import CliRunner

from cascade_graphdb.cli import app
from cascade_graphdb.formats.catalogue import FORMATS
from cascade_graphdb.store.queries.recipes import recipes
from tests.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


def walk(command, path=()):
    yield " ".join(path), command
    for name, child in getattr(command, "commands", {}).items():
        yield from walk(child, (*path, name))


COMMANDS = dict(walk(typer.main.get_command(app)))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_an_example_and_its_flags_are_documented(name):
    shown = CliRunner().invoke(app, [*name.split(), "--help"])
    assert re.search(rf"Examples?:\n.*cascade-graphdb {name}", shown.stdout)
    assert not name or f"\n## {name.split()[0]}\n" in (ROOT / "docs" / "commands.md").read_text("utf-8")
    flags = [flag for parameter in COMMANDS[name].params for flag in parameter.opts if flag.startswith("--")]
    assert [flag for flag in flags if not re.search(rf"{flag}(?![\w-])", MANUAL)] == []


def test_every_format_is_documented_and_in_the_help():
    names, shown = [format.names[0] for format in FORMATS if format.module], CliRunner().invoke(app, ["load", "--help"])
    assert [name for name in names if f"`{name}`" not in MANUAL or name not in shown.stdout] == []


def test_the_cookbook_and_every_page_are_listed():
    assert [name for name in recipes() if f"`{name}`" not in MANUAL] == []
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text("utf-8")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    ("typed", "offered"), [("re", ["rewind", "report"]), ("run --det", ["--detector"]), ("query shad", ["shadowed-by"])]
)
def test_shell_completion(typed, offered):
    words = {"COMP_WORDS": f"cascade-graphdb {typed}", "COMP_CWORD": str(len(typed.split()))}
    environment = {**os.environ, **words, "_CASCADE_GRAPHDB_COMPLETE": "complete_bash"}
    done = subprocess.run([sys.executable, "-m", "cascade_graphdb"], env=environment, capture_output=True, text=True)
    assert done.stdout.split() == offered


def test_help_imports_nothing_heavy():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "cascade_graphdb", "--help"], capture_output=True)
    imported = set(re.findall(r"\| +(\w+)$", done.stderr.decode(), re.MULTILINE))
    assert "typer" in imported
    assert imported.isdisjoint({"numpy", "pandas", "neo4j", "numba", "networkx", "matplotlib"})
