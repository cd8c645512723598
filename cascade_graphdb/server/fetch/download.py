"""Bring a release's jars into the cache that all homes share. A file gets its name only once its checksum is right."""

import hashlib
import os
import shutil
import threading
import time
from collections import deque
from pathlib import Path

import platformdirs
import requests

from cascade_graphdb import progress
from cascade_graphdb.errors import ServerError
from cascade_graphdb.server.fetch.release import Jar, Release
from cascade_graphdb.server.fetch.repository import (
    MIRROR_VARIABLE,
    Repository,
    certificates,
    choose_repository,
    local_repository,
)
from cascade_graphdb.server.files import locked

THREADS = 8
ATTEMPTS = 4
FIRST_ANSWER_SECONDS = 10.0
READ_SECONDS = 30.0
RETRY_SECONDS = 0.5
OTHER_WAYS = (
    f"Try again, set {MIRROR_VARIABLE} to a Maven mirror, or connect to another Neo4j with --uri or NEO4J_URI "
    "(docker-compose.yml starts one)."
)


def cache_folder() -> Path:
    chosen = os.environ.get("CASCADE_GRAPHDB_CACHE") or platformdirs.user_cache_dir("cascade-graphdb", appauthor=False)
    return Path(os.path.expanduser(chosen)).resolve()


def fetch(release: Release) -> Path:
    """Return the folder that holds the release's jars, after downloading any that are absent or damaged."""
    folder = cache_folder() / f"neo4j-{release.version}"
    try:
        if not _missing(release, folder):
            return folder
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder / "download.lock", "Waiting for another command to finish downloading Neo4j."):
            if wanted := [jar for jar in _missing(release, folder) if not _copy_from_maven(jar, folder)]:
                repository = choose_repository()
                size = sum(jar.size for jar in wanted)
                progress.notice(f"Downloading Neo4j Community {release.version} (GPL-3.0, {size / 1e6:.0f} MB), once.")
                with progress.task("Downloading Neo4j", size) as advance:
                    _Download(repository, folder, advance).run(wanted)
    except _TransferError as error:
        raise ServerError(f"can't download Neo4j {release.version}: {error}. {OTHER_WAYS}") from error
    except OSError as error:
        raise ServerError(
            f"can't keep Neo4j in {folder}: {error.strerror or error}. Set CASCADE_GRAPHDB_CACHE to another folder."
        ) from error
    return folder


def _is_intact(path: Path, jar: Jar) -> bool:
    if not os.path.isfile(path) or path.stat().st_size != jar.size:
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == jar.sha256


def _missing(release: Release, folder: Path) -> list[Jar]:
    return [jar for jar in release.jars if not _is_intact(folder / jar.name, jar)]


def _copy_from_maven(jar: Jar, folder: Path) -> bool:
    source = local_repository() / jar.path
    if not (os.access(source, os.R_OK) and _is_intact(source, jar)):
        return False
    shutil.copyfile(source, folder / f"{jar.name}.part").replace(folder / jar.name)
    return True


class _TransferError(Exception):
    def __init__(self, reason: str, *, transient: bool) -> None:
        super().__init__(reason)
        self.transient = transient


class _Download:
    """Jars fetched side by side. The threads are daemons, since a name look-up that hangs can't be interrupted."""

    def __init__(self, repository: Repository, folder: Path, advance: progress.Advance) -> None:
        self.repository = repository
        self.folder = folder
        self.advance = advance
        self.answered = False
        self.cancelled = threading.Event()
        self.failures: list[Exception] = []
        self.shown: dict[Jar, int] = {}

    def run(self, jars: list[Jar]) -> None:
        queue = deque(sorted(jars, key=lambda jar: jar.size))
        threads = [threading.Thread(target=self._work, args=(queue,), daemon=True) for _ in jars[:THREADS]]
        deadline = time.monotonic() + FIRST_ANSWER_SECONDS
        try:
            for thread in threads:
                thread.start()
            while not self.failures and any(thread.is_alive() for thread in threads):
                if not self.answered and time.monotonic() > deadline:
                    raise _TransferError(f"{self.repository.url} does not answer", transient=False)
                time.sleep(0.02)
        finally:
            self.cancelled.set()
        if self.failures:
            raise self.failures[0]

    def _work(self, queue: deque[Jar]) -> None:
        with requests.Session() as session:
            while not self.cancelled.is_set():
                try:
                    jar = queue.pop()
                except IndexError:
                    return
                try:
                    self._fetch(session, jar)
                except Exception as error:
                    self.failures.append(error)
                    return

    def _fetch(self, session: requests.Session, jar: Jar) -> None:
        part = self.folder / f"{jar.name}.part"
        attempt = 0
        while True:
            before = self.shown.get(jar, 0)
            try:
                self._complete(session, jar, part)
                if self.cancelled.is_set():
                    return
                if _is_intact(part, jar):
                    self._show(jar, jar.size)
                    part.replace(self.folder / jar.name)
                    return
                part.unlink(missing_ok=True)
                raise _TransferError(f"{jar.name} from {self.repository.url} has the wrong checksum", transient=True)
            except _TransferError as error:
                attempt += self.shown.get(jar, 0) == before  # an attempt that got further than any before is free
                if not error.transient or attempt == ATTEMPTS or self.cancelled.wait(RETRY_SECONDS * attempt):
                    raise

    def _complete(self, session: requests.Session, jar: Jar, part: Path) -> None:
        """Add to `part` the bytes that it lacks."""
        held = part.stat().st_size if part.exists() else 0
        if held >= jar.size:
            return
        url, proxy = self.repository.url, self.repository.proxy
        try:
            with session.get(
                f"{url}/{jar.path}",
                headers={"Accept-Encoding": "identity"} | ({"Range": f"bytes={held}-"} if held else {}),
                auth=self.repository.credentials,
                proxies={"http": proxy, "https": proxy} if proxy else None,
                verify=certificates(),
                timeout=(FIRST_ANSWER_SECONDS / 2, READ_SECONDS),
                stream=True,
            ) as response:
                self.answered = True
                if self.cancelled.is_set():
                    return
                status = response.status_code
                if status == 416:
                    part.unlink(missing_ok=True)
                if status not in (200, 206):
                    hint = " (check the credentials)" if status in (401, 403, 407) else ""
                    transient = status in (408, 416, 429) or status >= 500
                    raise _TransferError(f"{url} answered {status} for {jar.name}{hint}", transient=transient)
                with part.open("ab" if status == 206 else "wb", buffering=0) as file:
                    for chunk in response.iter_content(1 << 16):
                        if self.cancelled.is_set() or file.tell() > jar.size:
                            return
                        file.write(chunk)
                        self._show(jar, file.tell())
        except requests.RequestException as error:
            # The library's own text is left out: it can quote a proxy's password.
            if isinstance(error, requests.exceptions.SSLError) and not self.answered:
                reason = f"no trusted connection to {url} (name your authority's certificate in SSL_CERT_FILE)"
            elif isinstance(error, requests.exceptions.ProxyError):
                reason = f"the proxy gives no connection to {url}"
            else:
                reason = f"the connection to {url} keeps breaking" if self.answered else f"{url} can't be reached"
            raise _TransferError(reason, transient=self.answered) from None

    def _show(self, jar: Jar, held: int) -> None:
        if (gain := min(held, jar.size) - self.shown.get(jar, 0)) > 0:
            self.shown[jar] = self.shown.get(jar, 0) + gain
            self.advance(gain)
