"""The text of an attribute, as the value that it stands for."""

import math
import re
from html.entities import html5
from typing import Any

from ..cells import number, plain_integer

_FRACTION = re.compile(r"[-+]?(?:[0-9]++\.[0-9]*+|\.[0-9]++|[0-9]++(?=[eE]))(?:[eE][-+]?[0-9]++)?|[-+]?INF|NAN")
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w{1,32}));")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_INTEGER_TYPES = {"int", "integer", "long", "short", "byte"}
_FLOAT_TYPES = {"float", "double", "bigdecimal"}


def guessed(text: str) -> Any:
    """Return a number where nothing is lost by it, else the text.

    >>> [guessed(text) for text in ["7", "0.5", "1e3", "007", "1,5"]]
    [7, 0.5, 1000.0, '007', '1,5']
    """
    integer = plain_integer(text)
    return integer if integer is not None else float(text) if _FRACTION.fullmatch(text) else text


def typed(text: str, kind: str) -> Any:
    """Return a value of the declared kind, or None for a blank. Raise ValueError if the text is of no such kind.

    >>> typed(" 7 ", "long"), typed("7.5", "int"), typed("True", "boolean"), typed("[1, 2]", "listinteger")
    (7, 7.5, True, [1, 2])
    """
    word = text.strip()
    if kind.startswith("list"):
        items = word[1:-1].split(",") if word.startswith("[") and word.endswith("]") else word.split("|")
        return [typed(item.strip(), kind.replace("list", "")) for item in items if item.strip()]
    if kind != "boolean" and kind not in _INTEGER_TYPES and kind not in _FLOAT_TYPES:
        return text
    if not word:
        return None
    if kind == "boolean":
        if word.lower() not in _TRUTHS:
            raise ValueError(word)
        return _TRUTHS[word.lower()]
    if kind in _INTEGER_TYPES and word.lstrip("+-").isdecimal():
        return int(word)
    value = number(word)
    return float(word) if value is None else value


def finite(value: Any) -> float | None:
    """Return the number that a weight stands for, if it is one."""
    try:
        result = float(value)
    except ValueError:
        return number(value.strip())
    except (TypeError, OverflowError):
        return None
    return result if math.isfinite(result) and not (isinstance(value, str) and "_" in value) else None


def whole(text: str) -> int | None:
    """Return the count or node number in a word, which numerical programs may write as a float.

    >>> [whole(text) for text in ["12", "012", "1.2e+01", "1.5", "-1", "a"]]
    [12, 12, 12, None, None, None]
    """
    if text.isdecimal():
        return int(text) if len(text) < 100 else None
    value = finite(text)
    return int(value) if value is not None and value.is_integer() and 0 <= value < 2**53 else None


def unescaped(text: str) -> str:
    """Replace entities. Unlike `html.unescape`, this leaves alone one with no semicolon, as in an address.

    >>> unescaped("caf&#233; &amp; ?a&copy=1")
    'café & ?a&copy=1'
    """
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(entity: re.Match[str]) -> str:
    if entity[3]:
        return html5.get(f"{entity[3]};", entity[0])
    code = int(entity[1]) if entity[1] else int(entity[2], 16)
    return chr(code) if 0 < code < 0x110000 and not 0xD800 <= code < 0xE000 else entity[0]
