"""Reading an attached network's relationships one by one, with their times. Nothing is written here."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from ... import progress
from ...errors import NotFoundError, UsageError
from ...model.graph import AnyArray
from ...model.projection import MAX_DEGREE
from ...model.statements import quote, statement
from ...timed.edges import Rows, Sharing
from ..catalog import NetworkRecord, listing
from ..driver.batches import joined, objects, read_slices
from ..driver.connection import Connection, Records
from ..read.derivation import hub_name
from ..read.nodes import Nodes, read_names, read_nodes
from ..read.selection import blaming, edges_query, link_filter
from ..scope import Scope

Columns = tuple[AnyArray, AnyArray, AnyArray, AnyArray]
"""The sources' numbers, the targets' handles, the times and the weights."""


def read_rows(connection: Connection, network: NetworkRecord, time: str) -> Rows:
    """Return the relationships that have the property `time`. Under `--edges`, that is a column of the query."""
    scope, origin = network.scope, f"network {network.name!r}"
    if scope.loaded:
        raise UsageError(f"{origin} is loaded, so its edges have no times. Give `timeline` the file that has them.")
    if not scope.keyed:
        raise UsageError(
            f"{origin} knows nodes only by their element ids, which a timeline can't keep. "
            "Attach it again with --id-property."
        )
    nodes = read_nodes(connection, scope)
    sources, handles, times, weights = (_by_query if scope.edges_query else _by_type)(connection, scope, nodes, time)
    targets, hubs = pd.factorize(handles) if scope.via else (nodes.numbers(handles), None)
    inside = (sources >= 0) & (targets >= 0)
    timed = inside & (times != "")
    if not timed.any():
        raise NotFoundError(f"no relationship of {origin} has {time!r}. Give --time the property that holds the times.")
    if lacking := int(inside.sum() - timed.sum()):
        progress.notice(f"Left out {lacking:,} of the {inside.sum():,} relationships of {origin}: no {time!r}.")
    sources, targets, times, weights = (column[timed] for column in (sources, targets, times, weights))

    def place(row: int) -> str:
        other = repr(nodes.ids[[targets[row]]].tolist()[0]) if sharing is None else sharing.hub_name(targets[row])
        return f"{origin}, the relationship of {nodes.ids[[sources[row]]].tolist()[0]!r} and {other}"

    sharing = None
    if hubs is not None:
        name = partial(hub_name, connection, scope)
        sharing = Sharing(scope.min_shared or 1, scope.max_via_degree or MAX_DEGREE, lambda hub: name(hubs[hub]))
    weighted = scope.combine != "count" and not np.isnan(weights).all()
    names = read_names(connection, network, nodes)
    return Rows(origin, nodes.ids, names, sources, targets, weights if weighted else None, times, place, sharing)


def _by_type(connection: Connection, scope: Scope, nodes: Nodes, time: str) -> Columns:
    def digest(rows: AnyArray, records: Records) -> Columns:
        _, sources, targets, times, weights = records[0]
        return rows[sources], objects(targets), objects(times), np.array(weights, np.float64)

    time, weight = (
        statement("scope.by_property", node="r", property=quote(each)) for each in (time, scope.weight_property)
    )
    via, via_types = ("|".join(map(quote, names)) for names in (scope.via, scope.via_types))
    text = scope.statement(
        "attached/timed.ties" if scope.via else "attached/timed.links",
        via=via,
        via_types=via_types,
        filter=link_filter(connection, scope),
        columns=statement("attached/timed.columns", time=time, weight=weight),
    )
    parts = read_slices(connection, "Reading edges", text, {"missing": np.nan}, "nodes", nodes.handles, digest)
    kinds = np.int64, object, object, np.float64
    sources, targets, times, weights = (joined([part[at] for part in parts], kind) for at, kind in enumerate(kinds))
    return sources, targets, times, weights


def _by_query(connection: Connection, scope: Scope, nodes: Nodes, time: str) -> Columns:
    with blaming("--edges"), progress.task("Running --edges"):
        query = edges_query(connection, scope)
        names, _ = connection.ask(statement("attached/selection.columns", query=query), {})
        if time not in names:
            raise NotFoundError(
                f"the --edges of network {scope.network!r} returns {listing(names)}, and no {time!r}. "
                "Attach it again with a query that returns each edge's time too, and name that column with --time."
            )
        columns = statement(
            "attached/timed.columns", time=quote(time), weight="weight" if "weight" in names else "null"
        )
        text = statement("attached/timed.pairs", query=query, columns=columns)
        sources, targets, times, weights = connection.read(text, {"missing": np.nan})[0]
    return nodes.numbers(sources), objects(targets), objects(times), np.array(weights, np.float64)
