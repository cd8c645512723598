"""`drop` takes what it is told to, all of ours, and nothing of the user's."""

import random
from contextlib import suppress

import pytest

import cascade_graphdb as cg
from cascade_graphdb.cli import networks
from tests.data import BOWTIE, clustered
from tests.database.support import create_graph, everything

pytestmark = pytest.mark.same_name

MARKS = "assigned_iter", "assigned_community", "assigned_communities"


@pytest.fixture
def attached(db, cypher, name):
    create_graph(cypher, name, BOWTIE, type=name)
    network = db.attach(name, name, name, "id")
    network.run()
    return network


def properties(cypher, name):
    return [each for [each] in cypher(f"MATCH ()-[r:{name}]->() RETURN DISTINCT properties(r)")]


@pytest.mark.parametrize("names", [(None,), ("",), (...,), (None, "lca"), ("N1", "")])
def test_drop_takes_no_default(db, cypher, attached, names):
    before = cypher("MATCH (n) RETURN count(n)")
    with pytest.raises(cg.UsageError, match="can't be a name"):
        db.drop(*names)
    assert cypher("MATCH (n) RETURN count(n)") == before


def test_dropping_nothing_writes_nothing(empty):
    with pytest.raises(cg.NotFoundError):
        empty.db.drop("nothing")
    assert empty.cypher("SHOW CONSTRAINTS") == empty.cypher("MATCH (n) RETURN n") == []


def test_no_name_is_no_network(db, cli, attached):
    cli("drop", "--yes", status=2)
    with pytest.raises(cg.UsageError, match="no network is named"):
        networks.drop(None, yes=True, connecting=None, printing=None)
    with pytest.raises(cg.UsageError):
        db.network(None)
    with pytest.raises(cg.NotFoundError):
        cg.Network(db._connection, None).rewind(0)
    assert attached.show().status == "complete"


@pytest.mark.parametrize("departed", [False, True])
@pytest.mark.parametrize("label", ["Community", "Analysis", "Network"])
def test_marks_go_though_our_nodes_were_deleted_by_hand(db, cypher, name, attached, label, departed):
    cypher(f"MATCH (n:Cascade{label}) WHERE $n IN [n.network, n.name] DETACH DELETE n", n=name)
    if departed:
        cypher(f"MATCH (n:{name}) WHERE n.id < 'c' REMOVE n:{name}")
    db.drop(name)
    assert properties(cypher, name) == [{}]
    assert cypher("MATCH (n) WHERE $n IN [n.network, n.name] RETURN n", n=name) == []


@pytest.mark.parametrize("gone_by", ["rewind", "hand"])
@pytest.mark.parametrize(
    "theirs",
    [
        {"assigned_iter": "mine"},
        {"assigned_iter": 1},
        {"assigned_iter": 7, "assigned_community": "mine"},
        {"assigned_iter": 1.0, "assigned_community": 70, "assigned_communities": "all"},
    ],
)
def test_the_users_values_under_our_names_stay(cypher, name, attached, gone_by, theirs):
    if gone_by == "rewind":
        attached.rewind(0)
    cypher(f"MATCH ()-[r:{name}]->() SET r = $theirs", theirs=theirs)
    with pytest.raises(cg.ConflictError, match="did not write"):
        attached.update()
    attached.drop()
    assert properties(cypher, name) == [theirs]


def test_after_a_rewind_to_nothing_even_a_pair_like_ours_stays(cypher, name, attached):
    attached.rewind(0)
    cypher(f"MATCH ()-[r:{name}]->() SET r.assigned_iter = 1, r.assigned_community = 1")
    attached.drop()
    assert properties(cypher, name) == [{"assigned_iter": 1, "assigned_community": 1}]


@pytest.mark.parametrize("value", ["mine", 7, None])
def test_the_rest_of_a_mark_goes_where_the_user_overwrote_its_iteration(cypher, name, attached, value):
    cypher(f"MATCH ()-[r:{name}]->() SET r.assigned_iter = $value, r.assigned_communities = 'all'", value=value)
    attached.drop()
    assert properties(cypher, name) == [{"assigned_communities": "all", **({"assigned_iter": value} if value else {})}]


def test_a_list_of_ours_goes_though_the_pair_went_by_hand(cypher, name, attached):
    cypher(f"MATCH ()-[r:{name}]->() SET r = {{assigned_communities: [r.assigned_community, 2]}}")
    attached.drop()
    assert properties(cypher, name) == [{}]


