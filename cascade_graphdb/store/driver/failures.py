"""What the driver's exceptions mean, to us and to the user."""

import re

from neo4j.exceptions import (
    AuthError,
    DriverError,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
    UnsupportedServerProduct,
)

from ...errors import CascadeError, ConflictError, DatabaseError

DRIVER_ERRORS = (Neo4jError, DriverError)
OLDEST = (5, 3)
"""Before it, Neo4j scans the whole database for each node that we ask for by its element id."""


class TooLargeError(DatabaseError):
    """The server has not enough memory for one transaction. A smaller one may do."""


class LostError(DatabaseError):
    """The server went away, and stayed away."""


class FullError(DatabaseError):
    """The database may hold no more nodes, or no more relationships."""


class VanishedError(ConflictError):
    """Something that we read was deleted or replaced before we wrote to it."""


def is_disconnect(error: Exception) -> bool:
    # The pool's timeout has no class that both driver 5 and 6 know.
    return isinstance(error, ServiceUnavailable | SessionExpired) or (
        not _code(error).startswith("Neo.") and "failed to obtain a connection" in str(error)
    )


def is_passing(error: Exception) -> bool:
    """Say whether the same transaction may succeed if it is sent again."""
    if _lacks_memory(error):
        return False
    return is_disconnect(error) or is_vanished(error) or (isinstance(error, DRIVER_ERRORS) and error.is_retryable())


def is_vanished(error: Exception) -> bool:
    """Say whether another client deleted something while the statement was using it."""
    return _code(error).endswith("EntityNotFound")


def too_old(uri: str, release: str = "older than 5.0") -> DatabaseError:
    return DatabaseError(
        f"Neo4j at {uri} is {release}, and {OLDEST[0]}.{OLDEST[1]} or later is needed. "
        "Upgrade it, or leave NEO4J_URI out to use the local server."
    )


def explain(error: Exception, uri: str, *, connected: bool) -> CascadeError:
    """Return our own error for one of the driver's."""
    code, detail = _code(error), _detail(error)
    if _lacks_memory(error):
        return TooLargeError(
            "Neo4j has too little memory for this transaction. Raise db.memory.transaction.max, or the heap."
        )
    if cap := re.search(r"logical size limit of (\d+) (\w+)", detail):
        return FullError(
            f"the database is full: its plan allows {int(cap[1]):,} {cap[2]}. "
            "Make room with `drop`, or move to a larger plan."
        )
    if isinstance(error, AuthError) or code.endswith(("AuthenticationRateLimit", "CredentialsExpired")):
        return DatabaseError(
            f"Neo4j at {uri} refused the user or password. Check NEO4J_USERNAME and NEO4J_PASSWORD, "
            "or pass --user and --ask-password."
        )
    if isinstance(error, UnsupportedServerProduct):
        return too_old(uri)
    if code.endswith("DatabaseNotFound"):
        return DatabaseError(f"Neo4j at {uri} has no such database: {detail}. Check --database or NEO4J_DATABASE.")
    if "Forbidden" in code or "ReadOnly" in code:
        return DatabaseError(
            f"Neo4j at {uri} does not let this user do that: {detail}. "
            "Connect as a user who may write, to a database that is not read-only."
        )
    if is_vanished(error):
        return VanishedError(detail)
    if not connected and (is_disconnect(error) or not isinstance(error, Neo4jError)):
        return DatabaseError(
            f"can't reach Neo4j at {uri}: {detail}. Check that it is running, and --uri or NEO4J_URI; "
            "leave both out to use the local server."
        )
    if is_disconnect(error):
        return LostError(f"lost the connection to Neo4j at {uri}. When it is back, the same command goes on.")
    return DatabaseError(f"Neo4j said: {detail} ({code or type(error).__name__}).")


def _code(error: Exception) -> str:
    return str(error.code or "") if isinstance(error, Neo4jError) else ""


def _detail(error: Exception) -> str:
    text = error.message if isinstance(error, Neo4jError) else str(error)
    if reason := str(text).rpartition("(reason ")[2] if "(reason " in str(text) else "":
        text = reason.rpartition("] ")[2].removesuffix(")")
    return (str(text).strip().splitlines() or [type(error).__name__])[0].rstrip(".: ")


def _lacks_memory(error: Exception) -> bool:
    return "Memory" in _code(error) or (
        isinstance(error, Neo4jError) and "allocation of an extra" in str(error.message)
    )
