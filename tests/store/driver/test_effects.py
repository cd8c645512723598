"""The user's Cypher is judged by its plan, and `query` runs only what does no harm."""

import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.driver.plans import Effect, effects

pytestmark = pytest.mark.every_server

HARMLESS = {
    "MATCH (n:Absent) WHERE n.text = 'TERMINATE TRANSACTIONS' RETURN n": [],
    "// a remark\nCYPHER runtime=slotted profile RETURN 1": [],
    "EXPLAIN RETURN 1": [],
    "SHOW INDEXES": [Effect.SHOWS],
    "SHOW TRANSACTIONS": [Effect.SHOWS],
    "CALL db.labels()": [Effect.CALLS],
    "CALL dbms.components()": [Effect.CALLS],
    "CALL dbms.listConfig('db.tx_log')": [Effect.CALLS],
}
REFUSED = {
    "CREATE (:Absent)": Effect.WRITES,
    "PROFILE CREATE (:Absent)": Effect.WRITES,
    "CREATE INDEX FOR (n:Absent) ON n.x": Effect.WRITES,
    "CALL db.createLabel('Absent')": Effect.WRITES,
    "TERMINATE TRANSACTIONS 'neo4j-transaction-0'": Effect.ADMINISTERS,
    "SHOW TRANSACTIONS YIELD transactionId AS t WHERE t = '' TERMINATE TRANSACTIONS t YIELD message RETURN 1": (
        Effect.ADMINISTERS
    ),
    "DROP USER absent IF EXISTS": Effect.ADMINISTERS,
    "SHOW USERS": Effect.ADMINISTERS,
    "CALL dbms.killConnection('absent')": Effect.ADMINISTERS,
    "RETURN [x IN [1] | COUNT { CALL dbms.killConnection('absent') YIELD message RETURN 1 }]": Effect.ADMINISTERS,
    "CALL db.clearQueryCaches()": Effect.ADMINISTERS,
}


@pytest.mark.parametrize(("text", "expected"), HARMLESS.items())
def test_what_is_harmless_runs(db, text, expected):
    assert effects(db._connection, text) == expected
    assert len(db.query(text).columns)


@pytest.mark.parametrize(("text", "effect"), REFUSED.items())
def test_what_writes_or_administers_is_refused(db, text, effect):
    with pytest.raises(cg.DatabaseError, match=f"this query {effect.value}, and `query` only reads"):
        db.query(text)


@pytest.mark.parametrize(
    ("text", "effect"),
    [
        ("LOAD CSV FROM 'file:///absent.csv' AS row RETURN row", Effect.LOADS),
        ("MATCH (n) WHERE EXISTS { CALL db.labels() YIELD label RETURN label } RETURN n", Effect.CALLS),
        ("MATCH (n) RETURN CASE WHEN n.x THEN COUNT { CALL db.labels() YIELD label RETURN label } END", Effect.CALLS),
        ("MATCH (n) RETURN [x IN n.x WHERE EXISTS { LOAD CSV FROM 'file:///absent.csv' AS r RETURN r }]", Effect.LOADS),
    ],
)
def test_an_effect_is_found_however_deep(db, text, effect):
    assert effect in effects(db._connection, text)
