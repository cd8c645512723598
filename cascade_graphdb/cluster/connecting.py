"""Reaching a scheduler, and making sure that its cluster can run our code."""

import time
from pkgutil import resolve_name
from typing import Any

from distributed import Client
from distributed.comm.addressing import get_address_host_port, normalize_address

from ..errors import DetectorError, UsageError
from ..model.release import __version__

CONNECT_SECONDS = 5
FIRST_WORKER_SECONDS = 3

_VERSION = "cascade_graphdb:__version__"


def connect(address: str) -> Client:
    """Open a client that does not become the default of the caller's own Dask work."""
    try:
        host, port = get_address_host_port(normalize_address(address))
    except (ValueError, ImportError, NotImplementedError):
        host, port = "", 0
    if not host or not 0 < port < 65536:
        raise UsageError(f"{address!r} is no scheduler's address. Give --scheduler tcp://HOST:PORT, or local.")
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError as error:
        raise DetectorError(
            f"no Dask scheduler answers at {address}. Check the address, or use --scheduler local."
        ) from error
    except Exception as error:
        raise DetectorError(
            f"the Dask scheduler at {address} can't be used ({type(error).__name__}). "
            "Check the address, Dask's TLS settings, and that both sides have the same Dask."
        ) from error


def checked(client: Any) -> int:
    """Refuse a cluster that has no workers, or not this version everywhere. Return how many threads it has."""
    if not isinstance(client, Client):
        raise UsageError(
            f"scheduler can't be of type {type(client).__name__}. Pass a Dask Client, an address or 'local'."
        )
    if client.asynchronous or client.status != "running":
        raise UsageError("this Dask client is closed or asynchronous. Pass an open, ordinary one, or its address.")
    address, deadline = client.scheduler.address, time.monotonic() + FIRST_WORKER_SECONDS
    while not (threads := client.nthreads()):
        if time.monotonic() > deadline:
            raise DetectorError(f"the cluster at {address} has no workers. Start some with: dask worker {address}")
        time.sleep(0.1)
    # The question is a function of the standard library, which a machine without our package can unpickle too.
    for worker, version in sorted(client.run(resolve_name, _VERSION, on_error="return").items()):
        if not isinstance(version, OSError):  # That one has just died, which costs nothing.
            _check_version(f"worker {worker}", version)
    try:
        version = client.run_on_scheduler(resolve_name, _VERSION)
    except (ImportError, AttributeError) as error:
        version = error
    _check_version(f"scheduler {address}", version)
    return sum(threads.values())


def _check_version(who: str, version: object) -> None:
    if version != __version__:
        fault = f"has cascade-graphdb {version}" if isinstance(version, str) else "can't import cascade-graphdb"
        raise DetectorError(f"the Dask {who} {fault}. Install version {__version__} there, and restart it.")
