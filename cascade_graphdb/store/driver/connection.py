"""One database: transactions, retries, and errors in our own words."""

from __future__ import annotations

import logging
import random
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import neo4j

from ...errors import DatabaseError
from ...model.release import __version__
from .credentials import Credentials
from .failures import DRIVER_ERRORS, TOO_OLD, explain, is_disconnect, is_passing

T = TypeVar("T")
Records = list[neo4j.Record]

_CONNECT_SECONDS = 5.0
_RECONNECT_SECONDS = 8.0
_RETRY_SECONDS = 60.0

# Without a handler, Python prints the driver's log on stderr, beside our own message about the same fault.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class _Column(list[Any]):
    """A list that is not spelt out. The driver does that to all parameters for its log, even when nobody reads it."""

    def __repr__(self) -> str:
        return f"<{len(self)} values>"


def _unspelt(parameters: dict[str, Any] | None) -> dict[str, Any]:
    return {name: _Column(value) if type(value) is list else value for name, value in (parameters or {}).items()}


class Transaction:
    """An open transaction."""

    def __init__(self, inner: neo4j.Transaction) -> None:
        self._inner = inner

    def run(self, text: str, parameters: dict[str, Any]) -> Records:
        return list(self._inner.run(text, _unspelt(parameters)))


class Connection:
    """A driver and a database. It is safe on several threads, and its reads see its own writes."""

    def __init__(self, driver: neo4j.Driver, database: str | None, *, uri: str | None = None) -> None:
        """Check that the server answers and is new enough. Without `uri`, the driver is the caller's to close."""
        self._driver, self._owned = driver, uri is not None
        self.uri = uri or "the driver's address"
        self._options: dict[str, Any] = {
            "database": database,
            "bookmark_manager": neo4j.GraphDatabase.bookmark_manager(),
        }
        try:
            server = driver.get_server_info()
        except (*DRIVER_ERRORS, ValueError, OSError) as error:
            self.close()
            raise explain(error, self.uri, connected=False) from error
        if server.protocol_version < (5, 0):
            self.close()
            raise DatabaseError(TOO_OLD.format(uri=self.uri))
        if server.protocol_version >= (5, 2):
            self._options["notifications_min_severity"] = "OFF"

    @classmethod
    def open(cls, credentials: Credentials) -> Connection:
        try:
            driver = neo4j.GraphDatabase.driver(
                credentials.uri,
                auth=credentials.auth,
                user_agent=f"cascade-graphdb/{__version__}",
                connection_timeout=_CONNECT_SECONDS,
                connection_acquisition_timeout=_CONNECT_SECONDS + 2,
                telemetry_disabled=True,
            )
        except (*DRIVER_ERRORS, ValueError) as error:
            raise explain(error, credentials.uri, connected=False) from error
        return cls(driver, credentials.database, uri=credentials.uri)

    def close(self) -> None:
        if self._owned:
            self._driver.close()

    def read(self, text: str, parameters: dict[str, Any] | None = None) -> Records:
        """Run one statement that does not write."""

        def attempt() -> Records:
            with self._session(neo4j.READ_ACCESS) as session:
                return list(session.run(text, _unspelt(parameters)))

        return self._retrying(attempt)

    def send(self, text: str, parameters: dict[str, Any] | None = None, *, timeout: float | None = None) -> Records:
        """Run one write that is safe to repeat. The server commits it, so a frozen client holds no lock."""

        def attempt() -> Records:
            with self._session(neo4j.WRITE_ACCESS) as session:
                return list(session.run(neo4j.Query(text, timeout=timeout), parameters))

        return self._retrying(attempt)

    def transact(
        self, work: Callable[[Transaction], T], metadata: dict[str, str], *, timeout: float | None = None
    ) -> T:
        """Run `work` in a write transaction. It is called again after a passing fault, even one during the commit."""

        def attempt() -> T:
            with self._session(neo4j.WRITE_ACCESS) as session, session.begin_transaction(metadata, timeout) as inner:
                outcome = work(Transaction(inner))
                inner.commit()
                return outcome

        return self._retrying(attempt)

    def ask(self, text: str, parameters: dict[str, Any]) -> tuple[list[str], list[list[Any]]]:
        """Run the user's own Cypher in a read transaction that is then rolled back. Return its columns and rows."""

        def attempt() -> tuple[list[str], list[list[Any]]]:
            with self._session(neo4j.READ_ACCESS) as session, session.begin_transaction() as inner:
                result = inner.run(text, parameters)
                answer = list(result.keys()), [list(record.data().values()) for record in result]
                inner.rollback()
                return answer

        return self._retrying(attempt)

    def _session(self, mode: str) -> neo4j.Session:
        return self._driver.session(default_access_mode=mode, fetch_size=-1, **self._options)

    def _retrying(self, attempt: Callable[[], T]) -> T:
        """Retry here, not in the driver, which would send a batch that is too large again and again."""
        first_failure, pause = None, 0.05
        while True:
            try:
                return _interruptible(attempt)
            except DRIVER_ERRORS as error:
                first_failure = first_failure or time.monotonic()
                patience = _RECONNECT_SECONDS if is_disconnect(error) else _RETRY_SECONDS
                if not is_passing(error) or time.monotonic() - first_failure > patience:
                    raise explain(error, self.uri, connected=True) from error
            time.sleep(pause * random.uniform(0.5, 1.5))
            pause = min(2 * pause, 1.0)


def _interruptible(attempt: Callable[[], T]) -> T:
    """Keep Ctrl-C out of the driver, which would wait for the server's answer before it lets go."""
    if threading.current_thread() is not threading.main_thread():
        return attempt()
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(attempt())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=work, name="neo4j", daemon=True).start()
    return outcome.result()
