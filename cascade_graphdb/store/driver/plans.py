"""What the user's Cypher would do, judged by the server's own plan of it. Nothing is run to find out."""

import re
from collections.abc import Iterator
from enum import Enum
from typing import Any

from ...model.statements import statements
from .connection import Connection

_PROFILE = re.compile(r"\A((?:\s|//[^\n]*|/\*.*?\*/|CYPHER\b|[\d.]+|\w+\s*=\s*\w+)*+)PROFILE\b", re.I | re.S)
_NESTED_CALL = re.compile(r"(?:\bResolved\w*Call\(|\bCALL (?![{(]))([^(\s]+)")
_TELLING = re.compile(r"(list|show|get|retrieve)\w*|\w*status|components|info|queryJmx", re.I)
"""The last part of the name of an administrator's procedure that only reports."""


class Effect(Enum):
    """What a statement does besides reading the graph. Each value ends a sentence about it."""

    WRITES = "writes"
    ADMINISTERS = "administers the server"
    CALLS = "calls a procedure"
    LOADS = "loads a file"
    SHOWS = "is a SHOW command"


def effects(connection: Connection, text: str, parameters: dict[str, Any] | None = None) -> list[Effect]:
    """Return a statement's effects, the gravest first. A plain read of the graph has none.

    The query's type alone would not do: `TERMINATE TRANSACTIONS` counts as a read, and `dbms.components` does not.
    """
    kind, plan = connection.plan(_PROFILE.sub(r"\1", text), parameters or {})
    steps = list(_steps(plan))
    names = {name for name, _ in steps}
    procedures = {details.partition("(")[0] for name, details in steps if name == "ProcedureCall"}
    # A subquery inside an expression has no operators of its own. The plan spells it out among the details.
    nested = "\n".join(details for _, details in steps if "{" in details)
    procedures.update(_NESTED_CALL.findall(nested))
    shows = any(name.startswith("Show") for name in names)
    commands = not plan or not names.isdisjoint({"AdministrationCommand", "TerminateTransactions"})
    found = {
        Effect.WRITES: "w" in kind or (kind != "r" and not (commands or procedures or shows)),
        Effect.ADMINISTERS: commands or _administer(connection, procedures),
        Effect.CALLS: bool(procedures),
        Effect.LOADS: "LoadCSV" in names or "LOAD CSV " in nested,
        Effect.SHOWS: shows,
    }
    return [effect for effect, present in found.items() if present]


def _steps(plan: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the name and the details of each operator."""
    if plan:
        yield plan["operatorType"].partition("@")[0], plan.get("args", {}).get("Details", "")
    for child in plan.get("children", []):
        yield from _steps(child)


def _administer(connection: Connection, procedures: set[str]) -> bool:
    acting = {name.lower() for name in procedures if not _TELLING.fullmatch(name.rpartition(".")[2])}
    listed = connection.read(statements("schema/schema")["procedures"]) if acting else []
    return not acting <= {each["name"].lower() for each in listed if each["mode"] != "DBMS" and not each["admin"]}
