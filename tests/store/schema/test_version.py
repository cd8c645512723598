"""What a release stored opens whole in every later one, and in any other database."""

import random

import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.schema.version import VERSION
from tests.data import clustered
from tests.database.support import (
    assert_stored,
    assert_up_to_ids,
    connect,
    create_graph,
    error_line,
    everything,
    in_process,
    restore,
    stored_analysis,
)


def copy_in_another_order(source, target, condition):
    nodes = source(f"MATCH (n) WHERE {condition} RETURN elementId(n), labels(n)[0], properties(n)")
    links = source(f"MATCH (n)-[r]->(m) WHERE {condition} RETURN elementId(n), type(r), properties(r), elementId(m)")
    random.Random(0).shuffle(nodes)
    random.Random(0).shuffle(links)
    made = {old: target(f"CREATE (n:{label} $p) RETURN elementId(n)", p=p)[0][0] for old, label, p in nodes}
    for type in {link[1] for link in links}:
        rows = [[made[start], made[end], p] for start, kind, p, end in links if kind == type]
        target(
            "UNWIND $rows AS row MATCH (a) WHERE elementId(a) = row[0] MATCH (b) WHERE elementId(b) = row[1] "
            f"CREATE (a)-[r:{type}]->(b) SET r = row[2]",
            rows=rows,
        )


def test_a_paused_analysis_goes_on_in_a_copy(db, cypher, empty, name):
    db.load(clustered(1), name=name).run("gce", iterations=1)
    copy_in_another_order(cypher, empty.cypher, f"'{name}' IN [n.network, n.name] OR n:CascadeSchema "
                          f"OR EXISTS {{ ({{network: '{name}'}})-[:HAS_ITERATION|HAS_REVISION]->(n) }}")  # fmt: skip
    empty.db.network(name).run()
    assert_stored(empty.cypher, name, cg.cascade(clustered(1), "gce"))


def test_so_does_one_whose_nodes_go_by_element_id(db, cypher, empty, name):
    create_graph(cypher, name, list(clustered(1).edges), type=name)
    db.attach(name, name, name).run(iterations=1)
    copy_in_another_order(cypher, empty.cypher, f"'{name}' IN [n.network, n.name] OR n:{name} "
                          f"OR EXISTS {{ ({{network: '{name}'}})-[:HAS_ITERATION|HAS_REVISION]->(n) }}")  # fmt: skip
    assert empty.db.network(name).run().iterations.equals(cg.cascade(clustered(1)).iterations)


def test_format_1_opens_whole(empty):
    restore(empty.cypher, 1)
    before = everything(empty.cypher)
    listed = empty.db.list()[["network", "kind", "analysis", "status"]].to_numpy().tolist()
    assert listed == [
        ["club", "loaded", "cpa", "paused"],
        ["club", "loaded", "gce:1,lca", "complete"],
        ["keyless", "attached", "lca", "complete"],
        ["people", "attached", "lca", "complete"],
    ]
    for network, _, analysis, _ in listed:
        result = empty.db.network(network).result(analysis)
        stored = empty.cypher(
            """MATCH (c:CascadeCommunity {network: $n, analysis: $a})
            RETURN c.id, c.iteration, COUNT { (c)<-[:IN_COMMUNITY]-() }, c.edges, c.density, c.surprise, c.significant
            ORDER BY c.id""",
            n=network,
            a=analysis,
        )
        assert result.communities.iloc[:, :7].astype(object).to_numpy().tolist() == stored
        assert len(result.memberships) == result.iterations["memberships"].sum() > 0
        assert result.edges["assigned_iter"].count() == result.iterations["assigned_edges"].sum()
    club = empty.db.network("club")
    assert club.result("cpa").memberships["name"].str.startswith("Member ").all()
    assert club.show("cpa").settings.extensive_ratio == 0.2
    assert everything(empty.cypher) == before

    for network, _, analysis, _ in listed:
        assert empty.db.network(network).run(analysis=analysis).status == "complete"
        changes = empty.db.network(network).update(analysis=analysis).analyses[analysis]
        assert (changes.born, changes.changed, changes.dissolved, changes.marks) == ([], [], [], 0)
    assert_up_to_ids(empty.cypher, "club", cg.cascade(club.result("cpa").graph, "cpa", k=4, extensive_ratio=0.2))
    assert stored_analysis(empty.cypher, "club", "gce:1,lca")["status"] == "complete"
    assert empty.cypher("MATCH (c:CascadeCommunity) RETURN collect(c.note)") == [[["kept"]]]


