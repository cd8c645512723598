"""What a cascade has found so far, and which edges that leaves."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...measures.communities import Findings
from ...measures.significance import Totals
from ...model.cover import Cover, Groups, Refined
from ...model.graph import AnyArray, FloatArray, Graph, Int32Array
from ...model.settings import Settings
from ...model.summary import Iteration
from ..describe import claims_of, counted, describe


class CascadeState:
    """A cascade's state in arrays. A stored run extends it with the database."""

    def __init__(self, graph: Graph, history: Sequence[Iteration] = (), found: Findings | None = None) -> None:
        """Begin with nothing, or go on from what the iterations of a `history` have `found`."""
        self.graph, self.history = graph, list(history)
        self._covers = [] if found is None else [found.cover]
        self.iterations = np.empty(0, np.int64) if found is None else found.iterations
        """The iteration of each community."""
        self.evidence = np.empty(0) if found is None else found.table["evidence"].to_numpy()
        """That of each, where they are refined."""
        self._unassigned = np.ones(graph.edge_count, np.bool_)
        self._unassigned[self.cover().claims.items] = False

    def pull(self) -> Int32Array:
        """Return the ascending numbers of the edges that no iteration has claimed."""
        return np.flatnonzero(self._unassigned).astype(np.int32)

    def record(self, iteration: Iteration, cover: Cover, evidence: FloatArray | None) -> None:
        """Mark what an iteration claimed, and add it to the history with its counts."""
        before = int(np.count_nonzero(self._unassigned))
        self._unassigned[cover.claims.items] = False
        remaining = int(np.count_nonzero(self._unassigned))
        self._covers.append(cover)
        self.iterations = np.append(self.iterations, np.full(len(cover.members), iteration.number))
        self.evidence = np.append(self.evidence, np.zeros(len(cover.members)) if evidence is None else evidence)
        self.history.append(counted(iteration, cover.members.sizes, before - remaining, remaining))

    def record_all(self, history: Sequence[Iteration], found: Refined, weights: FloatArray | None) -> None:
        """Record the rest of a history whose communities are known, and only have to claim their edges."""
        done, later = len(self.iterations), found.select(np.flatnonzero(found.iterations > len(self.history)))
        members, iterations = (
            Groups.concatenate([self.members(), later.members]),
            np.append(self.iterations, later.iterations),
        )
        cover = Cover(members, claims_of(self.graph, members, iterations, weights))
        for each in history[len(self.history) :]:
            rows = np.flatnonzero(later.iterations == each.number)
            self.record(each, cover.select(done + rows), later.evidence[rows])

    def describe(self, settings: Settings, totals: Totals, ids: AnyArray | None = None) -> Findings:
        return describe(self.graph, self.cover(), self.iterations, self.evidence, settings, totals, ids)

    def refined(self) -> Refined:
        return Refined(self.members(), self.iterations, self.evidence)

    def members(self) -> Groups:
        return Groups.concatenate([cover.members for cover in self._covers])

    def cover(self) -> Cover:
        """Return the communities so far. From then on they are held in one piece, and so only once."""
        if len(self._covers) != 1:
            self._covers = [Cover.concatenate(self._covers)]
        return self._covers[0]
