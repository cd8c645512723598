"""Covers as users give them, turned into groups of node numbers."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import chain, count, repeat
from os import PathLike
from typing import Any, Protocol, TypeAlias

import numpy as np

from ..errors import UsageError
from ..model.cover import Groups, offsets_of
from ..model.graph import AnyArray, Graph, Int64Array, factorize, id_array


class ResultLike(Protocol):
    """What a measure needs of a `Result`."""

    @property
    def findings(self) -> Any: ...

    @property
    def graph(self) -> Graph: ...


NodeSets: TypeAlias = Iterable[Iterable[Hashable]] | ResultLike

_SHAPE = "a cover is a result, or an iterable of node sets such as [{1, 2, 3}, {3, 4, 5}]"


def flatten(cover: Any) -> tuple[Int64Array, AnyArray]:
    """Return the size of each community, and the ids of all their members in a row."""
    if hasattr(cover, "findings"):
        members = cover.findings.cover.members
        return members.sizes, cover.graph.node_ids[members.items]
    if isinstance(cover, str | bytes | PathLike | Mapping) or not isinstance(cover, Iterable):
        raise UsageError(f"{_SHAPE}, not {type(cover).__name__}. Pass one of those.")
    communities = []
    for community in cover:
        if isinstance(community, str | bytes) or not isinstance(community, Iterable):
            raise UsageError(f"{_SHAPE}, and this one holds {community!r:.40}. Put each community's nodes in a set.")
        communities.append(community.tolist() if isinstance(community, np.ndarray) else list(community))
    return np.array([len(each) for each in communities], np.int64), _ids(list(chain.from_iterable(communities)))


def positions(ids: AnyArray, universe: AnyArray) -> Int64Array:
    """Return the place of each id among the distinct ids of `universe`, or -1."""
    if ids.dtype == object or universe.dtype == object:
        places = dict(zip(universe.tolist(), count()))
        return np.fromiter(map(places.get, ids.tolist(), repeat(-1)), np.int64, len(ids))
    numbers, distinct = factorize(np.concatenate([universe, ids]))
    found = np.full(len(distinct), -1)
    found[numbers[: len(universe)]] = np.arange(len(universe))
    return found[numbers[len(universe) :]]


def grouped(sizes: AnyArray, numbers: AnyArray) -> Groups:
    """Return communities without their members numbered -1, without repeated members, and without the empty ones."""
    known = numbers >= 0
    groups = Groups.of_pairs(len(sizes), np.repeat(np.arange(len(sizes)), sizes)[known], numbers[known])
    return Groups(offsets_of(groups.sizes[groups.sizes > 0]), groups.items)


def numbered(covers: Iterable[NodeSets], nodes: Iterable[Hashable] | None) -> tuple[list[Groups], int]:
    """Number the covers' members within `nodes`, by default the union of them all. Also count those nodes."""
    flat = [flatten(cover) for cover in covers]
    if nodes is not None and (isinstance(nodes, str) or not isinstance(nodes, Iterable)):
        raise UsageError(f"nodes is {nodes!r:.40}. Pass the nodes themselves, such as range(100).")
    given = [ids for _, ids in flat] if nodes is None else [_ids(nodes if isinstance(nodes, np.ndarray) else [*nodes])]
    _, universe = factorize(np.concatenate(given))
    numbers = [positions(ids, universe) for _, ids in flat]
    for (_, ids), places in zip(flat, numbers, strict=True):
        for stranger in ids[places < 0][:1].tolist():
            raise UsageError(f"a community holds {stranger!r:.40}, which is not among the nodes. Add it, or drop it.")
    return [grouped(sizes, places) for (sizes, _), places in zip(flat, numbers, strict=True)], len(universe)


def _ids(values: list[Any] | AnyArray) -> AnyArray:
    if isinstance(values, list) and set(map(type, values)) == {int} and -(2**63) <= min(values) <= max(values) < 2**63:
        return np.array(values, np.int64)
    ids = id_array(values)
    try:
        if ids.dtype == object:
            hash(tuple(ids))
    except TypeError as error:
        raise UsageError(f"{_SHAPE}, and a node here can't be in a set ({error}). Use numbers or text.") from None
    return ids
