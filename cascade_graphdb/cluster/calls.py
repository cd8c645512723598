"""What travels to the workers. The scheduler imports this module too, so it imports nothing heavy."""

import pickle
from collections.abc import Callable
from typing import Any


def packed(call: Callable[..., Any]) -> bytes:
    # Protocol 4 copies arrays, so they arrive writable, and fit the kernels that are compiled already.
    return pickle.dumps(call, protocol=4)


class SharedCall:
    """A function with its first arguments, which Dask moves whole and does not look into."""

    def __init__(self, content: bytes) -> None:
        self.call = pickle.loads(content)

    def __reduce__(self) -> tuple[type, tuple[bytes]]:
        return SharedCall, (packed(self.call),)


def run_range(shared_call: SharedCall, *arguments: Any) -> Any:
    return shared_call.call(*arguments)


class HiddenCall:
    """A packed call that shows nothing of itself. Dask prints a task's arguments in its logs and on its dashboard."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self._content = packed(call)

    def __repr__(self) -> str:
        return "<hidden call>"


def run_whole(hidden: HiddenCall) -> Any:
    return SharedCall(hidden._content).call()
