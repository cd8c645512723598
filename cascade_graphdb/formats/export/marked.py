"""The graph with what a cascade found on it, as columns of node and edge attributes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import progress
from ...measures.communities import Findings
from ...model.graph import AnyArray
from ..cells import shown
from .tree import cuts, homes_among

if TYPE_CHECKING:
    import networkx as nx

Attributes = dict[str, list[Any]]
"""A value for each node or edge under each name, None where it has none."""
TREE_LISTS = {"community_levels": "level", "community_parents": "parent"}
"""The lists that run beside a node's `communities`, and their columns in the table."""


def node_attributes(findings: Findings, taken: Iterable[str] = ()) -> Attributes:
    """Return the nodes' own attributes and their communities. One that is `taken`, bar `name`, is renamed."""
    graph, members = findings.graph, findings.cover.members
    by_id = np.argsort(findings.ids)
    table, rows = findings.table.iloc[by_id], members.select(by_id).transposed(graph.node_count)
    lists = rows.to_lists(table["community"].to_numpy())
    outer = findings.select(np.flatnonzero(findings.outer()))
    outer_lists = outer.cover.members.transposed(graph.node_count).to_lists(outer.ids)
    roles, owners = findings.roles, members.owners()
    at_home = np.flatnonzero(roles.primary)

    def of_homes(values: AnyArray) -> list[Any]:
        column = np.full(graph.node_count, None, object)
        column[members.items[at_home]] = values[at_home].tolist()
        return column.tolist()

    ours: Attributes = {
        "community": [min(some or every, default=None) for some, every in zip(outer_lists, lists, strict=True)],
        "communities": lists,
        "community_count": list(map(len, lists)),
        "primary_community": of_homes(findings.ids[owners]),
        "primary_caption": of_homes(roles.captions[owners]),
        "primary_strength": of_homes(roles.strength),
    }
    if table["level"].any() or table["parent"].any():
        ours |= {name: rows.to_lists(table[column].to_numpy()) for name, column in TREE_LISTS.items()}
    if len(by_level := cuts(findings)) > 1:
        ids = np.array([*findings.ids.tolist(), None], object)
        ours |= {f"home_at_level_{level}": ids[homes_among(findings, cut)].tolist() for level, cut in by_level.items()}
    theirs: Attributes = {}
    reserved = {*ours, *TREE_LISTS, *taken}
    for key, column in () if graph.attributes is None else graph.attributes.items():
        name = str(key)
        while (name != "name" and name.lower() in reserved) or (name != key and name in graph.attributes):  # type: ignore[operator]
            name = f"original_{name}"
        if name != key:
            progress.notice(f"The node attribute {shown(key)} is exported as {shown(name)}, since its name is taken.")
        theirs[name] = [None if gap else value for value, gap in zip(column.tolist(), column.isna(), strict=True)]
    return {**theirs, **ours}


def edge_attributes(findings: Findings) -> Attributes:
    """Return the marks as Neo4j has them, and the weights if there are any."""
    marks, weights = findings.marks(), findings.graph.weights
    columns: Attributes = {
        "assigned_iter": [value or None for value in marks.iteration.tolist()],
        "assigned_community": [value or None for value in marks.community.tolist()],
        "assigned_communities": list(map(marks.shared.get, range(findings.graph.edge_count))),
    }
    if weights is not None:
        columns["weight"] = np.where(np.isnan(weights), None, weights).tolist()  # type: ignore[call-overload]
    return columns


def marked_networkx(findings: Findings) -> "nx.Graph":
    import networkx as nx

    ids, (_, sources, targets) = findings.graph.node_ids, findings.graph.edges
    graph = nx.Graph()
    graph.add_nodes_from(zip(ids.tolist(), _rows(node_attributes(findings)), strict=True))
    graph.add_edges_from(
        zip(ids[sources].tolist(), ids[targets].tolist(), _rows(edge_attributes(findings)), strict=True)
    )
    return graph


def _rows(columns: Attributes) -> Iterable[dict[str, Any]]:
    for values in zip(*columns.values(), strict=True):
        yield {name: value for name, value in zip(columns, values, strict=True) if value is not None}
