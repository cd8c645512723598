"""Each member's strength, home and importance, and the members after whom a community is called."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..model.cover import Groups, offsets_of
from ..model.graph import AnyArray, BoolArray, FloatArray, Graph
from .inside import inside

OF_COMMUNITIES = "caption", "top_members"
OF_MEMBERSHIPS = "strength", "primary", "importance"
"""The properties that hold the roles."""
TOP_MEMBERS = 5
IN_CAPTION = 3
_LONGEST_NAME = 200
_DIGITS = 12
"""Sums of weights are rounded, so that neither their unit nor the order of adding them breaks a tie."""
_ELEMENT_ID = re.compile(r"\d+:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}:(\d+)")


class Roles(NamedTuple):
    """Three values for each entry of the members' `items`, and two for each community."""

    strength: FloatArray
    primary: BoolArray
    importance: FloatArray
    """The member's share of its community's inner edges or weight. Each edge counts half for each of its ends."""
    captions: AnyArray
    top_members: AnyArray
    """Lists of text."""

    @classmethod
    def concatenate(cls, parts: Sequence[Roles]) -> Roles:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def select(self, members: Groups, rows: AnyArray) -> Roles:
        entries = members.entries(rows)
        of_memberships = self.strength[entries], self.primary[entries], self.importance[entries]
        return Roles(*of_memberships, self.captions[rows], self.top_members[rows])


def roles_of(
    graph: Graph,
    members: Groups,
    ids: AnyArray,
    tiers: AnyArray,
    *,
    weighted: bool,
    inner: AnyArray | None = None,
) -> Roles:
    """Work out the roles from all the members' edges. Their `inner` degrees spare some work, unless weights count.

    >>> path = Graph.from_ends(["a", "b", "c"], ["b", "c", "d"])
    >>> found = roles_of(path, Groups.of([[0, 1], [1, 2, 3]]), np.array([1, 2]), np.ones(2, bool), weighted=False)
    >>> found.strength.tolist(), found.primary.tolist(), found.captions.tolist()
    ([1.0, 0.5, 0.5, 1.0, 1.0], [True, True, False, True, True], ['a, b', 'c, b, d'])
    """
    (count, sources, targets), weights = graph.edges, _usable_weights(graph) if weighted else None
    if inner is None or weights is not None:
        inner = inside(graph.edges, members, weights).degrees
    whole = (np.bincount(sources, weights, count) + np.bincount(targets, weights, count))[members.items]
    strength = np.divide(inner, whole, out=np.zeros(len(whole)), where=whole > 0)
    strength = strength if weights is None else strength.round(_DIGITS)
    totals = np.bincount(members.owners(), inner, len(members)).repeat(members.sizes)
    importance = np.divide(inner, totals, out=np.zeros(len(totals)), where=totals > 0).round(_DIGITS)
    top_members = _names(graph, _leaders(members, inner))
    captions = np.fromiter((", ".join(names[:IN_CAPTION]) for names in top_members), object, len(top_members))
    return Roles(strength, primary_of(members, strength, ids, tiers), importance, captions, top_members)


def primary_of(members: Groups, strength: FloatArray, ids: AnyArray, tiers: AnyArray) -> BoolArray:
    """Flag each node's strongest membership in a community of its highest tier. The lower community id wins a tie."""
    nodes, sizes = members.items, members.sizes

    def highest(values: AnyArray) -> BoolArray:
        best = np.zeros(nodes.max(initial=0) + 1, values.dtype)
        np.maximum.at(best, nodes, values)
        return values == best[nodes]

    strongest = highest(np.repeat(2.0 * tiers, sizes) + strength)
    precedence = len(ids) - np.argsort(np.argsort(ids)).astype(np.int32)
    return highest(np.repeat(precedence, sizes) * strongest)


def shown_names(graph: Graph, nodes: AnyArray) -> list[str]:
    """Return the name of each of these nodes, or else its id, as text."""
    ids, attributes = graph.node_ids[nodes].tolist(), graph.attributes
    if attributes is None or "name" not in attributes:
        return list(map(_shown_id, ids))
    column = attributes["name"].iloc[nodes]
    names = ("" if missing else str(name) for name, missing in zip(column.tolist(), pd.isna(column), strict=True))
    return [name[:_LONGEST_NAME] if name.strip() else _shown_id(id) for name, id in zip(names, ids, strict=True)]


def _shown_id(id: Any) -> str:
    """An element id must not be stored, and only its number, which Neo4j Browser shows too, can be read."""
    element = _ELEMENT_ID.fullmatch(id) if isinstance(id, str) else None
    return f"#{element[1]}" if element else str(id)[:_LONGEST_NAME]


def _usable_weights(graph: Graph) -> FloatArray | None:
    """Scale the weights so that no sum overflows. A run refuses bad ones, but they may have come since."""
    if graph.weights is None or np.isnan(graph.weights).all():
        return None
    weights = np.where(np.isfinite(graph.weights) & (graph.weights > 0), graph.weights, 0)
    return np.ldexp(weights, -np.frexp(weights.max())[1])


def _leaders(members: Groups, inner: AnyArray) -> Groups:
    """Return the members with the most inner edges or weight, in that order, and then in the order of their ids."""
    owners, most = members.owners(), np.zeros(len(members), inner.dtype)
    np.maximum.at(most, owners, inner)
    behind = (most[owners] - inner) / np.where(most > 0, most, 1)[owners]
    order = np.lexsort((behind.round(_DIGITS), owners))
    leading = np.arange(len(order)) - members.offsets[owners] < TOP_MEMBERS
    return Groups(offsets_of(np.minimum(members.sizes, TOP_MEMBERS)), members.items[order[leading]])


def _names(graph: Graph, leaders: Groups) -> AnyArray:
    names, shown = np.empty(graph.node_count, object), np.unique(leaders.items)
    names[shown] = shown_names(graph, shown)
    return np.fromiter(leaders.to_lists(names), object, len(leaders))
