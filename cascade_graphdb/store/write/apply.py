"""The one way by which communities, memberships and marks reach the database."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...analysis.diff import Difference, diff, holders_of
from ...measures.communities import Findings
from ...measures.marks import Marks
from ...measures.roles import OF_COMMUNITIES, OF_MEMBERSHIPS
from ...model.graph import AnyArray
from ...model.machine import release_memory
from ...model.statements import MarkNames
from ..catalog import AnalysisRecord
from ..driver.batches import objects
from ..driver.handles import Handles
from ..locking.lanes import halves
from ..locking.writer import Writer
from ..read.communities import Stored
from ..read.nodes import read_listing
from ..read.snapshot import Snapshot
from ..scope import Scope
from . import removal


class AnalysisWriter:
    """The writes of one analysis, on a network as it was read."""

    def __init__(self, writer: Writer, snapshot: Snapshot, analysis: AnalysisRecord) -> None:
        self._writer, self._snapshot, self._analysis = writer, snapshot, analysis

    def apply(self, old: Stored, difference: Difference, *, unmarked: bool = False, force: bool = False) -> AnyArray:
        """Write a difference from `old`, and return the handles of the communities that are born.

        Communities come before the marks that name them and go after them, as `drop` expects.
        `unmarked` says that its links have no mark yet, which is then checked.
        Nodes and links that have gone are skipped, which leaves the store as if they had gone just afterwards.
        """
        release_memory(self._snapshot.graph.edge_count)
        scope, new = self._snapshot.scope, difference.new
        removal.unmark_departed(self._writer, scope, self._analysis, set(old.departed_nodes), 0)
        handles = np.append(old.handles, objects([None]))[difference.before]
        handles[difference.born] = self.create_communities(new, difference.born)
        self.set_parents(handles, new, difference.reparented)
        self.describe_communities(handles, difference.properties, new.ids)
        self.describe_memberships(handles, difference, difference.rewritten)
        self.create_memberships(handles, difference, difference.joining)
        self.mark(difference.links, difference.marks, unmarked=unmarked)
        self.delete_memberships(old, *leavers(self._snapshot, old, difference))
        removal.delete_communities(self._writer, scope, self._analysis, old.handles[difference.ended], force=force)
        return handles[difference.born]

    def bring_in_line(self, old: Stored, new: Findings) -> None:
        self.apply(old, diff(old, new))

    def create_communities(self, findings: Findings, chosen: AnyArray) -> AnyArray:
        """Create the communities of these rows, and return their handles."""
        figures = {str(name): column.to_numpy() for name, column in findings.table.drop(columns="parent").items()}
        figures |= zip(OF_COMMUNITIES, findings.own_roles[-2:], strict=True)

        def columns(rows: AnyArray) -> dict[str, Any]:
            return {name: values[chosen[rows]].tolist() for name, values in figures.items()}

        return np.asarray(self._write("Writing communities", "create_communities", halves(len(chosen)), columns))

    def set_parents(self, handles: AnyArray, findings: Findings, chosen: AnyArray) -> None:
        """Link the communities of these rows to those that they lie within, or to none."""
        values = {"communities": handles, "ids": findings.ids, "parents": findings.table["parent"].to_numpy()}

        def columns(rows: AnyArray) -> dict[str, Any]:
            return {name: each[chosen[rows]].tolist() for name, each in values.items()}

        self._write("Linking groups", "set_parents", len(chosen), columns)

    def describe_communities(self, handles: AnyArray, changes: dict[int, dict[str, Any]], ids: AnyArray) -> None:
        """Set properties on the communities at these places."""
        places = np.array(list(changes), np.int64)

        def columns(rows: AnyArray) -> dict[str, Any]:
            chosen = places[rows]
            properties = [changes[place] for place in chosen.tolist()]
            return {"communities": handles[chosen].tolist(), "ids": ids[chosen].tolist(), "properties": properties}

        self._write("Rewriting communities", "describe_communities", len(places), columns)

    def create_memberships(self, handles: AnyArray, difference: Difference, entries: AnyArray) -> None:
        """Create the memberships at these places among the members' `items`. `handles` are those of all the rows."""
        self._memberships("Writing memberships", "create_memberships", handles, difference, entries)

    def describe_memberships(self, handles: AnyArray, difference: Difference, entries: AnyArray) -> None:
        """Rewrite the strengths and flags of such memberships."""
        self._memberships("Rewriting memberships", "describe_memberships", handles, difference, entries)

    def _memberships(
        self, description: str, name: str, handles: AnyArray, difference: Difference, entries: AnyArray
    ) -> None:
        ids, roles, cover = difference.new.ids, difference.new.own_roles, difference.new.cover
        owners, members = cover.members.owners()[entries], cover.members.items[entries]

        def columns(rows: AnyArray) -> dict[str, Any]:
            found, places = self._snapshot.nodes.find_once(members[rows])
            distinct, among = np.unique(owners[rows], return_inverse=True)
            found |= {"communities": handles[distinct].tolist(), "ids": ids[distinct].tolist()}
            for each in OF_MEMBERSHIPS:
                values = getattr(roles, each)[entries[rows]].astype(object)
                values[np.isin(ids[owners[rows]], holders_of(each, difference.taken))] = None
                found[each] = values.tolist()
            return {**found, "members": places.tolist(), "owners": among.tolist()}

        pairs = self._snapshot.scope.statement("write.membership_ends")
        self._write(description, name, self._snapshot.order.across(owners, members), columns, skipping=True, ends=pairs)

    def delete_memberships(self, old: Stored, places: AnyArray, nodes: AnyArray) -> None:
        """Take each of the nodes with these handles out of the community at the place beside it."""
        handles, ids = old.handles[places], old.findings.ids[places]

        def columns(rows: AnyArray) -> dict[str, Any]:
            return {"communities": handles[rows].tolist(), "ids": ids[rows].tolist(), "nodes": nodes[rows].tolist()}

        self._write("Removing memberships", "delete_memberships", len(ids), columns, skipping=True)

    def mark(self, links: AnyArray, marks: Marks, *, unmarked: bool) -> None:
        """Give these links the `marks` of their edges."""
        simple = ~marks.have_several()[self._snapshot.edge_of_link[links]] & unmarked
        self._mark("mark", links[simple], marks)
        self._mark("remark", links[~simple], marks)

    def _mark(self, name: str, links: AnyArray, marks: Marks) -> None:
        snapshot = self._snapshot

        def columns(rows: AnyArray) -> dict[str, Any]:
            edges = snapshot.edge_of_link[links[rows]]
            values = {"iterations": marks.iteration[edges].tolist(), "communities": marks.community[edges].tolist()}
            if name == "remark":
                values = {key: [value or None for value in column] for key, column in values.items()}
                values["shared"] = [marks.shared.get(edge) for edge in edges.tolist()]
            return {**snapshot.find_links(links[rows]), **values}

        rounds = snapshot.order.apart(snapshot.links.starts[links], snapshot.links.ends[links])
        self._write("Marking edges", name, rounds, columns, skipping=True)

    def _write(
        self, description: str, name: str, rows: Any, columns: Any, *, skipping: bool = False, **slots: str
    ) -> Handles:
        text = self._snapshot.scope.statement(f"write.{name}", **self._analysis.marks.slots(), **slots)
        names = self._analysis.parameters
        return self._writer.write(description, text, rows, lambda some: {**names, **columns(some)}, skipping=skipping)


