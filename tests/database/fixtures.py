"""One real Neo4j for all database tests. Each test keeps to networks and labels of its own.

CASCADE_GRAPHDB_TEST_SERVER picks it: `5`, or `2026` with the Cypher version, as in `2026/25`.

Most of a small test's time is the server's planning, which a new label or a changed constraint starts afresh.
The marker `same_name` and the fixture `cleared` avoid that.
"""

import itertools
import os
import re
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from cascade_graphdb.cli import app

from .support import connect, delete_named, plain_driver, rows_of, start_server

_names = itertools.count(1)


def pytest_itemcollected(item):
    """Mark `database` every test that reaches one of these servers, and every docstring whose example needs one."""
    examples = item.dtest.examples if isinstance(item, pytest.DoctestItem) else []
    connects = any(re.search(r"\bconnect\(|\bdb\.|\.start\(", example.source) for example in examples)
    if connects or {"address", "environment", "spare_server"}.intersection(item.fixturenames):
        item.add_marker(pytest.mark.database)


@pytest.fixture(autouse=True)
def _docstring_surroundings(request):
    """Run a docstring's example in a folder of its own, with the shared Neo4j as the local server."""
    if not isinstance(request.node, pytest.DoctestItem):
        return
    folder, patch = request.getfixturevalue("tmp_path"), request.getfixturevalue("monkeypatch")
    home = request.getfixturevalue("server").home if request.node.get_closest_marker("database") else folder / "home"
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        patch.delenv(name)
    patch.setenv("CASCADE_GRAPHDB_HOME", str(home))
    patch.chdir(folder)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with start_server(tmp_path_factory.mktemp("neo4j")) as running:
        yield running


@pytest.fixture(scope="session")
def address(server):
    return server.start()


@pytest.fixture(scope="session")
def driver(address):
    with plain_driver(address) as plain:
        yield plain


@pytest.fixture(scope="session")
def cypher(driver):
    """Run Cypher through the plain driver, and return its rows as lists."""
    return rows_of(driver)


@pytest.fixture(scope="session")
def db(address):
    with connect(address) as database:
        yield database


@pytest.fixture(scope="session")
def spare_server(tmp_path_factory):
    with start_server(tmp_path_factory.mktemp("spare")) as running:
        yield running


@pytest.fixture
def cleared(spare_server):
    """A second database with no data. It may have our constraints, and a test must add none of its own."""
    address = spare_server.start()
    with plain_driver(address) as plain, connect(address) as database:
        cypher = rows_of(plain)
        environment = {**os.environ, **spare_server.env()}
        yield SimpleNamespace(db=database, cypher=cypher, address=address, environment=environment)
        while cypher("MATCH (n) WITH n LIMIT 20000 DETACH DELETE n RETURN count(*)") != [[0]]:
            pass


@pytest.fixture
def empty(cleared):
    """The second database, with no data and no constraint."""

    def drop_constraints():
        for [constraint] in cleared.cypher("SHOW CONSTRAINTS YIELD name"):
            cleared.cypher(f"DROP CONSTRAINT {constraint}")

    drop_constraints()
    yield cleared
    drop_constraints()


@pytest.fixture
def name(request):
    """A name that nothing in the database has, for a network, a label or a type.

    Quick tests marked `same_name` all get one name, and what bears it is deleted after each.
    """
    if not request.node.get_closest_marker("same_name") or request.node.get_closest_marker("slow"):
        yield f"N{next(_names)}"
        return
    cypher = request.getfixturevalue("cypher")
    yield "N0"
    delete_named(cypher, "N0")


@pytest.fixture(scope="session")
def environment(server):
    return {**os.environ, **server.env()}


@pytest.fixture
def cli(environment):
    """Run the command line in this process, and require an exit status."""

    def invoke(*arguments, status=0, input=None, **variables):
        outcome = CliRunner().invoke(app, list(map(str, arguments)), env={**environment, **variables}, input=input)
        assert outcome.exit_code == status, outcome.output
        return outcome

    return invoke
