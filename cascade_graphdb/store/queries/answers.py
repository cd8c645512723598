"""The user's own Cypher, read-only, as a DataFrame of plain values."""

from typing import Any

import pandas as pd

from ...errors import DatabaseError, UsageError
from ..driver.connection import Connection
from ..driver.failures import TooLargeError
from ..driver.plans import Effect, effects


def ask(connection: Connection, text: str, parameters: dict[str, Any]) -> pd.DataFrame:
    if not text.strip():
        raise UsageError("the query is empty. Give --cypher a statement, such as 'MATCH (n) RETURN count(n)'.")
    try:
        found = effects(connection, text, parameters)
        if Effect.WRITES in found:
            raise _refusal(Effect.WRITES)
        if Effect.ADMINISTERS in found:
            raise _refusal(Effect.ADMINISTERS)
        names, rows = connection.ask(text, parameters)
    except TooLargeError:
        raise
    except DatabaseError as error:
        if any(word in str(error) for word in ("AccessMode", "read access mode", "implicit transaction")):
            raise _refusal(Effect.WRITES) from error
        if "ParameterMissing" in str(error):
            raise DatabaseError(f"{error} Give each with --param NAME=VALUE.") from error
        raise
    columns = zip(*rows, strict=True) if rows else [()] * len(names)
    return pd.DataFrame({name: _column(values) for name, values in zip(names, columns, strict=True)})


def _refusal(effect: Effect) -> DatabaseError:
    return DatabaseError(
        f"this query {effect.value}, and `query` only reads. Send it with a Cypher client; `server env` prints the "
        "local server's address."
    )


def _column(values: tuple[Any, ...]) -> pd.Series:
    """Keep integers exact, where pandas would turn them into floats beside a null or a float."""
    kinds = set(map(type, values))
    if kinds == {int, type(None)}:
        return pd.Series(values, dtype="Int64")
    return pd.Series(values, dtype=None if len(kinds) == 1 or kinds == {float, type(None)} else object)
