"""Adding edges to a loaded network, removing some and changing weights: first in memory, then in the database."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ... import progress
from ...formats import plain_integer
from ...measures.marks import Marks
from ...model.graph import AnyArray, FloatArray, Graph, id_array, id_order, pair_keys
from .. import catalog
from ..catalog import NetworkRecord
from ..driver.batches import objects
from ..driver.handles import Handles
from ..locking.writer import Writer
from ..read.nodes import Nodes
from ..read.snapshot import Links, Snapshot, join_links
from . import elements
from .storable import attribute_names, storable


@dataclass(frozen=True, eq=False)
class Edit:
    """A change of edges. In `after`, the new links come last, and what is new has no handle until it is written."""

    network: NetworkRecord
    before: Snapshot
    after: Snapshot
    removed_links: AnyArray
    new_nodes: AnyArray
    added: int = 0
    weights: FloatArray | None = None
    properties: dict[int, dict[str, Any]] | None = None
    attributes: tuple[str, ...] = ()
    """The names of all node attributes after the change, if it adds edges."""
    reweighted_links: AnyArray = field(default_factory=lambda: np.empty(0, np.int64))
    """The links of `after` that were there before, with another weight."""
    sizes: tuple[int, int] | None = None
    """The network's nodes and edges after the change, where `after` is only a region of it."""
    spare_nodes: AnyArray = field(default_factory=lambda: np.empty(0, np.int64))
    """Those of `after` that the graph lacks which the network is made equal to."""
    unweighted: bool = False
    """Whether that graph has no weights."""

    @property
    def reweighted(self) -> int:
        return len(np.unique(self.after.edge_of_link[self.reweighted_links]))

    @property
    def removed(self) -> int:
        return self.before.graph.edge_count + self.added - self.after.graph.edge_count

    @property
    def rows(self) -> int:
        links = self.added + len(self.removed_links) + len(self.reweighted_links)
        return links + len(self.new_nodes) + len(self.properties or ())

    @property
    def record(self) -> NetworkRecord:
        """The network's record after the change."""
        weighted = (self.network.weighted and not self.unweighted) or self.weights is not None
        attributes = self.attributes or self.network.attributes
        sizes = self.sizes or (self.after.graph.node_count, self.after.graph.edge_count)
        return replace(self.network, nodes=sizes[0], edges=sizes[1], weighted=weighted, attributes=attributes)

    def named(self, names: pd.DataFrame | None) -> Snapshot:
        """Return `after` with the names that the nodes of `before` have, and those that the change gives."""
        column = np.full(self.after.graph.node_count, None, object)
        if names is not None:
            column[np.delete(np.arange(len(column)), self.new_nodes)] = names["name"].to_numpy()
        for number, values in (self.properties or {}).items():
            column[number] = values.get("name", column[number])
        attributes = pd.DataFrame({"name": column}, dtype=object)
        return replace(self.after, graph=replace(self.after.graph, attributes=attributes))

    def write(self, writer: Writer) -> None:
        scope, nodes, links = self.after.scope, self.after.nodes, self.after.links
        if self.record != self.network:
            catalog.save_network(writer, self.record)
        elements.delete_links(writer, self.before, self.removed_links)
        if links.weights is not None and len(self.reweighted_links):
            elements.weigh_links(writer, self.after, self.reweighted_links, links.weights[self.reweighted_links])
        if len(self.new_nodes):
            nodes.handles[self.new_nodes] = elements.create_nodes(writer, scope, nodes.ids[self.new_nodes])
        elements.describe_nodes(writer, scope, nodes, self.properties or {})
        new = slice(len(links.starts) - self.added, None)
        ends = links.starts[new], links.ends[new]
        made = elements.create_links(writer, scope, nodes, *ends, self.weights, handles=True)
        links.handles.put_from(new.start, made.tolist())