def move_communities(writer: Writer, scope: Scope, analysis: str, to: str) -> None:
    """Give an analysis's communities the name of another."""
    names = {"network": scope.network, "analysis": analysis, "to": to}
    handles = objects(read_listing(writer.connection, scope, "read.communities", {**names, "after": 0})[0])

    def columns(rows: AnyArray) -> dict[str, Any]:
        return {**names, "communities": handles[rows].tolist()}

    text = scope.statement("write.move_communities")
    writer.write("Replacing the analysis", text, len(handles), columns, skipping=True)


def copy_marks(writer: Writer, scope: Scope, marks: MarkNames, to: MarkNames, nodes: AnyArray) -> None:
    """Repeat the marks on the links that leave these nodes under other names."""
    slots = marks.slots() | {f"to_{slot}": name for slot, name in to.slots().items()}
    writer.drain("Renaming marks", scope.statement("write.copy_marks", **slots), scope.parameters, nodes)


def leavers(snapshot: Snapshot, old: Stored, difference: Difference) -> tuple[AnyArray, AnyArray]:
    """Return the memberships that end in communities that stay, as rows of `old` and handles of nodes."""
    members = old.findings.cover.members
    rows = np.append(members.owners()[difference.leaving], old.departed_rows())
    nodes = np.concatenate([snapshot.nodes.handles[members.items[difference.leaving]], old.departed_nodes])
    staying = ~np.isin(rows, difference.ended)
    return rows[staying], nodes[staying]
