"""Waiting for other threads in short spells, since on Windows Ctrl-C is noticed only when a wait ends."""

from collections.abc import Collection, Iterator
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")

_SPELL_SECONDS = 0.1


def result_of(future: Future[T]) -> T:
    while not future.done():
        with suppress(TimeoutError):
            future.exception(_SPELL_SECONDS)
    return future.result()


def as_they_end(futures: Collection[Future[T]]) -> Iterator[Future[T]]:
    ended: SimpleQueue[Future[T]] = SimpleQueue()
    for future in futures:
        future.add_done_callback(ended.put)
    left = len(futures)
    while left:
        try:
            future = ended.get(timeout=_SPELL_SECONDS)
        except Empty:
            continue
        left -= 1
        yield future
