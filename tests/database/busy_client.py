"""Another client of the database, which never stops writing."""

import random
import threading
from collections import Counter
from contextlib import contextmanager

from neo4j.exceptions import TransientError


@contextmanager
def busy_client(driver, label, per_second=5, nodes_too=False):
    """Add and delete relationships in a graph of `create_graph`, one to a transaction and with no retry.

    Yield a count of the `rounds` of changes, and of those that met a deadlock. The ids must be integers.
    """
    done, counts, failures, rng = threading.Event(), Counter(), [], random.Random(1)

    def write(session):
        nodes = session.run(f"MATCH (n:{label}) RETURN collect(elementId(n))").single()[0]
        one = f"MATCH (a:{label}) WHERE elementId(a) = $a"
        changes = {
            "add": f"{one} MATCH (b:{label}) WHERE elementId(b) = $b CREATE (a)-[:{label}]->(b)",
            "delete": f"{one} MATCH (a)-[r:{label}]-() WITH r LIMIT 1 DELETE r",
        }
        if nodes_too:
            changes["join"] = f"{one} CREATE (a)-[:{label}]->(:{label} {{id: $new}})"
            changes["leave"] = f"{one} DETACH DELETE a"
        while not done.wait(1 / per_second):
            counts["rounds"] += 1
            for kind, text in changes.items():
                a, b = rng.sample(nodes, 2)
                try:
                    session.run(text, a=a, b=b, new=-counts["rounds"]).consume()
                except TransientError:
                    counts[f"deadlocks in {kind}"] += 1

    def work():
        try:
            with driver.session() as session:
                write(session)
        except Exception as error:
            failures.append(error)

    thread = threading.Thread(target=work)
    thread.start()
    try:
        while not counts and not failures:
            done.wait(0.02)
        yield counts
    finally:
        done.set()
        thread.join()
    assert not failures