def test_format_2_opens_whole(cleared):
    restore(cleared.cypher, 2)
    before, listed = everything(cleared.cypher), cleared.db.list()
    assert listed[["network", "analysis", "status", "out_of_date"]].to_numpy().tolist() == [
        ["casts", "auto", "complete", False],
        ["club", "auto", "complete", False],
        ["club", "lca", "paused", False],
    ]
    for network, analysis in listed[["network", "analysis"]].to_numpy():
        result = cleared.db.network(network).result(analysis)
        stored = cleared.cypher(
            """MATCH (c:CascadeCommunity {network: $n, analysis: $a})<-[m:IN_COMMUNITY]-(n)
            RETURN c.id, n.id, m.strength, m.primary, coalesce(c.name, c.caption), c.top_members ORDER BY c.id, n.id""",
            n=network,
            a=analysis,
        )
        rows = result.memberships.merge(result.communities, on="community").sort_values(["community", "node"])
        assert rows[["community", "node", "strength", "primary", "caption", "top_members"]].values.tolist() == stored
        assert not any("out of date" in warning for warning in result.warnings)
    assert everything(cleared.cypher) == before

    for network in "casts", "club":
        for changes in cleared.db.network(network).update().analyses.values():
            assert (changes.born, changes.changed, changes.dissolved, changes.marks) == ([], [], [], 0)
    club = cleared.db.network("club")
    club.run(analysis="lca")
    assert len(club.update(add=[(50, 51, 1), (51, 52, 1), (50, 52, 1)]).analyses["auto"].born) == 1
    assert "The officer's side" in club.result("auto").communities["caption"].tolist()
    cleared.db.drop("casts")
    assert cleared.cypher("MATCH (:Actor)-[r]->() RETURN DISTINCT type(r)") == [["ACTED_IN"]]


def test_format_3_opens_whole(cleared):
    restore(cleared.cypher, 3)
    before, office = everything(cleared.cypher), cleared.db.network("office")
    stored = cleared.cypher(
        """MATCH (c:CascadeCommunity {network: 'office'}) OPTIONAL MATCH (c)-[:SUBCOMMUNITY_OF]->(parent)
        RETURN c.id, c.size, c.evidence, c.level, coalesce(parent.id, 0), coalesce(c.name, c.caption) ORDER BY c.id"""
    )
    read = office.result().communities.fillna({"parent": 0})
    assert read[["community", "size", "evidence", "level", "parent", "caption"]].values.tolist() == stored
    assert [row[3:] for row in stored if row[3]] == [[-1, 1, "The night shift"]]
    cliques = cleared.db.network("cliques")
    assert cliques.result().communities.groupby("level").size().to_dict() == {-1: 12, 0: 6, 1: 2}
    assert cliques.history()[["revision", "tag", "kind", "level", "joined"]].values.tolist()[-1] == [
        1,
        "May",
        "changed",
        -1,
        ["x"],
    ]
    assert [len(cliques.memberships_at(number)) for number in (0, 1)] == [108, 111]
    assert everything(cleared.cypher) == before

    assert cliques.update().analyses["auto-levels"].revision is None
    changes = office.update().analyses["auto"]
    assert (changes.born, changes.changed, changes.dissolved, changes.marks) == ([], [], [], 0)
    assert cleared.db.network("ring").run(analysis="lca").status == "complete"


def test_a_newer_format_is_refused(empty):
    empty.cypher("CREATE (:CascadeSchema {version: $newer})", newer=VERSION + 1)
    with pytest.raises(cg.ConflictError, match=rf"newer cascade-graphdb \(format {VERSION + 1}"):
        connect(empty.address)
    assert "Upgrade" in error_line(in_process(empty.environment, "list", status=1))
    with pytest.raises(cg.ConflictError, match="newer"):
        empty.db.load(clustered(1), name="x")
    assert everything(empty.cypher) == ([], [])
