"""A column of times, whose form is worked out from all its cells."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from .. import progress
from ..errors import UsageError
from ..formats.cells import number, shown
from ..model.graph import AnyArray, FloatArray
from .dates import read_date
from .settings import ORDERS, UNIX_UNITS, TimelineSettings

Place = Callable[[int], str]
"""Says where a row is, as in `log.csv, line 4`."""

MOMENT = np.dtype("datetime64[us]")
_DIGITS_ONLY = {4: "%Y", 6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_EXCEL_1970 = 25_569
_EXCEL_1990_AND_2040 = 32_874, 51_136
_DAY = 86_400
_YEARS_1000_AND_9000 = -3.06e16, 2.21e17
_EARLIEST_UNIX_TIME = 1e8
_ALL_SHORT = re.compile(r"\d\d-\d\d-\d\d(?!\d)")
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\.")


def read_times(cells: Sequence[Any] | pd.Series, settings: TimelineSettings, place: Place) -> AnyArray:
    """Return numbers if `--every` has no unit, and else times by the wall clock. A bad one is NaN or NaT."""
    column = cells if isinstance(cells, pd.Series) else pd.Series(cells, dtype=object)
    if column.dtype.kind == "M" and settings.every.unit:
        return _by_the_wall_clock(pd.DatetimeIndex(column), settings)
    codes, distinct = pd.factorize(column if column.dtype.kind in "iuf" else column.astype(str).where(column.notna()))
    texts = [str(each).strip() for each in distinct.tolist()]
    numbers = np.array([number(text) for text in texts], np.float64)
    numeric = 2 * np.isfinite(np.append(numbers, np.nan)[codes]).sum() >= (codes >= 0).sum() - _blanks(texts, codes)

    def place_of(code: int) -> str:
        return place(int(np.argmax(codes == code)))

    form = settings.time_format
    if not settings.every.unit:
        if not numeric and any(read_date(texts[first := int(np.isnan(numbers).argmax())])):
            raise UsageError(
                f"{place_of(first)}: {shown(texts[first])} is a date, and --every {settings.every.text} has no unit. "
                f"Give one, as in --every {settings.every.text}d."
            )
        return np.append(numbers, np.nan)[codes]
    if form and "%" in form:
        times = _array([_by_pattern(text, form) for text in texts], settings)
    elif form not in ORDERS and (form or numeric):
        times = _of_numbers(numbers, settings, place_of)
    else:
        times = _of_dates(
            [text if np.isnan(each) else "" for text, each in zip(texts, numbers, strict=True)], settings, place_of
        )
    return np.append(times, np.array(["NaT"], MOMENT))[codes]


def _blanks(texts: list[str], codes: AnyArray) -> int:
    return int((codes == texts.index("")).sum()) if "" in texts else 0


def _by_the_wall_clock(moments: pd.DatetimeIndex, settings: TimelineSettings) -> AnyArray:
    if moments.tz is not None:
        moments = moments.tz_convert(ZoneInfo(settings.time_zone) if settings.time_zone else UTC).tz_localize(None)
    return moments.to_numpy().astype(MOMENT)


def _array(moments: Sequence[datetime | None], settings: TimelineSettings) -> AnyArray:
    zone = ZoneInfo(settings.time_zone) if settings.time_zone else UTC
    # The years 1 and 9999 are how databases write "unknown".
    known = (each if each and 1000 <= each.year < 9000 else None for each in moments)
    return np.array(
        [each.astimezone(zone).replace(tzinfo=None) if each and each.tzinfo else each for each in known], MOMENT
    )


def _by_pattern(text: str, pattern: str) -> datetime | None:
    try:
        return datetime.strptime(text, pattern)
    except (ValueError, re.error):
        return None


def _of_dates(texts: list[str], settings: TimelineSettings, place: Place) -> AnyArray:
    readings = [read_date(text) for text in texts]
    if settings.time_format:
        return _array([each[ORDERS.index(settings.time_format)] for each in readings], settings)
    if _ALL_SHORT.match(texts[0]):
        progress.notice(
            f"{place(0)}: {shown(texts[0])} was read with its year last. If the year comes first, give a pattern "
            "such as --time-format %y-%m-%d."
        )
    both = [_array([each[order] for each in readings], settings) for order in (0, 1)]
    differing = next((code for code, each in enumerate(readings) if each.day_first != each.month_first), None)
    bad = [np.isnat(times).sum() for times in both]
    if differing is None or bad[0] != bad[1] or _DOTTED.match(texts[differing]):
        return both[int(bad[1] < bad[0])]
    spans = [np.ptp(times[~np.isnat(times)]) for times in both]
    order = int(spans[1] <= spans[0])
    if all(moment := readings[differing]):
        progress.notice(
            f"{place(differing)}: {shown(texts[differing])} was read as {moment[order]:%d %B %Y}, but no date shows "
            f"whether the day or the month comes first. Pass --time-format {ORDERS[1 - order]} if that is wrong."
        )
    return both[order]


def _of_numbers(numbers: FloatArray, settings: TimelineSettings, place: Place) -> AnyArray:
    """Read Unix times, or dates that are all digits."""
    form, known = settings.time_format, np.flatnonzero(np.isfinite(numbers))
    if form is None and len(known):
        if (dates := _of_digits(numbers, settings)) is not None:
            return dates
        form = _form_of(numbers[known], place(known[0]))
    with np.errstate(over="ignore", invalid="ignore"):
        if form == "excel":
            microseconds = np.rint((numbers - _EXCEL_1970) * _DAY) * 1e6
        else:
            microseconds = np.rint(numbers * UNIX_UNITS[form or "s"])
        fits = (microseconds > _YEARS_1000_AND_9000[0]) & (microseconds < _YEARS_1000_AND_9000[1])
    moments = np.where(fits, microseconds, np.iinfo(np.int64).min).astype(np.int64).view(MOMENT)
    return moments if form == "excel" else _by_the_wall_clock(pd.DatetimeIndex(moments, tz=UTC), settings)


def _form_of(numbers: FloatArray, first_place: str) -> str:
    size, first = np.median(np.abs(numbers)), f"{first_place}: {numbers[0]:.10g} was read as"
    if _EXCEL_1990_AND_2040[0] <= numbers.min() and numbers.max() < _EXCEL_1990_AND_2040[1]:
        progress.notice(f"{first} a spreadsheet's count of days. Pass --time-format s if it counts seconds.")
        return "excel"
    if size < _EARLIEST_UNIX_TIME:
        progress.notice(
            f"{first} seconds since 1970. If it is not seconds, pass --time-format ms, or give --every no unit."
        )
    return next((unit for unit, length in UNIX_UNITS.items() if size * length < 1e17), "ns")


def _of_digits(numbers: FloatArray, settings: TimelineSettings) -> AnyArray | None:
    """Read `20240301` and its like, if most are such dates. `2024` and `202403` need windows of months or years."""
    middle = f"{np.nanmedian(numbers):.0f}"
    pattern = _DIGITS_ONLY.get(len(middle))
    earliest = "1" if len(middle) <= 6 else "19"
    if pattern is None or not earliest <= middle < "21" or (len(middle) <= 6 and settings.every.unit != "months"):
        return None
    texts = [f"{each:.0f}" if each % 1 == 0 else "" for each in numbers.tolist()]
    dates = _array([_by_pattern(text, pattern) if len(text) == len(middle) else None for text in texts], settings)
    return dates if 2 * np.isnat(dates).sum() <= len(dates) else None


def bad_time(cell: Any, settings: TimelineSettings) -> str:
    """Say what is wrong with a cell that `read_times` could not read."""
    if pd.isna(cell) is True or not str(cell).strip():
        return "the time is empty"
    if not settings.every.unit:
        return f"the time {shown(cell)} is not a number"
    if settings.time_format:
        return f"the time {shown(cell)} does not fit --time-format {settings.time_format}"
    return f"the time {shown(cell)} is not a date, or not written like the others"
