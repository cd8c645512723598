"""Taking away what we wrote, and nothing else. Each step can be cut off and repeated."""

from __future__ import annotations

import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import ConflictError, DatabaseError
from ...model.graph import AnyArray
from ...model.statements import MarkNames, statement, statements
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects, read_slices
from ..driver.connection import Connection, Records
from ..history import reading, recording
from ..locking.writer import Writer
from ..read.communities import community_handles, read_members
from ..read.nodes import read_handles, read_link_holders
from ..read.snapshot import Snapshot
from ..scope import DERIVED_TYPE, Scope

WHOLE = -1
"""As `after`: the analysis itself goes too."""
_UNBOUNDED = 2**53
_MARK_FRAGMENTS = "own_pair", "claimant", "own_remnant", "take_marks"


def refuse_tied_communities(connection: Connection, scope: Scope, handles: AnyArray) -> None:
    text = scope.statement("remove.community_ties")
    _refuse(read_slices(connection, "Checking communities", text, {}, "nodes", handles), "communities", "community")


def refuse_tied_analysis(connection: Connection, scope: Scope, analysis: AnalysisRecord, after: int) -> None:
    """Stop if the user has tied relationships of their own to anything that comes after iteration `after`."""
    refuse_tied_communities(connection, scope, community_handles(connection, scope, analysis, after))
    refuse_tied_records(connection, scope.network, analysis.name, after)


def refuse_tied_network(connection: Connection, network: NetworkRecord) -> None:
    scope = network.scope
    for handles in communities_by_analysis(connection, network.name).values():
        refuse_tied_communities(connection, scope, handles)
    refuse_tied_records(connection, network.name, None, WHOLE)
    if scope.loaded:
        text, handles = scope.statement("remove.node_ties"), read_handles(connection, scope)
        _refuse(read_slices(connection, "Checking nodes", text, scope.parameters, "nodes", handles), "nodes", "node")


def refuse_tied_records(connection: Connection, network: str, analysis: str | None, after: int) -> None:
    request = {"network": network, "whole": analysis is None, "analysis": analysis, "after": after}
    ties = connection.read(statement("remove.catalog_ties"), request)
    _refuse([ties], "network, analysis or iteration nodes", "the one of")
    for each in catalog.analyses(connection, network) if after == WHOLE else ():
        if analysis in (None, each.name):
            refuse_tied_history(connection, reading.span_of(each, last=-1))


def refuse_tied_history(connection: Connection, kept: dict[str, Any]) -> None:
    _refuse([connection.read(reading.text_of("ties"), kept)], "revisions or events", "revision")


def communities_by_analysis(connection: Connection, network: str) -> dict[str, AnyArray]:
    """Return the handles of all of a network's communities, whether or not their analysis is on record."""
    found: dict[str, list[str]] = {}
    for analysis, handle in connection.read(statement("remove.communities"), {"network": network}):
        found.setdefault(analysis, []).append(handle)
    return {analysis: objects(handles) for analysis, handles in found.items()}


def cut_back(writer: Writer, scope: Scope, analysis: AnalysisRecord, after: int, **changes: object) -> AnalysisRecord:
    """Delete the commit marks after an iteration. From here on, what they stood for is out of view."""
    unmark_strays(writer, scope, analysis)
    cut = replace(analysis, history=analysis.history[: max(after, 0)], revision=secrets.token_hex(8))
    last = None if analysis.marked_to is None else last_marked(analysis)
    cut = replace(cut, status="running", status_after_update=None, marked_to=last, **changes)  # type: ignore[arg-type]
    return catalog.save_analysis(writer, analysis, cut, cutting=True)


def undo_unfinished(writer: Writer, scope: Scope, analysis: AnalysisRecord, *, force: bool, marks: bool = True) -> None:
    """Remove the marks and the communities that lie past the last commit mark."""
    connection, after = writer.connection, len(analysis.history)
    handles = community_handles(connection, scope, analysis, after)
    if marks and analysis.highest_id and last_marked(analysis) > after:
        nodes = read_handles(connection, scope)
        _unmark(writer, scope, "unmark", analysis.marks, _limits(analysis, after), nodes)
        if not scope.loaded:
            departed = set(read_members(connection, scope, handles)[1]).difference(nodes)
            unmark_departed(writer, scope, analysis, departed, after)
    delete_communities(writer, scope, analysis, handles, force=force)


