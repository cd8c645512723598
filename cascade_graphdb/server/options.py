"""What the user can choose about a server, checked and merged with what its home remembers."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from cascade_graphdb.errors import UsageError
from cascade_graphdb.server import tuning
from cascade_graphdb.server.fetch.release import DEFAULT_LINE, LINES
from cascade_graphdb.server.memory import MIB, format_size, parse_size

LINE_VARIABLE = "CASCADE_GRAPHDB_NEO4J"
AUTO = "auto"

_PRIVATE = {*tuning.FIXED, *(key for fixed in tuning.FIXED_BY_LINE.values() for key in fixed)}
_MANAGED = (
    (r"server\.memory\.heap\..*", "Use --heap"),
    (r"server\.memory\.pagecache\.size", "Use --page-cache"),
    (r"server\.jvm\.additional", "The local server chooses its own JVM flags; run your own Neo4j and pass --uri"),
    (r"server\.directories\.(data|neo4j_home|transaction\.logs\.root)", "Use CASCADE_GRAPHDB_HOME"),
    (
        "|".join([r".*(listen|advertised)_address", r"server\.bolt\.tls_level", *map(re.escape, _PRIVATE)]),
        "The local server stays private to this machine; run your own Neo4j and pass --uri",
    ),
)


@dataclass(frozen=True)
class Options:
    line: str = DEFAULT_LINE
    heap: str = AUTO
    page_cache: str = AUTO
    settings: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    """Changes to a server's options. None keeps what there is, and an empty value removes a setting."""

    line: str | None
    heap: str | None
    page_cache: str | None
    settings: dict[str, str]

    def applied_to(self, options: Options) -> Options:
        return Options(
            self.line or options.line,
            self.heap or options.heap,
            self.page_cache or options.page_cache,
            {key: value for key, value in (options.settings | self.settings).items() if value},
        )


def check_request(
    line: str | None, heap: str | None, page_cache: str | None, settings: Mapping[str, str] | None
) -> Request:
    return Request(
        _check_line(line),
        _check_size("--heap", heap, 128 * MIB),
        _check_size("--page-cache", page_cache, 8 * MIB),
        dict(_check_setting(str(key).strip(), str(value).strip()) for key, value in (settings or {}).items()),
    )


def sizes(options: Options) -> tuple[str, str]:
    """Return the heap and the page cache that `options` come to on this machine."""
    return (
        tuning.default_heap() if options.heap == AUTO else options.heap,
        tuning.default_page_cache() if options.page_cache == AUTO else options.page_cache,
    )


def _check_line(line: str | None) -> str | None:
    origin = "--neo4j"
    if line is None:
        origin, line = LINE_VARIABLE, os.environ.get(LINE_VARIABLE, "").strip()
        if not line:
            return None
    if str(line) not in LINES:
        raise UsageError(f"{line!r} is not a Neo4j line that the local server runs. Set {origin} to 5 or 2026.")
    return str(line)


def _check_size(flag: str, text: str | None, least: int) -> str | None:
    if text is None or text == AUTO:
        return text
    size = parse_size(str(text))
    if size is None or size < least:
        raise UsageError(f"{flag} can't be {text!r}. Give a size of {format_size(least)} or more, such as 2g, or auto.")
    return format_size(size // MIB * MIB)


def _check_setting(key: str, value: str) -> tuple[str, str]:
    if not re.fullmatch(r"[A-Za-z][\w.-]*", key, re.ASCII):
        raise UsageError(f"{key!r} is not the name of a Neo4j setting. Write it as in --set db.transaction.timeout=5m.")
    if "\n" in value or "\r" in value:
        raise UsageError(f"the value of {key} has a line break. Give each setting its own --set.")
    for pattern, way_on in _MANAGED:
        if re.fullmatch(pattern, key):
            raise UsageError(f"{key} can't be set. {way_on}.")
    return key, value
