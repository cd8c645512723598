"""Which nodes an update must read, when it is told where the network has changed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...detectors.registry import reads_weights
from ...formats import plain_integer
from ...model.cover import Groups
from ...model.graph import AnyArray, Graph
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects
from ..driver.connection import Connection
from ..read.communities import read_members
from ..read.fingerprint import node_digests
from ..read.region import read_memberships, read_neighbours, read_region
from ..scope import Scope
from ..write.digests import Digests
from ..write.storable import storable

MOST_SHARE = 0.25
"""A region of more than this share of the nodes costs about as much as the whole."""


class WholeNeededError(Exception):
    """The change can't be taken in from a region. The text says why."""


def nodes_named(connection: Connection, scope: Scope, graphs: Sequence[Graph | None]) -> AnyArray:
    """Return the handles of the nodes that these graphs name, as numbers or as text. Failing that, return any one."""
    ids = [node for graph in graphs if graph is not None for node in storable(graph).node_ids.tolist()]
    respelt = (str(node) if isinstance(node, int) else plain_integer(node) for node in ids)
    spellings = list({*ids, *respelt} - {None})
    ((handles,),) = connection.read(scope.statement("regions.by_id"), {**scope.parameters, "ids": spellings})
    return objects(sorted(handles or connection.read(scope.statement("regions.any_node"), scope.parameters)[0][0]))


def with_other_ends(
    connection: Connection, network: NetworkRecord, analyses: Sequence[AnalysisRecord], told: AnyArray
) -> AnyArray:
    """Return the nodes that were `told` of, and any neighbours that it takes to have both ends of each changed edge."""
    if _changed(connection, network, analyses, told) is not None:
        return told
    wider = np.union1d(told, read_neighbours(connection, network.scope, told)[1])
    if (changed := _changed(connection, network, analyses, wider)) is None:
        raise WholeNeededError("--changed-where leaves out a node that has lost an edge, or a node is gone")
    return np.union1d(told, changed)


def around(
    connection: Connection, network: NetworkRecord, analyses: Sequence[AnalysisRecord], told: AnyArray
) -> AnyArray:
    """Return these nodes, the members of their communities and of those that they may join, and loose neighbours.

    A node may join those that hold a third of its neighbours.
    A neighbour is loose if it is in no community, or lies between two of the nodes. It may be part of a new one.
    """
    _refuse_large(network, len(told))
    askers, neighbours = read_neighbours(connection, network.scope, told)
    places, near = pd.factorize(np.concatenate([told, neighbours]))
    ties = Groups.of_pairs(len(told), askers, places[len(told) :])
    inner = [told, near[np.bincount(ties.items, minlength=len(near)) > 1]]
    for analysis in analyses:
        nodes, homes, sizes = read_memberships(connection, network.scope, analysis, near, "regions.extra_sizes")
        numbers, communities = pd.factorize(homes)
        memberships = Groups.of_pairs(len(near), nodes, numbers).to_matrix(len(communities))
        links = ties.to_matrix(len(near)) @ memberships
        links = (links - links * memberships[: len(told)]).tocoo()
        likely = links.col[3 * links.data >= ties.sizes[links.row].clip(1)]
        chosen = np.union1d(numbers[nodes < len(told)], likely)
        _refuse_large(network, int(sizes[np.unique(numbers, return_index=True)[1]][chosen].sum()))
        inner += [read_members(connection, network.scope, communities[chosen])[1], np.delete(near, nodes)]
    handles = pd.unique(np.concatenate(inner))
    _refuse_large(network, len(handles))
    return handles


def is_closed(digests: Digests) -> bool:
    """Say whether both ends of each changed edge are among the nodes in hand. Only then do the changes cancel out."""
    return bool(digests.of_nodes["edges"].sum() == digests.replaced()["edges"].sum())


def _changed(
    connection: Connection, network: NetworkRecord, analyses: Sequence[AnalysisRecord], handles: AnyArray
) -> AnyArray | None:
    """Return those of the nodes whose edges have changed, or None if other nodes' must have too."""
    _refuse_large(network, len(handles))
    snapshot, inner = read_region(connection, network, analyses, handles)
    touched = np.zeros(len(handles), np.bool_)
    for analysis in analyses:
        present = node_digests(snapshot.graph, weighted=reads_weights(analysis.settings))[inner]
        if (digests := Digests.of_some(connection, present, analysis)) is None or not is_closed(digests):
            return None
        touched |= digests.touched()
    return snapshot.nodes.handles[inner][touched]


def _refuse_large(network: NetworkRecord, nodes: int) -> None:
    if nodes > MOST_SHARE * network.nodes:
        raise WholeNeededError("the change reaches much of it")
