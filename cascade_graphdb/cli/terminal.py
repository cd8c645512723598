"""Text, tables and progress bars. Users' text is never read as markup or as a terminal's control codes."""

from __future__ import annotations

import math
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from ..progress import Advance, Reporter

if TYPE_CHECKING:
    import pandas as pd

_UNLIMITED = 100_000


class TerminalReporter(Reporter):
    """Writes notices on stderr, and draws progress bars there if it is a terminal."""

    def __init__(self) -> None:
        self._console = Console(stderr=True)
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        self._bars = Progress(*columns, console=self._console, transient=True, redirect_stdout=False)
        self._lock = threading.Lock()

    def info(self, text: str) -> None:
        self._console.print(Text(printable(text), "dim"), soft_wrap=True)

    def notice(self, text: str) -> None:
        self._console.print(Text(printable(text), "yellow"), soft_wrap=True)

    @contextmanager
    def task(self, description: str, total: int | None) -> Iterator[Advance]:
        if not self._console.is_terminal:
            yield lambda done: None
            return
        with self._lock:
            task = self._bars.add_task(printable(description), total=total)
            self._bars.start()
        try:
            yield lambda done: self._bars.advance(task, done)
        finally:
            with self._lock:
                self._bars.remove_task(task)
                if not self._bars.tasks:
                    self._bars.stop()


def printable(text: str) -> str:
    r"""Spell out control characters.

    >>> print(printable("a\x1b[2Jb\n"))
    a\x1b[2Jb\n
    """
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def say(text: str = "") -> None:
    print(printable(text))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Any]], *, numeric: Iterable[int] = ()) -> None:
    """Print rows under headings. Columns of numbers, and those listed as `numeric`, stand to the right."""
    rows = [plain(row) for row in rows]
    right = set(numeric)
    table = Table(box=None, pad_edge=False, header_style="bold")
    for place, heading in enumerate(headings):
        numbers = all(type(row[place]) in (int, float, type(None)) for row in rows)
        justify: Any = "right" if numbers or place in right else "left"
        table.add_column(Text(printable(heading)), justify=justify, overflow="fold", no_wrap=justify == "right")
    for row in rows:
        table.add_row(*(Text(printable(_cell(value))) for value in row))
    console = Console(width=None if sys.stdout.isatty() else _UNLIMITED)
    with console.capture() as captured:
        console.print(table)
    for line in captured.get().splitlines():
        print(line.rstrip())


def print_frame(frame: pd.DataFrame) -> None:
    print_table([str(name) for name in frame.columns], frame.astype(object).to_numpy().tolist())


def plain(value: Any) -> Any:
    """Return a value as JSON can hold it. A DataFrame becomes a list of records, and what is missing becomes None."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    # The driver's durations and points are tuples too, but read better as their text.
    if type(value) in (list, tuple):
        return [plain(each) for each in value]
    kind = type(value)
    if kind.__name__ == "DataFrame":
        return plain(value.astype(object).to_dict("records"))
    if kind.__name__ in ("NAType", "NaTType"):
        return None
    return plain(value.tolist()) if kind.__module__ == "numpy" else str(value)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return ", ".join(f"[{_cell(each)}]" if isinstance(each, list) else _cell(each) for each in value)
    return "" if value is None else str(value)
