"""Bringing a derived network's stored links in line with a derivation: first in memory, then in the database."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...measures.marks import Marks
from ...model.graph import AnyArray, pair_keys
from ...model.statements import statement
from .. import catalog
from ..catalog import NetworkRecord
from ..driver.batches import objects, read_slices
from ..driver.connection import Connection
from ..driver.handles import Handles
from ..locking.writer import Writer
from ..read.derivation import Derivation
from ..read.nodes import read_link_holders
from ..read.snapshot import Links, Snapshot, join_links
from . import elements
from .edge_changes import Edit


@dataclass(frozen=True, eq=False)
class Relinking(Edit):
    """An edit of derived links. It can be cut off anywhere, since the next one starts from the links that it finds."""

    shared: AnyArray | None = None
    """How many nodes the ends of each link of `after` share."""
    strays: AnyArray = field(default_factory=lambda: objects([]))
    """The handles of links with an end that has left the network."""

    @property
    def removed(self) -> int:
        return super().removed + len(self.strays)

    @property
    def rows(self) -> int:
        return super().rows + len(self.strays)

    def write(self, writer: Writer) -> None:
        self.write_links(writer, handles=True)
        if self.record != self.network:
            catalog.save_network(writer, self.record)

    def write_links(self, writer: Writer, *, handles: bool) -> None:
        """With `handles`, `after` learns those of the new links."""
        scope, links, changed = self.after.scope, self.after.links, self.reweighted_links
        writer.drain("Removing edges", statement("attached/derived.delete_strays"), scope.parameters, self.strays)
        elements.delete_links(writer, self.before, self.removed_links)
        weights = np.full(len(changed), np.nan) if links.weights is None else links.weights[changed]
        elements.weigh_links(writer, self.after, changed, weights, self._shared(changed))
        new = slice(len(links.starts) - self.added, None)
        columns = links.starts[new], links.ends[new], self.weights, self._shared(new)
        made = elements.create_links(writer, scope, self.after.nodes, *columns, handles=handles)
        if handles:
            links.handles.put_from(new.start, made.tolist())

    def _shared(self, rows: AnyArray | slice) -> AnyArray | None:
        return None if self.shared is None else self.shared[rows]


def plan_relinking(connection: Connection, network: NetworkRecord, before: Snapshot, wanted: Derivation) -> Relinking:
    """Compare the links. `before` must have been read with its `weights`."""
    old, (_, sources, targets) = before.links, wanted.edges
    places = pd.Index(pair_keys(sources, targets)).get_indexer(pair_keys(old.starts, old.ends))
    # Merging two nodes can leave two links between one pair.
    kept, staying = np.unique(places, return_index=True)
    staying = np.sort(staying[kept >= 0])
    kept = places[staying]
    new = np.setdiff1d(np.arange(len(sources)), kept, assume_unique=True)

    missing = np.full(len(kept), np.nan)
    had = missing if old.weights is None else old.weights[staying]
    has = missing if wanted.weights is None else wanted.weights[kept]
    # The server may add up the terms of a weight in another order each time.
    changed = ~np.isclose(had, has, rtol=1e-12, atol=0, equal_nan=True)
    if wanted.shared is not None and old.shared is not None:
        changed |= old.shared[staying] != wanted.shared[kept]

    marks = {name: each.select(staying) for name, each in old.marks.items()}
    unmarked = dict.fromkeys(marks, Marks.none(len(new)))
    weights = None if wanted.weights is None else wanted.weights[new]
    parts = [
        Links(old.handles[staying], old.starts[staying], old.ends[staying], np.where(changed, has, had), marks),
        Links(Handles.of([]), sources[new], targets[new], weights, unmarked),
    ]
    links = join_links(parts, list(marks), weighted=weights is not None)
    return Relinking(
        network,
        before,
        Snapshot.fold(before.scope, before.nodes, links),
        removed_links=np.setdiff1d(np.arange(len(places)), staying, assume_unique=True),
        new_nodes=np.empty(0, np.int64),
        added=len(new),
        weights=weights,
        reweighted_links=np.flatnonzero(changed),
        shared=None if wanted.shared is None else wanted.shared[np.concatenate([kept, new])],
        strays=_strays(connection, before),
    )


def _strays(connection: Connection, before: Snapshot) -> AnyArray:
    scope = before.scope
    holders = read_link_holders(connection, scope.network)
    departed = holders[before.nodes.numbers(holders) < 0]
    parts = read_slices(
        connection, "Reading edges", statement("attached/derived.held"), scope.parameters, "nodes", departed
    )
    return objects(sorted(before.outside.union(*(records[0]["handles"] for records in parts))))
