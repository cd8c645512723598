"""A stored run reads its network once, and weighs each community once."""

import pytest

import cascade_graphdb as cg
from cascade_graphdb.analysis import describe
from cascade_graphdb.store.read import snapshot
from tests.data import clustered
from tests.database.support import assert_stored, write_edges


def calls_of(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: calls.append(arguments) or function(*arguments))
    return calls


def test_running_a_file_reads_its_network_once(cli, cypher, db, name, tmp_path, monkeypatch):
    file = write_edges(tmp_path / f"{name}.csv", clustered(1).edges)
    reads = calls_of(monkeypatch, snapshot, "read_nodes")
    for count, flags in enumerate([["--iterations", 1], [], ["--restart"], ["--analysis", "second"]], 1):
        outcome = cli("run", file, *flags)
        assert len(reads) == count
        assert ("holds this graph already" in outcome.stderr) == (count > 1)
    assert db.network(name).show("lca").edge_property == "assigned_iter"
    for analysis in "lca", "second":
        assert_stored(cypher, name, cg.cascade(file), analysis)


@pytest.mark.parametrize("flags", [[], ["--restart"]])
def test_another_graph_of_the_same_size_is_not_taken_for_the_stored_one(cli, cypher, name, tmp_path, flags):
    file = write_edges(tmp_path / f"{name}.csv", [(1, 2), (2, 3), (1, 3), (3, 4)])
    first = cg.cascade(file)
    cli("run", file)
    write_edges(file, [(1, 2), (2, 3), (2, 4), (3, 4)])
    assert "holds a different graph" in cli("run", file, *flags, status=1).stderr
    assert_stored(cypher, name, first)
    cli("run", file, "--replace", *flags)
    assert_stored(cypher, name, cg.cascade(file))


def test_each_community_is_weighed_once(db, name, monkeypatch):
    weighings = calls_of(monkeypatch, describe, "weigh")
    result = db.load(clustered(1), name=name).run()
    assert sum(len(members) for _, members, *_ in weighings) == len(result.communities) > 0
