"""Which Maven repository the jars come from, and how to reach it."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit
from xml.etree import ElementTree

from cascade_graphdb.errors import ServerError

MIRROR_VARIABLE = "CASCADE_GRAPHDB_MAVEN_MIRROR"


@dataclass(frozen=True)
class Repository:
    """A repository's address, which holds no secret and may be shown, and what it takes to get there."""

    url: str
    credentials: tuple[str, str] | None = field(default=None, repr=False)
    proxy: str | None = field(default=None, repr=False)


def choose_repository() -> Repository:
    """Return the mirror in the environment, else the one in Maven's settings, else jgo's default."""
    if url := os.environ.get(MIRROR_VARIABLE, "").strip():
        return Repository(*split_credentials(url, MIRROR_VARIABLE))
    path = _maven_folder() / "settings.xml"
    settings = _read_settings(path)
    if (mirror := _central_mirror(settings)) is not None:
        url, credentials = split_credentials(_text(mirror, "url"), f"the mirror in {path}")
        for server in settings.iterfind("{*}servers/{*}server"):
            if _text(server, "id") == _text(mirror, "id") and _text(server, "username"):
                credentials = _text(server, "username"), _text(server, "password")
        return Repository(url, credentials, _proxy(settings, url))

    from jgo.constants import MAVEN_CENTRAL_URL

    return Repository(MAVEN_CENTRAL_URL, proxy=_proxy(settings, MAVEN_CENTRAL_URL))


def local_repository() -> Path:
    """Return the folder where Maven and jgo keep what they have already downloaded."""
    return _maven_folder() / "repository"


def certificates() -> str | bool:
    """Return the authorities to trust, in the form that `requests` takes."""
    names = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "SSL_CERT_DIR")
    return next((path for name in names if os.path.exists(path := os.environ.get(name, ""))), True)


def _maven_folder() -> Path:
    return Path(os.path.expanduser("~")) / ".m2"


def _read_settings(path: Path) -> ElementTree.Element:
    try:
        return ElementTree.parse(path).getroot()
    except (FileNotFoundError, NotADirectoryError):
        return ElementTree.Element("settings")
    except (OSError, ElementTree.ParseError) as error:
        raise ServerError(f"{path} can't be read ({error}). Fix it, or set {MIRROR_VARIABLE}.") from error


def _text(element: ElementTree.Element, tag: str) -> str:
    text = element.findtext("{*}" + tag, "").strip()
    return re.sub(r"\$\{env\.(\w+)\}", lambda match: os.environ.get(match[1], ""), text)


def _central_mirror(settings: ElementTree.Element) -> ElementTree.Element | None:
    """As in Maven, a mirror of `central` alone wins over the first whose pattern covers it."""
    covering = None
    for mirror in settings.iterfind("{*}mirrors/{*}mirror"):
        patterns = {pattern.strip() for pattern in _text(mirror, "mirrorOf").split(",")}
        if patterns == {"central"}:
            return mirror
        if covering is None and patterns & {"central", "*", "external:*"} and "!central" not in patterns:
            covering = mirror
    return covering


def _proxy(settings: ElementTree.Element, url: str) -> str | None:
    host = urlsplit(url).hostname or ""
    for proxy in settings.iterfind("{*}proxies/{*}proxy"):
        exempt = (re.escape(name.strip()).replace(r"\*", ".*") for name in _text(proxy, "nonProxyHosts").split("|"))
        if _text(proxy, "active") == "false" or any(re.fullmatch(pattern, host, re.I) for pattern in exempt):
            continue
        user, password = (quote(_text(proxy, tag), safe="") for tag in ("username", "password"))
        login = f"{user}:{password}@" if user else ""
        return f"http://{login}{_text(proxy, 'host')}:{_text(proxy, 'port') or 8080}"
    return None


def split_credentials(url: str, origin: str, kind: str = "a Maven repository") -> tuple[str, tuple[str, str] | None]:
    """Return an address without its user and password, and those two."""
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise ServerError(f"{origin} is not an http:// or https:// address. Give the root of {kind}.")
    credentials = (unquote(parts.username), unquote(parts.password or "")) if parts.username else None
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}", credentials
