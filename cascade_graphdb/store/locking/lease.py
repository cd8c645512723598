"""One writer for each analysis, for each network whose edges are changing, and for a store that is being migrated."""

from __future__ import annotations

import getpass
import hashlib
import os
import secrets
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ... import progress
from ...errors import BusyError, CascadeError, DatabaseError
from ...model.statements import statement
from ..driver.connection import Connection
from ..driver.failures import FullError, VanishedError

LANES = 2
LIFE_SECONDS = 15.0
_RENEW_SECONDS = 1.5
_POLL_SECONDS = 0.25
_END_ATTEMPTS = 30


@contextmanager
def lease(connection: Connection, network: str | None, analysis: str | None = None) -> Iterator[str]:
    """Hold the lease on an analysis, on a whole network, or with neither on the whole store, and yield its token."""
    token, done = secrets.token_hex(16), threading.Event()
    renewer = threading.Thread(target=_renew, args=(connection, token, done), name="lease", daemon=True)
    try:
        _acquire(connection, token, network, analysis)
        renewer.start()
        yield token
    finally:
        done.set()
        # If the server is gone, the lease lapses by itself.
        with suppress(CascadeError):
            _end(connection, token)


@contextmanager
def guest_pass(connection: Connection, network: str) -> Iterator[str]:
    """Stand in for the lease on a network where no node can be created, and yield a token for `lease.guest_fence`."""
    token = secrets.token_hex(16)

    def rivals() -> list[dict[str, Any]]:
        leases = [row["rival"] for row in connection.read(statement("lease.others"), {"token": token})]
        return [each for each in leases if each.get("network", network) == network]

    _outlast(connection, rivals)
    try:
        if not connection.send(statement("lease.admit_guest"), {"token": token})[0]["admitted"]:
            raise FullError("the database is full, and our :CascadeSchema node is gone. Make room for four nodes.")
        yield token
    finally:
        with suppress(CascadeError):
            connection.send(statement("lease.dismiss_guest"), {"token": token})


def turn_away_latecomers(connection: Connection, token: str) -> None:
    """Deal with writers of release 0.1.0 that read the format version just before the store's holder raised it.

    They never read it again. One that waits for our lease gives up when it sees a renewal, and one that has leased
    the name of a new network is a rival like any other.
    """
    time.sleep(2 * _POLL_SECONDS)
    connection.send(statement("lease.renew"), _term(token))
    time.sleep(2 * _POLL_SECONDS)
    _outlast(connection, lambda: [row["rival"] for row in connection.read(statement("lease.others"), {"token": token})])


def _acquire(connection: Connection, token: str, network: str | None, analysis: str | None) -> None:
    text = statement("lease.acquire_store" if network is None else "lease.acquire")
    request = {"network": network, "analysis": analysis, "lanes": LANES, "holder": _holder(), **_term(token)}
    _outlast(connection, lambda: connection.send(text, request)[0]["rivals"])


def _outlast(connection: Connection, find_rivals: Callable[[], list[dict[str, Any]]]) -> None:
    """Wait out a holder that has fallen silent, and give way to one that still renews."""
    first_seen: dict[str, int] = {}
    waiting = False
    while rivals := find_rivals():
        # The store's holder has several leases, and the one without a network speaks for them all.
        for rival in {each["token"]: each for each in sorted(rivals, key=lambda each: "network" not in each)}.values():
            subject = f"network {rival['network']!r}" if "network" in rival else "the database"
            if "analysis" in rival:
                subject = f"analysis {rival['analysis']!r} of {subject}"
            if rival["lapsed"] or _has_exited(rival):
                _end(connection, rival["token"])
            elif rival["token"] not in first_seen:
                first_seen[rival["token"]] = rival["expires"]
            elif rival["expires"] != first_seen[rival["token"]]:
                raise BusyError(f"{subject} is being written by {rival['holder']}. Try again when that has ended.")
            else:
                if not waiting:
                    progress.info(f"Waiting up to {LIFE_SECONDS:.0f} s for {rival['holder']}, which holds {subject}.")
                waiting = True
                time.sleep(_POLL_SECONDS)


def _renew(connection: Connection, token: str, done: threading.Event) -> None:
    while not done.wait(_RENEW_SECONDS):
        with suppress(CascadeError):
            connection.send(statement("lease.renew"), _term(token))


def _end(connection: Connection, token: str) -> None:
    """Delete a lease with its fences, ending any transaction of its holder that stands in the way."""
    for _ in range(_END_ATTEMPTS):
        try:
            connection.send(statement("lease.end"), {"token": token}, timeout=1.0)
            return
        except VanishedError:
            continue
        except DatabaseError as error:
            if not any(word in str(error) for word in ("TimedOut", "LockClientStopped", "Terminated")):
                raise
        stuck = [record[0] for record in connection.send(statement("lease.transactions"), {"token": token})]
        if stuck:
            connection.send(statement("lease.terminate"), {"transactions": stuck})
    raise BusyError(
        "a writer that fell silent still has a transaction open, which this user can't end. "
        "Stop that command, or end its transaction with TERMINATE TRANSACTIONS."
    )


def _term(token: str) -> dict[str, Any]:
    return {"token": token, "life": int(LIFE_SECONDS * 1000)}


def _holder() -> dict[str, Any]:
    try:
        user = getpass.getuser()
    except (KeyError, OSError, ImportError):
        user = "someone"
    name = f"{user} on {socket.gethostname()} (process {os.getpid()})"
    return {"holder": name, "machine": _machine(), "process": os.getpid()}


def _machine() -> str | None:
    """Name the set of processes whose ids mean the same as ours, where the system tells."""
    try:
        identity = Path("/proc/sys/kernel/random/boot_id").read_text() + os.readlink("/proc/self/ns/pid")
    except OSError:
        return None
    return hashlib.sha256(identity.encode()).hexdigest()[:16]


def _has_exited(rival: dict[str, Any]) -> bool:
    """Say whether the holder ran on this machine and is gone, so that there is no need to wait."""
    if rival.get("machine") is None or rival["machine"] != _machine():
        return False
    try:
        os.kill(rival["process"], 0)
    except ProcessLookupError:
        return True
    except PermissionError:
        pass
    return False
