"""What a small change to a large network costs, and what many changes do to a refined analysis."""

import gzip
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import cascade_graphdb as cg
from cascade_graphdb.measures import nmi_max
from cascade_graphdb.store.driver.connection import Transaction

from .harness import DATA, DBLP, Figure, MissingDataError, benchmark, fresh_server, network_file, once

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


def grown(db: cg.Database, graph: cg.Graph, updates: int = 20) -> tuple[float, cg.Result]:
    """Run `auto` on four fifths of the edges, and add the rest in updates.

    Return the share of the first run's ids that are still in use at the end, and the result.
    """
    edges = graph.to_pandas().sample(frac=1, random_state=0)
    cuts = np.linspace(0.8 * len(edges), len(edges), updates + 1).round().astype(int)
    network = db.load(edges[: cuts[0]], "growing", replace=True)
    first = network.run("auto").communities["community"]
    for start, stop in pairwise(cuts):
        network.update(add=edges[start:stop])
    result = network.result()
    return float(first.isin(result.communities["community"]).mean()), result


@benchmark
def growing_by_updates() -> Iterator[Figure]:
    for name in "mu0.1-tau1.5-f0.5", "mu0.6-tau3-f0.1", "mu0.6-tau1.5-f0.5":
        file = DATA / "planted" / f"{name}.edges.txt.gz"
        if not file.exists():
            raise MissingDataError(f"{file.name} is not under CASCADE_GRAPHDB_DATA")
        graph = cg.read_graph(file)
        with gzip.open(file.with_name(f"{name}.cmty.txt.gz"), "rt") as lines:
            truth = [list(map(int, line.split())) for line in lines if not line.startswith("#")]
        with fresh_server() as server, cg.connect((at := server.start()).uri, auth=(at.user, at.password)) as db:
            kept, communities = grown(db, graph)
        fresh, score = (nmi_max(each, truth, graph.node_ids) for each in (cg.cascade(graph, "auto"), communities))
        detail = f"{fresh:.3f} - {score:.3f}"
        yield Figure(f"{name} grown by 20 updates, nmi_max lost to a fresh run", fresh - score, detail, at_most=0.03)
        yield Figure("the same, share of the first ids that stay", kept, at_least=0.9)
