"""One real Neo4j for all database tests. Each test keeps to networks and labels of its own.

CASCADE_GRAPHDB_TEST_SERVER picks it: `5`, or `2026` with the Cypher version, as in `2026/25`.
"""

import itertools
import os

import neo4j
import pytest
from typer.testing import CliRunner

import cascade_graphdb as cg
from cascade_graphdb.cli import app

from .support import start_server

_names = itertools.count(1)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with start_server(tmp_path_factory.mktemp("neo4j")) as running:
        yield running


@pytest.fixture(scope="session")
def address(server):
    return server.start()


@pytest.fixture(scope="session")
def driver(address):
    auth = address.user, address.password
    with neo4j.GraphDatabase.driver(address.uri, auth=auth, notifications_min_severity="OFF") as plain:
        yield plain


@pytest.fixture(scope="session")
def cypher(driver):
    """Run Cypher through the plain driver, and return its rows as lists."""
    return lambda text, /, **parameters: [list(row) for row in driver.execute_query(text, parameters).records]


@pytest.fixture(scope="session")
def db(address):
    with cg.connect(address.uri, auth=(address.user, address.password)) as database:
        yield database


@pytest.fixture
def name():
    """A name that no other test has, for a network, a label or a type."""
    return f"N{next(_names)}"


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
