"""Weighted analyses in Neo4j."""

import json
import random

import networkx as nx
import pytest

import cascade_graphdb as cg
from tests.data import clustered
from tests.database.support import assert_stored, assert_up_to_ids, create_graph, everything, held

pytestmark = pytest.mark.same_name

HEAVY = "tests.detectors.own_detectors:heavy_parts"


def weighted_rows():
    rng = random.Random(1)
    return [(a, b, rng.choice([0, 0.3, 1, 2, 2, 7])) for a, b in clustered(1).edges]


def test_a_run_resumes_and_a_changed_weight_is_a_change(db, cypher, name):
    rows = weighted_rows()
    network = db.load(rows, name)
    network.run("lca", analysis="plain")
    network.run("lca", weighted=True, iterations=1)
    assert_stored(cypher, name, cg.cascade(rows, weighted=True, iterations=1))
    summary = network.run("lca").summary
    assert_stored(cypher, name, cg.cascade(rows, weighted=True))
    with pytest.raises(cg.ConflictError, match="with --weighted, not without it"):
        network.run("lca", weighted=False)

    a, b, _ = rows[0]
    link = "MATCH (:CascadeNode {network: $n, id: $a})-[r:LINK]-({id: $b})"
    cypher(f"{link} SET r.weight = 50", n=name, a=a, b=b)
    network.run(analysis="plain", weighted=False)
    with pytest.raises(cg.NetworkChangedError):
        network.run("lca")
    network.update()
    rows[0] = a, b, 50
    assert_up_to_ids(cypher, name, cg.cascade(rows, weighted=True, resolutions=held(summary)))

    summary = network.run("lca").summary
    added = [(b, a, 0), rows[1], (*rows[2][:2], None), (900, 901, 4)]
    changes = network.update(add=added, remove=[rows.pop()[:2]])
    assert (changes.added_edges, changes.removed_edges, changes.reweighted_edges) == (1, 1, 1)
    assert cypher(f"{link} RETURN r.weight", n=name, a=a, b=b) == [[0]]
    rows = [(a, b, 0), *rows[1:], (900, 901, 4)]
    assert_up_to_ids(cypher, name, cg.cascade(rows, weighted=True, resolutions=held(summary)))
    network.run("lca")
    assert network.update(add=added).reweighted_edges == 0


def test_bad_weights_are_refused_and_nothing_is_lost(db, cypher, name):
    network = db.load([(1, 2), (2, 3), (1, 3)], name)
    network.run()
    keys = cypher("MATCH (a:CascadeAnalysis {network: $n}) RETURN keys(a)", n=name)[0][0]
    assert not {"weighted", "refine"} & set(keys)
    before = everything(cypher)
    with pytest.raises(cg.InputError, match="this network has none"):
        network.run(weighted=True, restart=True)
    assert everything(cypher) == before

    assert network.update(add=[(1, 2, 1), (2, 3, 2), (1, 3, 3)]).reweighted_edges == 3
    assert network.run(weighted=True, restart=True).edges["weight"].tolist() == [1, 3, 2]
    before = everything(cypher)
    with pytest.raises(cg.InputError, match="between 3 and 4 has no weight"):
        network.update(add=[(3, 4)])
    assert everything(cypher) == before


@pytest.mark.parametrize("named", [("--id-property", "id"), ()], ids=["keyed", "by element id"])
def test_parallel_relationships_of_an_attached_network(db, cypher, cli, name, named):
    create_graph(cypher, name, [*nx.path_graph(5).edges, (1, 0), (0, 1), (4, 3)], type=name)
    cypher(f"MATCH (a:{name})-[r]->() SET r.weight = a.id + 1")
    attach = "attach", name, "--label", name, "--type", name, *named
    assert "1 of 7 relationships repeat an edge" in cli(*attach).stderr
    network = db.network(name)
    assert sorted(network.run(HEAVY, weighted=True).edges["weight"]) == [2, 2, 3, 5]
    for combine, weights in ("sum", [2, 3, 4, 9]), ("count", [1, 1, 2, 3]):
        cli(*attach, "--combine", combine)
        cli(*attach)
        assert "has changed" in cli("run", name, "--detector", HEAVY, status=1).stderr
        assert json.loads(cli("update", name, "--detector", HEAVY, "--json").stdout)["skipped"] == []
        assert sorted(network.run(HEAVY).edges["weight"]) == weights