def plan_edit(
    network: NetworkRecord, before: Snapshot, add: Graph | None, remove: Graph | None, *, exact: bool = False
) -> Edit:
    """Work out the network after a change. An edge in both graphs stays, so repeating a change does nothing.

    An `exact` change leaves only the edges of `add`. If it is, or `add` has weights, `before` must have its own.
    """
    nothing = np.empty(0, np.int64)
    if add is None and remove is None:
        return Edit(network, before, before, nothing, nothing)
    add, remove = (Graph.from_ends([], []) if graph is None else storable(graph) for graph in (add, remove))
    ids, adding, removing = _numbered(before.nodes.ids, add.node_ids.tolist(), remove.node_ids.tolist())
    order = id_order(ids)
    renumbered = np.append(np.argsort(order), -1).astype(np.int32)
    unborn = objects([None] * (len(ids) - len(before.nodes.ids)))
    nodes = Nodes(ids[order], ids[order], np.concatenate([before.nodes.handles, unborn])[order])

    old = before.links
    starts, ends = renumbered[old.starts], renumbered[old.ends]
    present = pair_keys(starts, ends)
    first, second = renumbered[adding[add.edges.sources]], renumbered[adding[add.edges.targets]]
    wanted = pair_keys(first, second)
    unwanted = pair_keys(renumbered[removing[remove.edges.sources]], renumbered[removing[remove.edges.targets]])
    going = ~pd.Index(present).isin(wanted) if exact else pd.Index(present).isin(np.setdiff1d(unwanted, wanted))
    distinct = np.unique(wanted, return_index=True)[1]
    there = present[pd.Index(present).isin(np.append(wanted, unwanted))]
    new = distinct[~np.isin(wanted[distinct], there) & (first != second)[distinct]]
    if absent := int(np.count_nonzero(~np.isin(unwanted, there))):
        progress.notice(f"{absent:,} of the edges to remove {'is' if absent == 1 else 'are'} not in the network.")
    if (already := add.edge_count - len(new)) and not exact:
        progress.info(f"{already:,} of the edges to add {'is' if already == 1 else 'are'} in the network already.")

    staying = np.flatnonzero(~going)
    marks = {name: each.select(staying) for name, each in old.marks.items()}
    unmarked = dict.fromkeys(marks, Marks.none(len(new)))
    lower, higher = np.minimum(first, second)[new], np.maximum(first, second)[new]
    weighted = old.weights is not None or add.weights is not None
    kept = fresh = None
    reweighted = nothing
    if weighted:
        given = np.full(add.edge_count, np.nan) if add.weights is None else add.weights
        kept, fresh = np.full(len(staying), np.nan) if old.weights is None else old.weights[staying], given[new]
        asked = np.append(given[distinct], np.nan)[pd.Index(wanted[distinct]).get_indexer(present[staying])]
        reweighted = np.flatnonzero(~np.isnan(np.where(np.isnan(asked) & exact, kept, asked)) & (asked != kept))
        kept[reweighted] = asked[reweighted]
    parts = [
        Links(old.handles[staying], starts[staying], ends[staying], kept, marks),
        Links(Handles.of([]), lower, higher, fresh, unmarked),
    ]
    properties = zip(renumbered[adding].tolist(), add.node_properties(), strict=True)
    return Edit(
        network,
        before,
        Snapshot.fold(before.scope, nodes, join_links(parts, list(marks), weighted=weighted)),
        removed_links=np.flatnonzero(going),
        new_nodes=renumbered[len(before.nodes.ids) : -1],
        added=len(new),
        weights=None if add.weights is None else add.weights[new],
        properties={number: values for number, values in properties if values},
        attributes=attribute_names(add, network.attributes),
        reweighted_links=reweighted,
        spare_nodes=np.delete(np.arange(len(ids)), renumbered[adding]) if exact else nothing,
        unweighted=exact and add.weights is None,
    )


def _numbered(ids: AnyArray, added: list[Any], removed: list[Any]) -> tuple[AnyArray, AnyArray, AnyArray]:
    """Return the ids with the new ones after them, and the places there of the nodes that a change names, or -1."""
    places = np.arange(len(ids))
    if ids.dtype != object:
        numbers = (plain_integer(node) if isinstance(node, str) else node for node in added + removed)
        places = places[pd.Index(ids).isin([number for number in numbers if number is not None])]
    known = dict(zip(ids[places].tolist(), places.tolist(), strict=True))
    new: list[int | str] = []
    all_text, adding = len(ids) > 0 and isinstance(ids[0], str), []
    for given in added:
        if (node := _as_known(given, known, all_text)) not in known:
            known[node] = len(ids) + len(new)
            new.append(node)
        adding.append(known[node])
    removing = [known.get(_as_known(node, known, all_text), -1) for node in removed]
    joined = np.concatenate([ids, more := id_array(new)], dtype=np.result_type(ids, more))
    return id_array(joined), np.array(adding, int), np.array(removing, int)


def _as_known(node: int | str, known: dict[Any, int], all_text: bool) -> int | str:
    """Return the id as the network has it. Whether 7 is read as a number depends on the rest of its file."""
    number = plain_integer(node) if isinstance(node, str) else node
    if node in known or number is None:
        return node
    return str(number) if number not in known and (all_text or str(number) in known) else number
