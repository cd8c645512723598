"""The local Neo4j: fetched once, started on demand, reachable from this machine alone."""

from cascade_graphdb.server.local import Address, LocalServer, Status

__all__ = ["Address", "LocalServer", "Status"]
