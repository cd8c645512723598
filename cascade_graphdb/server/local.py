"""Start, stop and inspect the server of one home."""

import os
import re
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import platformdirs
import psutil

from cascade_graphdb import progress
from cascade_graphdb.errors import ServerError
from cascade_graphdb.server import probe, process, tuning
from cascade_graphdb.server.fetch.java import find_java
from cascade_graphdb.server.fetch.release import Release, release_of
from cascade_graphdb.server.files import locked
from cascade_graphdb.server.home import USER, Home, Launch
from cascade_graphdb.server.memory import parse_size
from cascade_graphdb.server.options import LINE_VARIABLE, Options, Request, check_request, sizes

START_SECONDS = 600  # long enough to replay the transaction log after a crash
ANSWER_SECONDS = 60
STOP_SECONDS = 120
PORT_ATTEMPTS = 3
_WAITING = "Waiting for another command that is starting or stopping the local Neo4j."


@dataclass(frozen=True)
class Address:
    """What a driver needs to connect."""

    uri: str
    user: str
    password: str = field(repr=False)


@dataclass(frozen=True)
class Status:
    """A server as it runs. When it does not, `pid` and `uri` are None and the rest is what a start would use."""

    running: bool
    pid: int | None
    uri: str | None
    version: str
    home: Path
    heap: str
    page_cache: str
    log: Path


