import pytest

from cascade_graphdb import progress
from cascade_graphdb.formats import read_graph

from .support import Listener


@pytest.fixture
def said():
    listener = Listener()
    with progress.reporting(listener):
        yield listener


@pytest.fixture
def read(tmp_path, said):
    """Save bytes, or text in which " / " parts the lines, and read the file."""

    def read(content, name="edges.txt", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else (content.replace(" / ", "\n") + "\n").encode())
        return read_graph(path, **options)

    return read
