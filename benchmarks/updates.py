"""What a small change to a large network costs, and what many changes do to a refined analysis."""

import gzip
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import cascade_graphdb as cg
from cascade_graphdb.analysis.detecting.revision import revised_cascade
from cascade_graphdb.analysis.succession import predecessors
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.measures import nmi_max
from cascade_graphdb.model.cover import Refined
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


def grown(graph: cg.Graph, updates: int = 20) -> tuple[list[list], float]:
    """Run `auto` on four fifths of the edges, and add the rest in updates.

    Return the communities at the end, and the share of the first run's ids that are still in use.
    """
    shuffled = np.random.default_rng(0).permutation(graph.edge_count)
    cuts = np.linspace(0.8 * graph.edge_count, graph.edge_count, updates + 1).round().astype(int)
    parts = (replace(graph, edges=graph.edges.select(np.sort(shuffled[:cut]))) for cut in cuts)
    first = cg.cascade(next(parts), "auto")
    settings, history = first.summary.settings, first.summary.history
    found = Refined(first.findings.cover.members, first.findings.iterations, first.communities["evidence"].to_numpy())
    original = np.ones(len(found.members), np.bool_)
    with Workers(None, None) as workers:
        for part, added in zip(parts, np.split(shuffled, cuts)[1:-1], strict=True):
            touched = graph.edges.select(np.sort(added)).degrees() > 0
            state = revised_cascade(part, settings, workers, history, found, touched)
            before = predecessors(found.members, found.members.sizes, state.members(), len(touched))
            original, found, history = np.append(original, False)[before], state.refined(), state.history
    return found.members.to_lists(graph.node_ids), int(original.sum()) / len(first.communities)


@benchmark
def growing_by_updates() -> Iterator[Figure]:
    for name in "mu0.1-tau1.5-f0.5", "mu0.6-tau3-f0.1", "mu0.6-tau1.5-f0.5":
        file = DATA / "planted" / f"{name}.edges.txt.gz"
        if not file.exists():
            raise MissingDataError(f"{file.name} is not under CASCADE_GRAPHDB_DATA")
        graph = cg.read_graph(file)
        with gzip.open(file.with_name(f"{name}.cmty.txt.gz"), "rt") as lines:
            truth = [list(map(int, line.split())) for line in lines if not line.startswith("#")]
        communities, kept = grown(graph)
        fresh, score = (nmi_max(each, truth, graph.node_ids) for each in (cg.cascade(graph, "auto"), communities))
        detail = f"{fresh:.3f} - {score:.3f}"
        yield Figure(f"{name} grown by 20 updates, nmi_max lost to a fresh run", fresh - score, detail, at_most=0.03)
        yield Figure("the same, share of the first ids that stay", kept, at_least=0.9)
