"""The user's own detector: a function from a networkx graph to node sets, or to a cdlib result."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import DetectorError
from ..measures.inside import inside
from ..model.cover import Cover, Detection, Groups
from ..model.graph import AnyArray, EdgeList, FloatArray, Graph
from ..model.settings import DetectorFunction

_KEPT = "The iterations before it are kept"


def detect(
    function: DetectorFunction, name: str, node_ids: AnyArray, edges: EdgeList, weights: FloatArray | None = None
) -> Detection:
    """Call `function` on the residual graph. Each community claims the residual edges between its members.

    The function gets no attribute but these `weights`, so that a result depends on them and the edges alone.
    A community that claims no edge is left out, and one that is given twice counts once.
    """
    groups: list[list[int]] = []
    if len(edges.sources):
        residual = Graph(node_ids, edges, weights).to_networkx()
        residual.remove_nodes_from(node_ids[edges.degrees() == 0].tolist())
        numbers = {node: number for number, node in enumerate(node_ids.tolist())}
        distinct = {_numbered(nodes, numbers, name) for nodes in _call(function, name, residual)}
        groups = [list(nodes) for nodes in sorted(distinct, key=lambda nodes: (-len(nodes), nodes))]
    members = Groups.of(groups)
    inner = inside(edges, members).edges
    claims = Groups.of_pairs(len(inner), inner.owners(), inner.items)
    claiming = np.flatnonzero(claims.sizes)
    return Detection(Cover(members.select(claiming), claims.select(claiming)), None)


def _call(function: DetectorFunction, name: str, graph: Any) -> list[list[Any]]:
    try:
        answer: Any = function(graph)
        if hasattr(answer, "communities"):
            answer = answer.communities
        groups = list(answer) if _is_collection(answer) and not isinstance(answer, Mapping) else None
        if groups is not None and all(map(_is_collection, groups)):
            return [list(group) for group in groups]
    except (Exception, SystemExit) as error:
        raise DetectorError(
            f"the detector {name} raised {type(error).__name__}: {error}. {_KEPT}: mend it and run again."
        ) from error
    given = "None" if answer is None else f"a {type(answer).__name__}" + (" of single values" if groups else "")
    raise DetectorError(
        f"the detector {name} returned {given}. {_KEPT}: make it return sets of nodes, or a cdlib result."
    )


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _numbered(nodes: list[Any], numbers: dict[Any, int], name: str) -> tuple[int, ...]:
    found = set()
    for node in nodes:
        try:
            found.add(numbers[node])
        except (KeyError, TypeError):
            raise DetectorError(
                f"the detector {name} returned {repr(node)[:60]}, which is no node of the network. {_KEPT}: "
                "make it return the nodes of the graph that it is given."
            ) from None
    return tuple(sorted(found))
