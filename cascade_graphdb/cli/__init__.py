"""The command line. Each command parses its flags, makes one call of the API, and prints the answer."""

from ..model.machine import take_over_allocator
from .app import app
from .commands import (
    analyses,
    graphrag,
    history,
    inspection,
    networks,
    queries,
    reports,
    scores,
    server,
    studies,
    timelines,
)

__all__ = [
    "analyses",
    "app",
    "graphrag",
    "history",
    "inspection",
    "main",
    "networks",
    "queries",
    "reports",
    "scores",
    "server",
    "studies",
    "timelines",
]


def main() -> None:
    take_over_allocator()
    app(prog_name="cascade-graphdb")
