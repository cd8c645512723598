"""A run in shards on a cluster. This process cuts, joins and judges; the workers pull the edges and write."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ... import progress
from ...analysis.sharding import joined, shard_count, view_of
from ...measures.communities import community_table
from ...measures.significance import paying
from ...measures.standing import primary_of
from ...model.cover import Groups, offsets_of
from ...model.graph import AnyArray
from ...model.machine import parked, release_memory
from ...model.settings import Settings
from ...model.summary import Iteration
from ...model.waiting import result_of
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import read_slices
from ..driver.connection import Connection
from ..locking.writer import Writer
from ..read.fingerprint import total_of
from ..read.nodes import read_nodes
from ..write.digests import Digests
from . import shard_tasks
from .shard_tasks import Description, Job, Part
from .spool import Spool


class ShardedRun:
    """Finds and describes the communities when it is made, which writes nothing."""

    def __init__(self, connection: Connection, network: NetworkRecord, settings: Settings, cluster: Executor) -> None:
        from ...detectors.auto.cutting import cut

        self._connection, self._network, self._settings, self._cluster = connection, network, settings, cluster
        nodes = read_nodes(connection, network.scope)
        count, self._handles = len(nodes.ids), nodes.handles.parked()
        with tempfile.TemporaryFile() as file:
            spool = Spool(file, connection, network.scope, settings, nodes.ids, self._handles)
            del nodes
            release_memory(network.edges)
            with progress.task("Cutting the network"):
                parts = cut(spool.chunks, shard_count(settings))
        self.totals, self._homes, self._shards = spool.totals, parts.homes, range(shard_count(settings))
        views = (view_of(parts, shard) for shard in self._shards)
        found = self._on_workers(
            "Finding communities", shard_tasks.find, ((self._handles[view[0]], *view) for view in views)
        )
        del parts
        self._found = joined(found, count)
        del found
        tasks = ((part, spool.totals, spool.scale) for _, part in self._parts())
        self._judge(self._on_workers("Describing communities", shard_tasks.describe, tasks), spool.edges)
        release_memory(network.edges)
        sizes = {"nodes": count, "edges": spool.edges, "assignable_edges": spool.totals.edges}
        self.described = {**sizes, "fingerprint": total_of(self._digests)}

    def properties_in_use(self) -> set[str]:
        text = self._network.scope.statement("read.keys")
        answers = read_slices(self._connection, "Checking edges", text, {}, "nodes", self._handles)
        return {name for (record,) in answers for names in record["keys"] for name in names}

    def write(self, writer: Writer, analysis: AnalysisRecord) -> AnalysisRecord:
        """Have the workers write all iterations, whose commit marks then follow at once."""
        analysis = catalog.save_analysis(
            writer, analysis, replace(analysis, highest_id=analysis.retired_id + len(self._table))
        )
        table = self._table.assign(community=self._table["community"] + analysis.retired_id)
        Digests.of_all(self._connection, self._digests, analysis).write(writer, analysis)
        del self._digests
        shards = np.repeat(self._found.shards.astype(np.int32), self._found.members.sizes)

        def tasks() -> Iterator[tuple]:
            for shard, (rows, part) in enumerate(self._parts()):
                standing = (each[shards == shard] for each in (self._strength, self._primary))
                yield part, analysis, writer.share(shard), table.iloc[rows].reset_index(drop=True), *standing

        self._on_workers("Writing communities", shard_tasks.write, tasks())
        return catalog.save_analysis(writer, analysis, replace(analysis, history=self._history, status="complete"))

    def _parts(self) -> Iterator[tuple[AnyArray, Part]]:
        """Yield each shard's part, and the rows of the communities that reach into it."""
        members, iterations, shards, _ = self._found
        for shard in self._shards:
            inner = self._homes == shard
            inner[members.select(np.flatnonzero(shards == shard)).items] = True
            entries, nodes = np.flatnonzero(inner[members.items]), np.flatnonzero(inner)
            items = np.searchsorted(nodes, members.items[entries]).astype(np.int32)
            within = Groups(np.searchsorted(entries, members.offsets), items)
            rows, own = np.flatnonzero(within.sizes > 1), self._homes[nodes] == shard
            release_memory(self._network.edges)
            yield rows, Part(self._handles[nodes], own, within.select(rows), iterations[rows], shards[rows] == shard)

    def _judge(self, parts: list[Description], edges: int) -> None:
        """Put the shards' descriptions in order, leave out what claims no edge, and give verdicts and homes."""
        members, iterations, shards, clumping = self._found
        places = np.argsort(np.argsort(shards, kind="stable"))
        columns = (np.concatenate(column) for column in zip(*parts, strict=True))
        claims, density, surprise, terms, assigned, strength, self._digests = map(parked, columns)
        parts.clear()
        release_memory(edges)
        kept = np.flatnonzero(claims[places])
        places, offsets = places[kept], offsets_of(members.sizes[np.argsort(shards, kind="stable")])
        entries = Groups(offsets, np.arange(offsets[-1], dtype=np.int32)).select(places).items
        members, ids, significant = members.select(kept), np.arange(1, len(kept) + 1), paying(*terms[places].T)
        self._found = self._found._replace(members=members, iterations=iterations[kept], shards=shards[kept])
        figures = members.sizes, claims[places], density[places], surprise[places], significant
        self._table, self._strength = community_table((ids, iterations[kept], *figures)), parked(strength[entries])
        del strength, entries
        release_memory(edges)
        self._primary = primary_of(members, self._strength, ids, significant)

        history = []
        for number in range(1, iterations.max(initial=0) + 1):
            own = iterations[kept] == number
            sizes, claimed = members.sizes[own], int(assigned[places][own].sum())
            edges -= claimed
            counts = (
                len(sizes),
                int(sizes.sum()),
                claimed,
                edges,
                float(sizes.std() / sizes.mean()) if len(sizes) else 0.0,
            )
            history.append(Iteration(number, self._settings.stages[0].name, None, *counts, clumping=clumping))
        self._history = tuple(history)

    def _on_workers(self, description: str, task: Callable[..., Any], arguments: Iterable[tuple]) -> list[Any]:
        release_memory(self._network.edges)
        assert self._connection.credentials is not None
        job = Job(self._connection.credentials, self._connection.bookmarks, self._network, self._settings)
        futures, results = [self._cluster.submit(shard_tasks.connected, job, task, *each) for each in arguments], []
        with progress.task(description, len(futures)) as advance:
            for future in futures:
                result, bookmarks = result_of(future)
                self._connection.see(bookmarks)
                results.append(result)
                advance(1)
        release_memory(self._network.edges)
        return results
