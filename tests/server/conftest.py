import pytest

from cascade_graphdb.server import LocalServer


@pytest.fixture(autouse=True)
def no_chosen_line(monkeypatch):
    monkeypatch.delenv("CASCADE_GRAPHDB_NEO4J", raising=False)


@pytest.fixture
def unstarted(tmp_path):
    server = LocalServer(tmp_path / "home")
    yield server
    server.stop()
