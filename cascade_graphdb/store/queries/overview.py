"""An analysis's answer in a few figures, from what is stored on its communities."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...analysis.advice import explain
from ...analysis.result import Result
from ...model.statements import statement
from ...model.summary import Listed, Overview
from .. import catalog
from ..driver.connection import Connection
from ..read.snapshot import read_snapshot
from . import first_format

_LISTED = 10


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
        nodes = int(np.count_nonzero(np.bincount(result.findings.cover.members.items)))
    if communities and first_format.lacks_what_is_asked(connection, largest):
        values |= first_format.worked_out(connection, network, largest, values)
        largest = first_format.rewritten(largest)
    found = Overview(communities, significant, nodes, tuple(Listed(*row) for row in connection.read(largest, values)))
    graph = None if result is None else result.graph
    if graph is None and not communities and not network.large and analysis.status == "complete":
        graph = read_snapshot(connection, network).graph
    size = found.largest[0].size if communities else 0
    return replace(found, within=within, advice=explain(analysis.summary(), size, nodes, significant, graph))
