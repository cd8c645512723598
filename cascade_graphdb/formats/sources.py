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
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from .. import progress
from ..errors import InputError
from ..model.machine import machine_memory

MAX_BYTES = max(2 << 30, machine_memory() // 8 >> 20 << 20)
"""The most that is held whole, which takes about seven times as much to read."""
HEAD_BYTES = 64 << 20
"""Of a longer file, this much is read at first."""
PIECE_BYTES = 1 << 20
MAX_EXPANSION = 250
ANY_EXPANSION_BYTES = 32 << 20
"""Up to this size a file may have been packed however tightly."""
MAX_LAYERS = 3

_STREAMS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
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
    rest: Iterator[bytes] | None = None
    """What follows the `content` of a long file. It can be gone through once."""
    size: int | None = None
    """That of the whole, where it is known beforehand."""

    def whole(self) -> "Source":
        """Return the source with all of it in `content`."""
        if self.rest is None:
            return self
        content = io.BytesIO()
        for piece in chain([self.content], self.rest):
            content.write(piece)
            if max(content.tell(), self.size or 0) > MAX_BYTES:
                raise InputError(
                    f"{self.name} is larger than this machine's limit of {MAX_BYTES >> 20:,} MiB. "
                    "Only an edge list in text may be larger."
                )
        return self._replace(content=content.getvalue(), rest=None)


def unpacked_limit(packed: int) -> int:
    return min(MAX_BYTES, _expanded(packed))


def read_source(path: str | os.PathLike[str], item: str = "edge") -> Source:
    """Read a file whole, or standard input for "-". `item` is what it should list."""
    with open_source(path, item) as source:
        return source.whole()


@contextmanager
def open_source(path: str | os.PathLike[str], item: str = "edge") -> Iterator[Source]:
    """Do the same, but leave the `rest` of a long one to be read within the block."""
    given = os.fsdecode(path)
    name = "standard input" if given == "-" else given if given.isprintable() and given else repr(given)
    with closing(_standard_input() if given == "-" else _file(given, name)) as stored:
        packed, layers = _Stream(stored), []
        source = _begun(Source(name, b"", given, size=_size_of(given)), packed.pieces())
        while source.content and (inner := _unpack(source, packed)):
            layers.append(_packing(source.content))
            if len(layers) > MAX_LAYERS:
                raise InputError(f"{name} is packed more than {MAX_LAYERS} times over. Unpack it first.")
            source = inner
        if not source.content:
            raise InputError(f"{name} is empty. Give a file with one {item} a line.")
        progress.record(file=name, compression=layers)
        try:
            yield source
        except InputError:
            # A fault of the packing is the cause of any other, and may show only further on.
            for _ in islice(source.rest or (), MAX_BYTES // PIECE_BYTES if layers else 0):
                pass
            raise


class _Stream(io.RawIOBase):
    """Pieces as a file, which counts the bytes that are taken."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._left, self.taken = pieces, memoryview(b""), 0

    def pieces(self) -> Iterator[bytes]:
        for piece in self._pieces:
            self.taken += len(piece)
            yield piece

    def readinto(self, buffer: Any) -> int:
        self._left = self._left or memoryview(next(self.pieces(), b""))
        count = min(len(buffer), len(self._left))
        buffer[:count], self._left = self._left[:count], self._left[count:]
        return count


def _begun(source: Source, pieces: Iterator[bytes]) -> Source:
    """Read the head. A zip lists its files at its end, and so is read whole."""
    content = io.BytesIO()
    for piece in pieces:
        content.write(piece)
        if content.tell() >= HEAD_BYTES:
            source = source._replace(content=content.getvalue(), rest=pieces)
            return source.whole() if source.content.startswith(_ZIP) else source
    return source._replace(content=content.getvalue(), rest=None)


def _pieces_of(file: Any) -> Iterator[bytes]:
    while piece := file.read(PIECE_BYTES):
        yield piece


def _standard_input() -> Generator[bytes, None, None]:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped to standard input. Pipe the edges in, or give a file's name.")
    if hasattr(sys.stdin, "buffer"):
        yield from _pieces_of(sys.stdin.buffer)
    else:
        yield sys.stdin.read().encode(errors="surrogateescape")


def _file(given: str, name: str) -> Generator[bytes, None, None]:
    path = Path(os.path.expanduser(given))
    try:
        if given and path.is_dir():
            raise InputError(f"{name} is a folder. Give the file in it that holds the edges.")
        with open(given and path, "rb") as file:
            yield from _pieces_of(file)
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError):
        advice = "Download it first." if "://" in given else "Check the path."
        raise InputError(f"{name}: no such file. {advice}") from None
    except OSError as error:
        raise InputError(f"{name} can't be read: {error.strerror}. Check the path and its permissions.") from error


def _size_of(given: str) -> int | None:
    try:
        return None if given == "-" else os.path.getsize(os.path.expanduser(given)) or None
    except (OSError, ValueError):
        return None


def _expanded(packed: int) -> int:
    return max(ANY_EXPANSION_BYTES, MAX_EXPANSION * packed)


def _packing(content: bytes) -> str:
    return next((kind for kind, (magic, _) in _STREAMS.items() if re.match(magic, content)), "zip")


def _unpack(source: Source, packed: _Stream) -> Source | None:
    """Take off one layer of compression, if there is one. `packed` is the outermost."""
    name, kind, inner = source.name, _packing(source.content), source._replace(size=None)
    if kind == "zip" and not source.content.startswith(_ZIP):
        return None

    def pieces(file: Any) -> Iterator[bytes]:
        size = 0
        with _unpacking(name, kind), file:
            for piece in _pieces_of(file):
                if (size := size + len(piece)) > _expanded(source.size or packed.taken):
                    raise InputError(
                        f"{name} unpacks to over {MAX_EXPANSION} times its size, the limit. "
                        "If you trust it, unpack it first."
                    )
                yield piece

    if kind != "zip":
        return _begun(inner, pieces(_STREAMS[kind][1](_Stream(chain([source.content], source.rest or ())))))
    with _unpacking(name, kind):
        archive = zipfile.ZipFile(io.BytesIO(source.content))
        if (member := _only_member(archive, name)) is None:
            return None
        return _begun(inner._replace(file_name=PurePosixPath(member.filename).name), pieces(archive.open(member)))


@contextmanager
def _unpacking(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except EOFError as error:
        raise InputError(f"{name} is incomplete: its {kind} data ends early. Download or copy it again.") from error
    except DAMAGE as error:
        raise InputError(f"{name} is a damaged or incomplete {kind} file. Download or copy it again.") from error


def _only_member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo | None:
    """Return the file in a zip, or None if that is an office document."""
    if _OFFICE_PARTS & set(archive.namelist()):
        return None
    files = [member for member in archive.infolist() if not member.filename.endswith("/")]
    files = [member for member in files if not _ZIP_CLUTTER.search(member.filename)] or files
    if len(files) != 1:
        raise InputError(f"{name} holds {len(files)} files, not one. Unpack it and give the file of edges.")
    if files[0].flag_bits & 1:
        raise InputError(f"{name} is locked with a password. Unpack it first.")
    return files[0]
