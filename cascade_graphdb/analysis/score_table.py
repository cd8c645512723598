"""The table of scores of a cascade: for its first pass, each further iteration, and its significant communities."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from typing import TypeAlias

import numpy as np
import pandas as pd

from .. import progress
from ..errors import InputError
from ..formats.cells import counted
from ..formats.covers.known import read_communities
from ..measures.communities import Findings
from ..measures.comparing.agreement import omega_scores
from ..measures.comparing.matching import matching_scores
from ..measures.description import describe
from ..measures.numbering import NodeSets, flatten, grouped, positions
from ..measures.parts import Parts
from ..model.cover import Groups
from ..model.graph import Graph, factorize

Truth: TypeAlias = "str | PathLike[str] | NodeSets"

SCORES = ["nmi_lfk", "nmi_max", "omega", "average_f1"]


def score(findings: Findings, iterations: int, truth: Truth | None, significant: bool) -> pd.DataFrame:
    """Return a row for the communities up to each iteration, and a last one for the significant ones."""
    graph, last = findings.graph, max(iterations, 1)
    known = None if truth is None else true_communities(truth, graph)
    # A community's kind is its iteration, and whether it is significant.
    kinds = np.arange(2 * last)
    holds = np.vstack([kinds // 2 <= np.arange(last)[:, None], kinds % 2 == 1])
    flags = findings.table["significant"].to_numpy()
    parts = Parts(findings.cover.members, 2 * (findings.iterations - 1) + flags, holds)
    parts = parts.select(np.flatnonzero((flags | (not significant)) & (parts.members.sizes > 0)))

    names = ["first pass", *(f"iterations 1-{number}" for number in range(2, last + 1)), "significant"]
    rows = pd.DataFrame({"cover": names, "iteration": np.minimum(np.arange(1, last + 2), iterations)})
    if known is None:
        return rows.join(pd.DataFrame(describe(parts, graph.node_count, graph.edges)))
    with ThreadPoolExecutor(1) as pool:
        described = pool.submit(describe, parts, graph.node_count, graph.edges)
        matched = pool.submit(matching_scores, parts, known, graph.node_count)
        omegas = omega_scores(parts, known, graph.node_count)
    return rows.join([pd.DataFrame(described.result()), pd.DataFrame(matched.result()).assign(omega=omegas)[SCORES]])


def true_communities(truth: Truth, graph: Graph) -> Groups:
    """Return known communities by the graph's node numbers. Ids that it lacks are left out, with a notice."""
    if isinstance(truth, str | PathLike):
        name, sizes, ids = read_communities(truth, graph.node_ids)
    else:
        name, (sizes, ids) = "the truth", flatten(truth)
    if not len(ids):
        raise InputError(f"{name} holds no community. Give the nodes of at least one.")
    numbers = positions(ids, graph.node_ids)
    _, strangers = factorize(ids[numbers < 0])
    if np.all(numbers < 0):
        raise InputError(
            f"{name} names no node of the network: it has {_some(strangers[:3].tolist())}, and the network has "
            f"{_some(graph.node_ids[:3].tolist())}. Use the network's ids."
        )
    if len(strangers):
        progress.notice(
            f"{name} has {counted(len(strangers), 'id')} that the network lacks, such as "
            f"{_some(strangers[:3].tolist())}. The scores leave them out."
        )
    return grouped(sizes, numbers)


def _some(ids: Iterable[Hashable]) -> str:
    return ", ".join(f"{each!r:.40}" for each in ids) or "none"
