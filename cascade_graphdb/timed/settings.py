"""What the user said about a timeline's times and windows."""

import re
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal, InvalidOperation
from typing import Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..errors import UsageError
from ..model.options import Column, check_combine, switch

ORDERS = "day-first", "month-first"
UNIX_UNITS = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}
"""Each in microseconds."""
_FORMATS = *ORDERS, *UNIX_UNITS, "excel"
_UNITS = {
    "s sec second": ("seconds", 1),
    "m min minute": ("seconds", 60),
    "h hr hour": ("seconds", 3600),
    "d day": ("seconds", 86_400),
    "w wk week": ("weeks", 1),
    "mo month": ("months", 1),
    "q quarter": ("months", 3),
    "y yr year": ("months", 12),
}
_UNIT_OF = {word + "s" * plural: unit for words, unit in _UNITS.items() for word in words.split() for plural in (0, 1)}
del _UNIT_OF["ms"]
_MOST = {"seconds": 3 * 10**10, "weeks": 50_000, "months": 12_000, "": 10**30}


@dataclass(frozen=True)
class Length:
    """How long a window is, or how far apart two start."""

    amount: Decimal
    unit: str
    """`seconds`, `weeks`, `months`, or nothing where the times are plain numbers."""
    text: str = field(compare=False)

    @classmethod
    def of(cls, flag: str, given: Any) -> Self:
        """Read a length.

        >>> Length.of("--every", "1 day") == Length.of("--every", "24h") == Length.of("--every", timedelta(days=1))
        True
        """
        text = (
            f"{given.total_seconds():f}".rstrip("0").rstrip(".") + "s" if isinstance(given, timedelta) else str(given)
        )
        try:
            digits, word = re.findall(r"\A\s*([\d.]+(?:e[-+]?\d\d?)?)?\s*([a-zA-Z]*)\s*\Z", text)[0]
            unit, factor = _UNIT_OF["mo" if word == "M" else word.lower()] if word else ("", 1)
            amount = Decimal(digits or ("1" if word else "0")) * factor
            if 0 < amount <= _MOST[unit] and not (unit and amount % 1):
                return cls(amount, unit, text)
        except (LookupError, InvalidOperation):
            pass
        raise UsageError(
            f"{flag} can't be {text!r}. Give a length such as 30s, 15min, 6h, 1d, 2w, 1mo or 1y, "
            "or a number above 0 if the times are plain numbers."
        )


@dataclass(frozen=True)
class TimelineSettings:
    """The flags of `timeline` that decide what its revisions hold."""

    time: Column
    every: Length
    window: Length
    time_format: str | None
    time_zone: str | None
    combine: str
    levels: bool

    @classmethod
    def of(
        cls,
        time: Column,
        every: Any,
        window: Any = None,
        time_format: str | None = None,
        time_zone: str | None = None,
        combine: str | None = None,
        levels: bool = False,
    ) -> Self:
        if isinstance(time, bool) or not isinstance(time, str | int) or time == "":
            raise UsageError(f"--time can't be {time!r}. Give a column, by name or from 1, or a property.")
        step = Length.of("--every", every)
        length = step if window is None else Length.of("--window", window)
        if bool(step.unit) != bool(length.unit):
            raise UsageError(f"--every {step.text} and --window {length.text} don't fit. Give both a unit, or neither.")
        if not step.unit and (time_format or time_zone):
            flag = "--time-format" if time_format else "--time-zone"
            raise UsageError(f"{flag} is for dates, and --every {step.text} has no unit. Give one, as in --every 1d.")
        if time_format is not None and time_format not in _FORMATS and "%" not in str(time_format):
            raise UsageError(
                f"--time-format can't be {time_format!r}. Give {', '.join(_FORMATS)}, or a pattern such as %d%m%Y."
            )
        try:
            zone = None if time_zone is None else ZoneInfo(str(time_zone)).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise UsageError(f"there is no time zone {time_zone!r}. Give --time-zone one like Europe/Paris.") from None
        return cls(
            time, step, length, time_format, zone, check_combine("combine", combine) or "sum", switch("levels", levels)
        )

    def stored(self) -> dict[str, Any]:
        """Return what a timeline records. The other settings show in the digests of its windows."""
        lengths = {"every": self.every.text, "window": self.window.text}
        return {**lengths, "time_zone": self.time_zone, "combine": self.combine, "levels": self.levels}

    def differences(self, stored: dict[str, Any]) -> list[str]:
        """Name the settings that differ from those that `stored` gave."""
        given = self.stored()
        same = {name for name in ("every", "window") if Length.of(name, stored[name]) == getattr(self, name)}
        return [name for name in given if name not in same and given[name] != stored[name]]
