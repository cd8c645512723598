import os
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import neo4j
import pytest

import cascade_graphdb as cg
from cascade_graphdb.server import tuning

from .roles import assert_roles

STORES = Path(__file__).parents[1] / "store" / "schema" / "stores"
COMMAND = [sys.executable, "-m", "cascade_graphdb"]
# Which Neo4j the tests start: `5`, or `2026` with the Cypher version, as in `2026/25`.
SERVER = os.environ.get("CASCADE_GRAPHDB_TEST_SERVER", "5")
# A test server's life is too short to repay Java's optimising compiler. tests/server starts one as users do.
QUICK_JVM = ("-XX:TieredStopAtLevel=1", "-XX:ReservedCodeCacheSize=240m")


@contextmanager
def start_server(home, **settings):
    line, _, language = SERVER.partition("/")
    # A tiny database's statistics change all the time, which would have every statement planned again and again.
    settings["dbms.cypher.min_replan_interval"] = "24h"
    if language:
        settings["db.query.default_language"] = f"CYPHER_{language}"
    server = cg.LocalServer(home)
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(tuning, "JVM_FLAGS", (*tuning.JVM_FLAGS, *QUICK_JVM))
            server.start(line=line, heap="2g", page_cache="512m", settings=settings)
        yield server
    finally:
        server.stop()


def connect(address):
    return cg.connect(address.uri, auth=(address.user, address.password))


def plain_driver(address):
    auth = address.user, address.password
    return neo4j.GraphDatabase.driver(address.uri, auth=auth, notifications_min_severity="OFF")


def rows_of(driver):
    return lambda text, /, **parameters: [list(row) for row in driver.execute_query(text, parameters).records]


def create_graph(cypher, label, edges, type="KNOWS"):
    """Store edges as a user's own graph, with each node's id in the property `id`."""
    nodes = list(dict.fromkeys(node for edge in edges for node in edge))
    places = {node: place for place, node in enumerate(nodes)}
    cypher(
        f"""UNWIND $nodes AS id CREATE (n:{label} {{id: id}}) WITH collect(n) AS nodes
        UNWIND $edges AS e WITH nodes[e[0]] AS a, nodes[e[1]] AS b CREATE (a)-[:{type}]->(b)""",
        nodes=nodes,
        edges=[[places[a], places[b]] for a, b in edges],
    )


def delete_named(cypher, word):
    """Delete the networks, and the user's nodes and relationships, that have `word` in their name, label or type."""
    some = """MATCH (n) WHERE any(each IN labels(n) + [n.network, n.name] WHERE each CONTAINS $word) WITH n LIMIT 20000
    OPTIONAL MATCH (n)-[:HAS_ITERATION]->(i) DETACH DELETE n, i RETURN count(*)"""
    while cypher(some, word=word)[0][0] >= 20000:
        pass
    cypher("MATCH ()-[r]->() WHERE type(r) CONTAINS $word DELETE r", word=word)


def everything(cypher):
    """Return all nodes but the format version, and all relationships, with their element ids."""
    nodes = cypher("MATCH (n) WHERE NOT n:CascadeSchema RETURN elementId(n), labels(n), properties(n)")
    links = cypher("MATCH (a)-[r]->(b) RETURN elementId(r), type(r), properties(r), elementId(a), elementId(b)")
    return sorted(nodes), sorted(links)


def restore(cypher, format):
    """Fill an empty database as a release of this format wrote it. Cypher can't spell bytes, so `$x0a1b` does."""
    for statement in (STORES / f"format-{format}.cypher").read_text("utf-8").split(";\n")[:-1]:
        cypher(statement, **{f"x{each}": bytes.fromhex(each) for each in re.findall(r"\$x([0-9a-f]+)", statement)})


def assert_up_to_ids(cypher, network, expected, analysis=None, significance=False, **where):
    """Require an in-memory result's communities and marks, whatever their ids."""
    stored = stored_analysis(cypher, network, analysis or expected.summary.analysis, ids=False, **where)
    wanted = expected_analysis(expected, ids=False)
    if not significance:
        del stored["significance"], wanted["significance"]
    assert stored == wanted


def held(summary):
    return [(iteration.detector, iteration.resolution) for iteration in summary.history]


