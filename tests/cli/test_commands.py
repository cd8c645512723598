import json
import os
import re
import shlex
import socket
import subprocess
import sys

import pandas as pd
import pytest

import cascade_graphdb as cg
from tests.data import LES_MISERABLES
from tests.database.support import error_line, in_process


@pytest.fixture(scope="module")
def novel(db):
    db.load(LES_MISERABLES, name="novel").run()
    return "novel"


def test_run_shows_names_and_a_query_that_works(cli, name):

    lines = cli("run", LES_MISERABLES, "--network", name).stdout.splitlines()
    assert any("Courfeyrac" in line for line in lines)
    assert "Valjean" in cli(*shlex.split(lines[-1])[1:]).stdout


def test_list_and_show(cli, novel):
    assert {"network": novel, "nodes": 77, "edges": 254, "analysis": "lca", "status": "complete"}.items() <= next(
        row for row in json.loads(cli("list", "--json").stdout) if row["network"] == novel
    ).items()
    shown = json.loads(cli("show", novel, "--json").stdout)
    assert shown == json.loads(cli("run", novel, "--json").stdout)
    assert (shown["edge_property"], shown["iterations"][0]["communities"]) == ("assigned_iter", 19)
    assert "13.0%" in cli("show", novel).stdout
    assert novel in cli("list").stdout


def test_load_alone(cli, name):
    printed = json.loads(cli("load", "-", "--network", name, "--json", input="1 2\n2 1\n2 2\n2 3\n").stdout)
    assert (printed["nodes"], printed["edges"], printed["read"]["loops"], printed["analyses"]) == (3, 2, 1, [])
    assert "`run` makes one" in error_line(cli("show", name, status=1))


@pytest.mark.parametrize("table", ["memberships", "communities", "edges", "iterations"])
def test_export(cli, novel, tmp_path, table):
    cli("export", novel, "-o", tmp_path / "out.csv", "--table", table)
    expected = getattr(cg.cascade(LES_MISERABLES), table)
    written = pd.read_csv(tmp_path / "out.csv", converters={"top_members": json.loads})
    pd.testing.assert_frame_equal(written.astype(expected.dtypes), expected)


@pytest.mark.every_server
def test_query_keeps_values_exact_and_text_plain(cli):
    text = "UNWIND [9007199254740993, null] AS n RETURN n, $t AS t, [date('2020-01-02'), duration('P1D')] AS d"
    printed = json.loads(cli("query", "--cypher", text, "--param", "t=[red]\x1b[2J", "--json").stdout)
    assert printed == [{"n": n, "t": "[red]\x1b[2J", "d": ["2020-01-02", "P1D"]} for n in (9007199254740993, None)]
    assert r"[red]\x1b[2J" in cli("query", "--cypher", text, "--param", "t=[red]\x1b[2J").stdout


@pytest.mark.parametrize(
    "text",
    [
        "CREATE (:Intruder)",
        "MATCH (n:CascadeNode {network: 'novel'}) SET n:Intruder",
        "CALL { CREATE (:Intruder) } IN TRANSACTIONS",
        "CREATE INDEX intruder FOR (n:Intruder) ON (n.x)",
        "CREATE USER intruder SET PASSWORD 'long-enough'",
        "CALL db.createLabel('Intruder')",
    ],
)
def test_query_cannot_write(cli, cypher, novel, text):
    error_line(cli("query", "--cypher", text, status=1))
    assert cypher("MATCH (n:Intruder) RETURN count(n)") == [[0]]
    assert cypher("SHOW INDEXES YIELD name WHERE name = 'intruder'") == []
    assert cypher("SHOW USERS YIELD user") == [["neo4j"]]


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "no such file|does not exist"), ("", "empty"), ("a,b\nb,c\nc,a\nx,\n", "line 4"), ("\0\1\2" * 9, "binary")],
)
def test_a_bad_file_gets_one_line_before_any_server_starts(tmp_path, content, message):

    if content is not None:
        (tmp_path / "edges.csv").write_text(content)
    environment = {**os.environ, "CASCADE_GRAPHDB_HOME": str(tmp_path / "home")}
    assert re.search(message, error_line(in_process(environment, "run", "edges.csv", status=1, cwd=tmp_path)))
    assert not (tmp_path / "home").exists()


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
@pytest.mark.parametrize("listening", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_wrong_address_is_never_a_fall_back(environment, tmp_path, scheme, listening):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        environment = {**environment, "CASCADE_GRAPHDB_HOME": str(tmp_path / "home")}
        done = in_process(environment, "list", "--uri", f"{scheme}://me:hunter22@{address}", status=1, timeout=60)
    assert f"can't reach Neo4j at {scheme}://{address}" in error_line(done)
    assert len(done.stderr.splitlines()) == 1
    assert "hunter22" not in done.stderr
    assert not (tmp_path / "home").exists()


def test_a_wrong_password(cli, address):
    line = error_line(cli("list", status=1, NEO4J_PASSWORD="not-the-one"))
    assert "refused the user or password" in line
    assert "not-the-one" not in line
    cli("list", "--ask-password", input=address.password + "\n", NEO4J_PASSWORD="not-the-one")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["show", "nowhere"], 1, "there is no network 'nowhere'"),
        (["run", "nowhere"], 1, "not a file, and there is no network"),
        (["show", "novel", "--analysis", "gce"], 1, "It has 'lca'"),
        (["run", "novel", "--threshold", "7"], 2, "--threshold must be"),
        (["export", "novel", "-o", "x.csv", "--table", "nodes"], 2, "--table"),
        (["list", "--uri", "http://localhost:7474"], 2, "bolt://"),
        (["list", "--database", "absent"], 1, "--database"),
        (["query", "--cypher", "MATCH"], 1, "Invalid input"),
        (["query", "--cypher", "RETURN $x"], 1, "--param"),
    ],
)
def test_errors_name_the_way_on(cli, novel, arguments, status, message):
    assert message in error_line(cli(*arguments, status=status))


