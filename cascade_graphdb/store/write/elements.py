"""The bulk writes: nodes, links, communities, memberships and marks."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...measures.communities import Findings
from ...measures.marks import Marks
from ...model.graph import AnyArray, FloatArray
from ...model.machine import release_memory
from ..catalog import AnalysisRecord
from ..driver.handles import Handles
from ..locking.lanes import Layout, halves
from ..locking.writer import Writer
from ..read.nodes import Nodes
from ..read.snapshot import Snapshot
from ..read.standing import OF_MEMBERSHIPS
from ..scope import Scope

_FIGURE_TOLERANCE = 1e-9
Taken = dict[int, list[str]]
"""By community id, the names of properties that are the user's there."""


def create_nodes(writer: Writer, scope: Scope, ids: AnyArray) -> Handles:
    """Create nodes, and return their handles."""

    def columns(rows: AnyArray) -> dict[str, Any]:
        return {**scope.parameters, "ids": ids[rows].tolist()}

    return writer.write("Writing nodes", scope.statement("write.create_nodes"), halves(len(ids)), columns)


def describe_nodes(writer: Writer, scope: Scope, nodes: Nodes, properties: dict[int, dict[str, Any]]) -> None:
    """Set properties on the nodes with these numbers."""
    numbers = np.array(sorted(number for number, values in properties.items() if values), np.int64)

    def columns(rows: AnyArray) -> dict[str, Any]:
        found, _ = nodes.find_once(numbers[rows])
        return {**scope.parameters, **found, "properties": [properties[number] for number in numbers[rows].tolist()]}

    writer.write("Writing node properties", scope.statement("write.describe_nodes"), halves(len(numbers)), columns)


def create_links(
    writer: Writer,
    scope: Scope,
    nodes: Nodes,
    starts: AnyArray,
    ends: AnyArray,
    weights: FloatArray | None,
    shared: AnyArray | None = None,
    *,
    handles: bool = False,
) -> Handles:
    """Create links between the nodes with these numbers, and return their handles if asked."""

    def columns(rows: AnyArray) -> dict[str, Any]:
        found, places = nodes.find_once(np.concatenate([starts[rows], ends[rows]]))
        return {
            **scope.parameters,
            **found,
            "starts": places[: len(rows)].tolist(),
            "ends": places[len(rows) :].tolist(),
            **_measures(rows, weights, shared),
            "wanted": handles,
        }

    rounds = Layout(len(nodes.ids), starts, ends).apart(starts, ends)
    text = scope.statement("attached/derived.create_links" if scope.derived else "write.create_links")
    return writer.write("Writing edges", text, rounds, columns)


def delete_links(writer: Writer, snapshot: Snapshot, links: AnyArray) -> None:
    text = snapshot.scope.statement("write.delete_links")
    writer.write("Removing edges", text, len(links), lambda rows: snapshot.find_links(links[rows]))


def weigh_links(
    writer: Writer, snapshot: Snapshot, links: AnyArray, weights: FloatArray, shared: AnyArray | None = None
) -> None:
    """Give each of these links its weight, and a derived one its count of shared nodes."""

    def columns(rows: AnyArray) -> dict[str, Any]:
        return {**snapshot.find_links(links[rows]), **_measures(rows, weights, shared)}

    text = snapshot.scope.statement("attached/derived.weigh_links" if snapshot.scope.derived else "write.weigh_links")
    writer.write("Writing weights", text, len(links), columns)


def _measures(rows: AnyArray, weights: FloatArray | None, shared: AnyArray | None) -> dict[str, list]:
    return {
        "weights": [] if weights is None else [None if w != w else w for w in weights[rows].tolist()],
        "shared": [] if shared is None else shared[rows].tolist(),
    }


