"""The plain way to store a cascade: a map for each row, nodes found by key, and a record for each edge that is pulled.

It does the same loads, pulls and writes as `run`, under the same constraints, in batches of 10,000. The communities are
worked out beforehand, so its time includes no reading of the file and no detection.
"""

from typing import Any

import neo4j

import cascade_graphdb as cg
from cascade_graphdb.model.statements import statements

_BATCH = 10_000
_ENDS = """
MATCH (a:CascadeNode {network: 'plain', id: row.source}) USING INDEX a:CascadeNode(network, id)
MATCH (b:CascadeNode {network: 'plain', id: row.target}) USING INDEX b:CascadeNode(network, id)
"""
_PULL = """
MATCH (a:CascadeNode {network: 'plain'})-[r:LINK]->(b) WHERE r.assigned_iter IS NULL
RETURN a.id AS source, b.id AS target
"""
_MARK = "MATCH (a)-[r:LINK]->(b) SET r.assigned_iter = row.assigned_iter, r.assigned_community = row.assigned_community"
_COMMUNITY = """
CREATE (c:CascadeCommunity {network: 'plain', analysis: 'lca', id: row.community, iteration: row.iteration,
  size: row.size, edges: row.edges, density: row.density, surprise: row.surprise, significant: row.significant})
WITH c, row UNWIND row.members AS member
MATCH (n:CascadeNode {network: 'plain', id: member}) USING INDEX n:CascadeNode(network, id)
CREATE (n)-[:IN_COMMUNITY]->(c)
"""


class PlainStore:
    """Holds the rows of a result, ready to send."""

    def __init__(self, result: cg.Result) -> None:
        self._nodes = [{"id": node} for node in result.graph.node_ids.tolist()]
        self._edges = result.graph.to_pandas().to_dict("records")
        members = result.findings.cover.members.to_lists(result.graph.node_ids)
        communities = result.communities.assign(members=members).groupby("iteration")
        marks = result.edges.dropna().astype(int).groupby("assigned_iter")
        self._iterations = [
            (found.to_dict("records"), claimed.to_dict("records"))
            for (_, found), (_, claimed) in zip(communities, marks, strict=True)
        ]

    def write(self, driver: neo4j.Driver) -> None:
        def send(text: str, rows: list[Any]) -> None:
            for start in range(0, len(rows), _BATCH):
                driver.execute_query(
                    f"UNWIND $rows AS row {text}", rows=rows[start : start + _BATCH], database_="neo4j"
                )

        def pull(expected: int) -> None:
            with driver.session(database="neo4j") as session:
                if len([(record[0], record[1]) for record in session.run(_PULL)]) != expected:
                    raise AssertionError("the plain way left other edges than the cascade did")

        for text in statements("schema/constraints").values():
            driver.execute_query(text, database_="neo4j")
        send("CREATE (:CascadeNode {network: 'plain', id: row.id})", self._nodes)
        send(_ENDS + "CREATE (a)-[:LINK]->(b)", self._edges)
        left = len(self._edges)
        for communities, marks in self._iterations:
            pull(left)
            send(_COMMUNITY, communities)
            send(_ENDS + _MARK, marks)
            left -= len(marks)
        pull(left)
