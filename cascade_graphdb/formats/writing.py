"""Tables out, whole or not at all."""

import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from .. import progress
from ..errors import OutputError, UsageError
from .cells import counted, shown

_DELIMITERS = {"csv": ",", "tsv": "\t"}
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
# Spreadsheets may split at any of these, whichever we use; a leading mark would make the line a comment.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^(?:[#%\s\ufeff]|//)|\s$')
_ROWS_AT_ONCE = 100_000


def write_table(
    frame: pd.DataFrame, path: str | os.PathLike[str], *, format: str | None = None, raw: bool = False
) -> None:
    """Write a table as CSV or TSV in UTF-8, to a file or, for "-", to standard output.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, and a notice says so; `raw` keeps it.

    >>> write_table(pd.DataFrame({"node": ["007", "a,b"], "community": pd.array([1, None])}), "-")
    node,community
    007,1
    "a,b",
    """
    given = os.fsdecode(path)
    cells = _Cells(raw)
    pieces = _pieces(frame, _DELIMITERS[table_format(given, format)], cells)
    try:
        if given == "-":
            _print(pieces)
        else:
            with whole_file(given) as file:
                file.writelines(pieces)
    except UnicodeEncodeError as error:
        broken = error.object[error.start : error.end]
        raise OutputError(f"{given} can't be written: {broken!a} is not valid text. Fix that value.") from error
    if cells.escaped:
        progress.notice(
            f"{counted(cells.escaped, 'cell')} that a spreadsheet would run as a formula got a leading apostrophe, "
            f"such as {shown(cells.example)}. Pass --raw to keep them as spelt."
        )


def table_format(path: str | os.PathLike[str], format: str | None = None) -> str:
    """Return the format that `write_table` would use, so that a wrong one can be refused before any work."""
    given = os.fsdecode(path)
    chosen = (format or ("csv" if given == "-" else Path(given).suffix)).lower().lstrip(".")
    if chosen in _DELIMITERS:
        return chosen
    if format:
        raise UsageError(f"--format {format!r} can't be written. Give csv or tsv.")
    raise UsageError(f"{given}: its suffix names no format that can be written. Use .csv or .tsv, or pass --format.")


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a draft that takes the file's place only if the block ends well. A pipe or device is written directly."""
    try:
        target = Path(os.path.expanduser(path))
        if target.exists() and not target.is_file():
            with target.open("wb") as file:
                yield file
            return
        target = target.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise OutputError(f"{os.fsdecode(path)} is read-only. Choose another path.")
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise OutputError(f"{os.fsdecode(path)} can't be written: {cause}. Choose another path.") from error


class _Cells:
    """Spells values as cells, and counts the formulas that it escapes."""

    def __init__(self, raw: bool) -> None:
        self.raw = raw
        self.escaped = 0
        self.example = ""

    def of_column(self, column: pd.Series) -> list[str]:
        spell = str if column.dtype.kind in "iufb" else self.of_value
        values = zip(column.astype(object).tolist(), column.isna().tolist(), strict=True)
        return ["" if missing else spell(value) for value, missing in values]

    def of_value(self, value: Any) -> str:
        text = str(value)
        if not self.raw and _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
            self.escaped += 1
            self.example = self.example or text
            text = "'" + text
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _pieces(frame: pd.DataFrame, delimiter: str, cells: _Cells) -> Iterator[bytes]:
    yield (delimiter.join(map(cells.of_value, frame.columns)) + "\n").encode()
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        columns = [cells.of_column(column) for _, column in frame.iloc[start : start + _ROWS_AT_ONCE].items()]
        yield "".join([(delimiter.join(row) or '""') + "\n" for row in zip(*columns, strict=True)]).encode()


def _print(pieces: Iterator[bytes]) -> None:
    content = b"".join(pieces)
    try:
        sys.stdout.flush()
        if hasattr(sys.stdout, "buffer"):
            sys.stdout.buffer.write(content)
        else:
            sys.stdout.write(content.decode())
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"standard output can't be written: {error.strerror}. Give a file's name.") from error