class AnalysisWriter:
    """The writes of one analysis, on a network as it was read."""

    def __init__(self, writer: Writer, snapshot: Snapshot, analysis: AnalysisRecord) -> None:
        self._writer, self._snapshot, self._analysis = writer, snapshot, analysis

    def create_communities(self, findings: Findings, chosen: AnyArray) -> AnyArray:
        """Create the communities of these rows, and return their handles."""
        figures = {str(name): column.to_numpy() for name, column in findings.table.items()}
        figures |= {"caption": findings.own_standing.captions, "top_members": findings.own_standing.top_members}

        def columns(rows: AnyArray) -> dict[str, Any]:
            return {name: values[chosen[rows]].tolist() for name, values in figures.items()}

        return np.asarray(self._write("Writing communities", "create_communities", halves(len(chosen)), columns))

    def describe_communities(self, handles: AnyArray, changes: dict[int, dict[str, Any]], ids: AnyArray) -> None:
        """Set properties on the communities at these places."""
        places = np.array(list(changes), np.int64)

        def columns(rows: AnyArray) -> dict[str, Any]:
            chosen = places[rows]
            properties = [changes[place] for place in chosen.tolist()]
            return {"communities": handles[chosen].tolist(), "ids": ids[chosen].tolist(), "properties": properties}

        self._write("Rewriting communities", "describe_communities", len(places), columns)

    def create_memberships(self, handles: AnyArray, findings: Findings, entries: AnyArray, taken: Taken) -> None:
        """Create the memberships at these places among the members' `items`. `handles` are those of all the rows."""
        self._memberships("Writing memberships", "create_memberships", handles, findings, entries, taken)

    def describe_memberships(self, handles: AnyArray, findings: Findings, entries: AnyArray, taken: Taken) -> None:
        """Rewrite the standing of such memberships."""
        self._memberships("Rewriting memberships", "describe_memberships", handles, findings, entries, taken)

    def _memberships(
        self, description: str, name: str, handles: AnyArray, findings: Findings, entries: AnyArray, taken: Taken
    ) -> None:
        ids, standing = findings.ids, findings.own_standing
        owners, members = findings.cover.members.owners()[entries], findings.cover.members.items[entries]
        barred = {each: [id for id, names in taken.items() if each in names] for each in OF_MEMBERSHIPS}

        def columns(rows: AnyArray) -> dict[str, Any]:
            found, places = self._snapshot.nodes.find_once(members[rows])
            distinct, among = np.unique(owners[rows], return_inverse=True)
            found |= {"communities": handles[distinct].tolist(), "ids": ids[distinct].tolist()}
            for each, theirs in barred.items():
                values = getattr(standing, each)[entries[rows]].astype(object)
                values[np.isin(ids[owners[rows]], theirs)] = None
                found[each] = values.tolist()
            return {**found, "members": places.tolist(), "owners": among.tolist()}

        pairs = self._snapshot.scope.statement("write.membership_ends")
        self._write(description, name, self._snapshot.layout.across(owners, members), columns, ends=pairs)

    def delete_memberships(self, handles: AnyArray, ids: AnyArray, nodes: AnyArray) -> None:
        """Take each of the nodes with these handles out of the community beside it."""

        def columns(rows: AnyArray) -> dict[str, Any]:
            return {"communities": handles[rows].tolist(), "ids": ids[rows].tolist(), "nodes": nodes[rows].tolist()}

        self._write("Removing memberships", "delete_memberships", len(ids), columns)

    def mark(self, links: AnyArray, marks: Marks, *, first: bool) -> None:
        """Give these links the `marks` of their edges. With `first`, they have none yet."""
        simple = ~marks.have_several()[self._snapshot.edge_of_link[links]] if first else np.zeros(len(links), np.bool_)
        self._mark("mark", links[simple], marks)
        self._mark("remark", links[~simple], marks)

    def _mark(self, name: str, links: AnyArray, marks: Marks) -> None:
        def columns(rows: AnyArray) -> dict[str, Any]:
            edges = self._snapshot.edge_of_link[links[rows]]
            values = {"iterations": marks.iteration[edges].tolist(), "communities": marks.community[edges].tolist()}
            if name == "remark":
                values = {key: [value or None for value in column] for key, column in values.items()}
                values["shared"] = [marks.shared.get(edge) for edge in edges.tolist()]
            return {**self._snapshot.find_links(links[rows]), **values}

        starts, ends = self._snapshot.links.starts[links], self._snapshot.links.ends[links]
        release_memory(len(links))
        rounds = self._snapshot.layout.apart(starts, ends)
        del starts, ends
        self._write("Marking edges", name, rounds, columns)

    def _write(self, description: str, name: str, rows: Any, columns: Any, **slots: str) -> Handles:
        text = self._snapshot.scope.statement(f"write.{name}", **self._analysis.marks.slots(), **slots)
        return self._writer.write(description, text, rows, lambda some: {**self._analysis.parameters, **columns(some)})


def changed_figures(old: pd.DataFrame, new: pd.DataFrame) -> dict[int, dict[str, Any]]:
    """Compare two tables of the same communities, row by row. Return the properties to set, by row."""
    changes: dict[int, dict[str, Any]] = {}
    for name in new.columns.drop("community"):
        before, after = old[name].to_numpy(), new[name].to_numpy()
        slack = _FIGURE_TOLERANCE if after.dtype.kind == "f" else 0
        rows = np.flatnonzero(~np.isclose(before, after, rtol=slack, atol=slack))
        for row, value in zip(rows.tolist(), after[rows].tolist(), strict=True):
            changes.setdefault(row, {})[name] = value
    return changes
