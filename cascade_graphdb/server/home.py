"""A server's folder: its data, its password, and what we remember about it."""

import hashlib
import json
import os
import secrets
from dataclasses import asdict, dataclass
from pathlib import Path

from cascade_graphdb.errors import ServerError
from cascade_graphdb.server.fetch.release import LINES
from cascade_graphdb.server.files import write_private
from cascade_graphdb.server.options import Options

USER = "neo4j"
_HASH_ROUNDS = 1024


@dataclass(frozen=True)
class Launch:
    """One start of the server. It is recorded before the process exists, so that none is ever lost track of."""

    token: str  # on the process's command line, which tells it from a later owner of its id
    home: str
    port: int
    version: str
    heap: str
    page_cache: str
    options: Options
    pid: int | None = None
    ready: bool = False


class Home:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lock = path / "server.lock"
        self.conf = path / "conf" / "neo4j.conf"
        self.log = path / "logs" / "console.log"
        self.password_file = path / "password"
        self._options = path / "options.json"
        self._launch = path / "launch.json"

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if (self.has_data() or self.conf.exists()) and not self._options.exists():
            raise ServerError(
                f"{self.path} holds a Neo4j that we did not create. Set CASCADE_GRAPHDB_HOME to another folder, "
                "or start that Neo4j yourself and pass --uri."
            )

    def has_data(self) -> bool:
        return (self.path / "data" / "databases" / "system").exists()

    def options(self) -> Options:
        try:
            options = Options(**json.loads(self._options.read_bytes()))
            if options.line not in LINES or not isinstance(options.settings, dict):
                raise ValueError(options)
        except FileNotFoundError:
            return Options()
        except (ValueError, TypeError) as error:
            raise ServerError(
                f'{self._options} is damaged. Replace its text with {{"line": "5"}}, or "2026" for that line.'
            ) from error
        return options

    def remember(self, options: Options) -> None:
        write_private(self._options, json.dumps(asdict(options), indent=2) + "\n")

    def last_launch(self) -> Launch | None:
        try:
            fields = json.loads(self._launch.read_bytes())
            launch = Launch(**fields | {"options": Options(**fields["options"])})
            # A copy of a home does not own the original's server.
            return launch if os.path.samefile(launch.home, self.path) else None
        except (FileNotFoundError, NotADirectoryError, ValueError, TypeError, KeyError):
            return None

    def record(self, launch: Launch) -> None:
        write_private(self._launch, json.dumps(asdict(launch), indent=2) + "\n")

    def password(self) -> str:
        try:
            return self.password_file.read_text("utf-8", "replace").strip()
        except FileNotFoundError:
            raise ServerError(
                f"{self.password_file} is missing. Write the server's password into it, "
                "or set CASCADE_GRAPHDB_HOME to a new folder."
            ) from None

    def prepare(self, conf: str) -> None:
        """Write all that Neo4j needs to start."""
        for folder in ("data", "logs", "import"):
            (self.path / folder).mkdir(mode=0o700, exist_ok=True)
        if not self.has_data() and not self.password_file.exists():
            write_private(self.password_file, secrets.token_hex(24) + "\n")
        write_private(self.path / "data" / "dbms" / "auth.ini", _initial_user(self.password()))
        write_private(self.conf, conf)


def _initial_user(password: str) -> str:
    """Return what `neo4j-admin dbms set-initial-password` writes, without a JVM that has the password in its arguments.

    Neo4j reads it while it has no user, so the stock password never works. Every start ends by logging in with it.
    """
    salt = secrets.token_bytes(32)
    digest = salt + password.encode()
    for _ in range(_HASH_ROUNDS):
        digest = hashlib.sha256(digest).digest()
    return f"{USER}:SHA-256,{digest.hex()},{salt.hex()},{_HASH_ROUNDS}:\n"