def unmark_departed(writer: Writer, scope: Scope, analysis: AnalysisRecord, nodes: Iterable[str], after: int) -> None:
    _unmark(writer, scope, "unmark_members", analysis.marks, _limits(analysis, after), objects(sorted(nodes)))


def unmark_strays(writer: Writer, scope: Scope, analysis: AnalysisRecord) -> None:
    """Where the user has deleted memberships, look for marks at nodes that have left the network without a trace."""
    if scope.loaded or not analysis.highest_id:
        return
    text, handles = statement("remove.membership_count"), community_handles(writer.connection, scope, analysis)
    counts = read_slices(writer.connection, "Checking communities", text, {}, "nodes", handles)
    recorded = sum(iteration.memberships for iteration in analysis.history)
    lost_iterations = analysis.status != "running" and (analysis.marked_to or 0) > len(analysis.history)
    if lost_iterations or sum(records[0]["memberships"] for records in counts) < recorded:
        _unmark(writer, scope, "unmark_strays", analysis.marks, _limits(analysis, 0), objects([None]))


def deselected(connection: Connection, snapshot: Snapshot, analysis: AnalysisRecord) -> AnyArray:
    """Return the handles of the relationships that have an analysis's marks, and that a filter now leaves out."""
    scope = snapshot.scope
    if not scope.filtered:
        return objects([])
    text = scope.statement("remove.marked", own_pair=statement("remove.own_pair", **analysis.marks.slots()))
    nodes = read_handles(connection, scope)
    parts = read_slices(connection, "Checking marks", text, _limits(analysis, 0), "nodes", nodes)
    marked = {handle for records in parts for handle in records[0]["handles"]}
    return objects(sorted(marked.difference(snapshot.links.handles.tolist())))


def unmark_deselected(writer: Writer, scope: Scope, analysis: AnalysisRecord, links: AnyArray) -> None:
    _unmark(writer, scope, "unmark_these", analysis.marks, {**scope.parameters, **_limits(analysis, 0)}, links)


def last_marked(analysis: AnalysisRecord) -> int:
    """Return a number that no iteration in the analysis's marks exceeds."""
    return _UNBOUNDED if analysis.marked_to is None else max(analysis.marked_to, len(analysis.history))


def _limits(analysis: AnalysisRecord, after: int) -> dict[str, Any]:
    return {**analysis.parameters, "after": after, "last": last_marked(analysis), "highest": analysis.highest_id}


def _unmark(writer: Writer, scope: Scope, name: str, marks: MarkNames, limits: dict[str, Any], nodes: AnyArray) -> None:
    slots = marks.slots()
    parts = {each: statement(f"remove.{each}", **slots) for each in _MARK_FRAGMENTS}
    writer.drain("Removing marks", scope.statement(f"remove.{name}", **slots, **parts), limits, nodes)


def delete_communities(
    writer: Writer, scope: Scope, analysis: AnalysisRecord, handles: AnyArray, *, force: bool
) -> None:
    _delete_communities(writer, scope, analysis.name, handles, force)


def _delete_communities(writer: Writer, scope: Scope, analysis: str, handles: AnyArray, force: bool) -> None:
    own, names = statement("remove.own_community"), {"network": scope.network, "analysis": analysis}
    writer.drain("Removing memberships", scope.statement("remove.memberships", own=own), names, handles)
    _delete_nodes(writer, "Removing communities", own, names, handles, force)


def drop_orphans(writer: Writer, scope: Scope, names: Sequence[str], *, force: bool) -> bool:
    """Remove what is left of analyses whose record the user has deleted, and say whether there was anything."""
    connection = writer.connection
    recorded = catalog.analyses(connection, scope.network, hidden=True)
    if set(names) <= {each.name for each in recorded}:
        return False
    found = communities_by_analysis(connection, scope.network)
    orphans = sorted(found.keys() & set(names) - {each.name for each in recorded})
    for name in [] if force else orphans:
        refuse_tied_communities(connection, scope, found[name])
    for name in orphans:
        own = re.compile(rf"assigned_iter|{re.escape(MarkNames.suffixed(name))}(_[0-9]+)?")
        keys = set(filter(own.fullmatch, connection.read(statements("schema/schema")["property_keys"])[0]["names"]))
        for key in sorted(keys - {each.edge_property for each in recorded}):
            _unmark_vouched(writer, scope, name, key, found[name])
        _delete_communities(writer, scope, name, found[name], force)
    return bool(orphans)


