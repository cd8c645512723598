"""The statistics of a cover, which need no truth."""

from math import nan

import numpy as np

from ..model.graph import EdgeList
from .inside import inside
from .parts import Parts


def describe(parts: Parts, node_count: int, edges: EdgeList | None) -> list[dict[str, float]]:
    """Return the statistics of each part. Those of mixing need the edges."""
    members, all_sizes = parts.members.to_matrix(node_count).T, parts.members.sizes
    if edges is not None:
        degrees = np.maximum(edges.degrees(), 1)
        holders = inside(edges, parts.members).edges.to_matrix(len(edges.sources)).T
    rows = []
    for mask in parts.masks():
        sizes, memberships = all_sizes[mask], members @ mask
        covered = int(np.count_nonzero(memberships))
        row = {
            "communities": len(sizes),
            "coverage": covered / max(node_count, 1),
            "overlap": int(np.count_nonzero(memberships > 1)) / max(node_count, 1),
            "mean_membership": int(sizes.sum()) / covered if covered else nan,
            "min_size": int(sizes.min()) if covered else 0,
            "median_size": float(np.median(sizes)) if covered else nan,
            "mean_size": float(sizes.mean()) if covered else nan,
            "max_size": int(sizes.max(initial=0)),
            "size_cv": float(sizes.std() / sizes.mean()) if covered else nan,
        }
        if edges is not None:
            outward = edges.select(np.flatnonzero(holders @ mask == 0)).degrees()
            total = float((outward / degrees)[memberships > 0].sum())
            row |= {
                "mixing": total / node_count if covered else nan,
                "member_mixing": total / covered if covered else nan,
            }
        rows.append(row)
    return rows
