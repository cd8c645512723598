"""The tree of communities, as the exports and the report walk it."""

import numpy as np
import pandas as pd

from ...measures.communities import Findings, tiers_of
from ...measures.roles import primary_of
from ...model.graph import Int64Array


def parent_rows(findings: Findings) -> Int64Array:
    """Return the row of each community's parent, or -1 where the table holds none."""
    return pd.Index(findings.ids).get_indexer(findings.table["parent"])


def cuts(findings: Findings) -> dict[int, Int64Array]:
    """Return the rows of the cut at each level. A cut, or a table that holds no parent, is one cut under 0."""
    if findings.is_cut or (parent_rows(findings) < 0).all():
        return {0: np.arange(len(findings.table))}
    return {level: findings.cut(level) for level in np.unique(findings.table["level"]).tolist()}


def homes_among(findings: Findings, rows: Int64Array) -> Int64Array:
    """Return the row of each node's home as it would be in a cut of these rows, or -1."""
    members = findings.cover.members
    entries, tiers = members.entries(rows), tiers_of(findings.table.iloc[rows], np.ones(len(rows), bool))
    primary = primary_of(members.select(rows), findings.roles.strength[entries], findings.ids[rows], tiers)
    homes = np.full(findings.graph.node_count, -1)
    homes[members.items[entries[primary]]] = members.owners()[entries[primary]]
    return homes
