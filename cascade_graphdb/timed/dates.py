"""One date, as people write it."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

_MONTHS = (
    "january januar janvier enero|february februar février febrero|march märz mrz mars marzo|april avril abril|"
    "may mai mayo|june juni juin junio|july juli juillet julio|august août agosto|september septembre septiembre|"
    "october oktober octobre octubre|november novembre noviembre|december dezember décembre diciembre"
)
_MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(_MONTHS.split("|"), 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_CLOCK = re.compile(
    r"(?:(?<=\d)t|(?<=\d{4}):|(?<![\d:]))(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\b\.?)?"
    r"\s*(z\b|utc|gmt)?\s*(?:([+-])(\d\d?):?([0-5]\d)?(?!\d))?"
)
_FILLER = re.compile(
    r"\(.*\)|\[.*\]|\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|\b(?:at|of|de|uhr)\b|(?<=\d)(?:st|nd|rd|th)"
)
_FIELD = re.compile(r"\d+|[^\d\s,./\-年月日]+")
_FIRST_OF_LAST_CENTURY = 69


class Readings(NamedTuple):
    """What a text means if its day comes first, and if its month does. None where it can't be read so."""

    day_first: datetime | None
    month_first: datetime | None


def read_date(text: str) -> Readings:
    """Return both readings of a date, which has a zone only if the text gives one.

    >>> [str(each) for each in read_date("03/04/24 2:05 pm")]
    ['2024-04-03 14:05:00', '2024-03-04 14:05:00']
    >>> {str(each) for each in read_date("Fri, 1 Mar 2024 14:05:00 +0100")}
    {'2024-03-01 14:05:00+01:00'}
    """
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        return Readings(moment, moment)
    text = _FILLER.sub(" ", text.lower())
    clock = _CLOCK.search(text)
    fields = _FIELD.findall(text.replace(clock[0], " ") if clock else text)
    return Readings(*(_moment(fields, clock, day_first) for day_first in (True, False)))


def _moment(fields: list[str], clock: re.Match[str] | None, day_first: bool) -> datetime | None:
    try:
        day = _day(fields, day_first)
        return _at(day, clock) if clock else day
    except (ValueError, KeyError, OverflowError):
        return None


def _day(fields: list[str], day_first: bool) -> datetime:
    numbers = [field for field in fields if field.isdecimal()]
    words = [field for field in fields if not field.isdecimal()]
    if len(fields) == 2 and any(len(number) == 4 for number in numbers):
        numbers = [*sorted(numbers, key=len, reverse=True), "1"]
    year = numbers.pop(0 if numbers and len(numbers[0]) == 4 else -1) if numbers else ""
    if words:
        (word,), (day,) = words, numbers
        month = str(_MONTH_OF[word])
    else:
        month, day = numbers
        if day_first and len(fields) == 3 and len(fields[0]) < 4:
            day, month = month, day
    if len(year) not in (2, 4):
        raise ValueError(year)
    century = 0 if len(year) == 4 else 2000 if int(year) < _FIRST_OF_LAST_CENTURY else 1900
    return datetime(century + int(year), int(month), int(day))


def _at(day: datetime, clock: re.Match[str]) -> datetime:
    hours, minutes, seconds, half, utc, sign, zone_hours, zone_minutes = clock.groups()
    hour, second = int(hours), float((seconds or "0").replace(",", "."))
    if second >= 61 or (half and hour > 12):
        raise ValueError(clock[0])
    moment = day.replace(hour=hour % 12 + 12 * (half == "p") if half else hour, minute=int(minutes))
    offset = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    zone = timezone(-offset if sign == "-" else offset) if utc or sign else None
    return moment.replace(tzinfo=zone) + timedelta(seconds=second)
