"""Telling how much other clients have changed while a run or an update was at work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...analysis.changes import Changes
from ...detectors.registry import reads_weights
from ...errors import ConflictError, DatabaseError, UsageError
from ...model.graph import AnyArray, Graph, pair_keys
from ...model.statements import statement
from ...model.summary import Summary
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..driver.failures import LostError, VanishedError
from ..driver.handles import Handles
from ..locking.writer import Writer
from ..queries.state import miscount
from ..read.derivation import derive
from ..read.nodes import read_nodes
from ..read.region import read_region
from ..read.snapshot import Snapshot, read_snapshot
from ..updates.step import Step
from ..write.edge_changes import Edit


def after_update(writer: Writer, edit: Edit, steps: Sequence[Step], changes: Changes) -> Changes:
    """Give each analysis that was updated its warnings, and pass them on as notices."""
    if not steps:
        return changes
    summaries = with_changes_noted(writer, edit.record, edit.after, [step.target for step in steps], steps[0].whole)
    noted = {}
    for step, summary in zip(steps, summaries, strict=True):
        each = changes.analyses[step.target.name]
        noted[step.target.name] = replace(each, summary=replace(each.summary, warnings=summary.warnings))
        step.target.summary().announced()
    return replace(changes, analyses=noted)


def with_changes_noted(
    writer: Writer,
    network: NetworkRecord,
    read: Snapshot | None,
    analyses: Sequence[AnalysisRecord],
    whole: bool = True,
) -> list[Summary]:
    """Return the summaries of analyses that were made from what was `read`, and warn of any that is out of date.

    The edges are read again. A loaded network is ours, and is spared that unless the writer has met a change.
    With nothing `read`, as on workers, the server's counts have to do.
    """
    summaries = [analysis.summary() for analysis in analyses]
    if network.scope.loaded and not writer.disturbed:
        return summaries
    weighted = [reads_weights(analysis.settings) for analysis in analyses]
    try:
        if read is None:
            counts = [miscount(writer.connection, network, analysis) for analysis in analyses]
        else:
            moved, reweighted = _changes(writer.connection, network, read, whole, any(weighted))
            counts = [moved + reweighted * each for each in weighted]
    except VanishedError:
        writer.disturbed, counts = True, [0] * len(analyses)
    except LostError:
        raise
    except (ConflictError, DatabaseError, UsageError) as error:
        return [_warned(each, f"may be out of date, and `update` would fail: {error}") for each in analyses]
    if network.tally is not None and any(counts):
        # The server's totals may have been taken after those changes, and would then hide them from readers.
        writer.run(statement("catalog.save_network"), {"network": network.name, "properties": {"tally": None}})
    for place, count in enumerate(counts):
        least = "" if whole and read is not None else "at least "
        what = (
            f"{least}{count:,} of its edges changed after they were read" if count else "the network changed meanwhile"
        )
        if count or writer.disturbed:
            summaries[place] = _warned(analyses[place], f"is out of date: {what}. `update` brings it in line.")
    return summaries


def _warned(analysis: AnalysisRecord, words: str) -> Summary:
    summary = analysis.summary()
    new = replace(summary, warnings=(f"{analysis.subject} {words}",)).announced().warnings
    return replace(summary, warnings=summary.warnings + new)


def _changes(
    connection: Connection, network: NetworkRecord, read: Snapshot, whole: bool, weights: bool
) -> tuple[int, int]:
    """Count the edges that have come or gone, and those with another weight."""
    scope = network.scope
    if scope.derived:
        nodes = read_nodes(connection, scope)
        edges, values, _ = derive(connection, scope, nodes, quiet=True)
        return _compare(read.graph, Graph(nodes.ids, edges, values))
    if not whole:
        inner = read.nodes.handles[pd.notna(read.nodes.handles)]
        return _compare(read.graph, read_region(connection, network, [], inner, weights=weights).snapshot.graph)
    now = read_snapshot(connection, network, weights=weights)
    moved, reweighted = _compare(read.graph, now.graph)
    # A relationship that takes another's place, or joins it, leaves the edges as they were but has no mark.
    return max(moved, _unshared(read.links.handles, now.links.handles)), reweighted


def _compare(old: Graph, new: Graph) -> tuple[int, int]:
    numbers = pd.Index(old.node_ids).get_indexer(pd.Index(new.node_ids))
    numbers = np.where(numbers < 0, old.node_count + np.arange(len(numbers)), numbers)
    keys = (
        pair_keys(old.edges.sources, old.edges.targets),
        pair_keys(numbers[new.edges.sources], numbers[new.edges.targets]),
    )
    _, had, has = np.intersect1d(*keys, assume_unique=True, return_indices=True)
    same = np.isclose(_weights(old)[had], _weights(new)[has], rtol=1e-12, atol=0, equal_nan=True)
    return old.edge_count + new.edge_count - 2 * len(had), int(np.count_nonzero(~same))


def _weights(graph: Graph) -> AnyArray:
    return np.full(graph.edge_count, np.nan) if graph.weights is None else graph.weights


def _unshared(old: Handles, new: Handles) -> int:
    both = Handles.concatenate([old, new])
    return 2 * len(np.unique(both.rests)) - len(both)
