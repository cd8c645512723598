"""One door for files of known communities, in every format and layout."""

import os
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ... import progress
from ...errors import InputError
from ...measures.numbering import NodeSets, flatten, grouped, positions
from ...model.cover import Groups
from ...model.graph import AnyArray, EdgeList, Graph, Int64Array, factorize
from ...model.options import TRUTH_LAYOUTS, check_truth_layout
from ..cells import counted, is_missing, shown
from ..sources import read_source
from .judging import Verdict, judge
from .lines import Lines, Listing
from .matching import Nodes
from .opening import open_truth


def true_communities(truth: "str | os.PathLike[str] | NodeSets", graph: Graph, layout: str | None = None) -> Groups:
    """Return known communities by the graph's node numbers. Ids that it lacks are left out, with a notice."""
    check_truth_layout(layout)
    if isinstance(truth, str | os.PathLike):
        named = graph.attributes is not None and "name" in graph.attributes
        names = graph.attributes["name"].tolist() if named else ()  # type: ignore[index]
        name, sizes, ids = read_communities(truth, graph.node_ids, layout, edges=graph.edges, names=names)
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


def read_communities(
    path: str | os.PathLike[str],
    node_ids: AnyArray,
    layout: str | None = None,
    *,
    edges: EdgeList | None = None,
    names: Sequence[Any] = (),
) -> tuple[str, Int64Array, AnyArray]:
    """Return what messages call the file, the size of each community, and the ids of all their members in a row.

    An id that is spelt as one of `node_ids`, or as one of their `names`, comes back as that id.
    """
    source, nodes = read_source(path, "community"), Nodes(node_ids, edges, names)
    name, opened = source.name, open_truth(source, nodes, layout)
    lines = opened.lines
    if not len(lines):
        raise InputError(f"{name} holds no community. Give one a line, or a table headed node,community.")
    settled = opened.layout or layout
    verdict = Verdict(settled) if settled else judge(lines, nodes, opened.keyed)
    if opened.headed and not settled and verdict.layout in ("nodes", "pairs") and lines.ticks(1) is None:
        raise InputError(
            f"{name} has several columns, and no heading says which holds the communities. Head it community, "
            "or pass --truth-layout pairs for the second, or --truth-layout nodes for all but the first."
        )
    lines, listing = _arranged(lines, verdict.layout, nodes, name, opened.layout is not None)
    used = np.flatnonzero(np.bincount(listing.members))
    found = used[lines.numbers[used] >= 0]
    if len(found):
        _report(name, opened.description or TRUTH_LAYOUTS[verdict.layout], verdict, listing, len(found))
    if nodes.named and (by_name := [cell for cell in lines.cells[found].tolist() if nodes.by_id(cell) < 0]):
        progress.notice(
            f"{name}: {counted(len(by_name), 'node')} matched by name, not id, such as {shown(by_name[0])}."
        )
    ids = lines.cells.astype(np.result_type(lines.cells, node_ids))
    ids[found] = node_ids[lines.numbers[found]]
    return name, listing.sizes, ids[listing.members]


def _arranged(lines: Lines, layout: str, nodes: Nodes, name: str, by_heading: bool) -> tuple[Lines, Listing]:
    if layout == "communities":
        return lines, lines.as_communities()
    if layout == "labels":
        count = len(lines.codes) if len(lines) == 1 else len(lines)
        if count != len(nodes) or nodes.ids.dtype == object:
            need = f"has {counted(len(nodes), 'node')}" if count != len(nodes) else "has ids with no order"
            raise InputError(f"{name} has {counted(count, 'label')}, and the network {need}. Put each after its node.")
        lines = lines.after_nodes(nodes)
    if layout == "named" or (layout == "pairs" and not np.any(lines.numbers[lines.firsts] >= 0)):
        return lines, lines.as_named()
    if layout == "pairs":
        return lines, lines.as_pairs()
    ticks = None if by_heading else lines.ticks(1)
    return lines, lines.as_nodes() if ticks is None else lines.as_matrix(ticks)


def _report(name: str, description: str, verdict: Verdict, listing: Listing, node_count: int) -> None:
    count = np.count_nonzero(listing.sizes)
    gives = f"{count:,} {'community' if count == 1 else 'communities'} of {counted(node_count, 'node')}"
    progress.record(truth_layout=description)
    if verdict.rival is None:
        progress.info(f"Read {name} ({description}): {gives}.")
    else:
        but = f", though {verdict.sign}" if verdict.sign else ""
        progress.notice(
            f"{name} was read as {description}: {gives}{but}. "
            f"Pass --truth-layout {verdict.rival} if it has {TRUTH_LAYOUTS[verdict.rival]}."
        )
    for label, size in zip(map(str, listing.labels.tolist()), listing.sizes.tolist(), strict=False):
        if label == "-1" or is_missing(label):
            progress.notice(
                f"{name}: {shown(label)} was read as a community, of {size:,}. If it stands for none, leave it out."
            )


def _some(ids: Iterable[Hashable]) -> str:
    return ", ".join(f"{each!r:.40}" for each in ids) or "none"
