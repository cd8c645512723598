"""Where conda-forge is for this user, and how to reach it."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from cascade_graphdb.errors import ServerError
from cascade_graphdb.server.fetch.repository import certificates, split_credentials

NAME = "conda-forge"
MIRROR_VARIABLE = "CASCADE_GRAPHDB_CONDA_MIRROR"
# A later file overrides an earlier one.
_FILES = ("/etc/conda/.condarc", "~/.config/conda/.condarc", "~/.conda/.condarc", "~/.condarc", "~/.mambarc")


@dataclass(frozen=True)
class Channel:
    """A mirror's address, or the bare name, which leaves the address to py-rattler."""

    location: str
    credentials: tuple[str, str] | None = field(repr=False)
    variables: dict[str, str] = field(repr=False)  # proxies and authorities, as py-rattler reads them


def choose_channel() -> Channel:
    """Return the mirror in the environment, else the one in conda's settings, else the library's default."""
    settings = _conda_settings()
    url, origin = os.environ.get(MIRROR_VARIABLE, "").strip(), MIRROR_VARIABLE
    if not url:
        url, origin = _mirror(settings), "the mirror in conda's settings"
    location, credentials = split_credentials(url, origin, f"a mirror of {NAME}") if url else (NAME, None)
    return Channel(location, credentials, _variables(settings))


def _conda_settings() -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for name in filter(None, (*_FILES, os.environ.get("CONDARC"))):
        path = Path(os.path.expanduser(name))
        if not os.path.isfile(path):
            continue
        try:
            settings |= yaml.safe_load(path.read_bytes()) or {}
        except (OSError, yaml.YAMLError, TypeError, ValueError):
            # The parser's own text is left out: it can quote a password.
            raise ServerError(f"{path} can't be read as conda's settings. Fix it, or install Java 21.") from None
    return settings


def _table(settings: dict[str, Any], key: str) -> dict[str, Any]:
    return table if isinstance(table := settings.get(key), dict) else {}


def _mirror(settings: dict[str, Any]) -> str:
    if isinstance(mirrors := _table(settings, "mirrored_channels").get(NAME), list) and mirrors:
        return os.path.expandvars(str(mirrors[0]))
    root = (
        _table(settings, "custom_channels").get(NAME)
        or os.environ.get("CONDA_CHANNEL_ALIAS")
        or settings.get("channel_alias")
    )
    return f"{os.path.expandvars(str(root)).rstrip('/')}/{NAME}" if root else ""


def _variables(settings: dict[str, Any]) -> dict[str, str]:
    variables = {}
    for scheme in ("http", "https"):
        name, proxy = f"{scheme}_proxy", _table(settings, "proxy_servers").get(scheme)
        if proxy and not (os.environ.get(name) or os.environ.get(name.upper())):
            variables[name.upper()] = os.path.expandvars(str(proxy))
    for authorities in (certificates(), settings.get("ssl_verify")):
        if isinstance(authorities, str) and os.path.exists(path := os.path.expanduser(authorities)):
            return variables | {"SSL_CERT_DIR" if os.path.isdir(path) else "SSL_CERT_FILE": path}
    return variables
