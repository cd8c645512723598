"""What was found and what the cascade added, in plain sentences, and the community that shows it best."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..formats.export.tree import cuts, parent_rows
from ..model.summary import counted_apart

if TYPE_CHECKING:
    from ..measures.communities import Findings
    from ..model.graph import AnyArray, Int64Array
    from ..model.summary import Summary

_EASY_TO_DRAW = range(4, 16)
_TRUST = "Communities that chance does not explain are marked significant"


def memberships_by_node(findings: Findings, rows: AnyArray) -> Int64Array:
    """Return each node's number of communities among the flagged ones."""
    members = findings.cover.members
    return np.bincount(members.items[rows[members.owners()]], minlength=findings.graph.node_count)


def headline(findings: Findings, summary: Summary) -> str:
    """Say how many communities there are, how much of the network they cover, and what other levels there are."""
    members, nodes, by_level = findings.cover.members, findings.graph.node_count, cuts(findings)
    if not len(members):
        return "There is no community to show."
    subject, more = counted_apart(len(members), within := int((parent_rows(findings) >= 0).sum())), ""
    if summary.settings.levels and len(by_level) > 1:
        start = min(by_level, key=abs)
        more = f" Levels {min(by_level)} to {max(by_level)} have {len(members):,} in all.".replace("-", "−")
        members = members.select(by_level[start])
        subject = f"At level {start}, {counted_apart(len(members), 0)}".replace("-", "−")
    elif within:
        subject += ","
    covered = _share(len(np.unique(members.items)), nodes)
    if len(members) == 1:
        return f"{subject} covers {covered} of the nodes.{more}"
    return f"{subject} cover {covered} of the nodes. The largest holds {_share(members.sizes.max(), nodes)}.{more}"


def sentences(findings: Findings, summary: Summary) -> list[str]:
    """Say what one pass found, what the later ones added, and how much of it to trust."""
    own, significant = findings.iterations > 0, findings.table["significant"].to_numpy()
    if findings.is_cut and len(own):
        counts = memberships_by_node(findings, np.ones_like(own))
        return [
            f"This cut through the levels has {_counted(len(own), 'community', 'communities')}: {own.sum():,} that the "
            f"cascade found, and {(~own).sum():,} that the levels made.",
            f"{_share((counts > 1).sum(), len(counts))} of the nodes are in several of them.",
            f"{_TRUST}: {significant.sum():,} of {len(own):,}.",
        ]
    told = _of_cascade(findings, summary) if own.any() else []
    if not own.all():
        made = _counted((~own).sum(), "community", "communities")
        told.append(f"The levels added {made}, of which {significant[~own].sum():,} passed as significant.")
    return told


def _of_cascade(findings: Findings, summary: Summary) -> list[str]:
    own, later = findings.iterations > 0, findings.iterations > 1
    significant = findings.table["significant"].to_numpy() & own
    first, whole = memberships_by_node(findings, own & ~later), memberships_by_node(findings, own)
    left, left_at_last = (summary.history[place].remaining_edges for place in (0, -1))
    told = [
        f"One pass found {_counted((own & ~later).sum(), 'community', 'communities')}. It left "
        f"{_share(left, summary.edges)} of the edges and {_share((first == 0).sum(), len(first))} of the nodes out."
    ]
    overlap = f"{_share((whole > 1).sum(), len(whole))} of the nodes are in several communities"
    trust = f"{_TRUST}: {significant.sum():,} of {own.sum():,}"
    if later.any():
        told.append(
            f"The cascade added {_counted(later.sum(), 'community', 'communities')} in "
            f"{_counted(len(summary.history) - 1, 'more iteration', 'more iterations')}, with "
            f"{_counted(left - left_at_last, 'edge', 'edges')} and "
            f"{_counted(((first == 0) & (whole > 0)).sum(), 'node', 'nodes')} that one pass had left out. "
            f"That leaves {_share(left_at_last, summary.edges)} of the edges unassigned."
        )
        overlap += f", against {_share((first > 1).sum(), len(first))} after one pass"
        trust += f" in all, and {(significant & later).sum():,} of the {later.sum():,} added"
    elif summary.status == "complete":
        told.append("The cascade added no community to that.")
    return [*told, f"{overlap}.", f"{trust}."]


def opening_row(findings: Findings) -> int | None:
    """Return the community to open with: a shadowed one that is easy to read and sure, or else the largest."""
    if findings.table.empty:
        return None
    members, table = findings.cover.members, findings.table
    owners = members.owners()
    iterations = findings.iterations[owners]
    earliest = np.full(findings.graph.node_count, iterations.max(initial=0))
    np.minimum.at(earliest, members.items[iterations > 0], iterations[iterations > 0])
    shadowed = np.bincount(owners[earliest[members.items] < iterations], minlength=len(table))
    if not shadowed.any():
        return int(members.sizes.argmax())
    preferences = [
        shadowed > 0,
        findings.iterations > 1,
        table["size"].isin(_EASY_TO_DRAW),
        table["significant"],
        (table["edges"] >= table["size"]) | (table["level"] < 0),
        2 * shadowed >= table["size"],
        table["evidence"],
        -findings.ids,
    ]
    return int(np.lexsort(preferences[::-1])[-1])


def _counted(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}"


def _share(part: int, whole: int) -> str:
    """Return a percentage that is 0 or 100 only if it is so exactly.

    >>> [_share(part, 10_000) for part in (0, 1, 1234, 9_999, 10_000)]
    ['0%', 'under 0.1%', '12.3%', 'over 99.9%', '100%']
    """
    if part in (0, whole):
        return "100%" if part else "0%"
    text = f"{part / whole:.1%}"
    return {"0.0%": "under 0.1%", "100.0%": "over 99.9%"}.get(text, text)
