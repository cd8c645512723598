"""An analysis's answer in a few figures, from what is stored on its communities."""

from __future__ import annotations

from dataclasses import fields, replace

import numpy as np

from ...analysis.advice import explain
from ...analysis.result import Result
from ...model.statements import statement
from ...model.summary import Branch, Listed, Overview
from .. import catalog
from ..driver.connection import Connection
from ..read.snapshot import read_snapshot
from . import older_formats

_LISTED, _ROOTS, _CHILDREN = 10, 6, 3


def overview(connection: Connection, network_name: str, name: str | None, result: Result | None = None) -> Overview:
    """Count on the server. A `result` of the same analysis spares it the visit to every membership."""
    network = catalog.ready_network(connection, network_name)
    analysis = catalog.pick_analysis(connection, network_name, name)
    catalog.refuse_if_updating(analysis)
    values = {**analysis.parameters, "finished": len(analysis.history), "limit": _LISTED}
    counts, covered, largest = (
        network.scope.statement(f"state.{each}", communities=statement("state.communities"))
        for each in ("counts", "covered", "largest")
    )
    ((communities, significant, within),) = connection.read(counts, values)
    if result is None:
        ((nodes,),) = connection.read(covered, values)
    else:
        nodes = len(np.unique(result.findings.cover.members.select(np.flatnonzero(result.findings.iterations)).items))
    if communities and older_formats.lacks_what_is_asked(connection, largest):
        values |= older_formats.worked_out(connection, network, largest, values)
        largest = older_formats.rewritten(largest)
    found = Overview(communities, significant, nodes, tuple(Listed(*row) for row in connection.read(largest, values)))
    graph = None if result is None else result.graph
    if graph is None and not communities and not network.large and analysis.status == "complete":
        graph = read_snapshot(connection, network).graph
    size = found.largest[0].size if communities else 0
    if analysis.settings.levels and analysis.status == "complete":
        levels, top = (
            connection.read(
                network.scope.statement(f"state.{each}"), {**values, "limit": _ROOTS, "children": _CHILDREN}
            )
            for each in ("levels", "top")
        )
        found = replace(found, levels=dict(map(tuple, levels)), top=tuple(Branch(*row) for row in top))
    return replace(found, within=within, advice=explain(analysis.summary(), size, nodes, significant, graph))


def overview_of_cut(result: Result) -> Overview:
    table = result.communities.sort_values(["size", "community"], ascending=[False, True])
    rows = table[[each.name for each in fields(Listed)]].head(_LISTED).to_dict("records")
    nodes = len(np.unique(result.findings.cover.members.items))
    return Overview(len(table), int(table["significant"].sum()), nodes, tuple(Listed(*row.values()) for row in rows))
