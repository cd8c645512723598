"""Times in their many spellings, and the windows that they fall into."""

from datetime import UTC, datetime, timedelta, timezone

import pandas as pd
import pytest

import cascade_graphdb as cg
from tests.timed.support import windows_of

MOMENTS = [datetime(2024, 3, 14, 23, 30), datetime(2024, 3, 12), datetime(2024, 3, 12, 14, 5)]


def log(times):
    return pd.DataFrame({"when": times, "source": "a", "target": "b"})


def counts(times, **options):
    windows, notices = windows_of(log(times), **options)
    return {tag: sum(edge[2] for edge in edges) for tag, edges in windows.items()}, notices


def unix(moment):
    return int(moment.replace(tzinfo=UTC).timestamp())


def zoned(moment, hours):
    return moment.replace(tzinfo=UTC).astimezone(timezone(timedelta(hours=hours)))


PATTERNS = [
    *("%Y-%m-%d", "%Y-%m-%dT%H:%MZ", "%Y/%m/%d %H:%M:%S.%f", "%Y%m%d", "%Y%m%d%H%M%S", "%Y-%m-%d %H:%M UTC"),
    *("%d.%m.%Y %H:%M", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y %I:%M %p", "%d-%b-%y", "%B %dth, %Y at %I:%M%p"),
    *("%a %b %d %H:%M:%S +0000 %Y", "%d/%b/%Y:%H:%M:%S +0000", "%d. März %Y"),
]
SPELLINGS = {
    **{pattern: lambda moment, pattern=pattern: moment.strftime(pattern) for pattern in PATTERNS},
    "datetime": lambda moment: moment,
    "date": datetime.date,
    "aware": lambda moment: zoned(moment, 9),
    "zones": lambda moment: zoned(moment, moment.hour - 11).isoformat(),
    "named zone": lambda moment: zoned(moment, 1).isoformat() + "[Europe/Paris]",
    "mail": lambda moment: zoned(moment, -8).strftime("%a, %d %b %Y %H:%M:%S %z (PST)"),
    "seconds": unix,
    "seconds as text": lambda moment: f"{unix(moment)}.25",
    "milliseconds": lambda moment: unix(moment) * 1000,
    "nanoseconds": lambda moment: unix(moment) * 10**9,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_windows(spelling):
    found = counts(list(map(SPELLINGS[spelling], MOMENTS)))
    assert found == ({"2024-03-12": 2, "2024-03-13": 0, "2024-03-14": 1}, [])


def test_day_or_month_first_is_a_doubt_unless_dots_or_a_flag_settle_it():
    windows, [notice] = counts(["03/04/2024", "04/04/2024"])
    assert list(windows) == ["2024-04-03", "2024-04-04"]
    assert "row 1: '03/04/2024' was read as 03 April 2024" in notice
    assert "--time-format month-first" in notice
    assert counts(["03/04/2024"], time_format="month-first") == ({"2024-03-04": 1}, [])
    assert counts(["01.03.2024 14:05"]) == ({"2024-03-01": 1}, [])
    assert "%y-%m-%d" in counts(["24-03-13"])[1][0]
    assert counts(["24-03-13"], time_format="%y-%m-%d") == ({"2024-03-13": 1}, [])


def test_small_numbers_are_a_doubt():
    windows, [notice] = counts([20, 3600], every="1h")
    assert (list(windows), "seconds since 1970" in notice) == (["1970-01-01 00:00", "1970-01-01 01:00"], True)
    windows, [notice] = counts([45362.5])
    assert (list(windows), "--time-format s" in notice) == (["2024-03-11"], True)


@pytest.mark.parametrize(
    ("times", "options", "expected"),
    [
        (MOMENTS, {"every": "1w"}, {"2024-03-11": 3}),
        (MOMENTS, {"every": "1q"}, {"2024-01-01": 3}),
        (MOMENTS, {"every": timedelta(days=2)}, {"2024-03-12": 2, "2024-03-14": 1}),
        (MOMENTS, {"window": "2d"}, {"2024-03-12": 2, "2024-03-13": 1}),
        (MOMENTS[1:], {"every": "12h"}, {"2024-03-12 00:00": 1, "2024-03-12 12:00": 1}),
        (MOMENTS[2:], {"every": "30s"}, {"2024-03-12 14:05:00": 1}),
        (["2024-01-31", "March 2024"], {"every": "1mo"}, {"2024-01-01": 1, "2024-02-01": 0, "2024-03-01": 1}),
        ([1999, 2000], {"every": "1y"}, {"1999-01-01": 1, "2000-01-01": 1}),
        (["1969-12-31 23:59:59.5"], {}, {"1969-12-31": 1}),
        ([unix(MOMENTS[0]), unix(MOMENTS[0]) + 60], {"time_zone": "Europe/Paris"}, {"2024-03-15": 2}),
        (["2024-03-14T23:30Z", "2024-03-15 23:30"], {"time_zone": "Europe/Paris"}, {"2024-03-15": 2}),
        ([-1, 10, 19], {"every": 10}, {"-10": 1, "0": 0, "10": 2}),
        (["0,3", "0.1"], {"every": "0.1"}, {"0.1": 1, "0.2": 0, "0.3": 1}),
    ],
)
def test_windows(times, options, expected):
    assert counts(times, **options) == (expected, [])


def test_rows_between_short_windows_are_counted():
    windows, [notice] = counts(MOMENTS, window="1h")
    assert list(windows.values()) == [1, 0, 0]
    assert notice.startswith("2 of 3 rows lie between two windows")


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (["2014-01-01", "2024-01-01"], {"every": "1s"}, r"315,532,801 windows.*2014-01-01 \(the DataFrame, row 1\)"),
        ([0, 1e300], {"every": 1}, "windows, and the limit is 10,000"),
        (["2024-03-01", "2024-02-30"], {}, "row 2: the time '2024-02-30' is not a date.*--skip-bad-lines"),
        (["13/01/2024", "14/01/2024", "01/15/2024"], {}, "row 3: the time '01/15/2024'"),
        (["2024-03-01", "9999-12-31"], {}, "row 2: the time '9999-12-31'"),
        ([unix(MOMENTS[0]), unix(MOMENTS[1]), 1e30], {}, "row 3: the time"),
        ([MOMENTS[0], None], {}, "row 2: the time is empty"),
        ([None, None], {}, "row 1: the time is empty. Check --time"),
        (["14:05"], {"skip_bad_lines": True}, "Check --time"),
        (["1", "2", "x"], {"every": 1}, "row 3: the time 'x' is not a number"),
        (MOMENTS, {"every": 7}, "is a date.*--every 7d"),
        (MOMENTS, {"window": 7}, "Give both a unit"),
        (MOMENTS, {"time_zone": "Mars/Olympus"}, "no time zone"),
        (MOMENTS, {"time_format": "iso"}, "day-first, month-first"),
        *((MOMENTS, {"every": each}, "--every can't be") for each in ("", "0d", "-1d", "1.5mo", "1 moon", "5ms", None)),
    ],
)
def test_refusals(times, options, message):
    with pytest.raises((cg.InputError, cg.UsageError), match=message):
        counts(times, **options)
