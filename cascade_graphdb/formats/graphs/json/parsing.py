"""The values of a JSON text: one, or one a line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ....errors import InputError
from ..document import MAX_DEPTH, TOO_DEEP, Document

_GOES_ON = re.compile(r"[,\]}]")
_BLANKS = re.compile(r"\s*+")


def json_values(document: Document) -> Iterator[Any]:
    """Yield each value, and keep the document's line at its start."""
    text, decode = document.text(), json.JSONDecoder(strict=False).raw_decode
    start, position = 0, _after_blanks(text, 0)
    while True:
        document.line += text.count("\n", start, position)
        try:
            value, end = decode(text, position)
        except json.JSONDecodeError as error:
            raise _broken(document, error, is_first=not text[:position].strip(), start=position) from None
        except RecursionError:
            raise InputError(f"{document.name} is {TOO_DEEP}") from None
        except ValueError:
            raise InputError(f"{document.name} holds a number of thousands of digits. Put it in quotes.") from None
        yield value
        start, position = position, _after_blanks(text, end)
        if position == len(text):
            return


def id_text(value: Any) -> str | None:
    """Spell any value as a node's id."""
    if type(value) is int:
        return str(value)
    if value is None or (not isinstance(value, str) and is_too_deep(value)):
        return None
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.encode(errors="backslashreplace").decode()


def is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(MAX_DEPTH):
        level = [each for each in level if isinstance(each, list | dict)]
        if not level:
            return False
        level = [child for each in level for child in (each.values() if isinstance(each, dict) else each)]
    return True


def _after_blanks(text: str, position: int) -> int:
    blanks = _BLANKS.match(text, position)
    return blanks.end() if blanks else position


def _broken(document: Document, error: json.JSONDecodeError, is_first: bool, start: int) -> InputError:
    document.line = error.lineno
    is_stray = not is_first and error.pos == start
    if (not is_stray and not _GOES_ON.search(error.doc, error.pos)) or error.msg.startswith("Unterminated"):
        return document.incomplete("its JSON is never closed")
    fault = "extra data" if is_stray else error.msg.removesuffix(" at")
    return document.error(
        f"broken JSON at column {error.colno}: {fault[0].lower()}{fault[1:]}. Fix it, or save the file again."
    )
