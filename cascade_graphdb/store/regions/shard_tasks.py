"""What a worker of a cluster does for one shard. Each task pulls its own region, and is safe to run again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...analysis.region import claims_of
from ...analysis.sharding import Found, find_in_shard, induced
from ...analysis.weights import Scale, damped
from ...detectors.registry import reads_weights
from ...detectors.runtime.workers import Workers
from ...measures.communities import Findings
from ...measures.significance import Refined, Totals, weigh
from ...measures.standing import Standing, standing_of
from ...model.cover import Cover, Groups
from ...model.graph import AnyArray, BoolArray, Int64Array
from ...model.machine import release_memory
from ...model.settings import Settings
from ...model.statements import statement
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects
from ..driver.connection import Connection
from ..driver.credentials import Credentials
from ..locking.writer import Share, Writer
from ..read.fingerprint import node_digests
from ..read.handles import Handles
from ..read.standing import read_names
from ..write import removal
from ..write.elements import AnalysisWriter
from .reading import Region, read_region


class Job(NamedTuple):
    """What all tasks of a run share."""

    credentials: Credentials
    bookmarks: list[str]
    network: NetworkRecord
    settings: Settings


class Part(NamedTuple):
    """A shard's own nodes and the members of its communities, and every community's members among those."""

    handles: Handles
    own: BoolArray
    members: Groups
    iterations: Int64Array
    ours: BoolArray
    """Flags the shard's own communities, which are whole. The order of all is that of their ids."""


class Description(NamedTuple):
    """Of a shard's own communities, and of its own nodes."""

    claims: Int64Array
    density: AnyArray
    surprise: AnyArray
    terms: AnyArray
    assigned: Int64Array
    """The edges of which each is the first claimant."""
    standing: Standing
    digests: AnyArray


def connected(job: Job, task: Callable[..., Any], *arguments: Any) -> tuple[Any, list[str]]:
    """Run a task on a connection of its own. Return its result, and what lets others see its writes."""
    with closing(Connection.open(job.credentials)) as connection:
        connection.see(job.bookmarks)
        result = task(connection, job, *arguments), connection.bookmarks
    release_memory(job.network.edges)
    return result


def find(
    connection: Connection, job: Job, handles: Handles, nodes: AnyArray, own: BoolArray, degrees: AnyArray
) -> Found:
    snapshot, inner = _pull(connection, job, handles, [], rim=False)
    graph = induced(snapshot.graph, np.flatnonzero(inner))
    del snapshot
    with Workers(1) as workers:
        return find_in_shard(graph, nodes, own, degrees, job.settings, workers)


def describe(connection: Connection, job: Job, part: Part, totals: Totals, scale: Scale | None) -> Description:
    region = _pull(connection, job, part.handles, [], rim=True)
    graph = replace(region.snapshot.graph, attributes=read_names(connection, job.network, region.snapshot.nodes))
    cover, ours, weighted = _cover(region, part), np.flatnonzero(part.ours), reads_weights(job.settings)
    members, first = cover.members.select(ours), np.full(graph.edge_count, len(part.ours))
    np.minimum.at(first, cover.claims.items, cover.claims.owners())
    merits = weigh(graph, members, totals, Refined(None if scale is None else damped(graph.weights, scale)))
    return Description(
        cover.claims.sizes[ours],
        merits.density,
        merits.surprise,
        merits.terms,
        np.bincount(first, minlength=len(part.ours))[ours],
        standing_of(graph, members, ours, np.zeros(len(ours), np.bool_), weighted=weighted),
        node_digests(graph, weighted=weighted)[region.inner][part.own],
    )


def write(
    connection: Connection,
    job: Job,
    part: Part,
    analysis: AnalysisRecord,
    share: Share,
    table: pd.DataFrame,
    standing: Standing,
) -> None:
    """Write a shard's communities, and the marks that they come first in. `table` has a row for each of the part's."""
    region, writer = _pull(connection, job, part.handles, [analysis], rim=False), Writer.sharing(connection, share)
    snapshot, ours = region.snapshot, np.flatnonzero(part.ours)
    everyone = Findings(snapshot.graph, _cover(region, part), table)
    found, marks = replace(everyone.select(ours), known=standing), everyone.marks()
    # A try that was cut off may have left some of them.
    ((left,),) = connection.read(statement("regions.communities"), {**analysis.parameters, "ids": found.ids.tolist()})
    removal.delete_communities(writer, snapshot.scope, analysis, objects(left), force=False)

    writes = AnalysisWriter(writer, snapshot, analysis)
    handles = writes.create_communities(found, np.arange(len(ours)))
    writes.create_memberships(handles, found, np.arange(len(found.cover.members.items)), {})
    due = np.isin(marks.community, found.ids)[snapshot.edge_of_link]
    writes.mark(np.flatnonzero(due & (snapshot.links.marks[analysis.name].iteration == 0)), marks, first=True)


def _pull(connection: Connection, job: Job, handles: Handles, analyses: list[AnalysisRecord], *, rim: bool) -> Region:
    return read_region(
        connection, job.network, analyses, objects(handles.tolist()), weights=reads_weights(job.settings), rim=rim
    )


def _cover(region: Region, part: Part) -> Cover:
    graph, members = region.snapshot.graph, part.members.renumbered(np.flatnonzero(region.inner))
    return Cover(members, claims_of(graph, members, part.iterations, graph.weights))
