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
from ...model.cover import Groups
from ...model.graph import AnyArray
from .tree import cuts, homes_among, parent_rows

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
    parents = parent_rows(findings)
    children = Groups.of_pairs(len(members), parents[parents >= 0], np.flatnonzero(parents >= 0)).to_lists(findings.ids)
    by_level = cuts(findings)
    levels = findings.table["level"].to_numpy() * (len(by_level) > 1)
    neighbours = {level: _neighbours(findings, cut, levels == level) for level, cut in by_level.items()}
    for row, head in enumerate(heads):
        nodes, part = members[row], slice(*members.offsets[row : row + 2])
        columns = (each[part].tolist() for each in (members.items, roles.importance, roles.strength, roles.primary))
        listed = [
            {"node": ids[node], "importance": rank, "strength": share, "primary": home, "attributes": attributes[node]}
            for node, rank, share, home in zip(*columns, strict=True)
        ]
        listed.sort(key=lambda each: -each["importance"])
        line = {"community": head["community"], "caption": head["caption"], **head, "children": sorted(children[row])}
        line |= {"members": listed, "inner_edges": _strongest(findings, ids, nodes, inner[row])}
        line["neighbours"] = next(neighbours[levels[row]])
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


def _neighbours(findings: Findings, cut: AnyArray, wanted: AnyArray) -> Iterator[list[dict[str, Any]]]:
    """For each wanted community, list those of the cut that share the most members with it, and then the most edges.

    An edge runs between the homes of its ends.
    """
    from scipy.sparse import coo_array

    (count, sources, targets), members, roles = findings.graph.edges, findings.cover.members, findings.roles
    homes, rows = homes_among(findings, cut), np.flatnonzero(wanted)
    first, second = homes[sources], homes[targets]
    between = (first != second) & (first >= 0) & (second >= 0)
    links = coo_array((np.ones(between.sum(), np.int64), (first[between], second[between])), (len(members),) * 2)
    links = (links + links.T).tocsr()
    entries = members.entries(cut)
    entries = entries[np.bincount(members.items[entries])[members.items[entries]] <= MOST_MEMBERSHIPS]
    shared = Groups.of_pairs(len(members), members.owners()[entries], members.items[entries])
    holding = shared.to_matrix(count).astype(np.int64)
    held = holding.T.tocsr()
    for block in blocks(holding[rows] @ np.bincount(shared.items, minlength=count), _AT_ONCE):
        ties = ((holding[rows[block]] @ held) * 2**32 + links[rows[block]]).tocsr()
        for row, (start, stop) in zip(rows[block], pairwise(ties.indptr.tolist()), strict=True):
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
