"""The whole path through Neo4j, on fresh local servers with their default settings."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import neo4j
import pandas as pd

import cascade_graphdb as cg

from .harness import (
    COMMAND,
    DBLP,
    Figure,
    Process,
    benchmark,
    fresh_server,
    in_process,
    large_benchmark,
    network_file,
    once,
)
from .plain import PlainStore


def run_command(file: Path, *flags: str) -> tuple[Process, float]:
    """Time `run` as a process of its own, with its kernels compiled beforehand. Also return the GB that it stored."""
    cg.cascade(network_file(DBLP))
    with fresh_server() as server:
        run = in_process([*COMMAND, "run", file, "--json", *flags], server.env())
        if run.json()["status"] != "complete":
            raise AssertionError("the run did not end")
        server.stop()
        return run, sum(each.stat().st_size for each in (server.home / "data" / "databases").rglob("*")) / 1e9


@benchmark
def dblp_as_in_the_paper() -> Iterator[Figure]:
    run, _ = run_command(network_file(DBLP), "--preset", "paper")
    rows = run.json()["iterations"]
    first, last = (f"{row['remaining_share']:.1%}" for row in (rows[0], rows[-1]))
    if (len(rows), first, last) != (8, "20.3%", "2.8%"):
        raise AssertionError(f"Table S4 differs: {len(rows)} iterations, {first} and {last} left")
    yield Figure("com-DBLP, seconds", run.seconds, f"{len(rows)} iterations, {first} then {last} of the edges left")
    yield Figure("com-DBLP, our peak GB", run.peak_gb, at_most=1.5)


@benchmark
def against_the_plain_way() -> Iterator[Figure]:
    """Ours runs before the plain way and after it, since a shared machine's speed drifts over these minutes."""
    before, _ = run_command(network_file(DBLP))
    store = PlainStore(cg.cascade(network_file(DBLP)))
    with fresh_server() as server:
        address = server.start()
        options = {"auth": (address.user, address.password), "notifications_min_severity": "OFF"}
        with neo4j.GraphDatabase.driver(address.uri, **options) as driver:
            plain = once(lambda: store.write(driver))
    after, _ = run_command(network_file(DBLP))
    ours, detail = (
        (before.seconds + after.seconds) / 2,
        f"{plain:.1f} s / {before.seconds:.1f} s and {after.seconds:.1f} s",
    )
    yield Figure("com-DBLP, the plain way / `run`", plain / ours, detail, at_least=2.1)


@large_benchmark
def ten_times_dblp() -> Iterator[Figure]:
    """Ten copies of com-DBLP side by side, as one network."""
    edges = cg.read_graph(network_file(DBLP)).to_pandas()
    step = int(edges.max().max()) + 1
    small, small_store = run_command(network_file(DBLP))
    with tempfile.TemporaryDirectory() as folder:
        pd.concat([edges + copy * step for copy in range(10)]).to_csv(file := Path(folder, "ten.csv"), index=False)
        large, large_store = run_command(file)
    detail = f"{large.seconds:.0f} s / {small.seconds:.1f} s"
    yield Figure("ten times com-DBLP / com-DBLP, time", large.seconds / small.seconds, detail, at_most=13)
    yield Figure("ten times com-DBLP, our peak GB", large.peak_gb, f"com-DBLP: {small.peak_gb:.2f}", at_most=4)
    yield Figure("ten times com-DBLP, GB stored", large_store, f"com-DBLP: {small_store:.2f}")
