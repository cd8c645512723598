"""What the text of one cell means."""

import math
import re

THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2},[0-9]{3}")
"""A number whose comma may mark thousands or decimals."""
REMARK = re.compile(r"(?:#+|%+)(?:\s|$)")
"""The start of a comment that can't be a hashtag."""
NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
SHEET_ERRORS = frozenset(
    re.split(
        r"\s+",
        "#DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL! #SPILL! #CALC! #ERROR! #N/A #WERT! #BEZUG! #ZAHL! #VALEUR! #NOM? "
        "#NOMBRE! #¡DIV/0! #¡VALOR! #¡REF! #¿NOMBRE? #¡NUM! #VALOR! #VALORE! Err:502 Err:504 Err:508 Err:522",
    )
)
"""What a spreadsheet shows for a formula that failed."""

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_POINT_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED_NUMBER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,'’ \xa0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?", "\\n"])


def plain_integer(text: str) -> int | None:
    """Return the 64-bit integer that is written exactly so, if there is one.

    >>> [plain_integer(text) for text in ["7", "-7", "007", "+7", "7.0", "-0", "9223372036854775808"]]
    [7, -7, None, None, None, None, None]
    """
    if not _PLAIN_INTEGER.fullmatch(text):
        return None
    value = int(text)
    return value if -(2**63) <= value < 2**63 else None


def number(text: str) -> float | None:
    """Return the finite number in a cell. A lone point or comma is the decimal mark.

    >>> [number(text) for text in ["1e3", "0,5", "1.234,5", "1,234,567", "1_0", "inf"]]
    [1000.0, 0.5, 1234.5, 1234567.0, None, None]
    """
    text = text.strip().replace("−", "-")
    if not _POINT_NUMBER.fullmatch(text.replace(",", ".")):
        grouped = _GROUPED_NUMBER.fullmatch(text)
        if not grouped:
            return None
        text = text.replace(grouped[1], "")
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    return number(text) is not None


def is_missing(text: str) -> bool:
    """Say whether a cell in a column of numbers stands for no value. A node may still be called `NA`."""
    return text.strip().lower() in _MISSING


def shown(value: object) -> str:
    """Quote a value for a message: short, and on one line."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
