"""What a worker of a cluster does for one shard. Each task pulls its own region, and is safe to run again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...analysis.describe import claims_of, describe
from ...analysis.detecting.sharding import find_in_shard
from ...analysis.diff import diff
from ...detectors.registry import reads_weights
from ...detectors.runtime.workers import Workers
from ...measures.communities import Findings
from ...measures.significance import Totals
from ...model.cover import Cover, Groups, Refined
from ...model.graph import AnyArray, BoolArray, Graph, Int64Array
from ...model.machine import release_memory
from ...model.settings import Settings
from ...model.statements import statement
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects
from ..driver.connection import Connection
from ..driver.credentials import Credentials
from ..locking.writer import Share, Writer
from ..read.communities import Stored
from ..read.fingerprint import node_digests
from ..read.nodes import Nodes, read_names
from ..read.region import read_among, read_around
from ..write import removal
from ..write.apply import AnalysisWriter


class Job(NamedTuple):
    """What all tasks of a run share."""

    credentials: Credentials
    bookmarks: list[str]
    network: NetworkRecord
    settings: Settings


class Part(NamedTuple):
    """A shard's own nodes and the members of its communities, and every community's members among those."""

    nodes: Nodes
    own: BoolArray
    communities: Refined
    ours: BoolArray
    """Flags the shard's own communities, which are whole. The order of all is that of their ids."""


class Description(NamedTuple):
    """Of a shard's own communities, and of its own nodes."""

    table: pd.DataFrame
    assigned: Int64Array
    """The edges of which each is the first claimant."""
    strength: AnyArray
    digests: AnyArray


def connected(job: Job, task: Callable[..., Any], *arguments: Any) -> tuple[Any, list[str]]:
    """Run a task on a connection of its own. Return its result, and what lets others see its writes."""

    def attempt() -> tuple[Any, list[str]]:
        release_memory(job.network.edges)
        with closing(Connection.open(job.credentials)) as connection:
            connection.see(job.bookmarks)
            return task(connection, job, *arguments), connection.bookmarks

    # The driver can't grow its buffer while a sampling profiler, such as Dask's, holds a frame with a view of it.
    for _ in range(3):
        with suppress(BufferError):
            return attempt()
    return attempt()


def find(connection: Connection, job: Job, seen: Nodes, nodes: AnyArray, own: BoolArray, degrees: AnyArray) -> Refined:
    graph = read_among(connection, job.network, seen, weights=reads_weights(job.settings)).graph
    with Workers(1) as workers:
        return find_in_shard(graph, nodes, own, degrees, job.settings, workers)


def describe_own(connection: Connection, job: Job, part: Part, totals: Totals) -> Description:
    ours, weighted = np.flatnonzero(part.ours), reads_weights(job.settings)
    graph, inner = read_around(connection, job.network, part.nodes, weights=weighted)
    members, iterations, evidence = part.communities
    cover = _cover(graph, members.renumbered(np.flatnonzero(inner)), iterations)
    first = np.full(graph.edge_count, len(part.ours), np.int32)
    np.minimum.at(first, cover.claims.items, cover.claims.owners())
    found = describe(graph, cover.select(ours), iterations[ours], evidence[ours], job.settings, totals)
    assigned, digests = np.bincount(first, minlength=len(part.ours)), node_digests(graph, weighted=weighted)
    return Description(found.table, assigned[ours], found.own_roles.strength, digests[inner][part.own])


def write(
    connection: Connection,
    job: Job,
    part: Part,
    analysis: AnalysisRecord,
    share: Share,
    table: pd.DataFrame,
    strength: AnyArray,
    primary: BoolArray,
) -> bool:
    """Write a shard's communities, and the marks that they come first in. The last three are of all the part's.

    Return whether anything had gone.
    """
    weighted, writer, ours = reads_weights(job.settings), Writer.sharing(connection, share), np.flatnonzero(part.ours)
    snapshot = read_among(connection, job.network, part.nodes, weights=weighted)
    graph = replace(snapshot.graph, attributes=read_names(connection, job.network, snapshot.nodes))
    found = Findings(graph, _cover(graph, *part.communities[:2]), table, weighted)
    found = replace(found, given_roles=found.own_roles._replace(strength=strength, primary=primary))
    # A try that was cut off may have left some of them.
    ids = found.ids[ours].tolist()
    ((left,),) = connection.read(statement("regions.communities"), {**analysis.parameters, "ids": ids})
    removal.delete_communities(writer, snapshot.scope, analysis, objects(left), force=False)
    nothing = Stored.nothing(snapshot)
    AnalysisWriter(writer, snapshot, analysis).apply(nothing, diff(nothing, found).births(ours, nothing.edge_of_link))
    return writer.disturbed


def _cover(graph: Graph, members: Groups, iterations: Int64Array) -> Cover:
    return Cover(members, claims_of(graph, members, iterations, graph.weights))
