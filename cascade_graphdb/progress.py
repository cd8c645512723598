"""Notices and progress, for whoever is watching. A library call logs; the command line draws on stderr."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

Advance = Callable[[int], None]

_log = logging.getLogger("cascade_graphdb")


class Reporter:
    """Sends messages to the `cascade_graphdb` logger, and shows no progress."""

    def info(self, text: str) -> None:
        _log.info(text)

    def notice(self, text: str) -> None:
        _log.warning(text)

    def record(self, facts: dict[str, Any]) -> None:
        """Facts are for a `Recorder` alone."""

    @contextmanager
    def task(self, description: str, total: int | None) -> Iterator[Advance]:
        yield lambda done: None


class Recorder(Reporter):
    """Keeps messages and facts, and leaves progress to the reporter that was at work when it was made."""

    def __init__(self) -> None:
        self.infos: list[str] = []
        self.notices: list[str] = []
        self.facts: dict[str, Any] = {}
        self._outer = _reporter

    def info(self, text: str) -> None:
        self.infos.append(text)

    def notice(self, text: str) -> None:
        self.notices.append(text)

    def record(self, facts: dict[str, Any]) -> None:
        self.facts.update(facts)

    @contextmanager
    def task(self, description: str, total: int | None) -> Iterator[Advance]:
        with self._outer.task(description, total) as advance:
            yield advance


_reporter = Reporter()


@contextmanager
def reporting(reporter: Reporter) -> Iterator[None]:
    """Send everything to `reporter` for the length of the block."""
    global _reporter
    previous, _reporter = _reporter, reporter
    try:
        yield
    finally:
        _reporter = previous


def info(text: str) -> None:
    """Say what was done. Python callers see it only if they ask their logger to show it."""
    _reporter.info(text)


def notice(text: str) -> None:
    """Say something that the user should not miss."""
    _reporter.notice(text)


def record(**facts: Any) -> None:
    """Note how a file is being read, for `inspect`. A later fact replaces an earlier one of its name."""
    _reporter.record(facts)


def task(description: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """Show a progress bar. The block gets a function, safe on any thread, to call with each amount done."""
    return _reporter.task(description, total)
