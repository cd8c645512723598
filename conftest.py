"""The tests' plugins, and what the examples in the docstrings of api/ speak of, on the test run's Neo4j."""

import os

import pytest

pytest_plugins = ["tests.database.fixtures", "tests.database.traffic"]
if "PYTEST_XDIST_WORKER" in os.environ:
    pytest_plugins.append("tests.parallel")


@pytest.fixture(autouse=True)
def _database_for_examples(request):
    if request.node.name.startswith("cascade_graphdb.api.") and request.node.get_closest_marker("database"):
        request.getfixturevalue("example_database")


@pytest.fixture
def example_database(request, db, cypher):
    """Provide `db`, `bowtie` and two pupils, and take away what an example stores."""
    bowtie = [("a", "b"), ("b", "c"), ("a", "c"), ("c", "d"), ("d", "e"), ("c", "e")]
    request.node.dtest.globs.update(db=db, bowtie=bowtie)
    cypher("CREATE (:Pupil {name: 'Ann'})-[:SITS_BY]->(:Pupil {name: 'Bo'})")

    def networks():  # `db.list()` would also check each of the other tests' networks for changes.
        return {name for [name] in cypher("MATCH (n:CascadeNetwork) RETURN n.name")}

    before = networks()
    yield
    for network in networks() - before:
        db.drop(network)
    cypher("MATCH (pupil:Pupil) DETACH DELETE pupil")
