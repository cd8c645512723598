"""The format version and the constraints."""

from contextlib import suppress

from ...errors import ConflictError, DatabaseError
from ...model.statements import statements
from ..driver.connection import Connection
from .migrations import FIRST_FORMAT, MIGRATIONS

VERSION = max((migration.number for migration in MIGRATIONS), default=FIRST_FORMAT)


def check_version(connection: Connection) -> int | None:
    """Return the format that all of the store has reached, if it has one, and refuse a store that is newer than us."""
    version, migrating_from = connection.read(statements("schema/schema")["version"])[0]
    if version is not None and (not isinstance(version, int) or version > VERSION):
        raise ConflictError(
            f"this database was written by a newer cascade-graphdb (format {version}; this one reads up to "
            f"{VERSION}). Upgrade cascade-graphdb. Nothing was changed."
        )
    return migrating_from or version


def prepare(connection: Connection) -> int:
    """Create what is missing of the constraints and the version node, and return the store's format.

    With nothing missing it needs no privilege.
    """
    version = check_version(connection)
    wanted = statements("schema/constraints")
    present = set() if version is None else set(wanted)
    with suppress(DatabaseError):
        present = {record["name"] for record in connection.read(statements("schema/schema")["constraints"])}
    for text in [text for name, text in wanted.items() if name not in present]:
        try:
            connection.send(text)
        except DatabaseError:
            # IF NOT EXISTS does not cover another client that is creating it at this moment.
            connection.send(text)
    if version is None:
        formats = {"version": VERSION, "first": FIRST_FORMAT}
        return int(connection.send(statements("schema/schema")["set_version"], formats)[0]["version"])
    return version
