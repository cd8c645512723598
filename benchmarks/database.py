"""The whole path through Neo4j, on fresh local servers with their default settings."""

from collections.abc import Iterator

from .harness import COMMAND, DBLP, Figure, benchmark, fresh_server, in_process, network_file


@benchmark
def dblp_as_in_the_paper() -> Iterator[Figure]:
    file = network_file(DBLP)
    with fresh_server() as server:
        run = in_process([*COMMAND, "run", file, "--preset", "paper", "--json"], server.env())
    rows = run.json()["iterations"]
    first, last = (f"{row['remaining_share']:.1%}" for row in (rows[0], rows[-1]))
    if (len(rows), first, last) != (8, "20.3%", "2.8%"):
        raise AssertionError(f"Table S4 differs: {len(rows)} iterations, {first} and {last} left")
    yield Figure("com-DBLP, seconds", run.seconds, f"{len(rows)} iterations, {first} then {last} of the edges left")
    yield Figure("com-DBLP, our peak GB", run.peak_gb, at_most=1.5)