def drop_unrecorded(writer: Writer, name: str, *, force: bool) -> bool:
    """Remove what is left of a network whose record the user has deleted, and say whether there was anything."""
    connection, network = writer.connection, NetworkRecord(Scope(name), "dropping")
    analyses, found = catalog.analyses(connection, name, hidden=True), communities_by_analysis(connection, name)
    holders = read_link_holders(connection, name)
    if not (analyses or found or len(holders) or len(read_handles(connection, network.scope))):
        return False
    if not force:
        refuse_tied_network(connection, network)
    _delete_derived(writer, name, holders)
    types = set(connection.read(statements("schema/schema")["types"])[0]["names"]) - {DERIVED_TYPE}
    anywhere = Scope(name, types=tuple(each for each in types if "\\" not in each))
    for analysis in analyses:
        if analysis.name in found:
            _unmark_vouched(writer, anywhere, analysis.name, analysis.edge_property, found[analysis.name])
    drop_orphans(writer, anywhere, list(found), force=force)
    drop_network(writer, network, force=force)
    return True


def _unmark_vouched(writer: Writer, scope: Scope, analysis: str, edge_property: str, communities: AnyArray) -> None:
    """With no record to go by, remove the marks that name a community of their own end, and are no other network's."""
    connection = writer.connection
    rivals = {each.network for each in catalog.analyses(connection, hidden=True) if each.edge_property == edge_property}
    others = [each.scope for each in catalog.networks(connection) if each.name in rivals - {scope.network}]
    types = set(scope.types).difference(*(other.types for other in others if not (other.loaded or other.derived)))
    if types:
        members = objects(sorted(set(read_members(connection, scope, communities)[1])))
        limits = {"network": scope.network, "analysis": analysis, "after": 0, "last": _UNBOUNDED, "highest": _UNBOUNDED}
        scope = replace(scope, types=tuple(sorted(types)), every_type=scope.every_type and types == set(scope.types))
        _unmark(writer, scope, "unmark_members", MarkNames.of(edge_property), limits, members)


def drop_analysis(writer: Writer, scope: Scope, analysis: AnalysisRecord, *, force: bool, marks: bool = True) -> None:
    analysis = cut_back(writer, scope, analysis, 0, dropping=True)
    undo_unfinished(writer, scope, analysis, force=force, marks=marks)
    recording.forget(writer, reading.span_of(analysis, last=-1))
    writer.run(statement("catalog.delete_analysis"), analysis.parameters)


def drop_network(writer: Writer, network: NetworkRecord, *, force: bool) -> None:
    scope = network.scope
    if not force:
        refuse_tied_network(writer.connection, network)
    catalog.save_network(writer, network, status="dropping")
    for analysis in catalog.analyses(writer.connection, network.name, hidden=True):
        drop_analysis(writer, scope, analysis, force=force, marks=not (scope.loaded or scope.derived))
    drop_orphans(writer, scope, list(communities_by_analysis(writer.connection, network.name)), force=force)
    for name in "remove.loose_records", "history.loose":
        writer.run(statement(name), {})
    if scope.loaded:
        own, handles = statement("remove.own_node"), read_handles(writer.connection, scope)
        writer.drain("Removing edges", scope.statement("remove.links", own=own), scope.parameters, handles)
        _delete_nodes(writer, "Removing nodes", own, scope.parameters, handles, force)
    elif scope.derived:
        _delete_derived(writer, network.name, read_link_holders(writer.connection, network.name))
    writer.run(statement("catalog.delete_network"), scope.parameters)


def _delete_derived(writer: Writer, network: str, holders: AnyArray) -> None:
    writer.drain("Removing edges", statement("attached/derived.delete_held"), {"network": network}, holders)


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
