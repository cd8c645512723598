"""Cutting bulk work into batches that shrink to fit the server, and running them side by side."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from ... import progress
from ...model.graph import AnyArray
from ...model.waiting import as_they_end
from .connection import Connection, Records, stop_retrying_when
from .failures import TooLargeError

BATCH_ROWS = 10_000
_AT_ONCE = 3
_SMALL = 256
_LAST_TRIES = 10
"""How often a single row is sent again, in case other transactions held the memory."""


def are_few(rows: int) -> bool:
    """Say whether so many rows are not worth sharing between lanes."""
    return 5 * rows <= BATCH_ROWS


class Batches:
    """Runs a function on slices of rows. When the server finds one too large, all later ones are half its size."""

    def __init__(self) -> None:
        self.size = BATCH_ROWS
        self._failed = threading.Event()
        self._turn: AbstractContextManager[Any] = nullcontext()
        self._last_tries = _LAST_TRIES

    def shrink(self, tried: int, error: TooLargeError) -> None:
        """Halve the batches, and from now on send one at a time, since they share the server's memory."""
        if isinstance(self._turn, nullcontext):
            self._turn = threading.Lock()
        if tried <= 1:
            self._last_tries -= 1
            if self._last_tries < 0:
                raise error
            time.sleep(0.2)
        self.size = max(min(self.size, tried // 2), 1)

    def run(self, lanes: Sequence[AnyArray], work: Callable[[int, AnyArray], None], advance: progress.Advance) -> None:
        """Call `work(lane, rows)` for every slice of every lane. A few run at once, and a failure stops them all."""
        busy = [(lane, rows) for lane, rows in enumerate(lanes) if len(rows)]
        if are_few(sum(len(rows) for _, rows in busy)):
            for lane, rows in busy:
                self._run_lane(lane, rows, work, advance)
            return
        with ThreadPoolExecutor(_AT_ONCE, "neo4j", stop_retrying_when, (self._failed,)) as pool:
            try:
                for future in as_they_end([pool.submit(self._run_lane, *each, work, advance) for each in busy]):
                    future.result()
            except BaseException:
                self._failed.set()
                raise

    def _run_lane(
        self, lane: int, rows: AnyArray, work: Callable[[int, AnyArray], None], advance: progress.Advance
    ) -> None:
        while len(rows) and not self._failed.is_set():
            with self._turn:
                batch = rows[: self.size]
                try:
                    work(lane, batch)
                except TooLargeError as error:
                    self.shrink(len(batch), error)
                    continue
            rows = rows[len(batch) :]
            advance(len(batch))
            if self.size < _SMALL:
                # What forced such small batches may have been a single hub.
                self.size = min(2 * self.size, BATCH_ROWS)


def read_slices(
    connection: Connection,
    description: str,
    text: str,
    parameters: dict[str, Any],
    name: str,
    handles: Any,
    digest: Callable[[AnyArray, Records], Any] = lambda rows, records: records,
) -> list[Any]:
    """Run a read for slices of the array `handles`, as the parameter `name`. Return `digest` of each, in order."""
    answers: dict[int, list[Any]] = {}

    def work(lane: int, rows: AnyArray) -> None:
        asked = {**parameters, name: handles[rows].tolist()}
        try:
            pages = [connection.read(text, {**asked, "skip": 0, "limit": 2**62})]
        except TooLargeError:
            if len(rows) > 1 or "$skip" not in text:
                raise
            pages = _read_pages(connection, text, asked)
        answers[int(rows[0])] = [digest(rows, records) for records in pages]

    with progress.task(description, len(handles)) as advance:
        # Slices differ much in their work, so each is a lane, which goes to the next reader that is free.
        slices = np.array_split(np.arange(len(handles)), max(_AT_ONCE, math.ceil(len(handles) / BATCH_ROWS)))
        Batches().run(slices, work, advance)
    return [answer for first in sorted(answers) for answer in answers[first]]


def _read_pages(connection: Connection, text: str, parameters: dict[str, Any]) -> list[Records]:
    pages: list[Records] = []
    skip, limits = 0, Batches()
    while not pages or pages[-1][0]["rows"]:
        try:
            pages.append(connection.read(text, {**parameters, "skip": skip, "limit": limits.size}))
            skip += pages[-1][0]["rows"]
        except TooLargeError as error:
            limits.shrink(limits.size, error)
    return pages


def objects(values: Sequence[Any]) -> AnyArray:
    """Return a flat array of any Python values."""
    return np.fromiter(values, object, len(values))


def joined(parts: Sequence[AnyArray], dtype: Any) -> AnyArray:
    return np.concatenate([np.empty(0, dtype), *parts])
