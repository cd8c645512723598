"""A tight group within a community is stored under it, shown, and follows updates."""

from itertools import combinations

import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.updates import reach, regional
from tests.data import assert_same
from tests.database.support import assert_stored, everything
from tests.detectors.auto.test_hidden import with_hidden_groups

GRAPH, GROUP = with_hidden_groups(), list(range(0, 36, 4))
NESTED = """MATCH (c:CascadeCommunity {network: $n}) WHERE c.level <> 0 OR EXISTS { (c)-[:SUBCOMMUNITY_OF]->() }
MATCH (c)<-[:IN_COMMUNITY]-(n) WITH c, n ORDER BY n.id
RETURN c.id, c.level, [(c)-[:SUBCOMMUNITY_OF]->(p) | p.id], collect(n.id) ORDER BY c.id"""


def test_it_is_stored_and_shown_under_its_parent(cleared):
    network, expected = cleared.db.load(GRAPH, "n"), cg.cascade(GRAPH, "auto")
    assert_same(network.run("auto"), expected)
    assert_same(network.result(), expected)
    assert_stored(cleared.cypher, "n", expected)
    [[group, level, [parent], members]] = cleared.cypher(NESTED, n="n")
    assert (level, members, network.overview().within) == (-1, GROUP, 1)
    assert network.query("shadowed-by", community=group)[["community", "parent"]].iloc[0].tolist() == [parent, True]
    shown = network.query("community-edges", community=group)[["source", "target"]]
    assert list(map(tuple, shown.to_numpy().tolist())) == list(combinations(GROUP, 2))

    network.rewind(1)
    assert cleared.cypher(NESTED, n="n") == []
    assert_same(network.run(), expected)
    cleared.db.drop("n")
    assert everything(cleared.cypher) == ([], [])


def test_the_summary_counts_it_apart(db, cli, name):
    db.load(GRAPH, name)
    assert "9 communities, and 1 tight group within them, cover" in cli("run", name, "--detector", "auto").stdout


@pytest.mark.parametrize("in_region", [False, True])
def test_it_is_born_and_ends_in_updates(db, cypher, name, monkeypatch, in_region):
    monkeypatch.setattr(regional, "FEWEST_NODES", 0 if in_region else 1000)
    monkeypatch.setattr(reach, "MOST_SHARE", 1)
    plain = GRAPH.copy()
    plain.remove_edges_from([*combinations(GROUP, 2), *combinations(range(1, 320, 40), 2)])
    network = db.load(plain, name)
    assert len(network.run("auto").iterations) == 1
    changes = network.update(add=list(combinations(GROUP, 2))).analyses["auto"]
    [[group, level, [parent], members]] = cypher(NESTED, n=name)
    assert (changes.born, changes.dissolved, level, members) == ([group], [], -1, GROUP)
    assert (len(changes.summary.history), network.result().warnings) == (2, ())

    cypher("MATCH (:CascadeCommunity {network: $n})-[r:SUBCOMMUNITY_OF]->() DELETE r", n=name)
    network.update()
    assert cypher(NESTED, n=name) == [[group, -1, [parent], GROUP]]
    assert network.update(remove=list(combinations(GROUP, 2))).analyses["auto"].dissolved == [group]
    assert cypher(NESTED, n=name) == []


def test_a_link_of_that_type_between_other_communities_is_the_users(db, cypher, name):
    network = db.load(GRAPH, name)
    network.run("auto")
    cypher(
        """MATCH (a:CascadeCommunity {network: $n, id: 1}), (b:CascadeCommunity {network: $n, id: 2})
        CREATE (a)-[:SUBCOMMUNITY_OF]->(b)""",
        n=name,
    )
    assert network.result().communities["parent"].count() == network.overview().within == 1
    with pytest.raises(cg.ConflictError, match=r"1 of your own relationships \('SUBCOMMUNITY_OF'\)"):
        network.drop()