class LocalServer:
    """A Neo4j on this machine, which needs neither Docker nor an installed Java.

    Parameters
    ----------
    home : str or path, optional
        The folder of its data. By default CASCADE_GRAPHDB_HOME, else the user's data folder.

    Examples
    --------
    >>> LocalServer("graphs").home.name
    'graphs'
    """

    def __init__(self, home: Path | str | None = None) -> None:
        home = home or os.environ.get("CASCADE_GRAPHDB_HOME")
        home = home or platformdirs.user_data_dir("cascade-graphdb", appauthor=False)
        self.home = Path(os.path.realpath(os.path.expanduser(home)))
        self._files = Home(self.home)

    def start(
        self,
        *,
        line: str | None = None,
        heap: str | None = None,
        page_cache: str | None = None,
        settings: Mapping[str, str] | None = None,
    ) -> Address:
        """Fetch and start the server, unless it is running. It outlives this process.

        The home remembers the options of a start that succeeds.

        Parameters
        ----------
        line : {"5", "2026"}, optional
            The Neo4j release line. A home stays on the one that created its data.
        heap, page_cache : str, optional
            Sizes such as "2g". "auto" forgets one, so that it follows the machine's memory.
        settings : mapping, optional
            Entries for neo4j.conf. An empty value forgets one.

        Returns
        -------
        Address
            The `uri`, `user` and `password`, once the server runs queries.

        Examples
        --------
        >>> LocalServer().start().user
        'neo4j'
        """
        request = check_request(line, heap, page_cache, settings)
        with self._file_errors():
            self._files.create()
            with locked(self._files.lock, _WAITING):
                return self._address(self._join(request) or self._start(request))

    def stop(self) -> bool:
        """Shut the server down. Its data stays.

        Returns
        -------
        bool
            Whether it was running.

        Examples
        --------
        >>> LocalServer("never-started").stop()
        False
        """
        with self._file_errors():
            if not self._files.lock.exists() and not self._running():
                return False
            with locked(self._files.lock, _WAITING):
                if not (running := self._running()):
                    return False
                with progress.task("Stopping Neo4j"):
                    process.end(running[1], STOP_SECONDS)
                return True

    def status(self) -> Status:
        """Describe the server. This starts nothing and writes nothing.

        Returns
        -------
        Status
            `running`, `pid`, `uri`, `version`, `home`, `heap`, `page_cache` and `log`.

        Examples
        --------
        >>> LocalServer("never-started").status().running
        False
        """
        log = self._files.log
        with self._file_errors():
            if running := self._running():
                launch, jvm = running
                return Status(
                    True, jvm.pid, _uri(launch), launch.version, self.home, launch.heap, launch.page_cache, log
                )
            options = self._files.options()
            if not self._files.has_data():
                options = check_request(None, None, None, None).applied_to(options)
        heap, page_cache = sizes(options)
        return Status(False, None, None, release_of(options.line).version, self.home, heap, page_cache, log)

    def env(self) -> dict[str, str]:
        """Return the variables that lead other clients to the running server.

        Returns
        -------
        dict
            The environment variables by name, the password among them.

        Examples
        --------
        >>> server = LocalServer()
        >>> address = server.start()
        >>> list(server.env())
        ['NEO4J_URI', 'NEO4J_USERNAME', 'NEO4J_PASSWORD']
        """
        with self._file_errors():
            if not (running := self._running()):
                raise ServerError("the local Neo4j is not running. Start it with `cascade-graphdb server start`.")
            address = self._address(running[0])
        return {"NEO4J_URI": address.uri, "NEO4J_USERNAME": address.user, "NEO4J_PASSWORD": address.password}

    def _running(self) -> tuple[Launch, psutil.Process] | None:
        launch = self._files.last_launch()
        if launch and (jvm := process.find(launch.token, launch.pid)):
            return launch, jvm
        return None

    def _address(self, launch: Launch) -> Address:
        return Address(_uri(launch), USER, self._files.password())

    def _join(self, request: Request) -> Launch | None:
        """Return the launch that is already up, or that a command cut short left on its way up."""
        if not (running := self._running()):
            return None
        launch, jvm = running
        self._check_line(request, launch.options)
        wanted = request.applied_to(launch.options)
        same_sizes = wanted == launch.options or sizes(wanted) == (launch.heap, launch.page_cache)
        if not same_sizes or (wanted.line, wanted.settings) != (launch.options.line, launch.options.settings):
            raise ServerError(
                f"the local Neo4j is already running with other options (heap {launch.heap}, page cache "
                f"{launch.page_cache}, settings: {', '.join(launch.options.settings) or 'none'}). "
                "Stop it first, with `cascade-graphdb server stop`."
            )
        if not launch.ready:
            progress.notice("Waiting for the local Neo4j to finish starting.")
        if not self._await(launch, jvm):
            return None
        if not launch.ready or wanted != launch.options:
            self._mark_ready(replace(launch, pid=jvm.pid, options=wanted))
        return launch

    def _start(self, request: Request) -> Launch:
        from cascade_graphdb.server.fetch.download import fetch

        remembered = self._files.options()
        self._check_line(request, remembered)
        options = request.applied_to(remembered)
        release = release_of(options.line)
        java = find_java()
        jars = fetch(release)
        # The line is fixed before any data exists. The rest is remembered only once it has proved to work.
        self._files.remember(replace(remembered, line=options.line))
        progress.notice(
            f"Starting the local Neo4j {release.version} in {self.home}. "
            "It stays up until `cascade-graphdb server stop`."
        )
        with progress.task("Starting Neo4j"):
            for _ in range(PORT_ATTEMPTS):
                launch, jvm = self._launch(java, jars, release, options)
                if self._await(launch, jvm):
                    self._mark_ready(launch)
                    return launch
                output = self._files.log.read_text("utf-8", "replace")
                if "already in use" not in output:  # else another program took the port while Neo4j was loading
                    break
        raise ServerError(f"the local Neo4j did not start: {failure_in(output)}. Its log is {self._files.log}.")

    def _launch(self, java: Path, jars: Path, release: Release, options: Options) -> tuple[Launch, psutil.Process]:
        previous = self._files.last_launch()
        port = process.free_port(previous.port if previous else None)
        heap, page_cache = sizes(options)
        launch = Launch(secrets.token_hex(16), str(self.home), port, release.version, heap, page_cache, options)
        self._files.prepare(tuning.neo4j_conf(options.line, port, page_cache, options.settings))
        self._files.record(launch)
        command = [
            str(java),
            process.marker(launch.token),
            *tuning.jvm_flags(parse_size(heap) or 0),
            *("-cp", str(jars / "*")),
            release.main_class,
            f"--home-dir={self.home}",
            f"--config-dir={self._files.conf.parent}",
            "--console-mode",
        ]
        jvm = process.spawn(command, self.home, self._files.log)
        launch = replace(launch, pid=jvm.pid)
        self._files.record(launch)
        return launch, jvm

    def _await(self, launch: Launch, jvm: psutil.Process) -> bool:
        """Wait until the server runs a query. Return False if its process ends first."""
        deadline = time.monotonic() + (ANSWER_SECONDS if launch.ready else START_SECONDS)
        obstacle: str | None = "no answer"
        while process.is_alive(jvm):
            # The password goes to no listener but our own process.
            if process.listens_on(jvm, launch.port):
                obstacle = probe.obstacle(launch.port, USER, self._files.password())
                if obstacle is None:
                    return True
                if obstacle == probe.UNAUTHORIZED:
                    raise ServerError(
                        f"the local Neo4j refuses the password in {self._files.password_file}. "
                        "If you changed the password, write the new one there."
                    )
                deadline = min(deadline, time.monotonic() + ANSWER_SECONDS)
            if time.monotonic() > deadline:
                raise ServerError(
                    f"the local Neo4j is up but runs no query ({obstacle}). See the logs in {self._files.log.parent}, "
                    "then `cascade-graphdb server stop` and start it again."
                )
            time.sleep(0.1)
        return False

    def _mark_ready(self, launch: Launch) -> None:
        self._files.remember(launch.options)
        self._files.record(replace(launch, ready=True))

    def _check_line(self, request: Request, options: Options) -> None:
        if request.line not in (None, options.line) and self._files.has_data():
            raise ServerError(
                f"{self.home} was created by Neo4j {options.line} and stays on that line. For Neo4j {request.line}, "
                f"set CASCADE_GRAPHDB_HOME to another folder; else leave out --neo4j and {LINE_VARIABLE}."
            )

    @contextmanager
    def _file_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ServerError(
                f"the local Neo4j can't use {error.filename or self.home}: {error.strerror or error}. "
                "Fix that, or set CASCADE_GRAPHDB_HOME to another folder."
            ) from error


def _uri(launch: Launch) -> str:
    return f"bolt://{tuning.HOST}:{launch.port}"


def failure_in(output: str) -> str:
    """Pick from a server's output the line that best says why it ended."""
    patterns = (
        r"(Error evaluating value .+)",
        r"^Caused by: \S+: (.+)",
        r"(?:ERROR|Exception:|Error:) +(.+)",
        r"^(\S.*)",
    )
    for pattern in patterns:
        if found := re.findall(pattern, output, re.MULTILINE):
            return found[-1].strip()[:300].rstrip(".")
    return "it ended without a word, as when the system is short of memory"
