"""The units of work of the studies: pure functions from arrays and settings to plain values.

Each detects on one thread, so that times compare and an executor can run many at once.
"""

from functools import cache
from typing import Any

import numpy as np

from ..analysis.memory import cascade
from ..analysis.result import Result
from ..measures import compare, statistics
from ..measures.parts import blocks
from ..model.cover import Groups
from ..model.graph import EdgeList, Graph
from .generator import generate
from .runner import Answer

NEIGHBOUR_SIZES = 100
"""The largest communities whose neighbours are counted, as in the paper."""

_PAIRS_AT_ONCE = 1 << 22


def described(edges: EdgeList, settings: dict[str, Any]) -> Answer:
    """A cascade's iterations, the sizes found in each, its neighbouring communities and its first pass's statistics."""
    result = _cascade(edges, settings)
    members, iterations = result.findings.cover.members, result.findings.iterations
    sizes, counts = np.unique(np.column_stack([iterations, members.sizes]), axis=0, return_counts=True)
    first = members.select(np.flatnonzero(iterations == 1))
    return {
        "iterations": result.summary.to_dict()["iterations"],
        "sizes": np.column_stack([sizes, counts]).tolist(),
        "neighbours": neighbour_counts(members, edges.node_count),
        "first_pass": statistics(first.to_lists(), result.graph),
    }


def timed(edges: EdgeList, settings: dict[str, Any], repeats: int, truth: Groups | None = None) -> Answer:
    """A cascade's iterations with the shortest time of each, and its scores if there is a truth."""
    result, seconds = _timed_cascade(edges, settings, repeats)
    found = {"iterations": result.summary.to_dict()["iterations"], "seconds": seconds}
    return found if truth is None else found | {"scores": result.score(truth.to_lists()).to_dict("records")}


def swept(recipe: dict[str, Any], settings: dict[str, Any]) -> Answer:
    """The NMI of the first pass, the cascade and the significant communities on a generated network."""
    planted = generate(**recipe)
    result, seconds = _timed_cascade(planted.graph.edges, settings, 1)
    found, history = result.findings, result.summary.history
    row = {"iterations": len(history), "size_cv": history[0].size_cv if history else None, "seconds": seconds}
    parts = {"first": found.iterations == 1, "cascade": found.iterations > 0, "significant": found.table["significant"]}
    for part, chosen in parts.items():
        cover = found.cover.members.select(np.flatnonzero(chosen)).to_lists()
        scores = compare(cover, planted.communities, planted.graph.node_ids, omega=False)
        row |= {f"lfk_{part}": scores["nmi_lfk"], f"max_{part}": scores["nmi_max"]}
    return row


def planted_neighbours(recipe: dict[str, Any]) -> Answer:
    """The neighbouring communities that were planted in a generated network."""
    planted = generate(**recipe)
    return {"neighbours": neighbour_counts(planted.members, planted.graph.node_count)}


def neighbour_counts(members: Groups, node_count: int) -> list[list[int]]:
    """Count the pairs of communities that share a node, as rows of (smaller size, larger size, pairs).

    >>> neighbour_counts(Groups.of([[0, 1, 2], [1, 2], [2, 3], [4, 5]]), 6)
    [[2, 2, 1], [2, 3, 2]]
    """
    order = np.argsort(members.sizes, kind="stable")
    members = members.select(order[members.sizes[order] <= NEIGHBOUR_SIZES])
    matrix, sizes, width = members.to_matrix(node_count), members.sizes, NEIGHBOUR_SIZES + 1
    homes, counts = matrix.T.tocsr(), np.zeros(width * width, np.int64)
    for block in blocks(matrix @ np.diff(homes.indptr).astype(np.int64), _PAIRS_AT_ONCE):
        rows, columns = (matrix[block] @ homes).nonzero()
        later = columns > rows + block.start
        counts += np.bincount(sizes[block][rows[later]] * width + sizes[columns[later]], minlength=len(counts))
    present = np.flatnonzero(counts)
    return np.column_stack([*np.divmod(present, width), counts[present]]).tolist()


def _cascade(edges: EdgeList, settings: dict[str, Any]) -> Result:
    return cascade(Graph(np.arange(edges.node_count), edges), threads=1, **settings)


def _timed_cascade(edges: EdgeList, settings: dict[str, Any], repeats: int) -> tuple[Result, list[float]]:
    _warm(settings["detector"], settings["preset"])
    times = []
    for _ in range(repeats):
        result = _cascade(edges, settings)
        times.append([each.seconds for each in result.summary.history])
    return result, np.min(np.array(times, float), axis=0).tolist()


@cache
def _warm(detector: str, preset: str) -> None:
    """Load the detector's kernels, which would otherwise count as part of the first pass."""
    _cascade(generate(1000, overlap=0.5).graph.edges, {"detector": detector, "preset": preset})
