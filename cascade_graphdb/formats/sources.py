"""The bytes of a file or of standard input, unpacked whatever the file is called."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from .. import progress
from ..errors import InputError
from ..model.machine import machine_memory

MAX_BYTES = max(2 << 30, machine_memory() // 8 >> 20 << 20)
"""Reading an edge list takes about seven times its size."""
MAX_EXPANSION = 250
ANY_EXPANSION_BYTES = 32 << 20
"""Up to this size a file may have been packed however tightly."""
MAX_LAYERS = 3

_STREAMS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}
_ZIP_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[cs]e)[^/]*$)", re.IGNORECASE)
DAMAGE = (OSError, ValueError, RuntimeError, OverflowError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


class Source(NamedTuple):
    name: str
    """What messages call it."""
    content: bytes
    file_name: str
    """The name whose suffix may tell the format: in a zip, the member's."""


def unpacked_limit(packed: int) -> int:
    return min(MAX_BYTES, max(ANY_EXPANSION_BYTES, MAX_EXPANSION * packed))


def read_source(path: str | os.PathLike[str], item: str = "edge") -> Source:
    """Read a file whole, or standard input for "-". `item` is what it should list."""
    given = os.fsdecode(path)
    name = "standard input" if given == "-" else given if given.isprintable() and given else repr(given)
    source = Source(name, _read_standard_input(name) if given == "-" else _read_file(given, name), given)
    limit = unpacked_limit(len(source.content))
    layers: list[str] = []
    for _ in range(MAX_LAYERS + 1):
        if not source.content:
            raise InputError(f"{name} is empty. Give a file with one {item} a line.")
        inner = _unpack(source, limit)
        if inner is None:
            progress.record(file=name, compression=layers)
            return source
        layers.append(_packing(source.content))
        source = inner
    raise InputError(f"{name} is packed more than {MAX_LAYERS} times over. Unpack it first.")


def _read_standard_input(name: str) -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped to standard input. Pipe the edges in, or give a file's name.")
    if not hasattr(sys.stdin, "buffer"):
        return sys.stdin.read().encode(errors="surrogateescape")
    return _read_up_to(sys.stdin.buffer, MAX_BYTES, _too_large(name))


def _read_file(given: str, name: str) -> bytes:
    path = Path(os.path.expanduser(given))
    try:
        if given and path.is_dir():
            raise InputError(f"{name} is a folder. Give the file in it that holds the edges.")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(_too_large(name))
        with open(given and path, "rb") as file:
            return _read_up_to(file, MAX_BYTES, _too_large(name))
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError):
        advice = "Download it first." if "://" in given else "Check the path."
        raise InputError(f"{name}: no such file. {advice}") from None
    except OSError as error:
        raise InputError(f"{name} can't be read: {error.strerror}. Check the path and its permissions.") from error


def _too_large(name: str) -> str:
    return f"{name} is larger than this machine's limit of {MAX_BYTES >> 20:,} MiB. Keep only the columns you need."


def _read_up_to(file: Any, limit: int, refusal: str) -> bytes:
    content = io.BytesIO()
    while piece := file.read(1 << 20):
        content.write(piece)
        if content.tell() > limit:
            raise InputError(refusal)
    return content.getvalue()


def _packing(content: bytes) -> str:
    return next((kind for kind, (magic, _) in _STREAMS.items() if re.match(magic, content)), "zip")


def _unpack(source: Source, limit: int) -> Source | None:
    """Take off one layer of compression, if there is one."""
    name, content, _ = source
    kind = _packing(content)
    if kind == "zip" and not content.startswith(_ZIP):
        return None
    refusal = _too_large(name)
    if limit < MAX_BYTES:
        refusal = f"{name} unpacks to over {MAX_EXPANSION} times its size, the limit. If you trust it, unpack it first."
    try:
        if kind == "zip":
            return _unzip(source, limit, refusal)
        with _STREAMS[kind][1](io.BytesIO(content)) as file:
            return source._replace(content=_read_up_to(file, limit, refusal))
    except InputError:
        raise
    except EOFError as error:
        raise InputError(f"{name} is incomplete: its {kind} data ends early. Download or copy it again.") from error
    except DAMAGE as error:
        raise InputError(f"{name} is a damaged or incomplete {kind} file. Download or copy it again.") from error


def _unzip(source: Source, limit: int, refusal: str) -> Source | None:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        if _OFFICE_PARTS & set(archive.namelist()):
            return None
        files = [member for member in archive.infolist() if not member.filename.endswith("/")]
        files = [member for member in files if not _ZIP_CLUTTER.search(member.filename)] or files
        if len(files) != 1:
            raise InputError(f"{source.name} holds {len(files)} files, not one. Unpack it and give the file of edges.")
        if files[0].flag_bits & 1:
            raise InputError(f"{source.name} is locked with a password. Unpack it first.")
        with archive.open(files[0]) as file:
            return Source(source.name, _read_up_to(file, limit, refusal), PurePosixPath(files[0].filename).name)
