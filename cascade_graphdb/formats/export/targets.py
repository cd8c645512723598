"""Where an export goes and in which format: settled before any work, then written whole or not at all."""

import bz2
import lzma
import os
import secrets
import shutil
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any, BinaryIO, NamedTuple

from ...errors import OutputError, UsageError
from ..extras import require

TABLES = ("memberships", "communities", "edges", "iterations")
TABLE_FORMATS = ("csv", "tsv", "parquet", "excel")
FORMATS = (*TABLE_FORMATS, "graphml", "gexf", "json", "jsonl", "snap")

_ALIASES = {
    "tab": "tsv",
    "pq": "parquet",
    "xlsx": "excel",
    "cdlib": "json",
    "ndjson": "jsonl",
    "cmty": "snap",
    "txt": "snap",
}
_LIBRARIES = {"parquet": "pyarrow", "excel": "xlsxwriter"}
"""The binary formats, each of which has an extra of its name."""
_COMPRESSORS: dict[str, Callable[[], Any]] = {
    ".gz": lambda: zlib.compressobj(wbits=31),
    ".bz2": bz2.BZ2Compressor,
    ".xz": lzma.LZMACompressor,
}


class Target(NamedTuple):
    path: str
    format: str
    table: str | None
    """None for a format that holds the graph or the communities, and no table."""
    compression: str | None

    @property
    def name(self) -> str:
        return "standard output" if self.path == "-" else self.path

    def refusal(self, cause: str, advice: str) -> OutputError:
        return OutputError(f"{self.name} can't be written: {cause}. {advice}.")


def export_target(path: str | os.PathLike[str], *, table: str | None = None, format: str | None = None) -> Target:
    """Settle what an export would write, and refuse one that can't be.

    >>> export_target("found.cmty.txt.gz")
    Target(path='found.cmty.txt.gz', format='snap', table=None, compression='.gz')
    """
    given = os.fsdecode(path)
    if table not in (None, *TABLES):
        raise UsageError(f"there is no table {table!r}. Use --table with one of {', '.join(TABLES)}.")
    file = PurePath(given.lower())
    compression = file.suffix if file.suffix in _COMPRESSORS else None
    suffix = ".csv" if given == "-" else PurePath(file.stem).suffix if compression else file.suffix
    chosen = (format or suffix).lower().lstrip(".")
    chosen = _ALIASES.get(chosen, chosen)
    if format and chosen not in FORMATS:
        raise UsageError(f"--format {format!r} can't be written. Give one of {', '.join(FORMATS)}.")
    if chosen not in FORMATS:
        raise UsageError(
            f"{given}: its suffix names no format that can be written. "
            "Use .csv, .tsv, .parquet, .xlsx, .graphml, .gexf, .json, .jsonl or .cmty, or pass --format."
        )
    if table and chosen not in TABLE_FORMATS:
        raise UsageError(f"the format {chosen} holds no table. Leave --table out, or pass --format csv or tsv.")
    if compression and chosen in _LIBRARIES:
        raise UsageError(f"{given}: the format {chosen} is compressed already. Leave {compression} out.")
    target = Target(given, chosen, (table or TABLES[0]) if chosen in TABLE_FORMATS else None, compression)
    if chosen in _LIBRARIES:
        require(_LIBRARIES[chosen], chosen, f"writing {target.name}", OutputError)
        if given == "-" and (sys.stdout.isatty() or not hasattr(sys.stdout, "buffer")):
            raise UsageError(f"the format {chosen} is not text. Give -o a file's name.")
    if given != "-":
        with _as_our_error(given):
            _replaceable(given)
    return target


def deliver(target: Target, pieces: Iterable[bytes]) -> None:
    if target.compression:
        pieces = _compressed(pieces, _COMPRESSORS[target.compression]())
    try:
        if target.path == "-":
            _print(b"".join(pieces))
        else:
            with whole_file(target.path) as file:
                file.writelines(pieces)
    except UnicodeEncodeError as error:
        raise target.refusal(
            f"{error.object[error.start : error.end]!a} is not valid text", "Fix that value"
        ) from error


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a draft that takes the file's place only if the block ends well. A pipe or device is written directly."""
    with _as_our_error(path):
        target = _replaceable(path)
        if target is None:
            with open(os.path.expanduser(path), "wb") as file:
                yield file
            return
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


def _replaceable(path: str | os.PathLike[str]) -> Path | None:
    """Return the file that a draft may take the place of, or None for a pipe or a device."""
    target = Path(os.path.expanduser(path))
    if target.is_dir():
        raise IsADirectoryError(None, "it is a folder")
    if target.exists() and not target.is_file():
        return None
    target = target.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(None, "it is read-only")
    if not os.access(target.parent, os.W_OK):
        raise PermissionError(None, "its folder is read-only")
    return target


@contextmanager
def _as_our_error(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise OutputError(f"{os.fsdecode(path)} can't be written: {cause}. Choose another path.") from error


def _compressed(pieces: Iterable[bytes], compressor: Any) -> Iterator[bytes]:
    yield from map(compressor.compress, pieces)
    yield compressor.flush()


def _print(content: bytes) -> None:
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
