"""Bytes to text, in whichever encoding they were saved. No message quotes the text, which may hold a password."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain, repeat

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
_LONGEST_LINE = 1 << 26


def decode_text(raw: bytes, name: str, encoding: str | None = None) -> str:
    r"""Return the text of a file, without its byte-order mark and with "\n" for every line end.

    A byte-order mark settles the encoding, then `encoding` does. Otherwise UTF-8, UTF-16 and UTF-32 are recognised,
    and text that makes sense as Windows-1252 is read so with a notice. `name` is what messages call the file.

    >>> decode_text("a\r\nb".encode("utf-16"), "edges.csv")
    'a\nb'
    """
    return "".join(decode_pieces(raw, None, name, encoding))


def decode_pieces(head: bytes, rest: Iterable[bytes] | None, name: str, encoding: str | None) -> Iterator[str]:
    """Do the same for a file that comes in pieces, and yield whole lines, except perhaps for the last."""
    decoder, open_line = _Decoder(head, name, encoding), ""
    for raw, last in [(head, True)] if rest is None else chain(zip(chain([head], rest), repeat(False)), [(b"", True)]):
        text = open_line + decoder.decode(raw, last, open_line)
        _refuse_binary(text, name, decoder.lines)
        # A "\r" at the end may yet be followed by its "\n".
        cut = len(text) if last else max(map(text.rstrip("\r").rfind, "\r\n")) + 1
        text, open_line = _unix_lines(text[:cut]), text[cut:]
        if len(open_line) > _LONGEST_LINE:
            line = decoder.lines + 1
            raise InputError(f"{name}, line {line}: over {_LONGEST_LINE:,} characters long. Save one edge a line.")
        decoder.lines += 0 if last else text.count("\n")
        # Files that were joined keep their marks, and DOS ended a file with Ctrl-Z.
        text = text.replace("\n\ufeff", "\n").lstrip("\ufeff")
        yield text.removesuffix("\x1a") if last else text


class _Decoder:
    """Takes text of no known encoding for UTF-8, until it turns out to be Western."""

    def __init__(self, head: bytes, name: str, encoding: str | None) -> None:
        self.lines, self._name = 0, name
        self._chosen = _marked_encoding(head) or encoding or _wide_encoding(head)
        self._ascii, self._western_from = True, 0
        progress.record(encoding=self._chosen or "utf-8")
        try:
            b" ".decode(self._chosen or "utf-8", "replace")
            codec = codecs.lookup(self._chosen or "utf-8").name
            self._inner = codecs.getincrementaldecoder(f"{codec}-le" if codec in ("utf-16", "utf-32") else codec)()
        except (LookupError, ValueError):
            raise UsageError(f"--encoding {encoding!r} is unknown. Give one such as utf-8, utf-16 or cp1252.") from None

    def decode(self, raw: bytes, last: bool, before: str) -> str:
        """Decode the next piece. What came `before` it is not yet counted in `lines`."""
        if self._western_from:
            return self._western(raw)
        try:
            text = self._inner.decode(raw, last)
        except UnicodeError as error:
            raw, start = getattr(error, "object", raw), getattr(error, "start", 0)
            line = self.lines + _line_after(before + raw[:start].decode(self._chosen or "utf-8", "replace"))
        else:
            self._ascii &= text.isascii()
            return text
        if self._chosen:
            raise InputError(
                f"{self._name}, line {line}: not valid {self._chosen}. "
                "The file is damaged, or needs another --encoding."
            )
        progress.record(encoding="cp1252")
        self._western_from = line
        text = self._western(raw)
        progress.notice(
            f"{self._name}, line {line}: the text is not UTF-8, and was read as Windows-1252. "
            "If accents look wrong, save it as UTF-8 or pass --encoding."
        )
        return text

    def _western(self, raw: bytes) -> str:
        text = raw.decode("cp1252", "replace")
        _refuse_binary(text, self._name, self.lines)
        if not self._ascii or _UTF8_SEQUENCE.search(raw) or _NOT_WESTERN.search(text):
            raise InputError(
                f"{self._name}, line {self._western_from}: the text is not UTF-8, and its encoding is unclear. "
                "Save it as UTF-8, or pass --encoding, such as cp1252, cp1250, cp1251 or shift_jis."
            )
        return text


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


def _refuse_binary(text: str, name: str, lines_before: int) -> None:
    if control := _CONTROL.search(text, 0, 0 if lines_before else _SAMPLE):
        position = control.start()
    elif (position := text.find("\0")) < 0:
        return
    raise InputError(
        f"{name}, line {lines_before + _line_after(text[:position])}: binary data, not text. "
        "Give a text file, or pass --encoding if it is one."
    ) from None


def _unix_lines(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _line_after(text: str) -> int:
    return _unix_lines(text).count("\n") + 1
