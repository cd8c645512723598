"""Deriving links from shared nodes, on fresh local servers with their default settings."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import neo4j
import numpy as np

import cascade_graphdb as cg

from .harness import COMMAND, Figure, Process, benchmark, fresh_server, in_process, large_benchmark

LINKS = 1_000_000
_ATTACH = ["attach", "accounts", "--label", "Account", "--type", "USED", "--via", "Device", "--json"]
_BATCH = 20_000


def logins(links: int) -> np.ndarray:
    """Return rows of (account, device). Each device has five accounts at random, and so gives ten links."""
    devices = np.repeat(np.arange(links // 10), 5)
    return np.column_stack([np.random.default_rng(1).integers(0, links // 5, len(devices)), devices])


@contextmanager
def holding(rows: np.ndarray) -> Iterator[tuple[cg.LocalServer, neo4j.Driver]]:
    """Start a server that has these logins as a user's own graph."""
    with fresh_server() as server:
        address = server.start()
        options = {"auth": (address.user, address.password), "notifications_min_severity": "OFF"}
        with neo4j.GraphDatabase.driver(address.uri, **options) as driver:
            for label in ("Account", "Device"):
                driver.execute_query(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE")
            for start in range(0, len(rows), _BATCH):
                driver.execute_query(
                    "UNWIND $rows AS row MERGE (a:Account {id: row[0]}) MERGE (d:Device {id: row[1]}) "
                    "CREATE (a)-[:USED]->(d)",
                    rows=rows[start : start + _BATCH].tolist(),
                )
            yield server, driver


def attach(rows: np.ndarray) -> Process:
    with holding(rows) as (server, _):
        return in_process([*COMMAND, *_ATTACH], server.env())


@benchmark
def deriving_against_loading() -> Iterator[Figure]:
    """Both write the same weighted edges, each to a server that is as warm from taking in the logins."""
    rows = logins(LINKS)
    derived = attach(rows)
    with tempfile.TemporaryDirectory() as folder, holding(rows) as (server, _):
        cg.read_graph(rows, project=1).to_pandas().to_csv(file := Path(folder, "links.csv"), index=False)
        loaded = in_process([*COMMAND, "load", file, "--json"], server.env())
    if (edges := derived.json()["edges"]) != loaded.json()["edges"]:
        raise AssertionError("the two networks differ")
    detail = f"{derived.seconds:.1f} s / {loaded.seconds:.1f} s"
    yield Figure(f"{edges:,} links, `attach --via` / `load`", derived.seconds / loaded.seconds, detail, at_most=1.75)


@benchmark
def refusing_too_many_links() -> Iterator[Figure]:
    """A hundred devices of a thousand accounts each would give 50 million links."""
    accounts = np.arange(100_000)
    with holding(np.column_stack([accounts, accounts // 1000])) as (server, driver):
        sizes = "RETURN COUNT { () } AS nodes, COUNT { ()-->() } AS relationships"
        before = driver.execute_query(sizes).records
        refused = in_process([*COMMAND, *_ATTACH], server.env())
        if not refused.status or driver.execute_query(sizes).records != before:
            raise AssertionError("it was not refused, or something was written")
    yield Figure("refusing 50 million links, seconds", refused.seconds, f"peak {refused.peak_gb:.2f} GB")


@large_benchmark
def deriving_ten_times_the_links() -> Iterator[Figure]:
    small, large = attach(logins(LINKS)), attach(logins(10 * LINKS))
    what = f"deriving {large.json()['edges']:,} links / {small.json()['edges']:,}, time"
    detail = f"{large.seconds:.0f} s / {small.seconds:.1f} s; peak {large.peak_gb:.2f} GB"
    yield Figure(what, large.seconds / small.seconds, detail, at_most=13)
