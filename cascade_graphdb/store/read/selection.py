"""The user's stored Cypher, checked anew for each use. What comes from here goes only into reads."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import DatabaseError, UsageError
from ...model.statements import statement, statements
from ..driver.connection import Connection
from ..driver.plans import effects
from ..scope import Scope
from .confinement import confined


def node_filter(connection: Connection, scope: Scope, *nodes: str) -> str:
    """Return the clauses that keep the rows whose `nodes` meet `--where`, or nothing if there is none."""
    if scope.where is None:
        return ""
    condition = _confined(connection, "--where", scope.where)
    _check_plan(connection, "--where", scope.statement("attached/selection.try_where", condition=condition))
    return " ".join(statement("attached/selection.node_filter", node=node, condition=condition) for node in nodes)


def changed_nodes(connection: Connection, scope: Scope, text: str) -> list[str]:
    """Return the handles of the nodes under a network's labels that meet `--changed-where`."""
    query = scope.statement("regions.changed", condition=_confined(connection, "--changed-where", text))
    _check_plan(connection, "--changed-where", query)
    with blaming("--changed-where"):
        return sorted(connection.read(query)[0]["handles"])


def link_filter(connection: Connection, scope: Scope, clause: str = "link_filter") -> str:
    """Return the clause that puts `--edge-where` to the relationship `r`, or nothing if there is none."""
    if scope.edge_where is None:
        return ""
    condition = _confined(connection, "--edge-where", scope.edge_where)
    _check_plan(connection, "--edge-where", statement("attached/selection.try_edge_where", condition=condition))
    return statement(f"attached/selection.{clause}", condition=condition)


def edges_query(connection: Connection, scope: Scope) -> str:
    """Return the query of `--edges`, to stand in a subquery."""
    query = _confined(connection, "--edges", scope.edges_query)
    for text in query, statement("attached/selection.columns", query=query):
        _check_plan(connection, "--edges", text)
    return query


@contextmanager
def blaming(flag: str) -> Iterator[None]:
    """Name the flag when the server finds fault with a statement."""
    try:
        yield
    except DatabaseError as error:
        if "ClientError.Statement" not in str(error):
            raise
        then = "." if flag == "--changed-where" else ", and attach the network with it."
        raise UsageError(f"{flag} can't be run. {error} Mend its Cypher{then}") from error


def _confined(connection: Connection, flag: str, text: object) -> str:
    if not isinstance(text, str):
        raise UsageError(f"{flag} must be Cypher text, not {text!r}.")
    return confined(flag, text, connection.read(statements("schema/schema")["types"])[0]["names"])


def _check_plan(connection: Connection, flag: str, text: str) -> None:
    with blaming(flag):
        found = effects(connection, text)
    if found:
        raise UsageError(
            f"{flag} {found[0].value}, so it was not run. It may only read the graph, since whoever updates the "
            "network runs it with their own rights."
        )
