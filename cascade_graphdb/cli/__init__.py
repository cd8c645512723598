"""The command line. Each command parses its flags, makes one call of the API, and prints the answer."""

from .app import app
from .commands import analyses, inspection, networks, queries, reports, scores, server, studies

__all__ = ["analyses", "app", "inspection", "main", "networks", "queries", "reports", "scores", "server", "studies"]


def main() -> None:
    app(prog_name="cascade-graphdb")
