"""The communities alone, as cdlib and SNAP have them."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...measures.communities import Findings
from ...model.summary import Summary
from ..cells import shown
from .targets import Target

_NOT_SNAP = re.compile(r"[\t\n\v\f\r\x00\x1c-\x1e\x85\u2028\u2029]|\A(?:[#\s\ufeff]|\Z)|\s\Z")


def cdlib_details(findings: Findings, summary: Summary) -> dict[str, Any]:
    """Return what cdlib keeps beside the communities, under the keys of its JSON."""
    members = findings.cover.members.items
    return {
        "algorithm": f"cascade:{summary.settings.detector}",
        "params": summary.settings.to_dict(),
        "overlap": True,
        "coverage": len(np.unique(members)) / max(findings.graph.node_count, 1),
    }


def cdlib_pieces(findings: Findings, summary: Summary) -> Iterator[bytes]:
    """Ids that are neither integers nor text are written as text: cdlib would take a tuple for an edge."""
    ids = [each if isinstance(each, int) else str(each) for each in findings.graph.node_ids.tolist()]
    communities = findings.cover.members.to_lists(np.array(ids, object))
    tree = {
        "ids": findings.ids.tolist(),
        "levels": findings.table["level"].tolist(),
        "parents": [each or None for each in findings.table["parent"].tolist()],
    }
    document = {"communities": communities, **cdlib_details(findings, summary), **tree}
    yield json.dumps(document, default=str).encode() + b"\n"


def snap_pieces(findings: Findings, target: Target) -> Iterator[bytes]:
    """One community a line, with tabs between its ids."""
    members = findings.cover.members
    texts = np.array([str(each) for each in findings.graph.node_ids.tolist()], object)
    for text in filter(_NOT_SNAP.search, texts[np.unique(members.items)]):
        raise target.refusal(
            f"the node {shown(text)} can't stand in a line of ids, which has no quotes", "Use JSON or CSV"
        )
    for community in members.to_lists(texts):
        yield ("\t".join(community) + "\n").encode()
