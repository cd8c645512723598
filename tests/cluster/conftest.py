import pytest


@pytest.fixture(scope="package")
def _cluster():
    distributed = pytest.importorskip("distributed")
    from cascade_graphdb.cluster.local import local_scheduler

    with local_scheduler(2) as address, distributed.Client(address, set_as_default=False) as client:
        yield client


@pytest.fixture
def client(_cluster):
    """A client of two worker processes, once any that an earlier test killed is replaced."""
    _cluster.wait_for_workers(2, timeout=60)
    return _cluster
