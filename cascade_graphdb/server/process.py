"""The server as the operating system sees it: a detached process and a port."""

import os
import secrets
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from cascade_graphdb.errors import ServerError
from cascade_graphdb.server.fetch.java import java_environment
from cascade_graphdb.server.tuning import HOST

# Clear of Neo4j's usual port, and below those that systems give to outgoing connections.
PORTS = range(17687, 27687)


def marker(token: str) -> str:
    """Return the JVM argument by which `find` knows a process."""
    return f"-Dcascade_graphdb.launch={token}"


def spawn(command: list[str], folder: Path, log: Path) -> psutil.Process:
    """Start a process that shares no terminal, signal or open file with us."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    with log.open("wb") as output:
        child = subprocess.Popen(
            command,
            cwd=folder,
            env=java_environment(),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=flags,
        )
    process = psutil.Process(child.pid)
    threading.Thread(target=child.wait, daemon=True).start()  # leaves no zombie if it ends before we do
    return process


def find(token: str, pid: int | None) -> psutil.Process | None:
    """Return the live process that carries `token`. With no `pid`, its starter died too soon to record one."""
    for candidate in psutil.pids() if pid is None else [pid]:
        with suppress(psutil.Error):
            process = psutil.Process(candidate)
            if marker(token) in process.cmdline():
                return process
    return None


def is_alive(process: psutil.Process) -> bool:
    try:
        # A process counts as a zombie while its last threads still hold its files and ports.
        return process.is_running() and (process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1)
    except psutil.Error:
        return False


def listens_on(process: psutil.Process, port: int) -> bool:
    try:
        return any(each.status == psutil.CONN_LISTEN and each.laddr[1] == port for each in process.net_connections())
    except psutil.NoSuchProcess:
        return False
    except (psutil.AccessDenied, OSError):
        return True  # the system won't say, so only connecting will tell


def end(process: psutil.Process, patience: float) -> None:
    """Ask a process to end, and kill it after `patience` seconds. psutil won't signal a new owner of its id."""
    for signal, seconds in ((process.terminate, patience), (process.kill, 30)):
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
            signal()
            deadline = time.monotonic() + seconds
            while is_alive(process) and time.monotonic() < deadline:
                time.sleep(0.05)
        if not is_alive(process):
            return
    raise ServerError(f"the local Neo4j (process {process.pid}) can't be ended. Stop it as the user who started it.")


def free_port(preferred: int | None) -> int:
    for port in filter(None, [preferred, *(secrets.choice(PORTS) for _ in range(100))]):
        with socket.socket() as trial, suppress(OSError):
            if os.name == "posix":  # as Neo4j does, so that connections just closed don't count as a taker
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            trial.bind((HOST, port))
            return port
    raise ServerError(f"no port can be opened on {HOST}. Connect to another Neo4j with --uri or NEO4J_URI.")