def in_process(environment, *arguments, status=0, **options):
    """Run the command line as a process of its own, and require an exit status."""
    done = subprocess.run([*COMMAND, *map(str, arguments)], env=environment, capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def error_line(outcome):
    """Return the one line of an error, after which nothing may follow."""
    *before, last = outcome.stderr.splitlines()
    assert last.startswith("Error: ")
    assert "unexpected" not in last
    assert not any("Error" in line or "Traceback" in line for line in before)
    assert outcome.stdout == ""
    return last


def write_edges(path, edges):
    path.write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in edges), "utf-8")
    return path


def assert_stored(cypher, network, expected, analysis=None):
    """Require, by plain Cypher alone, that a loaded network's analysis is exactly an in-memory result."""
    analysis = analysis or expected.summary.analysis
    stored = stored_analysis(cypher, network, analysis)
    assert stored == expected_analysis(expected)
    assert_roles(cypher, network, analysis, weighted=expected.findings.weighted)


def stored_analysis(cypher, network, analysis, nodes="CascadeNode {network: $network}", types="LINK", ids=True):
    """Read an analysis as plain values. Without `ids`, a community is known by its iteration and members."""
    keys = {"network": network, "analysis": analysis}
    [[status, mark]] = cypher(
        "MATCH (a:CascadeAnalysis {network: $network, name: $analysis}) RETURN a.status, a.edge_property", **keys
    )
    iterations = cypher(
        """MATCH (:CascadeAnalysis {network: $network, name: $analysis})-[:HAS_ITERATION]->(i)
        RETURN i.number, i.detector, i.resolution, i.communities, i.memberships, i.assigned_edges, i.remaining_edges
        ORDER BY i.number""",
        **keys,
    )
    communities = cypher(
        """MATCH (c:CascadeCommunity {network: $network, analysis: $analysis}) WHERE c.id IS NOT NULL
        RETURN c.id, c.iteration, c.size, c.edges, c.density, c.surprise, c.significant,
               c.evidence, c.level, coalesce([(c)-[:SUBCOMMUNITY_OF]->(p) | p.id][0], 0),
               [(n)-[:IN_COMMUNITY]->(c) | n.id]""",
        **keys,
    )
    suffix = mark.removeprefix("assigned_iter")
    marks = cypher(
        f"""MATCH (a:{nodes})-[r:{types}]->(b) WHERE a.id IS NOT NULL AND a <> b AND labels(a) = labels(b)
        RETURN a.id, b.id, r[$i], r[$one], r[$all]""",
        network=network,
        i=mark,
        one=f"assigned_community{suffix}",
        all=f"assigned_communities{suffix}",
    )
    for *_, one, several in marks:
        assert several is None or (len(several) > 1 and several == sorted(several) and several[0] == one)
    edges = [(a, b, i, several or [one] * (one is not None)) for a, b, i, one, several in marks]
    return _canonical(status, iterations, communities, edges, ids)


def expected_analysis(result, ids=True):
    """Return what `stored_analysis` must give for an in-memory result."""
    found = result.findings
    iterations = [
        [i.number, i.detector, i.resolution, i.communities, i.memberships, i.assigned_edges, i.remaining_edges]
        for i in result.summary.history
    ]
    members = found.cover.members.to_lists(found.graph.node_ids)
    rows = found.table.astype(object).to_numpy().tolist()
    communities = [[*row, nodes] for row, nodes in zip(rows, members, strict=True)]
    ends = found.graph.to_pandas()
    edges = [[a, b, None, []] for a, b in zip(ends["source"].tolist(), ends["target"].tolist(), strict=True)]
    for (community, iteration, *_), claims in zip(rows, found.cover.claims.to_lists(), strict=True):
        for edge in claims:
            edges[edge][2] = iteration
            edges[edge][3].append(community)
    return _canonical(result.status, iterations, communities, edges, ids)


def _canonical(status, iterations, communities, edges, ids):
    known_as = {row[0]: repr((row[0] if ids else None, row[1], sorted(row[-1], key=str))) for row in communities}
    assert len(known_as) == len(communities)
    return {
        "status": status,
        "iterations": iterations,
        "communities": sorted((known_as[c], size, claims, round(d, 9)) for c, _, size, claims, d, *_ in communities),
        "significance": sorted((known_as[row[0]], round(row[5], 5), row[6], round(row[7], 5)) for row in communities),
        "nesting": sorted((known_as[row[0]], row[8], known_as.get(row[9])) for row in communities),
        "marks": {
            (frozenset((a, b)), iteration, tuple(sorted(known_as[c] for c in claimants)))
            for a, b, iteration, claimants in edges
        },
    }


def hits_of(plan):
    return plan.get("dbHits", 0) + sum(map(hits_of, plan.get("children", [])))
