"""Digests of a graph's edges that no order or direction changes. They are stored, so their rules are in the format."""

import hashlib
import json

import numpy as np

from ...detectors.registry import is_refined, reads_weights
from ...model.graph import AnyArray, Graph, id_array
from ...model.settings import Settings

DIGEST = np.dtype([("name", "<u8"), ("edges", "<u8"), ("degree", "<u4")])
_NO_WEIGHT = np.uint64(2**64 - 1)
_AT_ONCE = 1 << 20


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


def fingerprint_under(settings: Settings, graph: Graph, *, keyed: bool) -> str:
    """Digest what an analysis depends on. A refined one's is a sum over the nodes, which a region can change."""
    if keyed and is_refined(settings):
        return total_of(node_digests(graph, weighted=reads_weights(settings)))
    return fingerprint(graph, keyed=keyed, weighted=reads_weights(settings))


def node_digests(graph: Graph, *, weighted: bool) -> AnyArray:
    """Return a `DIGEST` for each node. An edge's hash covers its ends' ids and, if `weighted`, its weight.

    It is added at one end and taken away at the other, so the changes cancel out among nodes that hold both ends.

    >>> path, longer = Graph.from_ends([1, 2], [2, 3]), Graph.from_ends([1, 2, 3], [2, 3, "x"])
    >>> np.isin(node_digests(longer, weighted=False), node_digests(path, weighted=False)).tolist()
    [True, True, False, False]
    """
    ids, (_, sources, targets) = graph.node_ids, graph.edges
    if ids.dtype == object:
        ids = np.array([_text_hash(id) if isinstance(id, str) else id for id in ids.tolist()], np.int64)
    names, sums = _scrambled(ids.astype(np.uint64) + np.uint64(0xD6E8FEB86659FD93)), np.zeros(len(ids), np.uint64)
    weights = _weight_bits(graph) if weighted else None
    for start in range(0, graph.edge_count, _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        salts = _NO_WEIGHT if weights is None else weights[part]
        hashes = _scrambled(_scrambled(names[sources[part]] + salts) + names[targets[part]])
        np.add.at(sums, sources[part], hashes)
        np.subtract.at(sums, targets[part], hashes)
    digests = np.empty(len(ids), DIGEST)
    digests["name"], digests["edges"], digests["degree"] = names, sums, graph.edges.degrees()
    return digests


def summed(digests: AnyArray) -> AnyArray:
    """Return one number for each node's digest."""
    return _scrambled(digests["name"] + digests["edges"])


def total_of(digests: AnyArray, others: int = 0) -> str:
    """Return the fingerprint of the nodes that have an edge, together with that of some `others`."""
    return f"{(int(summed(digests[digests['degree'] > 0]).sum()) + others) % 2**64:016x}"


def _text_hash(text: str) -> int:
    digest = hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def _weight_bits(graph: Graph) -> AnyArray | None:
    """Return the weights as integers, with one spelling each for zero and for a missing one."""
    if graph.weights is None or np.isnan(graph.weights).all():
        return None
    return np.where(np.isnan(graph.weights), _NO_WEIGHT, (graph.weights + 0.0).view(np.uint64))


def _scrambled(values: AnyArray) -> AnyArray:
    for _ in range(2):
        values = (values ^ values >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return values ^ values >> np.uint64(29)
