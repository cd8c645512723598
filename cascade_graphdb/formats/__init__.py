"""Files in and out. Each name is imported when first used, so that `decoding` needs neither NumPy nor pandas."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .catalogue import network_name
    from .cells import plain_integer
    from .export.tables import write_table
    from .export.targets import export_target
    from .inspection import inspect
    from .reading import read_graph

__all__ = ["export_target", "inspect", "network_name", "plain_integer", "read_graph", "write_table"]

_HOMES = {
    "export_target": "export.targets",
    "inspect": "inspection",
    "network_name": "catalogue",
    "plain_integer": "cells",
    "read_graph": "reading",
    "write_table": "export.tables",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
