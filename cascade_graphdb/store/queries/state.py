"""What state an analysis is in. Whether it is out of date is told by counts, unless its edges are read anyway."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ... import progress
from ...analysis.result import Result
from ...errors import ConflictError, DatabaseError, UsageError
from ...model.graph import Graph
from ...model.statements import quote
from ...model.summary import Summary
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..driver.failures import LostError
from ..read.derivation import derive
from ..read.fingerprint import fingerprint_under
from ..read.nodes import read_nodes
from ..read.selection import link_filter, node_filter

_COLUMNS = {
    "network": object,
    "kind": object,
    "nodes": "Int64",
    "edges": "Int64",
    "analysis": object,
    "status": object,
    "iterations": "Int64",
    "communities": "Int64",
    "edge_property": object,
    "out_of_date": bool,
    "warnings": object,
}


def summary_of(connection: Connection, network: NetworkRecord, analysis: AnalysisRecord) -> Summary:
    """Return an analysis's summary with all its warnings."""
    return _checked(connection, network, analysis)[0]


def with_sources_checked(connection: Connection, result: Result) -> Result:
    """Add a warning if the result's edges are derived links, and the user's graph now gives others."""
    summary = result.summary
    network = catalog.ready_network(connection, str(summary.network))
    if network.scope.derived:
        analysis = catalog.pick_analysis(connection, network.name, summary.analysis)
        found = _checked(connection, network, analysis, thorough=True)[0]
        new = tuple(each for each in found.warnings if each not in summary.warnings)
        replace(summary, warnings=new).announced()
        result.summary = replace(summary, warnings=summary.warnings + new)
    return result


def listing(connection: Connection) -> pd.DataFrame:
    """Return a row for each analysis, and one for each network that has none or is being dropped."""
    analyses, rows = catalog.analyses(connection), []
    for network in catalog.networks(connection):
        head = network.name, network.scope.kind, network.nodes, network.edges
        own = [each for each in analyses if each.network == network.name]
        # The old half of a --replace has a name that no user could give to `drop`.
        if network.status == "dropping" and network.name.isprintable():
            warning = f"Network {network.name!r} is being dropped. If that was cut off, the same `drop` finishes it."
            progress.notice(warning)
            rows.append([*head, None, "dropping", None, None, None, False, [warning]])
        elif network.status == "ready" and not own:
            rows.append([*head, None, None, None, None, None, False, []])
        elif network.status == "ready":
            for summary, out_of_date in (_checked(connection, network, each) for each in own):
                counts = len(summary.history), sum(each.communities for each in summary.history)
                state = summary.edge_property, out_of_date, list(summary.announced().warnings)
                rows.append([*head, summary.analysis, summary.status, *counts, *state])
    return pd.DataFrame(rows, columns=list(_COLUMNS), dtype=object).astype(_COLUMNS)


def _checked(
    connection: Connection, network: NetworkRecord, analysis: AnalysisRecord, *, thorough: bool = False
) -> tuple[Summary, bool]:
    """Return the summary, and whether the analysis is out of date. A selection that can't be run stops no reader."""
    unsettled = analysis.dropping or analysis.trading or analysis.status == "updating"
    if unsettled or (not thorough and _seems_untouched(connection, network, analysis)):
        return analysis.summary(), False
    try:
        fits = (_derives_the_same if network.scope.derived else _counts_the_same)(connection, network, analysis)
    except LostError:
        raise
    except (ConflictError, DatabaseError, UsageError) as error:
        summary = analysis.summary()
        doubt = f"{analysis.subject} may be out of date, and `update` would fail: {error}"
        return replace(summary, warnings=(*summary.warnings, doubt)), False
    return analysis.summary(out_of_date=not fits), not fits


def _seems_untouched(connection: Connection, network: NetworkRecord, analysis: AnalysisRecord) -> bool:
    """Spare a large network the count of its edges, if the server's own totals are as they were."""
    if not network.large or network.edges != analysis.edges:
        return False
    if network.scope.loaded:
        expected = 2 * sum(each.edges for each in catalog.networks(connection) if each.scope.loaded)
    else:
        expected = 2 * network.edges if network.tally is None else network.tally
    return catalog.tally(connection, network.scope) == expected


def _counts_the_same(connection: Connection, network: NetworkRecord, analysis: AnalysisRecord) -> bool:
    return not miscount(connection, network, analysis)


def miscount(connection: Connection, network: NetworkRecord, analysis: AnalysisRecord) -> int:
    """Return how far the counts of marked and unmarked edges are from those that an analysis recorded."""
    scope = network.scope
    text = scope.statement(
        "state.edges",
        node_filter=node_filter(connection, scope, "n"),
        edge_filter=f"{node_filter(connection, scope, 'b')} {link_filter(connection, scope)}",
        iteration=quote(analysis.edge_property),
    )
    (counts,) = connection.read(text, {**scope.parameters, "finished": len(analysis.history)})
    assigned = sum(each.assigned_edges for each in analysis.history)
    return int(abs(counts["assigned"] - assigned) + abs(counts["unassigned"] - (analysis.edges - assigned)))


def _derives_the_same(connection: Connection, network: NetworkRecord, analysis: AnalysisRecord) -> bool:
    nodes = read_nodes(connection, network.scope)
    edges, weights, _ = derive(connection, network.scope, nodes, quiet=True)
    graph = Graph(nodes.ids, edges, weights)
    return fingerprint_under(analysis.settings, graph, keyed=network.scope.keyed) == analysis.fingerprint
