"""What Windows does differently, as far as Linux can stage it."""

import json
import os
import sys
from types import SimpleNamespace

import pytest
import typer.core
from typer.testing import CliRunner

from cascade_graphdb.cli import app, main
from cascade_graphdb.store.locking import lease

NAMES = ["Łódź", "é", "网😀"]


@pytest.mark.parametrize("argument", ["$name", "*", "~"])
def test_arguments_are_not_expanded(argument, tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("name", "expanded")
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**{**vars(os), "name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["cascade-graphdb", "query", "--param", argument])
    with pytest.raises(SystemExit):
        main()
    assert f"--param {argument} has no value" in capsys.readouterr().err


def test_output_into_a_pipe_with_a_code_page(db, cypher, environment, name):
    network = name + "".join(NAMES)
    db.load(zip(NAMES, NAMES[1:] + NAMES[:1], strict=True), name=network).run("cpa")

    def piped(*arguments):
        outcome = CliRunner(charset="cp1252").invoke(app, arguments, env=environment)
        assert outcome.exit_code == 0, outcome.output
        return outcome.stdout_bytes

    members = ("query", "community-members", "--network", network, "--param", "community=1")
    assert b"\\u0141\xf3d\\u017a" in piped(*members)
    assert [row["node"] for row in json.loads(piped(*members, "--json"))] == sorted(NAMES)
    assert NAMES[2] in piped(*members, "--format", "csv").decode()
    assert all(b"\\u7f51" in piped(*command) for command in [("list",), ("show", network)])
    shown = piped(*members, "--show").decode("ascii")
    [[parameters]] = cypher("RETURN " + shown.partition("// :param ")[2].splitlines()[0])
    assert [row[0] for row in cypher(shown, **parameters)] == sorted(NAMES)


def test_no_process_is_probed_where_that_would_send_it_ctrl_c(monkeypatch):
    def no_proc(path):
        raise FileNotFoundError(path)

    monkeypatch.setattr(lease, "os", SimpleNamespace(readlink=no_proc, getpid=os.getpid))
    assert not lease._has_exited(lease._holder())
    assert not lease._has_exited({"machine": "a Linux one", "process": os.getpid()})
