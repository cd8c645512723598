"""Bytes to text, in whichever encoding they were saved. No message quotes the text, which may hold a password."""

import codecs
import re

from .. import progress
from ..errors import InputError, UsageError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
# Western text has few accents in a row, and no symbol inside a word. Other code pages, read as Western, have both.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|\ufffd|[A-Za-z][ƒ„†‡ˆ‰‹˜›¡¢£¤¥¦§¨©«¬¯±³¶¸¹¼½¾¿][A-Za-z]|[a-z][ŠŽŒŸ]")
_SAMPLE = 1 << 16


def decode_text(raw: bytes, name: str, encoding: str | None = None) -> str:
    r"""Return the text of a file, without its byte-order mark and with "\n" for every line end.

    A byte-order mark settles the encoding, then `encoding` does. Otherwise UTF-8, UTF-16 and UTF-32 are recognised,
    and text that makes sense as Windows-1252 is read so with a notice. `name` is what messages call the file.

    >>> decode_text("a\r\nb".encode("utf-16"), "edges.csv")
    'a\nb'
    """
    chosen = _marked_encoding(raw) or encoding or _wide_encoding(raw)
    progress.record(encoding=chosen or "utf-8")
    try:
        text = raw.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        line = _line_after(raw[: error.start].decode(chosen or "utf-8", "replace"))
        if chosen:
            raise InputError(
                f"{name}, line {line}: not valid {chosen}. The file is damaged, or needs another --encoding."
            ) from None
        text = _decode_western(raw, name, line)
    except (LookupError, ValueError):
        raise UsageError(f"--encoding {encoding!r} is unknown. Give one such as utf-8, utf-16 or cp1252.") from None
    _refuse_binary(text, name)
    # Files that were joined keep their marks, and DOS ended a file with Ctrl-Z.
    return _unix_lines(text).replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a")


def preview(raw: bytes) -> str:
    """Return the start of a file as text, well enough to tell its format. It never fails."""
    text = raw[:_SAMPLE].decode(_marked_encoding(raw) or _wide_encoding(raw) or "utf-8", "replace")
    return _unix_lines(text).lstrip("\ufeff")


def _marked_encoding(raw: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None)


def _wide_encoding(raw: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 by the zero bytes of their ASCII characters."""
    sample = raw[:4096]
    if b"\0" not in sample:
        return None
    shares = {}
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = sample.decode(encoding, "replace")[:-1]
        if text and "\ufffd" not in text and not _CONTROL.search(text):
            shares[encoding] = sum(map(str.isascii, text)) / len(text)
    return max((encoding for encoding in shares if shares[encoding] > 0.1), key=shares.__getitem__, default=None)


def _decode_western(raw: bytes, name: str, line: int) -> str:
    text = raw.decode("cp1252", "replace")
    progress.record(encoding="cp1252")
    _refuse_binary(text, name)
    if _UTF8_SEQUENCE.search(raw) or _NOT_WESTERN.search(text):
        raise InputError(
            f"{name}, line {line}: the text is not UTF-8, and its encoding is unclear. "
            "Save it as UTF-8, or pass --encoding, such as cp1252, cp1250, cp1251 or shift_jis."
        ) from None
    progress.notice(
        f"{name}, line {line}: the text is not UTF-8, and was read as Windows-1252. "
        "If accents look wrong, save it as UTF-8 or pass --encoding."
    )
    return text


def _refuse_binary(text: str, name: str) -> None:
    if control := _CONTROL.search(text, 0, _SAMPLE):
        position = control.start()
    elif (position := text.find("\0")) < 0:
        return
    raise InputError(
        f"{name}, line {_line_after(text[:position])}: binary data, not text. "
        "Give a text file, or pass --encoding if it is one."
    ) from None


def _unix_lines(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _line_after(text: str) -> int:
    return _unix_lines(text).count("\n") + 1
