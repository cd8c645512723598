"""History: whether planted events are recorded, whether updates stay as good as a fresh run, and what it costs."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import cascade_graphdb as cg
from cascade_graphdb.store.history.recording import Revision
from cascade_graphdb.store.updates.step import Step

from .harness import Figure, benchmark, fresh_server, once

STEPS, DEGREE, REDRAWN = 6, 16, 0.1
Planted = tuple[str, set[int]]
"""An event's kind, and the nodes of all its communities."""


class Evolving:
    """Communities of 20 to 50 nodes. Each step redraws a tenth of the edges, and plants two events of each kind."""

    def __init__(self, seed: int, communities: int, mixing: float) -> None:
        self.random, self.mixing = np.random.default_rng(seed), mixing
        self.labels = np.repeat(np.arange(communities), self.random.integers(20, 51, communities))
        self.edges = self._drawn(np.arange(len(self.labels)).repeat(DEGREE // 2))

    def truth(self) -> list[set[int]]:
        return [
            set(np.flatnonzero(self.labels == label).tolist()) for label in np.unique(self.labels[self.labels >= 0])
        ]

    def graph(self) -> cg.Graph:
        return cg.Graph.from_ends(*self.edges[self.edges[:, 0] != self.edges[:, 1]].T)

    def step(self) -> list[Planted]:
        labels, planted = np.append(self.labels, np.full(60, -1)), []
        free = list(self.random.permutation(np.unique(labels[labels >= 0])))
        for newcomers in np.split(np.arange(len(self.labels), len(labels)), 2):
            large = next(each for each in free if np.count_nonzero(labels == each) >= 36)
            free.remove(large)
            ended, one, other, whole = (
                np.flatnonzero(labels == each) for each in (free.pop(), free.pop(), free.pop(), large)
            )
            labels[ended], labels[other] = -1, labels[one[0]]
            labels[newcomers], labels[whole[::2]] = labels.max() + 1, labels.max() + 2
            events = {"born": newcomers, "dissolved": ended, "merged": np.append(one, other), "split": whole}
            planted += [(kind, set(nodes.tolist())) for kind, nodes in events.items()]
        moved = np.array(sorted(set().union(*(nodes for _, nodes in planted))))
        self.labels, kept = labels, self.edges[~np.isin(self.edges[:, 0], moved) & (labels[self.edges[:, 1]] >= 0)]
        redrawn = self.random.random(len(kept)) < REDRAWN
        owners = np.append(kept[redrawn, 0], moved[labels[moved] >= 0].repeat(DEGREE // 2))
        self.edges = np.vstack([kept[~redrawn], self._drawn(owners)])
        return planted

    def _drawn(self, owners: np.ndarray) -> np.ndarray:
        """Give each owner an edge, which leads anywhere with the chance `mixing`, and else into its community."""
        others = self.random.choice(np.flatnonzero(self.labels >= 0), len(owners))
        inner = self.random.random(len(owners)) > self.mixing
        for label in np.unique(self.labels[owners]):
            own = inner & (self.labels[owners] == label)
            others[own] = self.random.choice(np.flatnonzero(self.labels == label), own.sum())
        return np.column_stack([owners, others])


def _sets(memberships: pd.DataFrame) -> dict[int, set[int]]:
    return memberships.groupby("community")["node"].agg(set).to_dict()


@benchmark
def planted_events() -> Iterator[Figure]:
    counts, lost = Counter[str](), []
    with fresh_server() as server, cg.connect((at := server.start()).uri, auth=(at.user, at.password)) as db:
        for seed, mixing in enumerate((0.1, 0.2, 0.3)):
            world = Evolving(seed, 60, mixing)
            network = db.load(world.graph(), f"world {seed}")
            old = _sets(network.run("auto").memberships)
            for _ in range(STEPS):
                planted, graph = world.step(), world.graph()
                events = [each for each in network.update(to=graph).analyses["auto"].events if each.kind != "changed"]
                new = _sets((result := network.result()).memberships)
                told = [(e.kind, set().union(*map(old.get, e.before), *map(new.get, e.after))) for e in events]  # type: ignore[arg-type]
                hits = np.array([[a == b and 2 * len(x & y) >= len(x | y) for b, y in told] for a, x in planted], bool)
                counts.update(
                    planted=len(planted), found=hits.any(axis=1).sum(), told=len(told), true=hits.any(axis=0).sum()
                )
                cuts = (each.at_level(0) for each in (cg.cascade(graph, "auto"), result))
                fresh, ours = (cg.measures.nmi_max(each, world.truth(), graph.node_ids) for each in cuts)
                old, lost = new, [*lost, fresh - ours]
    yield Figure(
        "planted events recorded", counts["found"] / counts["planted"], f"of {counts['planted']}", at_least=0.9
    )
    yield Figure(
        "recorded events that are false", 1 - counts["true"] / counts["told"], f"of {counts['told']}", at_most=1 / 7
    )
    yield Figure("the most nmi_max lost to a fresh run", max(lost), at_most=0.03)


@contextmanager
def _timing(owner: type, name: str, seconds: list[float]) -> Iterator[None]:
    method = getattr(owner, name)

    def timed(*arguments: Any, **options: Any) -> Any:
        started, result = perf_counter(), method(*arguments, **options)
        seconds.append(perf_counter() - started)
        return result

    with patch.object(owner, name, timed):
        yield


@benchmark
def cost_of_history() -> Iterator[Figure]:
    """The time spent on working out and writing revisions, within the same updates."""
    world, seconds = Evolving(0, 300, 0.2), list[float]()
    with fresh_server() as server, cg.connect((at := server.start()).uri, auth=(at.user, at.password)) as db:
        network = db.load(world.graph(), "world")
        network.run("auto")
        graphs = [world.graph() for _ in range(STEPS) if world.step()]
        network.update(to=graphs[0])
        with _timing(Step, "with_history", seconds), _timing(Revision, "write", seconds):
            total = once(lambda: [network.update(to=graph) for graph in graphs[1:]])
    detail = f"{sum(seconds):.2f} s of {total:.1f} s"
    yield Figure("what history adds to an update", sum(seconds) / (total - sum(seconds)), detail, at_most=0.1)
