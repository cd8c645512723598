"""Cutting bulk work into batches that shrink to fit the server, and running them side by side."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

import numpy as np

from .. import progress
from ..graph import AnyArray
from .connection import Connection, Records
from .failures import TooLargeError

BATCH_ROWS = 10_000
_READERS = 2


class Batches:
    """Runs a function on slices of rows. When the server finds one too large, all later ones are half its size."""

    def __init__(self) -> None:
        self.size = BATCH_ROWS
        self._failed = threading.Event()

    def shrink(self, tried: int, error: TooLargeError) -> None:
        if tried <= 1:
            raise error
        self.size = min(self.size, tried // 2)

    def run(self, lanes: Sequence[AnyArray], work: Callable[[int, AnyArray], None], advance: progress.Advance) -> None:
        """Call `work(lane, rows)` for every slice of every lane. Lanes run at once, and a failure stops them all."""
        busy = [(lane, rows) for lane, rows in enumerate(lanes) if len(rows)]
        if sum(len(rows) for _, rows in busy) <= self.size:
            for lane, rows in busy:
                self._run_lane(lane, rows, work, advance)
            return
        with ThreadPoolExecutor(len(busy), "neo4j") as pool:
            try:
                for future in as_completed(pool.submit(self._run_lane, *each, work, advance) for each in busy):
                    future.result()
            except BaseException:
                self._failed.set()
                raise

    def _run_lane(
        self, lane: int, rows: AnyArray, work: Callable[[int, AnyArray], None], advance: progress.Advance
    ) -> None:
        while len(rows) and not self._failed.is_set():
            batch = rows[: self.size]
            try:
                work(lane, batch)
            except TooLargeError as error:
                self.shrink(len(batch), error)
            else:
                rows = rows[len(batch) :]
                advance(len(batch))


def read_slices(
    connection: Connection,
    description: str,
    text: str,
    parameters: dict[str, Any],
    name: str,
    handles: AnyArray,
    digest: Callable[[AnyArray, Records], Any] = lambda rows, records: records,
) -> list[Any]:
    """Run a read for slices of `handles`, given as the parameter `name`. Return `digest` of each answer, in order."""
    answers: dict[int, Any] = {}

    def work(lane: int, rows: AnyArray) -> None:
        answers[int(rows[0])] = digest(rows, connection.read(text, {**parameters, name: handles[rows].tolist()}))

    with progress.task(description, len(handles)) as advance:
        Batches().run(np.array_split(np.arange(len(handles)), _READERS), work, advance)
    return [answers[first] for first in sorted(answers)]


def objects(values: Sequence[Any]) -> AnyArray:
    """Return a flat array of any Python values."""
    return np.fromiter(values, object, len(values))


def joined(parts: Sequence[AnyArray], dtype: Any) -> AnyArray:
    return np.concatenate([np.empty(0, dtype), *parts])
