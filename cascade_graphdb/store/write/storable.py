"""A graph's ids and attribute names, as Neo4j holds them."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...model.graph import Graph, is_integer_id

_LONGEST_ID = 4000
"""In bytes of UTF-8. Neo4j can't index much more."""


def storable(graph: Graph) -> Graph:
    """Return the graph with ids that Neo4j can hold: what is not an integer becomes its text, in the same order."""
    if graph.node_ids.dtype != object:
        return graph
    ids = [value if is_integer_id(value) else str(value) for value in graph.node_ids.tolist()]
    for text in (value for value in ids if isinstance(value, str)):
        try:
            fits = len(text.encode()) <= _LONGEST_ID
        except UnicodeEncodeError:
            raise InputError(f"the node id {text[:40]!r} is not valid Unicode. Rename that node.") from None
        if not fits:
            raise InputError(
                f"the node id {text[:40]!r}… is longer than the {_LONGEST_ID:,} bytes that Neo4j can index. "
                "Give the nodes shorter ids, and the long text as an attribute."
            )
    return replace(graph, node_ids=np.fromiter(ids, object, len(ids)))


def attribute_names(graph: Graph, known: tuple[str, ...] = ()) -> tuple[str, ...]:
    given = () if graph.attributes is None else map(str, graph.attributes.columns)
    return tuple(dict.fromkeys([*known, *given]))
