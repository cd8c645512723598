"""The format version and the constraints."""

from contextlib import suppress

from ...errors import ConflictError, DatabaseError
from ...model.statements import statements
from ..driver.connection import Connection

VERSION = 1


def check_version(connection: Connection) -> int | None:
    """Return the store's format version, if it has one, and refuse a store that is newer than we are."""
    version = connection.read(statements("schema/schema")["version"])[0]["version"]
    if version is not None and (not isinstance(version, int) or version > VERSION):
        raise ConflictError(
            f"this database was written by a newer cascade-graphdb (format {version}; this one reads up to "
            f"{VERSION}). Upgrade cascade-graphdb. Nothing was changed."
        )
    return version


def prepare(connection: Connection) -> None:
    """Create what is missing of the constraints and the version node. With nothing missing it needs no privilege."""
    versioned = check_version(connection) is not None
    wanted = statements("schema/constraints")
    present = set(wanted) if versioned else set()
    with suppress(DatabaseError):
        present = {record["name"] for record in connection.read(statements("schema/schema")["constraints"])}
    for text in [text for name, text in wanted.items() if name not in present]:
        try:
            connection.send(text)
        except DatabaseError:
            # IF NOT EXISTS does not cover another client that is creating it at this moment.
            connection.send(text)
    if not versioned:
        connection.send(statements("schema/schema")["set_version"], {"version": VERSION})
