"""The engine's statements under PROFILE: their work follows the network, not the database around it."""

import neo4j
import networkx as nx
import pytest

from tests.data import BOWTIE, clustered
from tests.database.support import create_graph, hits_of

pytestmark = [pytest.mark.slow, pytest.mark.every_server]


@pytest.fixture
def measure(monkeypatch):
    """Return a function that does some work, and gives the database hits of all its statements."""

    def measured(work):
        hits = []

        def profiling(run):
            def profiled(self, query, parameters=None):
                text = getattr(query, "text", query)
                if text.startswith(("SHOW", "CREATE CONSTRAINT", "CALL db.")):
                    return run(self, query, parameters)
                result = run(self, f"PROFILE {text}", parameters)
                records = list(result)
                hits.append(hits_of(result.consume().profile))
                return records

            return profiled

        with monkeypatch.context() as patch:
            for owner in (neo4j.Session, neo4j.Transaction):
                patch.setattr(owner, "run", profiling(owner.run))
            work()
        return sum(hits)

    return measured


def life_of(network, **changes):
    network.run("gce", iterations=1)
    network.run()
    network.update(**changes)
    network.result()
    network.rewind(1)
    network.drop()


def test_unrelated_data_barely_changes_the_hits(empty, measure):
    create_graph(empty.cypher, "Person", list(clustered(1).edges))

    def work():
        life_of(empty.db.attach("people", "Person", "KNOWS", "id"))
        life_of(empty.db.load(clustered(1), name="copy"), add=nx.complete_graph(9), remove=[(0, 99)])

    alone = measure(work)
    for type in ("KNOWS", "LINK", "IN_COMMUNITY", "OTHER"):
        empty.cypher(f"UNWIND range(1, 25000) AS i CREATE (n:Other {{id: i}})-[:{type}]->(n)")
    assert measure(work) < 1.02 * alone
    empty.cypher("CALL db.clearQueryCaches()")
    assert measure(work) < 1.02 * alone


@pytest.mark.parametrize("planned_when_empty", [True, False])
def test_a_second_network_on_stale_statistics(empty, measure, planned_when_empty):
    def work():
        life_of(
            empty.db.load(clustered(1), name="small"), add=nx.complete_graph(9), remove=list(clustered(1).edges)[:9]
        )

    empty.db.load(BOWTIE, name="first")
    empty.cypher("CALL db.clearQueryCaches()")
    alone = measure(work)
    empty.db.load(clustered(2, 9000), name="large").run("gce", iterations=1)
    if not planned_when_empty:
        empty.cypher("CALL db.clearQueryCaches()")
    assert measure(work) < 1.02 * alone
    assert alone < 500 * len(clustered(1).edges)
