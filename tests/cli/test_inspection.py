import json

import pytest
from typer.testing import CliRunner

import cascade_graphdb as cg
from cascade_graphdb.cli import app


@pytest.fixture
def inspect(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def inspect(text, *flags):
        (tmp_path / "edges.csv").write_text(text, "utf-8")
        return CliRunner().invoke(app, ["inspect", "edges.csv", *flags])

    return inspect


def test_what_people_see(inspect):
    shown = inspect("Survey\nnote;source;target;weight\nx;Bo;Al;2.5\ny;Al;Bo;2.5\nz;Cy;Cy;1\n").stdout
    lines = [" ".join(line.split()) for line in shown.splitlines()]
    for line in [
        "Encoding utf-8",
        "Separator ;",
        "Header line 2",
        "Nodes 3, of which 1 with no edge",
        "Edges 1, weighted",
        "Dropped 1 loop, 1 edge given again the other way round",
        "1 note - x",
        "3 target target Al",
        "Bo Al 2.5",
    ]:
        assert line in lines
    assert "--skip-rows" in shown.split("Check:")[1]


def test_json_is_the_python_twin_and_flags_apply(inspect):
    done = inspect("a,b,c\nb,c,d\n", "--json", "--source", "2", "--target", "3")
    found = json.loads(done.stdout)
    assert found == cg.inspect("edges.csv", source=2, target=3)
    assert found["first_edges"][0] == {"source": "b", "target": "c"}


def test_hostile_text_stays_text(inspect):
    shown = inspect('source,target,"[bold]\x1b[2J"\n[red]a,"b\x1b]0;x\x9b\u202e",\x1b[1m\n').stdout
    assert shown.replace("\n", "").isprintable()
    assert "[red]a" in shown
    assert r"[bold]\x1b[2J" in shown


def test_a_wide_table_is_cut_but_shows_its_ends(inspect):
    shown = inspect(",".join(f"c{n}" for n in range(50)) + ",source,target\n" + ("x" * 99 + ",") * 50 + "a,b\n").stdout
    assert "and 30 more" in shown
    assert shown.count("target") == 3
    assert max(map(len, shown.splitlines())) <= 80


def test_a_refusal_is_an_error(inspect):
    done = inspect("source,target\na,b\nc,\n")
    assert (done.exit_code, done.stdout) == (1, "")
    assert "line 3" in done.stderr
