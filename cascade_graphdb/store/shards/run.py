"""A run in shards on a cluster. This process cuts, joins and judges; the workers pull the edges and write."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import progress
from ...analysis.describe import recounted
from ...analysis.detecting.sharding import Found, joined, shard_count, view_of
from ...measures.communities import nested, tiers_of
from ...measures.roles import primary_of
from ...model.cover import Groups, Refined
from ...model.graph import AnyArray
from ...model.machine import release_memory
from ...model.settings import Settings
from ...model.waiting import result_of
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..history.recording import Revision
from ..locking.writer import Writer
from ..read.fingerprint import total_of
from ..read.nodes import read_nodes
from ..read.snapshot import read_property_names
from ..write.digests import Digests
from . import tasks
from .neighbour_file import NeighbourFile
from .tasks import Description, Job, Part


class ShardedRun:
    """Finds and describes the communities when it is made, which writes nothing."""

    def __init__(self, connection: Connection, network: NetworkRecord, settings: Settings, cluster: Executor) -> None:
        self._connection, self._network, self._settings, self._cluster = connection, network, settings, cluster
        self._shards = range(shard_count(settings))
        self._found, edges = self._detect()
        described = ((part, self.totals) for _, part in self._parts())
        self._combine(self._on_workers("Describing communities", tasks.describe_own, described), edges)
        sizes = {"nodes": len(self._homes), "edges": edges, "assignable_edges": self.totals.edges}
        self.described = {**sizes, "fingerprint": total_of(self._digests)}

    def _detect(self) -> tuple[Found, int]:
        """Cut the network and join what the shards find. Also return the count of edges."""
        from ...detectors.auto.cutting import cut

        with tempfile.TemporaryFile() as file:
            nodes = read_nodes(self._connection, self._network.scope)
            lists = NeighbourFile(file, self._connection, self._network.scope, self._settings, nodes.ids, nodes.handles)
            with progress.task("Cutting the network"):
                parts = cut(lists.chunks, len(self._shards))
        self.totals, self._homes, self._nodes = lists.totals, parts.homes, nodes
        views = ((nodes.select(view[0]), *view) for view in (view_of(parts, shard) for shard in self._shards))
        found = self._on_workers("Finding communities", tasks.find, views)
        return joined(found, len(self._homes)), lists.edges

    def properties_in_use(self) -> set[str]:
        return read_property_names(self._connection, self._network.scope, self._nodes.handles)

    def write(self, writer: Writer, analysis: AnalysisRecord, tag: str | None) -> AnalysisRecord:
        """Have the workers write all iterations, whose commit marks then follow at once."""
        analysis = catalog.save_analysis(
            writer, analysis, replace(analysis, highest_id=analysis.retired_id + len(self._table))
        )
        shift, parents = analysis.retired_id, self._table["parent"]
        table = self._table.assign(community=self._table["community"] + shift, parent=parents + shift * (parents > 0))
        Digests.of_all(self._connection, self._digests, analysis).write(writer, analysis)

        def arguments() -> Iterator[tuple]:
            for shard, ((rows, entries), part) in enumerate(self._parts()):
                figures = table.iloc[rows].reset_index(drop=True), self._strength[entries], self._primary[entries]
                yield part, analysis, writer.share(shard), *figures

        writer.disturbed |= any(self._on_workers("Writing communities", tasks.write, arguments()))
        figures = table["community"].to_numpy(), table["level"].to_numpy(), self._found.communities.members
        recorded = Revision.first(*figures, self._nodes.ids, tag).write(writer, analysis)
        return catalog.save_analysis(
            writer, analysis, replace(analysis, history=self._history, status="complete", **recorded)
        )

    def _parts(self) -> Iterator[tuple[tuple[AnyArray, AnyArray], Part]]:
        """Yield each shard's part, after the rows and the entries that its communities have among all."""
        (members, iterations, evidence), shards = self._found
        for shard in self._shards:
            inner = self._homes == shard
            inner[members.select(np.flatnonzero(shards == shard)).items] = True
            entries, nodes = np.flatnonzero(inner[members.items]), np.flatnonzero(inner)
            items = np.searchsorted(nodes, members.items[entries]).astype(np.int32)
            within = Groups(np.searchsorted(entries, members.offsets), items)
            rows, own = np.flatnonzero(within.sizes > 1), self._homes[nodes] == shard
            part = Part(
                self._nodes.select(nodes),
                own,
                Refined(within, iterations, evidence).select(rows),
                shards[rows] == shard,
            )
            yield (rows, entries[within.entries(rows)]), part

    def _combine(self, parts: list[Description], edges: int) -> None:
        """Put the shards' descriptions in order, and give ids, parents and homes."""
        (members, iterations, _), by_shard = self._found.communities, np.argsort(self._found.shards, kind="stable")
        tables, *arrays = zip(*parts, strict=True)
        assigned, strength, self._digests = map(np.concatenate, arrays)
        places, ids, history = np.argsort(by_shard), np.arange(1, len(members) + 1), self._found.history(self._settings)
        table = pd.concat(tables).iloc[places].reset_index(drop=True).assign(community=ids)
        self._table = nested(table, members, len(self._homes))
        self._strength = strength[members.select(by_shard).entries(places)]
        self._primary = primary_of(
            members, self._strength, ids, tiers_of(self._table, self._table["level"].to_numpy() == 0)
        )
        assigned = np.bincount(iterations - 1, assigned[places], len(history)).astype(np.int64)
        self._history = recounted(history, self._table, assigned, edges)

    def _on_workers(self, description: str, task: Callable[..., Any], arguments: Iterable[tuple]) -> list[Any]:
        release_memory(self._network.edges)
        assert self._connection.credentials is not None
        job = Job(self._connection.credentials, self._connection.bookmarks, self._network, self._settings)
        futures, results = [self._cluster.submit(tasks.connected, job, task, *each) for each in arguments], []
        with progress.task(description, len(futures)) as advance:
            for future in futures:
                result, bookmarks = result_of(future)
                self._connection.see(bookmarks)
                results.append(result)
                advance(1)
        return results
