"""Cascading detection of overlapping communities, in Neo4j or in memory."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import compat
from .errors import (
    BudgetError,
    BusyError,
    CascadeError,
    ConflictError,
    DatabaseError,
    DetectorError,
    InputError,
    NetworkChangedError,
    NotFoundError,
    OutputError,
    ServerError,
    UsageError,
)
from .model.release import __version__ as __version__

if TYPE_CHECKING:
    from . import measures
    from . import server as server
    from .analysis.memory import cascade
    from .analysis.result import Result
    from .api import Database, Network, connect
    from .formats import inspect, read_graph
    from .model.graph import Graph
    from .server import LocalServer
    from .studies.api import study
    from .studies.generator import generate

compat.install()

__all__ = [
    "BudgetError",
    "BusyError",
    "CascadeError",
    "ConflictError",
    "Database",
    "DatabaseError",
    "DetectorError",
    "Graph",
    "InputError",
    "LocalServer",
    "Network",
    "NetworkChangedError",
    "NotFoundError",
    "OutputError",
    "Result",
    "ServerError",
    "UsageError",
    "cascade",
    "connect",
    "generate",
    "inspect",
    "measures",
    "read_graph",
    "study",
]

# Imported on first use, so that the command line starts without NumPy, pandas or the driver.
_HOMES = {
    "Database": "api",
    "Graph": "model.graph",
    "LocalServer": "server",
    "Network": "api",
    "Result": "analysis.result",
    "cascade": "analysis.memory",
    "connect": "api",
    "generate": "studies.generator",
    "inspect": "formats",
    "read_graph": "formats",
    "study": "studies.api",
}

_PACKAGES = "analysis", "api", "cluster", "detectors", "formats", "measures", "report", "server", "store", "studies"


def __getattr__(name: str) -> Any:
    if name in _PACKAGES or name in compat.MOVED:
        return import_module(f".{name}", __name__)
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
