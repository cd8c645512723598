"""How the tests share the cores under `pytest -n N --dist loadgroup`, as the Makefile runs them.

The database tests go out first and in three groups, since each worker that gets one must start a server and warm it.
The others go out file by file: those with a test that takes minutes, and then the rest, the fullest first.
"""

from collections import Counter

import pytest
from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

FIRST = [
    "database",
    "commands",
    "spare",
    "tests/manual/test_examples.py",
    "tests/store/locking/test_writer.py",
    "tests/server/test_lifecycle.py",
    "tests/store/driver/test_faults.py",
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    groups = {item: _group(item) for item in items}
    for item, group in groups.items():
        item.add_marker(pytest.mark.xdist_group(group))
    order = [*FIRST, *(group for group, _ in Counter(groups.values()).most_common())]
    items.sort(key=lambda item: order.index(groups[item]))


def _group(item):
    if not item.get_closest_marker("database"):
        return item.nodeid.partition("::")[0]
    if "spare_server" in item.fixturenames:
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
