"""A window of a timeline costs the same, however many came before it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import cascade_graphdb as cg

from .harness import Figure, benchmark, fresh_server, once

GROUPS, GROUP_SIZE, ROWS = 20, 15, 2000


def timed_edges(windows: int) -> pd.DataFrame:
    """Return rows of which nine in ten lie within a group. Each window draws a tenth of them anew."""
    rng = np.random.default_rng(0)

    def drawn(count: int) -> np.ndarray:
        within = rng.integers(GROUPS, size=(count, 1)) * GROUP_SIZE + rng.integers(GROUP_SIZE, size=(count, 2))
        return np.where(rng.random((count, 1)) < 0.9, within, rng.integers(GROUPS * GROUP_SIZE, size=(count, 2)))

    ends, parts = drawn(ROWS), []
    for window in range(windows):
        parts.append(pd.DataFrame(ends.copy(), columns=["source", "target"]).assign(window=window))
        ends[rng.choice(ROWS, ROWS // 10, replace=False)] = drawn(ROWS // 10)
    return pd.concat(parts)


@benchmark
def long_timeline() -> Iterator[Figure]:
    with fresh_server() as server:
        address = server.start()
        with cg.connect(address.uri, auth=(address.user, address.password)) as db:

            def seconds(windows: int, name: str) -> float:
                rows = timed_edges(windows)
                return once(lambda: db.timeline(rows, time="window", every=1, network=name))

            # A server that is still warming up would flatter the long one.
            seconds(30, "warming")
            before, long, after = seconds(10, "before"), seconds(100, "long"), seconds(10, "after")
    short, detail = (before + after) / 2, f"{long:.1f} s / the mean of {before:.1f} s and {after:.1f} s"
    yield Figure(f"timeline of 100 windows / of 10, each of {ROWS:,} rows", long / short, detail, at_most=12)
