"""Working out a derived network's links from the user's graph. Nothing is written here."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import progress
from ...errors import UsageError
from ...model import projection
from ...model.combining import combined
from ...model.graph import AnyArray, EdgeList, FloatArray, edges_of_keys, pair_keys
from ...model.statements import quote, statement
from ..catalog import listing
from ..driver.batches import joined, objects, read_slices
from ..driver.connection import Connection, Records
from ..scope import Scope
from .nodes import Nodes, read_listing
from .selection import blaming, edges_query, link_filter

_TELLING = ("name", "title", "label", "id")


class Derivation(NamedTuple):
    """The links that a network should have, in the order of their ends."""

    edges: EdgeList
    weights: FloatArray | None
    shared: AnyArray | None


def derive(connection: Connection, scope: Scope, nodes: Nodes, *, quiet: bool = False) -> Derivation:
    """Return the links between these nodes, or refuse if they are too many. Unless `quiet`, say what is left out."""
    if scope.via:
        return _through_shared_nodes(connection, scope, nodes, quiet)
    with blaming("--edges"), progress.task("Running --edges"):
        return _by_query(connection, scope, nodes, quiet)


def _through_shared_nodes(connection: Connection, scope: Scope, nodes: Nodes, quiet: bool) -> Derivation:
    def digest(rows: AnyArray, records: Records) -> tuple[AnyArray, AnyArray]:
        return rows[records[0]["members"]], objects(records[0]["hubs"])

    via, types = ("|".join(map(quote, names)) for names in (scope.via, scope.via_types))
    text = statement("attached/selection.ties", via=via, via_types=types, filter=link_filter(connection, scope))
    parts = read_slices(connection, "Reading shared nodes", text, {}, "nodes", nodes.handles, digest)
    members = joined([part[0] for part in parts], np.int64)
    hubs, handles = pd.factorize(joined([part[1] for part in parts], object))
    most = scope.max_via_degree or projection.MAX_DEGREE
    found = projection.project(members, hubs, len(nodes.ids), min_shared=scope.min_shared or 1, max_degree=most)
    if found.left_out and not quiet:
        progress.notice(
            projection.left_out_notice(found.left_out, lambda hub: hub_name(connection, scope, handles[hub]), most)
        )
    return Derivation(found.edges, found.weights, found.shared)


def hub_name(connection: Connection, scope: Scope, handle: str) -> str:
    for labels, properties in connection.read(statement("attached/selection.hub"), {"hub": handle}):
        label = min(set(labels) & set(scope.via), default=scope.via[0])
        values = {key: value for key, value in properties if value}
        own = [each.removeprefix(f"{label}.") for each in scope.name_properties if each.startswith(f"{label}.")]
        for key in *own, *scope.name_properties, *_TELLING, *sorted(values):
            if key in values:
                return f"{label} {values[key]!r}"
    return handle


def _by_query(connection: Connection, scope: Scope, nodes: Nodes, quiet: bool) -> Derivation:
    query = edges_query(connection, scope)
    columns, _ = connection.ask(statement("attached/selection.columns", query=query), {})
    if not {"source", "target"} <= set(columns):
        raise UsageError(
            f"--edges returns {listing(columns)}. It must return two nodes, as in `RETURN a AS source, b AS target`."
        )
    # A pattern with no direction gives each pair twice.
    most = 2 * projection.MAX_LINKS
    if connection.read(statement("attached/selection.count_pairs", query=query), {"most": most + 1})[0]["rows"] > most:
        raise _too_many(f"returns over {most:,} rows")
    weighted = "weight" in columns
    slots = {"query": query, "weight": "weight" if weighted else "null"}
    sources, targets, values = read_listing(connection, scope, "attached/selection.pairs", {"missing": np.nan}, **slots)
    starts, ends = nodes.numbers(sources), nodes.numbers(targets)
    inside = (starts >= 0) & (ends >= 0)
    if (outside := int(np.count_nonzero(~inside))) and not quiet:
        progress.notice(
            f"Left out {outside:,} of the rows of --edges, whose source or target is not among the network's "
            f"{listing(scope.labels)} nodes."
        )
    inside &= starts != ends
    keys, edge_of_row = np.unique(pair_keys(starts[inside], ends[inside]), return_inverse=True)
    if len(keys) > projection.MAX_LINKS:
        raise _too_many(f"gives {len(keys):,} links")
    weights = combined(edge_of_row, np.array(values, np.float64)[inside] if weighted else None, scope.combine)
    return Derivation(edges_of_keys(len(nodes.ids), keys), weights, None)


def _too_many(what: str) -> UsageError:
    return UsageError(
        f"--edges {what}, and a network may have {projection.MAX_LINKS:,} derived links. Narrow the query and return "
        "each pair once, or use --via with --max-via-degree and --min-shared."
    )
