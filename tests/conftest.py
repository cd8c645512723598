import _thread
import os
import signal

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_developers_database(tmp_path_factory):
    """No test may find a real database through the environment, a `.env` or the default home."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("CASCADE_GRAPHDB_HOME", str(tmp_path_factory.mktemp("unused-home")))
        patch.chdir(tmp_path_factory.mktemp("folder"))
        yield


@pytest.fixture
def ctrl_c():
    """Press Ctrl-C as on Windows, where it wakes no wait. A run in the background would otherwise ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield _thread.interrupt_main
    signal.signal(signal.SIGINT, before)
