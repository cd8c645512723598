"""Each community as one line of JSON that says all about it, such as a language model is given to sum it up."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ...measures.communities import Findings
from ...measures.inside import inside
from ...measures.parts import blocks
from ...model.graph import AnyArray

MOST_EDGES = 50
MOST_NEIGHBOURS = 10
MOST_MEMBERSHIPS = 100
"""A node in more communities than this does not make them neighbours."""
_AT_ONCE = 1 << 20
_LINE_ENDS = str.maketrans({"\x85": "\\u0085", "\u2028": "\\u2028", "\u2029": "\\u2029"})


def profile_pieces(findings: Findings) -> Iterator[bytes]:
    graph, members, roles = findings.graph, findings.cover.members, findings.roles
    ids = np.array([each if isinstance(each, int) else str(each) for each in graph.node_ids.tolist()], object)
    attributes, inner = _plain(graph.node_properties()), inside(graph.edges, members).edges
    heads = findings.described().to_dict("records")
    for row, (head, neighbours) in enumerate(zip(heads, _neighbours(findings), strict=True)):
        nodes, part = members[row], slice(*members.offsets[row : row + 2])
        strength, primary = roles.strength[part], roles.primary[part]
        listed = [
            {"node": ids[node], "strength": share, "primary": home, "attributes": attributes[node]}
            for node, share, home in zip(nodes.tolist(), strength.tolist(), primary.tolist(), strict=True)
        ]
        listed.sort(key=lambda each: -each["strength"])
        line = {"community": head["community"], "caption": head["caption"], **head, "members": listed}
        line |= {"inner_edges": _strongest(findings, ids, nodes, inner[row]), "neighbours": neighbours}
        yield _spelt(line).encode() + b"\n"


def _strongest(findings: Findings, ids: AnyArray, nodes: AnyArray, edges: AnyArray) -> list[dict[str, Any]]:
    """List the heaviest edges, and among equals those between the members with the most inner edges."""
    graph = findings.graph
    ends = np.stack([graph.edges.sources[edges], graph.edges.targets[edges]])
    places = np.searchsorted(nodes, ends)
    central = np.bincount(places.ravel(), minlength=len(nodes))[places].sum(axis=0)
    weights = np.full(len(edges), np.nan) if graph.weights is None else graph.weights[edges]
    order = np.lexsort((edges, -central, -weights))[:MOST_EDGES]
    rows = zip(*ids[ends[:, order]].tolist(), weights[order].tolist(), strict=True)
    return [{"source": a, "target": b} | ({"weight": weight} if math.isfinite(weight) else {}) for a, b, weight in rows]


def _neighbours(findings: Findings) -> Iterator[list[dict[str, Any]]]:
    """List the communities that share the most members with each, and then those with the most edges to it.

    An edge runs between the homes of its ends.
    """
    from scipy.sparse import coo_array

    (count, sources, targets), members, roles = findings.graph.edges, findings.cover.members, findings.roles
    homes = np.full(count, -1)
    homes[members.items[roles.primary]] = members.owners()[roles.primary]
    first, second = homes[sources], homes[targets]
    between = (first != second) & (first >= 0) & (second >= 0)
    links = coo_array((np.ones(between.sum(), np.int64), (first[between], second[between])), (len(members),) * 2)
    links = (links + links.T).tocsr()
    memberships = np.bincount(members.items, minlength=count)
    memberships[memberships > MOST_MEMBERSHIPS] = 0
    holding = members.renumbered(np.where(memberships > 0, np.arange(count), -1)).to_matrix(count).astype(np.int64)
    held = holding.T.tocsr()
    for block in blocks(holding @ memberships, _AT_ONCE):
        ties = ((holding[block] @ held) * 2**32 + links[block]).tocsr()
        for row, (start, stop) in enumerate(pairwise(ties.indptr.tolist()), block.start):
            others, counts = ties.indices[start:stop], ties.data[start:stop]
            order = np.lexsort((findings.ids[others], -counts))
            order = order[others[order] != row][:MOST_NEIGHBOURS]
            columns = findings.ids[others[order]].tolist(), roles.captions[others[order]], counts[order].tolist()
            yield [
                {"community": id, "caption": caption, "shared_members": both >> 32, "edges": both % 2**32}
                for id, caption, both in zip(*columns, strict=True)
            ]


def _plain(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return list(map(_plain, value.tolist() if isinstance(value, np.ndarray) else value))
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _spelt(line: dict[str, Any]) -> str:
    """Keep names readable, but escape the characters that some readers take for the end of a line."""
    return json.dumps(line, ensure_ascii=False, default=str).translate(_LINE_ENDS)
