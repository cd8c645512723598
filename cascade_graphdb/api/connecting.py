"""Opening a database."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any

from ..errors import UsageError
from ..store.driver.connection import Connection
from ..store.driver.credentials import find_credentials
from ..store.schema import version
from .database import Database

if TYPE_CHECKING:
    from neo4j import Driver


def connect(
    uri: str | None = None,
    auth: Any = None,
    *,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | PathLike[str] | None = None,
    driver: Driver | None = None,
) -> Database:
    """Connect to Neo4j.

    What is left out comes from `NEO4J_URI`, `NEO4J_USERNAME`, `NEO4J_PASSWORD` and `NEO4J_DATABASE`, in the
    order that docs/server.md gives. With no URI anywhere, the local server starts.

    Parameters
    ----------
    uri : str, optional
        The server's address.
    auth : tuple or neo4j.Auth, optional
        (user, password), or anything else that the Neo4j driver takes.
    user, password : str, optional
        The same, one by one.
    database : str, optional
        Which of the server's databases. The default is the user's home database.
    env_file : path, optional
        A file to read in place of `.env`.
    driver : neo4j.Driver, optional
        A driver of your own, in place of an address and credentials. It stays open.

    Returns
    -------
    Database
        Close it, or use it in a `with` block.

    Examples
    --------
    >>> with connect() as db:
    ...     db.query("RETURN 1 + 1 AS two")["two"].tolist()
    [2]
    """
    if driver is None:
        found = find_credentials(uri, auth, user=user, password=password, database=database, env_file=env_file)
        connection = Connection.open(found)
    elif any(value is not None for value in (uri, auth, user, password, env_file)):
        raise UsageError("a driver has its own address and credentials. Pass either `driver` or those.")
    else:
        connection = Connection(driver, database)
    try:
        version.check_version(connection)
    except BaseException:
        connection.close()
        raise
    return Database(connection)
