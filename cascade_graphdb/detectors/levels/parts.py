"""Parts of communities, and the communities' own graphs in which they are sought."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...measures.inside import side_by_side
from ...measures.parts import PairIndex
from ...model.cover import Groups
from ...model.graph import AnyArray, FloatArray, Int64Array, run_starts
from ..structures.ranked_graph import RankedGraph
from .evidence import Weighed, as_counts


class Children(NamedTuple):
    members: Groups
    parents: Int64Array
    """The place of each one's community among those that are divided."""
    evidence: FloatArray

    @classmethod
    def concatenate(cls, parts: Sequence[Children]) -> Children:
        members, *figures = zip(*parts, strict=True)
        return cls(Groups.concatenate(members), *map(np.concatenate, figures))

    @classmethod
    def none(cls) -> Children:
        return cls(Groups.concatenate([]), np.empty(0, np.int64), np.empty(0))

    def select(self, rows: AnyArray) -> Children:
        return Children(self.members.select(rows), self.parents[rows], self.evidence[rows])


class Apart:
    """The own graphs of the `chosen` communities as one graph, in which a node stands once for each that it is in."""

    def __init__(self, whole: RankedGraph, communities: Groups, chosen: Int64Array) -> None:
        self._chosen, self._members = chosen, communities.select(chosen)
        self.edges, numbers = side_by_side(whole.edges, self._members)
        self.nodes, self.owners = self._members.items, self._members.owners()
        self.communities = Groups(self._members.offsets, np.arange(len(self.nodes), dtype=np.int32))
        weights = np.ones(len(numbers)) if whole.weights is None else whole.weights[numbers]
        self.network = Weighed.of(self.edges, as_counts(weights, self.owners[self.edges.sources]), self.owners)

    def of_nodes(self, values: AnyArray) -> AnyArray:
        """Give each node the value of its community."""
        return values[self._chosen][self.owners]

    def inward(self, children: Children) -> Groups:
        """Return what lies within its parent of each child of a chosen community."""
        own = children.select(np.flatnonzero(np.isin(children.parents, self._chosen)))
        owners, places = own.members.owners(), np.searchsorted(self._chosen, own.parents)
        nodes, within = PairIndex(self.owners, self._members.items).find(places[owners], own.members.items)
        found = Groups.of_pairs(len(places), owners[within], nodes[within])
        return found.select(np.flatnonzero(found.sizes))

    def outward(self, parts: Groups, evidence: FloatArray) -> Children:
        parents = self._chosen[self.owners[parts.items[parts.offsets[:-1]]]]
        return Children(Groups(parts.offsets, self._members.items[parts.items]), parents, evidence)


def homes_of(parts: Groups, inner_degrees: AnyArray, node_count: int) -> Int64Array:
    """Return the part in which each node has most of its edges or weight, or -1."""
    homes, order = np.full(node_count, -1), np.lexsort((-inner_degrees, parts.items))
    order = order[run_starts(parts.items[order])]
    homes[parts.items[order]] = parts.owners()[order]
    return homes
