"""Keeping a GraphRAG index's communities in line with its entities and relationships."""

from __future__ import annotations

import hashlib
import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import ConflictError
from ..formats import graphrag as files
from ..model.graph import Graph
from ..model.options import check_count
from ..store import catalog
from ..store.commands import load
from ..store.driver.connection import Connection
from ..store.read.snapshot import read_snapshot
from ..store.schema.upgrade import writing
from .network import Network

ANALYSIS = "graphrag"


@dataclass(frozen=True, eq=False)
class GraphRagChanges:
    """What `graphrag` wrote, and how that differs from the folder's last table. Communities go by their numbers."""

    network: str
    analysis: str
    output: Path
    backup: Path | None
    """The copy of a table that we had not written."""
    communities: pd.DataFrame = field(repr=False)
    born: list[int]
    changed: list[int]
    """Those with other entities or relationships, or with another description or weight of one."""
    dissolved: list[int]
    unchanged: int

    @property
    def need_summary(self) -> list[int]:
        return sorted(self.born + self.changed)

    def to_dict(self) -> dict[str, Any]:
        paths = {"output": str(self.output), "backup": self.backup and str(self.backup)}
        return {**vars(self), **paths, "communities": len(self.communities), "need_summary": self.need_summary}


def check_request(folder: str | os.PathLike[str], max_size: int, network: str | None) -> Path:
    """Refuse what can be refused without a database, and return the folder's full path."""
    check_count("max_size", 0 if max_size is None else max_size, least=2)
    if network is not None:
        catalog.check_name("network", network)
    return files.check_folder(folder)


def refresh(
    connection: Connection, given: str | os.PathLike[str], max_size: int, name: str | None, **options: Any
) -> GraphRagChanges:
    """Changes are judged against the last table and not the store, so a call that was cut off loses none."""
    folder = check_request(given, max_size, name)
    index, stamp = files.read_index(folder), files.read_stamp(folder)
    network = Network(connection, name or _remembered_name(folder, stamp) or _name_of(folder))
    if not any(each.status == "ready" for each in catalog.networks(connection, network.name)):
        load.load(connection, network.name, index.graph, replace=False, force=options["force"])
    else:
        _update_edges(connection, network, index.graph, ours=network.name == _name_of(folder), **options)
        unwritten = stamp is not None and stamp.network == network.name and stamp.max_size != max_size
        _update_size(connection, network, int(max_size), unwritten=unwritten, **options)
    result = network.run("auto", analysis=ANALYSIS, max_size=int(max_size), **options)

    old = stamp.versions if stamp else {}
    table, new = files.community_table(index, network.name, result.communities, result.memberships, old)
    backup = None if stamp else files.keep_copy(folder)
    files.write_communities(folder, table, files.Stamp(network.name, str(folder), int(max_size), new))
    born, dissolved = sorted(new.keys() - old.keys()), sorted(old.keys() - new.keys())
    changed = sorted(number for number in new.keys() & old.keys() if new[number] != old[number])
    unchanged, output = len(new) - len(born) - len(changed), folder / files.COMMUNITIES
    return GraphRagChanges(network.name, ANALYSIS, output, backup, table, born, changed, dissolved, unchanged)


def _name_of(folder: Path) -> str:
    """Nearly every index is in a folder called `output`, so the name has the project's, and a digest of the path."""
    project = folder.parent.name if folder.name == "output" else folder.name
    readable = re.sub(r"\W+", "-", project).strip("-")[:40] or "graphrag"
    return f"{readable}-{hashlib.blake2b(os.fsencode(folder), digest_size=4).hexdigest()}"


def _remembered_name(folder: Path, stamp: files.Stamp | None) -> str | None:
    """A folder that was moved keeps its network, and a copy gets one of its own."""
    if stamp and (stamp.folder == str(folder) or not os.path.exists(stamp.folder)):
        return stamp.network
    return None


def _update_edges(connection: Connection, network: Network, graph: Graph, *, ours: bool, **options: Any) -> None:
    record = catalog.ready_network(connection, network.name)
    old, new = _weights(read_snapshot(connection, record, weights=True).graph), _weights(graph)
    add = [pair for pair, weight in new.items() if old.get(pair) != weight]
    remove = [pair for pair in old if pair not in new]
    analysed = any(each.name == ANALYSIS and not each.dropping for each in catalog.analyses(connection, network.name))
    if not record.scope.loaded or ((add or remove) and not ours and not analysed):
        raise ConflictError(f"network {network.name!r} holds a graph of another source. Pick a name with --network.")
    if add or remove or analysed:
        network.update(_graph_of(add, new), _graph_of(remove, old), **options)


def _weights(graph: Graph) -> dict[tuple[str, str], float | None]:
    ends = (graph.node_ids[each].tolist() for each in (graph.edges.sources, graph.edges.targets))
    weights = [None] * graph.edge_count if graph.weights is None else graph.weights.tolist()
    return dict(zip(zip(*ends, strict=True), weights, strict=True))


def _graph_of(pairs: list[tuple[str, str]], weights: dict[tuple[str, str], Any]) -> Graph | None:
    if not pairs:
        return None
    sources, targets = zip(*pairs, strict=True)
    return Graph.from_ends(sources, targets, weights=np.array([weights[pair] for pair in pairs], float))


def _update_size(connection: Connection, network: Network, max_size: int, *, unwritten: bool, **options: Any) -> None:
    """Under another cap, find the communities afresh by an update, since a restart would not keep their ids.

    `unwritten` says that the last table has another cap, as it does if this was cut off between its two steps.
    """
    stored = [each for each in catalog.analyses(connection, network.name) if each.name == ANALYSIS]
    if not stored or stored[0].dropping or (stored[0].settings.values.get("max_size") == max_size and not unwritten):
        return
    with writing(connection, network.name, ANALYSIS) as writer:
        old = catalog.pick_analysis(connection, network.name, ANALYSIS)
        settings = replace(old.settings, values={**old.settings.values, "max_size": max_size})
        catalog.save_analysis(writer, old, replace(old, settings=settings))
    network.update(analysis=ANALYSIS, retune=True, **options)
