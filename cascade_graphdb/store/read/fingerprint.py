"""A digest of a graph's edges that no order or direction changes. It is stored, so its rule is part of the format."""

import hashlib
import json

import numpy as np

from ...model.graph import AnyArray, Graph, id_array


def fingerprint(graph: Graph, *, keyed: bool = True) -> str:
    """Digest the edges by their ends' ids or, where those are element ids and so not `keyed`, by shape alone.

    >>> fingerprint(Graph.from_ends([1, 2], [2, 3])) == fingerprint(Graph.from_ends([3, 2, 7], [2, 1, 7]))
    True
    """
    digest = hashlib.sha256()
    _, sources, targets = graph.edges
    degrees = graph.edges.degrees()
    if keyed:
        ids = id_array(graph.node_ids[degrees > 0])
        digest.update(json.dumps(ids.tolist()).encode() if ids.dtype == object else ids.astype("<i8").tobytes())
        ranks = np.cumsum(degrees > 0)
        digest.update(np.column_stack([ranks[sources], ranks[targets]]).astype("<i4").tobytes())
    else:
        colours = _scrambled(degrees.astype(np.uint64))
        for _ in range(4):
            around = colours * np.uint64(2**32 + 1)
            np.add.at(around, sources, colours[targets])
            np.add.at(around, targets, colours[sources])
            colours = _scrambled(around)
        digest.update(np.sort(colours[sources] + colours[targets]).astype("<u8").tobytes())
    return digest.hexdigest()[:32]


def _scrambled(values: AnyArray) -> AnyArray:
    for _ in range(2):
        values = (values ^ values >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return values ^ values >> np.uint64(29)
