"""Digests of a graph's edges that no order or direction changes. They are stored, so their rules are in the format."""

import hashlib
import json

import numpy as np

from ...model.graph import AnyArray, Graph, id_array


def fingerprint(graph: Graph, *, keyed: bool = True, weighted: bool = False) -> str:
    """Digest the edges by their ends' ids or, where those are element ids and so not `keyed`, by shape alone.

    If `weighted`, the weights go in too, where the graph has any.

    >>> fingerprint(Graph.from_ends([1, 2], [2, 3])) == fingerprint(Graph.from_ends([3, 2, 7], [2, 1, 7]))
    True
    """
    digest = hashlib.sha256()
    _, sources, targets = graph.edges
    degrees = graph.edges.degrees()
    weights = _weight_bits(graph) if weighted else None
    if keyed:
        ids = id_array(graph.node_ids[degrees > 0])
        digest.update(json.dumps(ids.tolist()).encode() if ids.dtype == object else ids.astype("<i8").tobytes())
        ranks = np.cumsum(degrees > 0)
        digest.update(np.column_stack([ranks[sources], ranks[targets]]).astype("<i4").tobytes())
        if weights is not None:
            digest.update(weights.astype("<u8").tobytes())
    else:
        colours = _scrambled(degrees.astype(np.uint64))
        if weights is not None:
            for ends in sources, targets:
                np.add.at(colours, ends, _scrambled(weights))
        for _ in range(4):
            around = colours * np.uint64(2**32 + 1)
            np.add.at(around, sources, colours[targets])
            np.add.at(around, targets, colours[sources])
            colours = _scrambled(around)
        digest.update(np.sort(colours[sources] + colours[targets]).astype("<u8").tobytes())
    return digest.hexdigest()[:32]


def node_digests(graph: Graph, *, weighted: bool) -> tuple[AnyArray, AnyArray]:
    """Return a hash of each node's id, and one of that, its neighbours' ids and, if `weighted`, its edges' weights.

    >>> path, longer = Graph.from_ends([1, 2], [2, 3]), Graph.from_ends([1, 2, 3], [2, 3, "x"])
    >>> np.isin(node_digests(longer, weighted=False)[1], node_digests(path, weighted=False)[1]).tolist()
    [True, True, False, False]
    """
    ids = graph.node_ids
    if ids.dtype == object:
        ids = np.array([_text_hash(id) if isinstance(id, str) else id for id in ids.tolist()], np.int64)
    names = _scrambled(ids.astype(np.uint64) + np.uint64(0xD6E8FEB86659FD93))
    weights = _weight_bits(graph) if weighted else None
    salts = np.uint64(1) if weights is None else _scrambled(weights)
    _, sources, targets = graph.edges
    sums = names.copy()
    np.add.at(sums, sources, _scrambled(names[targets] + salts))
    np.add.at(sums, targets, _scrambled(names[sources] + salts))
    return names, sums


def _text_hash(text: str) -> int:
    digest = hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def _weight_bits(graph: Graph) -> AnyArray | None:
    """Return the weights as integers, with one spelling each for zero and for a missing one."""
    if graph.weights is None or np.isnan(graph.weights).all():
        return None
    return np.where(np.isnan(graph.weights), np.uint64(2**64 - 1), (graph.weights + 0.0).view(np.uint64))


def _scrambled(values: AnyArray) -> AnyArray:
    for _ in range(2):
        values = (values ^ values >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return values ^ values >> np.uint64(29)
