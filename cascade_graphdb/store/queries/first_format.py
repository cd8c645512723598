"""Captions, strengths and homes for a store of format 1, which lacks them. They travel as parameters."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ... import progress
from ...measures.communities import Findings
from ...model.graph import AnyArray
from ...model.statements import statement, statements
from .. import catalog
from ..catalog import NetworkRecord
from ..driver.connection import Connection
from ..read.communities import read_communities
from ..read.snapshot import read_snapshot

MOST_EDGES = 200_000
"""A larger network is not read for the sake of captions alone."""
_CAPTION = re.compile(r"\b(\w+)\.caption\b")
_ROLES = re.compile(r"\b(\w+)\.(strength|primary)\b")


def lacks_what_is_asked(connection: Connection, text: str) -> bool:
    """Say whether a query of ours uses the newer properties, while any of the store is still in format 1."""
    if not (_CAPTION.search(text) or _ROLES.search(text)):
        return False
    version, migrating_from = connection.read(statements("schema/schema")["version"])[0]
    return bool((migrating_from or version or 1) == 1)


def rewritten(text: str) -> str:
    """Have a query of ours look the newer properties up in the parameters that `worked_out` gives."""
    text = _CAPTION.sub(lambda found: statement("cookbook.given_caption", community=found[1]), text)
    return _ROLES.sub(lambda found: statement(f"cookbook.given_{found[2]}", membership=found[1]), text)


def worked_out(
    connection: Connection, network: NetworkRecord, text: str, values: dict[str, Any], node: str | None = None
) -> dict[str, Any]:
    """Return those parameters, for the analyses and communities in `values` and the node with this handle."""
    captions: dict[str, dict[str, str]] = {}
    parameters = {"captions": captions, "roles": {}}
    needs_roles = _ROLES.search(text) is not None
    if network.edges > MOST_EDGES and not needs_roles:
        progress.notice(
            f"Captions are missing: the database is in format 1, which has none, and network {network.name!r} is too "
            "large to read for their sake. Any write, such as `update`, stores them, and `export` works them out."
        )
        return parameters
    names = values["analysis"], values.get("other_analysis")
    analyses = [each for each in catalog.analyses(connection, network.name) if each.name in names]
    snapshot = read_snapshot(connection, network, analyses, details=True)
    for analysis in analyses:
        found = read_communities(connection, snapshot, analysis).finished(analysis).findings
        captions[analysis.name] = dict(zip(map(str, found.ids.tolist()), found.roles.captions, strict=True))
        if needs_roles and analysis.name == values["analysis"]:
            asked = np.isin(found.ids, [values.get(key) or 0 for key in ("community", "other_community")])
            nodes = np.append(
                found.cover.members.select(np.flatnonzero(asked)).items, snapshot.nodes.numbers([node or ""])
            )
            parameters["roles"] = _roles(found, nodes, snapshot.nodes.handles)
    return parameters


def _roles(found: Findings, nodes: AnyArray, handles: AnyArray) -> dict[str, Any]:
    """Return the strength and the flag of each membership of these nodes, by the node's handle and the community."""
    members, roles = found.cover.members, found.roles
    rows = np.flatnonzero(np.isin(members.items, nodes))
    columns = (
        handles[members.items[rows]],
        found.ids[members.owners()[rows]],
        roles.strength[rows],
        roles.primary[rows],
    )
    by_node: dict[str, Any] = {}
    for handle, community, *figures in zip(*(column.tolist() for column in columns), strict=True):
        by_node.setdefault(handle, {})[str(community)] = figures
    return by_node
