"""What a worker of a cluster does for one shard. Each task pulls its own region, and is safe to run again."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...analysis.region import claims_of
from ...analysis.sharding import Found, find_in_shard
from ...analysis.weights import Scale, damped
from ...detectors.registry import reads_weights
from ...detectors.runtime.workers import Workers
from ...measures.communities import Findings
from ...measures.inside import inside
from ...measures.significance import Refined, Totals, weigh
from ...measures.standing import Standing, Ties
from ...model.cover import Cover, Groups
from ...model.graph import AnyArray, BoolArray, Graph, Int64Array
from ...model.machine import release_memory
from ...model.settings import Settings
from ...model.statements import statement
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects
from ..driver.connection import Connection
from ..driver.credentials import Credentials
from ..driver.handles import Handles
from ..locking.writer import Share, Writer
from ..read.fingerprint import node_digests
from ..read.standing import read_names
from ..write import removal
from ..write.elements import AnalysisWriter
from .reading import read_among, read_around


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
    strength: AnyArray
    digests: AnyArray


def connected(job: Job, task: Callable[..., Any], *arguments: Any) -> tuple[Any, list[str]]:
    """Run a task on a connection of its own. Return its result, and what lets others see its writes."""
    release_memory(job.network.edges)
    with closing(Connection.open(job.credentials)) as connection:
        connection.see(job.bookmarks)
        result = task(connection, job, *arguments), connection.bookmarks
    release_memory(job.network.edges)
    return result


def find(
    connection: Connection, job: Job, handles: Handles, nodes: AnyArray, own: BoolArray, degrees: AnyArray
) -> Found:
    graph = read_among(connection, job.network, handles, weights=reads_weights(job.settings)).graph
    with Workers(1) as workers:
        return find_in_shard(graph, nodes, own, degrees, job.settings, workers)


def describe(connection: Connection, job: Job, part: Part, totals: Totals, scale: Scale | None) -> Description:
    ours, weighted = np.flatnonzero(part.ours), reads_weights(job.settings)
    graph, inner = read_around(connection, job.network, part.handles, weights=weighted)
    release_memory(graph.edge_count)
    cover = _cover(graph, part.members.renumbered(np.flatnonzero(inner)), part.iterations)
    members, first = cover.members.select(ours), np.full(graph.edge_count, len(part.ours))
    np.minimum.at(first, cover.claims.items, cover.claims.owners())
    within = inside(graph.edges, members)
    merits = weigh(graph, members, totals, Refined(None if scale is None else damped(graph.weights, scale)), within)
    return Description(
        cover.claims.sizes[ours],
        merits.density,
        merits.surprise,
        merits.terms,
        np.bincount(first, minlength=len(part.ours))[ours],
        Ties(graph, members, weighted=weighted, inner=within).strength(),
        node_digests(graph, weighted=weighted)[inner][part.own],
    )


def write(
    connection: Connection,
    job: Job,
    part: Part,
    analysis: AnalysisRecord,
    share: Share,
    table: pd.DataFrame,
    strength: AnyArray,
    primary: BoolArray,
) -> None:
    """Write a shard's communities, and the marks that they come first in. `table` has a row for each of the part's."""
    weighted, writer, ours = reads_weights(job.settings), Writer.sharing(connection, share), np.flatnonzero(part.ours)
    snapshot = read_among(connection, job.network, part.handles, weights=weighted).parked()
    release_memory(snapshot.graph.edge_count)
    everyone = Findings(snapshot.graph, _cover(snapshot.graph, part.members, part.iterations), table)
    found, marks = everyone.select(ours), everyone.marks()
    del everyone
    release_memory(snapshot.graph.edge_count)
    named = replace(snapshot.graph, attributes=read_names(connection, job.network, snapshot.nodes))
    captions = Ties(named, found.cover.members, weighted=weighted).captions()
    found = replace(found, known=Standing(strength, primary, *captions))
    del named
    release_memory(snapshot.graph.edge_count)
    # A try that was cut off may have left some of them.
    ((left,),) = connection.read(statement("regions.communities"), {**analysis.parameters, "ids": found.ids.tolist()})
    removal.delete_communities(writer, snapshot.scope, analysis, objects(left), force=False)

    writes = AnalysisWriter(writer, snapshot, analysis)
    handles = writes.create_communities(found, np.arange(len(ours)))
    writes.create_memberships(handles, found, np.arange(len(found.cover.members.items)), {})
    writes.mark(np.flatnonzero(np.isin(marks.community, found.ids)[snapshot.edge_of_link]), marks, first=False)


def _cover(graph: Graph, members: Groups, iterations: Int64Array) -> Cover:
    return Cover(members, claims_of(graph, members, iterations, graph.weights))
