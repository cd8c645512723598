"""What a small change to a large network costs, beside its first run."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import cascade_graphdb as cg
from cascade_graphdb.store.driver.connection import Transaction

from .harness import DBLP, Figure, benchmark, fresh_server, network_file, once

_COUNTERS = "nodes_created", "nodes_deleted", "relationships_created", "relationships_deleted", "properties_set"


@contextmanager
def counting_writes() -> Iterator[list[int]]:
    """Collect the server's own count of what each statement wrote."""
    counts = []

    def run(self: Transaction, text: str, parameters: dict[str, Any]) -> list[Any]:
        result = self._inner.run(text, parameters)
        records = list(result)
        counters = result.consume().counters
        counts.append(sum(getattr(counters, name) for name in _COUNTERS))
        return records

    with patch.object(Transaction, "run", run):
        yield counts


@benchmark
def small_update() -> Iterator[Figure]:
    file, rng = network_file(DBLP), np.random.default_rng(0)
    graph = cg.read_graph(file)
    cg.cascade(graph, iterations=1)
    with tempfile.TemporaryDirectory() as folder, fresh_server() as server:
        add, remove = Path(folder, "add.csv"), Path(folder, "remove.csv")
        pd.DataFrame(rng.choice(graph.node_ids, (100, 2)), columns=["source", "target"]).to_csv(add, index=False)
        graph.to_pandas().sample(100, random_state=rng).to_csv(remove, index=False)
        address = server.start()
        with cg.connect(address.uri, auth=(address.user, address.password)) as db:
            with counting_writes() as first:
                run = once(lambda: db.load(file).run())
            with counting_writes() as second:
                update = once(lambda: db.network(DBLP).update(add, remove))
    written = f"{sum(second):,} / {sum(first):,} nodes, relationships and properties"
    yield Figure(
        "com-DBLP +100 -100 edges, update / first run, writes", sum(second) / sum(first), written, at_most=0.01
    )
    yield Figure("the same, time", update / run, f"{update:.1f} s / {run:.1f} s", at_most=0.25)