def test_server_commands_find_the_home(cli, server, address):
    home = {"CASCADE_GRAPHDB_HOME": str(server.home), "NEO4J_URI": None, "NEO4J_PASSWORD": None, "NEO4J_USERNAME": None}
    assert json.loads(cli("server", "start", "--json", **home).stdout)["uri"] == address.uri
    assert "is running at" in cli("server", "status", **home).stdout
    assert f"NEO4J_PASSWORD={address.password}\n" in cli("server", "env", **home).stdout
    assert json.loads(cli("query", "--cypher", "RETURN 1 AS n", "--json", **home).stdout) == [{"n": 1}]
    assert json.loads(cli("server", "stop", "--json").stdout) == {"stopped": False}


@pytest.mark.slow
def test_commands_that_detect_nothing_never_import_numba(db, environment, name, tmp_path):
    db.load(LES_MISERABLES, name=name).run("cpa")
    commands = [
        ["load", str(LES_MISERABLES), "--network", f"{name}b"],
        ["list"],
        ["show", name],
        ["query", "largest", "--network", name],
        ["export", name, "-o", "out.graphml"],
        ["score", name],
        ["report", name, "-o", "out.html"],
        ["generate", "-o", "planted"],
        ["rewind", name, "--to", "1"],
        ["drop", name, "--yes"],
        ["server", "status"],
    ]
    script = f"""
import sys
from cascade_graphdb.cli import app
for command in {commands!r}:
    assert not app(command, standalone_mode=False), command
    assert "numba" not in sys.modules, command
"""
    done = subprocess.run([sys.executable, "-c", script], env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_workbook_with_a_table_of_names_in_and_out(cli, cypher, name, tmp_path):
    pd.DataFrame({"Source": [1, 2, 3], "Target": [2, 3, 1]}).to_excel(tmp_path / "edges.xlsx", index=False)
    (tmp_path / "nodes.csv").write_text("Id,Label,age\n1,Köln,7\n2,東京,8\n3,=1+1,9\n", "utf-8")
    cli("load", tmp_path / "edges.xlsx", "--network", name)
    assert "東京" in cli("run", tmp_path / "edges.xlsx", "--network", name, "--nodes", tmp_path / "nodes.csv").stdout
    assert cypher("MATCH (n:CascadeNode {network: $n, id: 1}) RETURN n.name, n.age", n=name) == [["Köln", 7]]
    cli("export", name, "-o", tmp_path / "out.xlsx")
    assert pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl")["name"].tolist() == ["Köln", "東京", "=1+1"]
    assert "--nodes" in error_line(cli("run", name, "--nodes", tmp_path / "nodes.csv", status=2))


@pytest.mark.parametrize("odd", ["team/a", "a.csv"])
def test_a_network_may_be_named_like_a_path(cli, db, odd):
    db.load(LES_MISERABLES, name=odd)
    assert json.loads(cli("run", odd, "--json").stdout)["network"] == odd


def test_standard_input_has_a_name(cli):
    assert json.loads(cli("run", "-", "--json", input="1 2\n2 3\n3 1\n").stdout)["network"] == "stdin"
