"""Where to connect, and as whom."""

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from ... import progress
from ...errors import InputError, UsageError
from ...formats.decoding import decode_text

_SCHEMES = [base + security for base in ("bolt", "neo4j") for security in ("", "+s", "+ssc")]
_VARIABLES = ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_USER", "NEO4J_PASSWORD", "NEO4J_DATABASE")


@dataclass(frozen=True)
class Credentials:
    uri: str
    auth: Any = field(repr=False)
    database: str | None
    """None stands for the user's home database."""


class _Source(NamedTuple):
    name: str
    values: Mapping[str, str]

    def get(self, *variables: str) -> str | None:
        return next((self.values[each] for each in variables if self.values.get(each)), None)

    def speaks_for(self, uri: str) -> bool:
        """Say whether its login may go to `uri`: it names that server, or none."""
        own = self.get("NEO4J_URI")
        try:
            return own is None or _server(_split(own)[0]) == _server(uri)
        except UsageError:
            return False


def _sources(env_file: str | PathLike[str] | None) -> list[_Source]:
    """Return what comes after the arguments, in the order of precedence."""
    environment = _Source("the environment", os.environ)
    if env_file is None:
        return [environment, _Source(".env", read_env_file(None))]
    return [_Source(str(env_file), read_env_file(env_file)), environment]


def _address(sources: list[_Source]) -> str | None:
    return next(filter(None, (source.get("NEO4J_URI") for source in sources)), None)


def find_credentials(
    uri: str | None = None,
    auth: Any = None,
    *,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | PathLike[str] | None = None,
) -> Credentials:
    """Settle how to connect, and start the local server if nothing names another."""
    sources = _sources(env_file)
    uri = uri or _address(sources)
    if uri is None:
        if env_file is not None:
            raise InputError(f"{env_file} sets no NEO4J_URI. Add a line such as NEO4J_URI=bolt://localhost:7687.")
        return _local(auth, user, password, database)
    uri, uri_user, uri_password = _split(uri)

    def setting(*variables: str, default: str | None = None) -> str | None:
        offers = [source for source in sources if source.get(*variables)]
        for source in offers:
            if source.speaks_for(uri):
                return source.get(*variables)
        if offers and offers[0].get(*variables) != default:
            progress.notice(
                f"{variables[0]} in {offers[0].name} is not used for {uri}, since NEO4J_URI there names another server."
            )
        return default

    if auth is None and (password := password or uri_password or setting("NEO4J_PASSWORD")):
        auth = user or uri_user or setting("NEO4J_USERNAME", "NEO4J_USER", default="neo4j"), password
    return Credentials(uri, auth, database or setting("NEO4J_DATABASE"))


def is_configured(uri: str | None, env_file: str | PathLike[str] | None) -> bool:
    """Say whether there is a database to look in: one that is named, or a local one that has run before."""
    from ...server import LocalServer

    return bool(uri or _address(_sources(env_file))) or LocalServer().status().log.exists()


def read_env_file(path: str | PathLike[str] | None) -> Mapping[str, str]:
    """Return our variables from `path`, or from the working folder's `.env` if there is one. Values stay as spelt."""
    from dotenv.parser import parse_stream

    file = Path(".env" if path is None else path)
    if path is None and not file.is_file():
        return {}
    try:
        text = decode_text(file.read_bytes(), str(file))
    except OSError as error:
        raise InputError(f"can't read {file}: {error.strerror}. Check the path given to --env-file.") from error
    except InputError as error:
        raise InputError(f"{file} is not in an encoding that can be told for certain. Save it as UTF-8.") from error
    values = {}
    for binding in parse_stream(io.StringIO(text, newline=None)):
        written = binding.original.string
        name = (binding.key or "").upper()
        if name in _VARIABLES and binding.value is not None:
            values[name] = binding.value
        elif (binding.error or binding.value is None) and "NEO4J_" in written.upper().split("#")[0]:
            line = binding.original.line + written[: len(written) - len(written.lstrip())].count("\n")
            raise InputError(f"{file}, line {line}: this setting can't be read. Write it as NAME=value.")
    return values


def _local(auth: Any, user: str | None, password: str | None, database: str | None) -> Credentials:
    from ...server import LocalServer

    if auth or user or password:
        progress.notice("No URI is set, so the local server is used, with the user and password that you gave.")
    address = LocalServer().start()
    return Credentials(address.uri, auth or (user or address.user, password or address.password), database)


def _server(uri: str) -> tuple[str | None, int]:
    parts = urlsplit(uri)
    return "localhost" if parts.hostname in ("127.0.0.1", "::1") else parts.hostname, parts.port or 7687


def _split(uri: str) -> tuple[str, str | None, str | None]:
    """Take the user and password out of a URI, so that no message can show them."""
    scheme, separator, rest = uri.strip().partition("://")
    secret, _, address = (rest if separator else scheme).rpartition("@")
    shown = f"{scheme.lower()}://{address}" if separator else address
    try:
        parts = urlsplit(shown)
        valid = parts.scheme in _SCHEMES and bool(parts.hostname) and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise UsageError(f"{shown!r} is not a Neo4j address. Write it as bolt://host:7687 or neo4j+s://host.")
    user, _, password = secret.partition(":")
    return shown, unquote(user) or None, unquote(password) or None
