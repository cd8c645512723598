"""What to tell a user whose result says little, and what to try."""

import numpy as np

from ..detectors.registry import RECOMMENDED
from ..model.graph import Graph
from .result import Result

_FEW_NODES = 20
"""Below this, it is no surprise that one community holds most nodes."""


def advice(result: Result) -> str | None:
    """Say why a complete analysis has no community, or that one community holds most of the nodes."""
    graph, sizes = result.graph, result.findings.cover.members.sizes
    if result.status != "complete" or not graph.edge_count:
        return None
    other = "" if result.summary.settings.name == RECOMMENDED else f"--detector {RECOMMENDED}"
    if not len(sizes) and _is_two_mode(graph):
        ways = [other, "linking one kind by what it shares: --project COLUMN for a file, or `attach --via LABEL`"]
        return (
            "The graph has no triangle, and looks two-mode: its edges run between two kinds of node. "
            f"Try {', or '.join(filter(None, ways))}."
        )
    if not len(sizes):
        return f"Try {other}." if other else None
    if graph.node_count >= _FEW_NODES and 3 * sizes.max() > 2 * graph.node_count:
        ways = [other, "fewer edges: with --project or --via, a higher --min-shared or a lower --max-via-degree"]
        return (
            f"One community holds {sizes.max():,} of the {graph.node_count:,} nodes. "
            f"To tell them apart, try {', or '.join(filter(None, ways))}."
        )
    return None


def _is_two_mode(graph: Graph) -> bool:
    """Say whether no cycle is odd. Two copies of the nodes, with each edge across them, then keep twins apart."""
    from scipy.sparse import bmat
    from scipy.sparse.csgraph import connected_components

    _, parts = connected_components(bmat([[None, graph.adjacency], [graph.adjacency, None]]), directed=False)
    return bool(np.not_equal(*parts.reshape(2, -1)).all())
