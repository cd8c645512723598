from contextlib import contextmanager

import pytest

from cascade_graphdb import progress
from cascade_graphdb.errors import InputError


class Listener(progress.Reporter):
    def __init__(self):
        self.infos, self.notices = [], []

    def info(self, text):
        self.infos.append(text)

    def notice(self, text):
        self.notices.append(text)


def pairs(graph):
    ids = graph.node_ids
    return set(zip(ids[graph.edges.sources].tolist(), ids[graph.edges.targets].tolist(), strict=True))


@contextmanager
def refused(pattern, error=InputError):
    with pytest.raises(error, match=pattern) as caught:
        yield
    assert "\n" not in str(caught.value)
