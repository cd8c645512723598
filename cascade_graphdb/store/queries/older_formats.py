"""What a store of an older format lacks: captions, strengths and homes in format 1, and importance in 1 and 2.

They are worked out here, and travel as parameters.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ... import progress
from ...detectors.registry import reads_weights
from ...measures.communities import Findings
from ...measures.roles import roles_of
from ...model.cover import Groups
from ...model.graph import AnyArray
from ...model.statements import statement, statements
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects
from ..driver.connection import Connection
from ..read.communities import read_communities
from ..read.nodes import Nodes
from ..read.snapshot import read_snapshot
from ..read.user_properties import newer_names

MOST_EDGES = 200_000
"""A larger network is not read for the sake of captions alone."""
_CAPTION = re.compile(r"\b(\w+)\.caption\b")
_ROLES = re.compile(r"\b(\w+)\.(strength|primary)\b")
_IMPORTANCE = re.compile(r"\b(\w+)\.importance\b")
_LEVEL = re.compile(r"\b(\w+)\.level\b")


def with_own_levels(text: str) -> str:
    """Have a query of ours read 0 for a `level` that is the user's. It then needs `$newer`, the `newer_names`."""
    return _LEVEL.sub(lambda found: statement("cookbook.own_level", community=found[1]), text)


def lacking_importance(connection: Connection, analysis: AnalysisRecord, text: str, community: int | None) -> list[str]:
    """Return the handles of a community's members, if a query uses their importance and ours is not stored."""
    if community is None or not _IMPORTANCE.search(text):
        return []
    values = {**analysis.parameters, "community": community, "newer": newer_names(analysis)}
    return [
        handle for (members,) in connection.read(statement("cookbook.lacks_importance"), values) for handle in members
    ]


def with_given_importance(text: str) -> str:
    """Have a query of ours look the importance up in `$importance`, which `importance_of` gives."""
    return _IMPORTANCE.sub(lambda found: statement("cookbook.given_importance", membership=found[1]), text)


def importance_of(
    connection: Connection, network: NetworkRecord, analysis: AnalysisRecord, members: list[str]
) -> dict[str, float]:
    """Return each member's importance by its handle. Only the edges of these members are read."""
    handles, numbers = objects(members), np.arange(len(members))
    graph = read_snapshot(connection, network, [analysis], nodes=Nodes(numbers, numbers, handles)).graph
    one = np.ones(1, np.int64)
    roles = roles_of(graph, Groups.of([numbers.tolist()]), one, one, weighted=reads_weights(analysis.settings))
    return dict(zip(members, roles.importance.tolist(), strict=True))


def lacks_what_is_asked(connection: Connection, text: str) -> bool:
    """Say whether a query of ours uses the properties of format 2, while any of the store is still in format 1."""
    if not (_CAPTION.search(text) or _ROLES.search(text)):
        return False
    version, migrating_from = connection.read(statements("schema/schema")["version"])[0]
    return bool((migrating_from or version or 1) == 1)


def rewritten(text: str) -> str:
    """Have a query of ours look the properties of format 2 up in the parameters that `worked_out` gives."""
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
