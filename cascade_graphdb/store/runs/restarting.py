"""Putting one analysis in another's place. The new one is written beside the old, and then they trade names.

The trade is one transaction where it fits. The record's `restart` says how far it has come: `leaving` while the old
communities move aside, `arriving` while the new ones move in, and `renaming` until the marks have the old names.
The analysis is whole all through that last step, since its record names the marks that are complete.
"""

from __future__ import annotations

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from ... import progress
from ...errors import CascadeError
from ...model.graph import AnyArray
from ...model.statements import statement
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.batches import objects
from ..driver.failures import TooLargeError
from ..history.reading import span_of
from ..locking.writer import Writer
from ..read.communities import community_handles, read_members
from ..read.nodes import read_handles
from ..read.snapshot import read_property_names
from ..scope import Scope
from ..write import apply, lost_properties, removal, replacing
from ..write.replacing import retired_name, waiting_name
from .beginning import save_with_free_marks


@contextmanager
def beside(writer: Writer, network: NetworkRecord, old: AnalysisRecord | None, *, force: bool) -> Iterator[None]:
    """Let the block write an analysis under the `waiting_name` of the `old` one, if any, whose place it then takes."""
    if old is None:
        yield
        return
    connection, scope = writer.connection, network.scope

    def refuse_ties() -> None:
        if not force:
            removal.refuse_tied_analysis(connection, scope, old, 0)
            removal.refuse_tied_history(connection, span_of(old, last=-1))

    refuse_ties()
    try:
        yield
        refuse_ties()
    except CascadeError:
        with suppress(CascadeError):
            _settle(writer, scope, old.name, force=force)
        raise
    lost_properties.announce_cut(connection, network, old, 0)
    new = _records(writer, scope)[waiting_name(old.name)]

    def trade() -> None:
        _trade(writer, scope, _save(writer, old, restart="leaving"), new)

    traded = False
    if sum(each.communities for each in old.history + new.history) <= replacing.ONE_TRANSACTION_NODES:
        with suppress(TooLargeError):
            writer.atomically(trade)
            traded = True
    if not traded:
        trade()
    _settle(writer, scope, old.name, force=force)


def settle(writer: Writer, network: NetworkRecord, name: str | None, *, force: bool, renaming: bool = True) -> None:
    """Finish or undo the restart of one analysis, or of all, if it was cut off.

    Without `renaming`, the marks keep the names that they have.
    """
    records = _records(writer, network.scope)
    names = {each.partition("\t")[0] for each, record in records.items() if record.restart or "\t" in each}
    for each in sorted(names if name is None else names & {name}):
        undone = waiting_name(each) in records and not (each in records and records[each].restart)
        outcome = "What it wrote is removed, and the old analysis stands" if undone else "It is finished first"
        progress.notice(f"A restart of analysis {each!r} was cut off. {outcome}.")
        _settle(writer, network.scope, each, force=force, renaming=renaming)


def _settle(writer: Writer, scope: Scope, name: str, *, force: bool, renaming: bool = True) -> None:
    records = _records(writer, scope)
    analysis, new = records.get(name), records.get(waiting_name(name))
    if analysis and analysis.restart == "leaving" and new:
        analysis = _trade(writer, scope, analysis, new)
    elif analysis and analysis.restart == "arriving":
        analysis = _arrive(writer, scope, analysis)
    elif new:
        removal.drop_analysis(writer, scope, new, force=force)
    if retired := _records(writer, scope).get(retired_name(name)):
        if analysis:
            departed = _departed(writer, scope, analysis)
            if analysis.restart and renaming:
                analysis, retired = _rename_marks(writer, scope, analysis, retired, departed, force)
            removal.unmark_departed(writer, scope, replace(analysis, edge_property=retired.edge_property), departed, 0)
        removal.drop_analysis(writer, scope, retired, force=force)
    if analysis:
        _save(writer, analysis, restart=None)


def _trade(writer: Writer, scope: Scope, old: AnalysisRecord, new: AnalysisRecord) -> AnalysisRecord:
    """The analysis keeps its node, on which the user may have properties and relationships."""
    retired = replace(old, name=retired_name(old.name), history=(), restart=None, dropping=True)
    arriving = replace(new, name=old.name, restart="arriving")
    apply.move_communities(writer, scope, old.name, retired.name)

    def trade_records() -> None:
        catalog.save_analysis(writer, None, retired, cutting=True)
        writer.run(statement("catalog.hand_over"), {**old.parameters, "to": retired.name})
        writer.run(statement("catalog.hand_over"), {**new.parameters, "to": old.name})
        catalog.save_analysis(writer, replace(old, history=new.history), arriving, cutting=True)
        writer.run(statement("catalog.delete_analysis"), new.parameters)

    writer.atomically(trade_records)
    return _arrive(writer, scope, arriving)


def _arrive(writer: Writer, scope: Scope, analysis: AnalysisRecord) -> AnalysisRecord:
    apply.move_communities(writer, scope, waiting_name(analysis.name), analysis.name)
    return _save(writer, analysis, restart="renaming")


def _rename_marks(
    writer: Writer, scope: Scope, analysis: AnalysisRecord, retired: AnalysisRecord, departed: AnyArray, force: bool
) -> tuple[AnalysisRecord, AnalysisRecord]:
    """Copy the marks to the old names, if those are free. The `retired` record holds whichever are not in force."""
    retired = removal.cut_back(writer, scope, retired, 0)
    removal.undo_unfinished(writer, scope, retired, force=force)
    nodes = np.append(read_handles(writer.connection, scope), departed)
    in_use, spare = (
        read_property_names(writer.connection, scope, nodes),
        replace(retired, highest_id=analysis.highest_id),
    )
    spare = save_with_free_marks(writer, scope, retired, replace(spare, marked_to=None), analysis.name, in_use)
    apply.copy_marks(writer, scope, analysis.marks, spare.marks, nodes)
    return writer.atomically(
        lambda: (
            _save(writer, analysis, edge_property=spare.edge_property, restart=None, revision=secrets.token_hex(8)),
            _save(writer, spare, edge_property=analysis.edge_property),
        )
    )


def _departed(writer: Writer, scope: Scope, analysis: AnalysisRecord) -> AnyArray:
    """Return the members that have left the network, and may have taken marks along."""
    if scope.loaded:
        return objects([])
    members = read_members(writer.connection, scope, community_handles(writer.connection, scope, analysis))[1]
    return objects(sorted(set(members).difference(read_handles(writer.connection, scope))))


def _records(writer: Writer, scope: Scope) -> dict[str, AnalysisRecord]:
    return {each.name: each for each in catalog.analyses(writer.connection, scope.network, hidden=True)}


def _save(writer: Writer, analysis: AnalysisRecord, **changes: str | None) -> AnalysisRecord:
    return catalog.save_analysis(writer, analysis, replace(analysis, **changes), cutting=True)  # type: ignore[arg-type]
