"""An iteration's input comes by query."""

import pytest

import cascade_graphdb as cg
from cascade_graphdb.analysis.detecting.state import CascadeState
from cascade_graphdb.store.runs import state
from tests.data import assert_same, clustered
from tests.database.support import assert_stored


@pytest.mark.parametrize("detector", ["lca", "gce", "auto"])
def test_the_query_alone_gives_the_same_result(db, cypher, name, monkeypatch, detector):
    expected, queries, query = cg.cascade(clustered(1), detector), [], state.StoredState._query
    monkeypatch.setattr(state, "AHEAD_SECONDS", 0)
    monkeypatch.setattr(CascadeState, "pull", lambda self: pytest.fail("the edges came from memory"))
    monkeypatch.setattr(state.StoredState, "_query", lambda self: queries.append(1) or query(self))
    assert_same(db.load(clustered(1), name).run(detector), expected)
    assert_stored(cypher, name, expected)
    assert len(queries) >= max(len(expected.iterations) - 1, 1)
