"""What to tell a user whose result says little, and what to try."""

import numpy as np

from ..detectors.registry import RECOMMENDED
from ..model.graph import Graph
from ..model.summary import Summary
from .result import Result

_FEW_NODES = 20
"""Below this, it is no surprise that one community holds most nodes, or that none is significant."""
_FEWER_EDGES = "fewer edges: with --project or --via, a higher --min-shared or a lower --max-via-degree"
_MORE_EDGES = (
    "more edges: a looser filter or, with --project or --via, a lower --min-shared or a higher --max-via-degree"
)


def advice(result: Result) -> str | None:
    """Say why a complete analysis says little, and what to try."""
    found = result.findings.select(np.flatnonzero(result.findings.iterations))
    members, significant = found.cover.members, int(found.table["significant"].sum())
    largest, covered = int(members.sizes.max(initial=0)), len(np.unique(members.items))
    return explain(result.summary, largest, covered, significant, result.graph)


def explain(summary: Summary, largest: int, covered: int, significant: int, graph: Graph | None) -> str | None:
    """Do the same from the largest community's size, the nodes that are in any, and how many are significant."""
    nodes = summary.nodes
    if summary.status != "complete":
        return None
    if not summary.edges:
        return "The network has no edge. `inspect` shows how a file is read, and `attach` alone what can be attached."
    other = "" if summary.settings.name == RECOMMENDED else f"--detector {RECOMMENDED}"
    if not covered and graph is not None and _is_two_mode(graph):
        why = "The graph has no triangle, and looks two-mode: its edges run between two kinds of node."
        return _try(
            why, other, "linking one kind by what it shares: --project COLUMN for a file, or `attach --via LABEL`"
        )
    if not covered:
        return _try(f"{_why_left_out(summary).capitalize()}.", other or _MORE_EDGES)
    if nodes < _FEW_NODES:
        return None
    if 3 * largest > 2 * nodes:
        why = f"One community holds {largest:,} of the {nodes:,} nodes, whose edges do not set them apart."
        return _try(why, other, _FEWER_EDGES)
    if 2 * covered < nodes:
        why = f"{nodes - covered:,} of the {nodes:,} nodes are in no community: {_why_left_out(summary)}."
        return _try(why, other or _MORE_EDGES)
    if not significant:
        return _try("No community is significant: chance would explain each of them.", other or _FEWER_EDGES)
    return None


def _why_left_out(summary: Summary) -> str:
    if 4 * summary.edges < summary.nodes:
        return "most nodes have no edge"
    if 2 * summary.assignable_edges < summary.edges:
        share = "most edges are not" if summary.assignable_edges else "no edge is"
        return f"{share} part of what this detector builds on, such as a triangle"
    if 2 * sum(each.assigned_edges for each in summary.history) < summary.edges:
        return "with these settings, most edges lie in no group that is tight enough"
    return "the edges are concentrated on the others"


def _try(why: str, *ways: str) -> str:
    return f"{why} Try {', or '.join(filter(None, ways))}."


def _is_two_mode(graph: Graph) -> bool:
    """Say whether no cycle is odd. Two copies of the nodes, with each edge across them, then keep twins apart."""
    from scipy.sparse import bmat
    from scipy.sparse.csgraph import connected_components

    _, parts = connected_components(bmat([[None, graph.adjacency], [graph.adjacency, None]]), directed=False)
    return bool(np.not_equal(*parts.reshape(2, -1)).all())