def user_edit(rng):
    """Return an edit of the user's as Cypher, in which `Who` and `KNOWS` stand for their label and type."""
    node, other = rng.sample(range(30), 2)
    links = f"MATCH (:Who {{id: {node}}})-[r:KNOWS]-()"
    suffix = rng.choice(["", "", "_lca", "_cpa"])
    value = rng.choice(["'mine'", "1", "2", "900", "0.5", "[1]"])
    ends = f"MATCH (a:Who {{id: {node}}}), (b:Who {{id: {other}}})"
    wiped = ", ".join(f"r.{mark}{suffix}" for mark in MARKS)
    return rng.choice(
        [
            f"{ends} CREATE (a)-[:KNOWS {{since: {other}}}]->(b)",
            f"{ends} CREATE (a)-[:KNOWS {{{rng.choice(MARKS[::2])}{suffix}: {value}}}]->(b)",
            f"{ends} CREATE (a)-[:IN_COMMUNITY]->(:Club {{id: {other}, owner: 'Who'}})",
            f"{links} DELETE r",
            f"{links} REMOVE {wiped}",
            f"{links} REMOVE {wiped} SET r.assigned_iter{suffix} = {value}",
            f"{links} REMOVE {wiped} SET r.assigned_iter{suffix} = {value}, r.assigned_community{suffix} = 'north'",
            f"{links} SET r.assigned_communities{suffix} = 'all'",
            f"MATCH (n:Who {{id: {node}}}) DETACH DELETE n",
            f"MATCH (n:Who {{id: {node}}}) REMOVE n:Who SET n:WhoWas",
            f"MATCH (n:Who {{id: {node}}}) SET n.assigned_iter = {value}",
            f"MATCH (c:CascadeCommunity {{network: 'Who'}}) WHERE c.id % {rng.randint(1, 3)} = 0 DETACH DELETE c",
            f"MATCH (:Who {{id: {node}}})-[m:IN_COMMUNITY]->(:CascadeCommunity) DELETE m",
            "MATCH (:CascadeAnalysis {network: 'Who'})-->(i:CascadeIteration) DETACH DELETE i",
        ]
    )


def our_command(rng, network):
    detector = rng.choice(["lca", "cpa"])
    return rng.choice(
        [
            lambda: network.run(detector, iterations=rng.choice([1, None])),
            lambda: network.run(detector, restart=True),
            lambda: network.update(retune=rng.random() < 0.5),
            lambda: network.update(),
            lambda: network.rewind(rng.randint(0, 1), analysis=detector),
            lambda: network.drop(detector),
        ]
    )


def users_data(cypher, label):
    nodes = f"MATCH (n) WHERE n:{label} OR n:{label}Was OR n.owner = '{label}'"
    rows = cypher(f"{nodes} RETURN n:{label}, properties(n), [(n)-[r]->(m) | [left(type(r), 5), properties(r), m.id]]")
    return sorted(
        (
            inside,
            repr(sorted({**own, "owner": None}.items())),
            sorted(repr((t, sorted(p.items()), m)) for t, p, m in out),
        )
        for inside, own, out in rows
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_after_any_sequence_and_drop_the_data_is_what_the_users_edits_made_it(cleared, seed):
    """The user makes each edit twice: to the graph that we work on, and to a twin that we never see."""
    rng, labels = random.Random(seed), ("Ours", "Twin")
    for label in labels:
        create_graph(cleared.cypher, label, list(clustered(seed, 30).edges), type=f"KNOWS{label}")
    network = cleared.db.attach("Ours", "Ours", "KNOWSOurs", "id")
    network.run()
    for _ in range(24):
        if rng.random() < 0.5:
            edit = user_edit(rng)
            for label in labels:
                cleared.cypher(edit.replace("Who", label).replace("KNOWS", f"KNOWS{label}"))
        else:
            with suppress(cg.ConflictError, cg.NetworkChangedError, cg.NotFoundError, cg.UsageError):
                our_command(rng, network)()
    network.drop()
    assert users_data(cleared.cypher, "Ours") == users_data(cleared.cypher, "Twin")
    assert [labels for _, labels, _ in everything(cleared.cypher)[0] if labels[0].startswith("Cascade")] == []
