"""How the tests share the cores under `pytest -n N --dist loadgroup`, as the Makefile runs them.

The quick database tests go out in three groups, which saves starts and keeps a server from filling up with networks.
The others go out file by file.
"""

import pytest
from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group(item)))


def _group(item):
    if item.get_closest_marker("slow") or not item.get_closest_marker("database"):
        return item.nodeid.partition("::")[0]
    if "spare_server" in item.fixturenames and "server" not in item.fixturenames:
        return "spare"
    return "commands" if item.nodeid.startswith("tests/store/commands/") else "database"


@pytest.fixture(scope="session", autouse=True)
def _compile_each_kernel_once(tmp_path_factory):
    """A worker that needs a kernel which another is compiling waits, and then finds it on disk."""
    locks, compile_now = tmp_path_factory.getbasetemp().parent, Dispatcher.compile

    def compile_in_turn(kernel, signature):
        lock = FileLock(locks / f"{kernel.py_func.__module__}.{kernel.py_func.__name__}.lock", is_singleton=True)
        with global_compiler_lock, lock:
            return compile_now(kernel, signature)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Dispatcher, "compile", compile_in_turn)
        yield
