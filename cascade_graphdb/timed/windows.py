"""Cutting times into windows, which start where the calendar and the clock suggest."""

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import progress
from ..errors import UsageError
from ..model.graph import AnyArray
from .edges import TimedEdges
from .settings import Length, TimelineSettings
from .times import MOMENT

MAX_WINDOWS = 10_000
_DAY = 86_400


class Window(NamedTuple):
    tag: str
    start: int
    end: int
    """The position of its first row among the times, and the one after its last."""


def cut(edges: TimedEdges, settings: TimelineSettings) -> list[Window]:
    """Return the windows up to the first that reaches the last time. A window holds its start and not its end."""
    times = edges.times
    tags, starts, ends = (_on_the_calendar if settings.every.unit else _on_the_number_line)(edges, settings)
    firsts, lasts = np.searchsorted(times, starts), np.searchsorted(times, ends)
    if between := int(np.maximum(np.append(firsts[1:], len(times)) - lasts, 0).sum()):
        progress.notice(
            f"{between:,} of {len(times):,} rows lie between two windows, and are left out. "
            "To use them all, make --window at least as long as --every."
        )
    count = int(np.searchsorted(lasts, len(times))) + 1
    return list(map(Window, tags[:count], firsts.tolist(), lasts.tolist()))


def _on_the_number_line(edges: TimedEdges, settings: TimelineSettings) -> tuple[list[str], AnyArray, AnyArray]:
    """Start at the multiples of `--every`. Decimals keep 0.3 from falling short of three tenths."""
    step = settings.every.amount
    first, last = (
        int((Decimal(repr(each)) / step).to_integral_value("ROUND_FLOOR")) for each in edges.times[[0, -1]].tolist()
    )
    _refuse_too_many(last - first + 1, edges, settings.every)
    starts = [number * step for number in range(first, last + 1)]
    ends = [start + settings.window.amount for start in starts]
    return [f"{start.normalize():f}" for start in starts], np.array(starts, np.float64), np.array(ends, np.float64)


def _on_the_calendar(edges: TimedEdges, settings: TimelineSettings) -> tuple[list[str], AnyArray, AnyArray]:
    """Count seconds from the first day's midnight, weeks from its Monday, and months from its January."""
    every = settings.every
    unit, amount = "M" if every.unit == "months" else "s", int(every.amount)
    span = edges.times[[0, -1]].astype(f"datetime64[{unit}]")
    origin = span[0].astype("datetime64[Y]" if unit == "M" else "datetime64[D]")
    if every.unit == "weeks":
        origin, amount = np.busday_offset(origin, 0, "backward", weekmask="Mon"), amount * 7 * _DAY
    origin = origin.astype(span.dtype)
    first, last = ((span - origin).astype(np.int64) // amount).tolist()
    _refuse_too_many(last - first + 1, edges, every)
    starts = (origin + (np.arange(first, last + 1) * amount).astype(f"timedelta64[{unit}]")).astype(MOMENT)
    shown: Any = "D" if unit == "M" or amount % _DAY == 0 else "m" if amount % 60 == 0 else "s"
    tags = [tag.replace("T", " ") for tag in np.datetime_as_string(starts, shown).tolist()]
    length: Any = {settings.window.unit: int(settings.window.amount)}
    return tags, starts, (pd.DatetimeIndex(starts) + pd.DateOffset(**length)).to_numpy().astype(MOMENT)


def _refuse_too_many(count: int, edges: TimedEdges, every: Length) -> None:
    if count > MAX_WINDOWS:
        first, last = (f"{_shown(edges.times[end])} ({edges.place(end)})" for end in (0, -1))
        raise UsageError(
            f"--every {every.text} makes {count:,} windows, and the limit is {MAX_WINDOWS:,}. The times run from "
            f"{first} to {last}. Give a longer --every, or fix a stray time."
        )


def _shown(time: Any) -> str:
    return f"{time:.15g}" if isinstance(time, float) else str(pd.Timestamp(time)).removesuffix(" 00:00:00")
