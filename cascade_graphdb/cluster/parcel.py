"""What travels to the workers. The scheduler imports this module too, so it imports nothing heavy."""

import pickle
from collections.abc import Callable
from typing import Any


def packed(call: Callable[..., Any]) -> bytes:
    # Protocol 4 copies arrays, so they arrive writable, and fit the kernels that are compiled already.
    return pickle.dumps(call, protocol=4)


class Parcel:
    """A function with its first arguments, which Dask moves whole and does not look into."""

    def __init__(self, content: bytes) -> None:
        self.call = pickle.loads(content)

    def __reduce__(self) -> tuple[type, tuple[bytes]]:
        return Parcel, (packed(self.call),)


def run_range(parcel: Parcel, *arguments: Any) -> Any:
    return parcel.call(*arguments)


def run_whole(content: bytes) -> Any:
    return Parcel(content).call()
