"""Taking away what we wrote, and nothing else. Each step can be cut off and repeated."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...errors import ConflictError, DatabaseError
from ...model.graph import AnyArray
from ...model.statements import statement
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects, read_slices
from ..driver.connection import Connection, Records
from ..locking.writer import Writer
from ..read.communities import community_handles, read_members
from ..read.nodes import read_handles
from ..scope import Scope

WHOLE = -1
"""As `after`: the analysis itself goes too."""


def refuse_tied_communities(connection: Connection, scope: Scope, handles: AnyArray) -> None:
    text = scope.statement("remove.community_ties")
    _refuse(read_slices(connection, "Checking communities", text, {}, "nodes", handles), "communities", "community")


def refuse_tied_analysis(connection: Connection, scope: Scope, analysis: AnalysisRecord, after: int) -> None:
    """Stop if the user has tied relationships of their own to anything that comes after iteration `after`."""
    refuse_tied_communities(connection, scope, community_handles(connection, scope, analysis, after))
    refuse_tied_records(connection, scope.network, analysis.name, after)


def _refuse_tied_network(connection: Connection, network: NetworkRecord) -> None:
    scope = network.scope
    for analysis in catalog.analyses(connection, network.name):
        refuse_tied_communities(connection, scope, community_handles(connection, scope, analysis))
    refuse_tied_records(connection, network.name, None, WHOLE)
    if scope.loaded:
        text, handles = scope.statement("remove.node_ties"), read_handles(connection, scope)
        _refuse(read_slices(connection, "Checking nodes", text, scope.parameters, "nodes", handles), "nodes", "node")


def refuse_tied_records(connection: Connection, network: str, analysis: str | None, after: int) -> None:
    ties = connection.read(statement("remove.catalog_ties"), {"network": network, "analysis": analysis, "after": after})
    _refuse([ties], "network, analysis or iteration nodes", "the one of")


def cut_back(writer: Writer, analysis: AnalysisRecord, after: int, **changes: object) -> AnalysisRecord:
    """Delete the commit marks after an iteration. From here on, what they stood for is out of view."""
    cut = replace(analysis, history=analysis.history[: max(after, 0)], revision=secrets.token_hex(8))
    cut = replace(cut, status="running", status_after_update=None, **changes)  # type: ignore[arg-type]
    return catalog.save_analysis(writer, analysis, cut)


def undo_unfinished(writer: Writer, scope: Scope, analysis: AnalysisRecord, *, force: bool, marks: bool = True) -> None:
    """Remove the marks and the communities that lie past the last commit mark.

    Marks are written after their communities and removed before them, so where there is no community there is no mark.
    """
    connection, after = writer.connection, len(analysis.history)
    handles = community_handles(connection, scope, analysis, after)
    if marks and len(handles):
        nodes = read_handles(connection, scope)
        text = scope.statement("remove.unmark", **analysis.marks.slots())
        writer.drain("Removing marks", text, {"after": after}, nodes)
        if not scope.loaded:
            departed = set(read_members(connection, scope, handles)[1]).difference(nodes)
            unmark_departed(writer, scope, analysis, departed, after)
    delete_communities(writer, scope, analysis, handles, force=force)


def unmark_departed(writer: Writer, scope: Scope, analysis: AnalysisRecord, nodes: Iterable[str], after: int) -> None:
    text = scope.statement("remove.unmark_departed", **analysis.marks.slots())
    writer.drain("Removing marks", text, {**analysis.parameters, "after": after}, objects(sorted(nodes)))


def delete_communities(
    writer: Writer, scope: Scope, analysis: AnalysisRecord, handles: AnyArray, *, force: bool
) -> None:
    own = statement("remove.own_community")
    writer.drain("Removing memberships", scope.statement("remove.memberships", own=own), analysis.parameters, handles)
    _delete_nodes(writer, "Removing communities", own, analysis.parameters, handles, force)


def drop_analysis(writer: Writer, scope: Scope, analysis: AnalysisRecord, *, force: bool, marks: bool = True) -> None:
    analysis = cut_back(writer, analysis, 0, dropping=True)
    undo_unfinished(writer, scope, analysis, force=force, marks=marks)
    writer.run(statement("catalog.delete_analysis"), analysis.parameters)


def drop_network(writer: Writer, network: NetworkRecord, *, force: bool) -> None:
    scope = network.scope
    if not force:
        _refuse_tied_network(writer.connection, network)
    catalog.save_network(writer, network, status="dropping")
    for analysis in catalog.analyses(writer.connection, network.name):
        drop_analysis(writer, scope, analysis, force=force, marks=not scope.loaded)
    if scope.loaded:
        own, handles = statement("remove.own_node"), read_handles(writer.connection, scope)
        writer.drain("Removing edges", scope.statement("remove.links", own=own), scope.parameters, handles)
        _delete_nodes(writer, "Removing nodes", own, scope.parameters, handles, force)
    writer.run(statement("catalog.delete_network"), scope.parameters)


def _delete_nodes(writer: Writer, description: str, own: str, parameters: dict, handles: AnyArray, force: bool) -> None:
    text = statement("remove.nodes_by_force" if force else "remove.nodes", own=own)
    try:
        writer.write(description, text, len(handles), lambda rows: {**parameters, "nodes": handles[rows].tolist()})
    except DatabaseError as error:
        if "ConstraintValidationFailed" not in str(error):
            raise
        raise ConflictError(
            "a relationship of yours is tied to a node that has to go. Remove it, or pass --force to delete it too."
        ) from error


def _refuse(answers: Sequence[Records], things: str, thing: str) -> None:
    if ties := [record for records in answers for record in records]:
        count, types = int(np.sum([tie["ties"] for tie in ties])), catalog.listing(list({tie["type"] for tie in ties}))
        raise ConflictError(
            f"{count:,} of your own relationships ({types}) {'is' if count == 1 else 'are'} tied to {things} that "
            f"would be deleted, such as {thing} {ties[0]['example']!r}. Nothing was changed. "
            "Move them, or pass --force to delete them too."
        )
