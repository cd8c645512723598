"""One database: transactions, retries, and errors in our own words."""

from __future__ import annotations

import logging
import random
import re
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from typing import Any, TypeVar

import neo4j

from ... import progress
from ...model.release import __version__
from ...model.statements import statement
from ...model.waiting import result_of
from .credentials import Credentials
from .failures import DRIVER_ERRORS, OLDEST, LostError, explain, is_disconnect, is_passing, too_old

T = TypeVar("T")
Records = list[neo4j.Record]

_CONNECT_SECONDS = 5.0
_IDLE_SECONDS = 5.0
"""A pooled connection that has lain so long is checked before use, since a firewall may have dropped it unsaid."""
_RETRY_SECONDS = 120.0
"""Long enough for a cluster to choose a new leader, or for a server to restart."""
_BRIEF_SECONDS = 2.0

_this_thread = threading.local()

# Without a handler, Python prints the driver's log on stderr, beside our own message about the same fault.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


def stop_retrying_when(event: threading.Event) -> None:
    """Let the calling thread give up on a passing fault once `event` is set."""
    _this_thread.unwanted = event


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
        self._reached = self._closed = False
        self.credentials: Credentials | None = None
        """What opens another connection like this one, unless the driver is the caller's."""
        self._said_away = threading.Lock()
        try:
            server = self._greet()
        except BaseException:
            self.close()
            raise
        self._reached = True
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
                liveness_check_timeout=_IDLE_SECONDS,
                telemetry_disabled=True,
            )
        except (*DRIVER_ERRORS, ValueError) as error:
            raise explain(error, credentials.uri, connected=False) from error
        connection = cls(driver, credentials.database, uri=credentials.uri)
        connection.credentials = credentials
        return connection

    @property
    def bookmarks(self) -> list[str]:
        return list(self._options["bookmark_manager"].get_bookmarks())

    def see(self, bookmarks: list[str]) -> None:
        """Have our reads see what another connection had written when it gave these."""
        self._options["bookmark_manager"].update_bookmarks([], bookmarks)

    def close(self) -> None:
        self._closed = True
        if self._owned:
            self._driver.close()

    def read(self, text: str, parameters: dict[str, Any] | None = None) -> Records:
        """Run one statement that does not write."""

        def attempt() -> Records:
            with self._session(neo4j.READ_ACCESS) as session:
                return list(session.run(text, _unspelt(parameters)))

        return self._retrying(attempt)

    def read_each(self, text: str, parameters: dict[str, Any], digest: Callable[[neo4j.Record], T]) -> list[T]:
        """Do the same, but keep only the `digest` of each record, so that a long answer is never held whole."""

        def attempt() -> list[T]:
            with self._session(neo4j.READ_ACCESS) as session:
                return list(map(digest, session.run(text, _unspelt(parameters))))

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

    def _greet(self) -> neo4j.ServerInfo:
        """Ask in our own database. The driver's own check routes to the home database, which a user may lack."""

        def attempt() -> neo4j.ServerInfo:
            with self._session(neo4j.READ_ACCESS) as session:
                return session.run(statement("catalog.greet")).consume().server

        try:
            server = self._retrying(attempt)
        except (ValueError, OSError) as error:
            raise explain(error, self.uri, connected=False) from error
        release = re.match(r"Neo4j/(\d+)\.(\d+)", server.agent)
        if release and (int(release[1]), int(release[2])) < OLDEST:
            raise too_old(self.uri, f"{release[1]}.{release[2]}")
        if server.protocol_version < (5, 0):
            raise too_old(self.uri)
        return server

    def plan(self, text: str, parameters: dict[str, Any]) -> tuple[str, dict[str, Any]]:
        """Return the type of a statement (`r`, `w`, `rw` or `s`) and the server's plan for it. It is not run."""

        def attempt() -> tuple[str, dict[str, Any]]:
            with self._session(neo4j.READ_ACCESS) as session:
                summary = session.run(f"EXPLAIN {text}", parameters).consume()
                return summary.query_type or "", summary.plan or {}

        return self._retrying(attempt)

    def _session(self, mode: str) -> neo4j.Session:
        return self._driver.session(default_access_mode=mode, fetch_size=-1, **self._options)

    def _retrying(self, attempt: Callable[[], T]) -> T:
        """Retry here, not in the driver, which would send a batch that is too large again and again."""
        # Tidying up after Ctrl-C, or after the server was given up, must not start the whole wait anew.
        patience = _BRIEF_SECONDS if isinstance(sys.exception(), KeyboardInterrupt | LostError) else _RETRY_SECONDS
        first_failure, pause = None, 0.05
        with ExitStack() as announcement:
            while True:
                try:
                    return _interruptible(attempt)
                except DRIVER_ERRORS as error:
                    first_failure = first_failure or time.monotonic()
                    waited = time.monotonic() - first_failure
                    if waited > patience or not self._is_worth_retrying(error):
                        raise explain(error, self.uri, connected=self._reached) from error
                    if waited > _BRIEF_SECONDS and is_disconnect(error) and self._said_away.acquire(blocking=False):
                        announcement.callback(self._said_away.release)
                        progress.notice(f"Neo4j at {self.uri} does not answer. Trying for up to {patience:.0f} s.")
                time.sleep(pause * random.uniform(0.5, 1.5))
                pause = min(2 * pause, 1.0)

    def _is_worth_retrying(self, error: Exception) -> bool:
        unwanted = getattr(_this_thread, "unwanted", None)
        if self._closed or (unwanted is not None and unwanted.is_set()):
            return False
        # An address that has never answered is more likely wrong than away.
        return is_passing(error) and (self._reached or not is_disconnect(error))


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
    return result_of(outcome)
