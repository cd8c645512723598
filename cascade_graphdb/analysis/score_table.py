"""The table of scores of a cascade: for its first pass, each further iteration, and its significant communities."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..formats.covers.known import true_communities
from ..measures.communities import Findings
from ..measures.comparing.agreement import omega_scores
from ..measures.comparing.matching import matching_scores
from ..measures.description import describe
from ..measures.numbering import NodeSets
from ..measures.parts import Parts
from ..model.options import check_truth_layout

Truth: TypeAlias = "str | PathLike[str] | NodeSets"

SCORES = ["nmi_lfk", "nmi_max", "omega", "average_f1"]


def score(
    findings: Findings, iterations: int, truth: Truth | None, significant: bool, layout: str | None = None
) -> pd.DataFrame:
    """Return a row for the communities up to each iteration, and a last one for the significant ones."""
    graph, last = findings.graph, max(iterations, 1)
    check_truth_layout(layout, has_truth=truth is not None)
    known = None if truth is None else true_communities(truth, graph, layout)
    # A community's kind is its iteration, and whether it is significant.
    kinds = np.arange(2 * last)
    holds = np.vstack([kinds // 2 <= np.arange(last)[:, None], kinds % 2 == 1])
    flags = findings.table["significant"].to_numpy()
    parts = Parts(findings.cover.members, 2 * np.maximum(findings.iterations - 1, 0) + flags, holds)
    parts = parts.select(np.flatnonzero((flags | (not significant)) & (parts.members.sizes > 0) & findings.outer()))

    names = ["first pass", *(f"iterations 1-{number}" for number in range(2, last + 1)), "significant"]
    rows = pd.DataFrame({"cover": names, "iteration": np.minimum(np.arange(1, last + 2), iterations)})
    if known is None:
        return rows.join(pd.DataFrame(describe(parts, graph.node_count, graph.edges)))
    with ThreadPoolExecutor(1) as pool:
        described = pool.submit(describe, parts, graph.node_count, graph.edges)
        matched = pool.submit(matching_scores, parts, known, graph.node_count)
        omegas = omega_scores(parts, known, graph.node_count)
    return rows.join([pd.DataFrame(described.result()), pd.DataFrame(matched.result()).assign(omega=omegas)[SCORES]])
