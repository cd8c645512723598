"""The recipe for Neo4j's LLM graph builder gives the shape that the builder reads, and can be repeated."""

import shlex
from itertools import combinations

import networkx as nx
import pytest
from typer.testing import CliRunner

from cascade_graphdb.cli import app
from tests.data import ROOT
from tests.manual.test_examples import blocks

_, FINDING, COPYING, _ = (text for _, text in blocks(ROOT / "docs" / "llm-graph-builder.md"))
COPIES = """MATCH (c:__Community__) WHERE c.id STARTS WITH 'cascade-'
RETURN c.id, c.level, c.weight, c.community_rank, [(c)-[:PARENT_COMMUNITY]->(parent) | parent.id],
       COLLECT { MATCH (e:__Entity__)-[:IN_COMMUNITY]->(c) RETURN e.id ORDER BY e.id } ORDER BY c.id"""
THEIRS = """MATCH (c:__Community__) OPTIONAL MATCH (c)<-[r]-()
RETURN elementId(c) AS node, properties(c), elementId(r) AS link, properties(r) ORDER BY node, link"""


def extract(cypher, edges, type):
    """Write edges as the builder does. Entity 123 is mentioned in chunk 12, of document 1."""
    cypher(
        f"""UNWIND $edges AS edge
        FOREACH (number IN edge |
          MERGE (e:__Entity__:Person {{id: toString(number)}})
          MERGE (chunk:Chunk {{id: number / 10}}) MERGE (document:Document {{fileName: number / 100}})
          MERGE (chunk)-[:HAS_ENTITY]->(e) MERGE (chunk)-[:PART_OF]->(document))
        WITH edge MATCH (a:__Entity__ {{id: toString(edge[0])}}), (b:__Entity__ {{id: toString(edge[1])}})
        CREATE (a)-[:{type}]->(b)""",
        edges=list(map(list, edges)),
    )


def copy_and_check(cypher, network):
    """Run the recipe, compare the copies with the analysis, and return the members of each."""
    for statement in filter(str.strip, COPYING.split(";\n")):
        cypher(statement)
    result = network.result()
    named = {f"cascade-{id}": set(rows["name"]) for id, rows in result.memberships.groupby("community")}
    parents = {
        f"cascade-{id}": f"cascade-{parent}"
        for id, parent in result.communities[["community", "parent"]].dropna().to_numpy()
    }

    def level(id):
        return max((level(child) + 1 for child, parent in parents.items() if parent == id), default=0)

    def row(id):
        chunks, documents = ({int(name) // size for name in named[id]} for size in (10, 100))
        above = [parents[id]] if id in parents else []
        return [id, level(id), len(chunks), len(documents), above, [] if level(id) else sorted(named[id])]

    assert cypher(COPIES) == [row(id) for id in sorted(named)]
    assert max(map(level, named)) > 1
    return named


@pytest.mark.every_server
def test_the_recipe_follows_an_update_and_outlasts_a_drop(empty):
    cypher, graph = empty.cypher, nx.random_partition_graph([48] * 4, 0.08, 0.002, seed=1)
    extract(cypher, graph.edges, "KNOWS")
    extract(cypher, nx.caveman_graph(16, 12).edges, "WORKS_WITH")
    extract(cypher, [*combinations(range(200, 205), 2), *combinations(range(210, 215), 2)], "MARRIED")
    extract(cypher, nx.star_graph(range(300, 325)).edges, "OWNS")
    cypher("MATCH (e:__Entity__ {id: '0'}) CREATE (e)-[:IN_COMMUNITY]->(:__Community__ {id: '0-1', level: 0})")
    for line in FINDING.splitlines():
        assert CliRunner().invoke(app, shlex.split(line)[1:], env=empty.environment).exit_code == 0
    network = empty.db.network("knowledge")
    before = copy_and_check(cypher, network)
    cypher("MATCH (c:__Community__) SET c.summary = 'Written'")
    assert copy_and_check(cypher, network) == before

    extract(cypher, [*combinations(range(400, 405), 2), *((405, each) for each in range(12))], "FOUNDED")
    cypher("MATCH (e:__Entity__) WHERE e.id IN ['200', '201', '202', '203', '204', '210'] DETACH DELETE e")
    theirs = cypher(THEIRS)
    network.update()
    assert cypher(THEIRS) == theirs
    after = copy_and_check(cypher, network)
    same = {id for id in after if after[id] == before.get(id)}
    assert set(before) - set(after)
    assert set() < same < set(before) & set(after)
    assert {id for [id] in cypher("MATCH (c:__Community__ {summary: 'Written'}) RETURN c.id")} == {*same, "0-1"}

    theirs = cypher(THEIRS)
    network.drop()
    assert cypher(COPYING.split(";\n")[1]) == []
    assert cypher(THEIRS) == theirs
    assert cypher("MATCH (:__Entity__)-[r]->() RETURN DISTINCT keys(r)") == [[[]]]
