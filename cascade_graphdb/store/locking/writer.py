"""Every write that changes a network or an analysis goes through here: under a lease, in batches, exactly once."""

from __future__ import annotations

import itertools
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ... import progress
from ...errors import BusyError, DatabaseError, NetworkChangedError
from ...model.graph import AnyArray
from ...model.statements import statement
from ..driver.batches import Batches, joined
from ..driver.connection import Connection, Records, Transaction
from ..driver.failures import TooLargeError, VanishedError
from ..driver.handles import Handles
from .lease import LANES, guest_pass, lease, turn_away_latecomers

T = TypeVar("T")
Columns = Callable[[AnyArray], dict[str, Any]]
Rounds = Sequence[Sequence[AnyArray]]
"""Rows in rounds that follow each other. The lanes of one round lock different things, and are written at once."""


@contextmanager
def holding(connection: Connection, network: str | None, analysis: str | None = None) -> Iterator[Writer]:
    """Take a lease and yield its writer, whatever the store's format. Commands use `schema.upgrade.writing`."""
    with lease(connection, network, analysis) as token:
        try:
            yield Writer(connection, token)
        except VanishedError as error:
            if network is None:
                raise NetworkChangedError(
                    f"the database was changed by someone else while we were raising its format ({error}). "
                    "Run the same command again."
                ) from error
            raise NetworkChangedError(
                f"network {network!r} was changed by someone else while we were writing to it ({error}). "
                "That batch was not written. Run `update` to take the change in."
            ) from error


@contextmanager
def holding_without_room(connection: Connection, network: str) -> Iterator[Writer]:
    """Yield a writer of one lane for a network in a database that is too full for a lease."""
    with guest_pass(connection, network) as token:
        yield Writer(connection, token, guest_of=network)


class Share(NamedTuple):
    """What lets another process write under our lease, on lanes of its own."""

    token: str
    first_lane: int


class Writer:
    """Writes as the holder of a lease."""

    def __init__(self, connection: Connection, token: str, *, guest_of: str | None = None) -> None:
        self.connection = connection
        self._token, self._guest_of = token, guest_of
        self._steps = itertools.count(1)
        self._open: Transaction | None = None
        self._first_lane = 0
        self.disturbed = False
        """Whether another client is known to have changed something that we had read."""

    @classmethod
    def sharing(cls, connection: Connection, share: Share) -> Writer:
        """Return a writer for a `share`. Its steps start at random, since a killed one may have had the lanes."""
        writer = cls(connection, share.token)
        writer._first_lane, writer._steps = share.first_lane, itertools.count(secrets.randbits(62))
        return writer

    def share(self, number: int) -> Share:
        """Add lanes for a helper, counted from 0. They end with the lease."""
        share = Share(self._token, LANES * (number + 1))
        self.run(statement("lease.add_lanes"), {**share._asdict(), "lanes": LANES})
        return share

    def run(self, text: str, parameters: dict[str, Any]) -> Records:
        """Write with one statement."""
        return self._fenced(0, lambda transaction: transaction.run(text, parameters))

    def atomically(self, work: Callable[[], T], *, timeout: float | None = None) -> T:
        """Make all the writes of `work` one transaction. It may be called more than once."""
        if self._open is not None:
            return work()

        def inside(transaction: Transaction) -> T:
            self._open = transaction
            try:
                return work()
            finally:
                self._open = None

        return self._fenced(0, inside, timeout)

    def write(
        self, description: str, text: str, rows: int | Rounds, columns: Columns, *, skipping: bool = False
    ) -> Handles:
        """Send rows in batches. `columns` gives the parameters for some rows.

        Each row must match, unless we are `skipping` what has gone. Return the text that the statement `made` of
        each row, such as an element id. One that may skip also returns the `places` of those rows.
        """
        rounds = [[np.arange(rows)]] if isinstance(rows, int) else rows
        made: list[tuple[AnyArray, Handles]] = []

        def work(lane: int, batch: AnyArray) -> None:
            parameters = columns(batch)

            def checked(transaction: Transaction) -> list[Any] | None:
                record = transaction.run(text, parameters)[0]
                if record["matched"] == len(batch):
                    return record.get("made")
                if not skipping:
                    raise VanishedError("something that we had read is gone, or is no longer the same")
                self.disturbed = True
                if record.get("places") is None:
                    return None
                written = dict(zip(record["places"], record["made"], strict=True))
                return [written.get(place, "") for place in range(len(batch))]

            if handles := self._fenced(lane, checked):
                made.append((batch, Handles.of(handles)))

        self._in_batches(description, rounds, work, Batches())
        order = np.argsort(joined([batch for batch, _ in made], np.int64))
        return Handles.concatenate([handles for _, handles in made])[order]

    def drain(self, description: str, text: str, parameters: dict[str, Any], handles: AnyArray) -> None:
        """Repeat a statement for slices of `$nodes`, until it has `done` less than its `$limit`."""
        limits = Batches()

        def work(lane: int, batch: AnyArray) -> None:
            nodes = handles[batch].tolist()
            while True:
                limit = 5 * limits.size
                try:
                    if self.run(text, {**parameters, "nodes": nodes, "limit": limit})[0]["done"] < limit:
                        return
                except TooLargeError as error:
                    limits.shrink(limits.size, error)
                    if self._open is not None or len(batch) > limits.size:
                        raise

        self._in_batches(description, [[np.arange(len(handles))]], work, Batches())

    def turn_away_latecomers(self) -> None:
        """As the holder of the whole store, make sure that no writer of an older release has slipped in."""
        turn_away_latecomers(self.connection, self._token)

    def _in_batches(
        self, description: str, rounds: Rounds, work: Callable[[int, AnyArray], None], batches: Batches
    ) -> None:
        every = [rows for lanes in rounds for rows in lanes if len(rows)]
        if self._open is not None:
            for rows in every:
                work(0, rows)
        elif every:
            with progress.task(description, sum(map(len, every))) as advance:
                for lanes in rounds:
                    batches.run(lanes, work, advance)

    def _fenced(self, lane: int, work: Callable[[Transaction], T], timeout: float | None = None) -> T:
        """Run `work` in a transaction that first stamps the lane's fence with a new step.

        The stamp proves that the lease is still ours. When a commit's outcome is unknown, the next attempt waits for
        the fence's lock and reads from the stamp whether the step was taken.
        """
        if self._open is not None:
            return work(self._open)
        stamp = {
            "token": self._token,
            "lane": self._first_lane + lane,
            "step": next(self._steps),
            "network": self._guest_of,
        }
        outcomes: list[T] = []

        def attempt(transaction: Transaction) -> T:
            fence = transaction.run(statement("lease.guest_fence" if self._guest_of else "lease.fence"), stamp)
            if not fence:
                raise _overtaken()
            if fence[0]["previous"] != stamp["step"]:
                outcomes.append(work(transaction))
            return outcomes[-1]

        try:
            return self.connection.transact(attempt, {"app": "cascade-graphdb", "lease": self._token}, timeout=timeout)
        except (DatabaseError, VanishedError) as error:
            ended = isinstance(error, VanishedError) or "Terminated" in str(error)
            if (
                ended
                and not self._guest_of
                and not self.connection.read(statement("lease.held"), {"token": self._token})
            ):
                raise _overtaken() from error
            raise


def _overtaken() -> BusyError:
    return BusyError(
        "another writer took over while this one was silent, so it stops here. "
        "Run the same command again when the other has ended."
    )
