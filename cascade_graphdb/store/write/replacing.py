"""Putting one network in another's place. The new one is written beside the old, and then they trade names.

The trade is one transaction where it fits. Otherwise the status of the name's record says how far it has come:
`leaving` while the old network moves aside, and `arriving` while the new one moves in.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ...model.graph import AnyArray
from ...model.statements import statement
from .. import catalog
from ..catalog import NetworkRecord
from ..driver.connection import Connection
from ..driver.failures import TooLargeError
from ..locking.writer import Writer
from ..read.nodes import read_handles, read_link_holders
from ..scope import Scope
from . import removal

ONE_TRANSACTION_NODES = 250_000


def waiting_name(name: str) -> str:
    """Return the name under which a replacement is written. No name that a user gives has a tab."""
    return f"{name}\tnew"


def retired_name(name: str) -> str:
    return f"{name}\told"


def leftovers(connection: Connection, name: str) -> list[NetworkRecord]:
    """Return what a replacement that was cut off has left beside the network."""
    return [each for side in (waiting_name(name), retired_name(name)) for each in catalog.networks(connection, side)]


def take_place(writer: Writer, old: NetworkRecord, new: NetworkRecord, *, force: bool) -> None:
    """Give the old network's name to the new one, which is whole under its `waiting_name`, and drop the old."""

    def trade() -> None:
        _trade(writer, catalog.save_network(writer, old, status="leaving"), new)

    traded = False
    moving = sum(each.nodes * each.scope.loaded + each.edges * each.scope.derived for each in (old, new))
    if moving <= ONE_TRANSACTION_NODES:
        with suppress(TooLargeError):
            writer.atomically(trade)
            traded = True
    if not traded:
        trade()
    tidy(writer, old.name, force=force)


def finish_trade(writer: Writer, name: str) -> None:
    """Go on with a trade that was cut off, if there is one."""
    for network in catalog.networks(writer.connection, name):
        if network.status == "arriving":
            _arrive(writer, network)
        elif network.status == "leaving":
            for new in catalog.networks(writer.connection, waiting_name(name)):
                _trade(writer, network, new)


def tidy(writer: Writer, name: str, *, force: bool) -> None:
    """Finish a trade, and drop a replacement that never became whole or a network that was replaced."""
    finish_trade(writer, name)
    for network in leftovers(writer.connection, name):
        removal.drop_network(writer, network, force=force)


def current_network(writer: Writer, name: str, *, force: bool) -> NetworkRecord | None:
    """Clear away whatever is not whole under a name, and return the network that then has it."""
    tidy(writer, name, force=force)
    for network in catalog.networks(writer.connection, name):
        if network.status == "ready":
            return network
        removal.drop_network(writer, network, force=force)
    return None


def _trade(writer: Writer, old: NetworkRecord, new: NetworkRecord) -> None:
    connection, name, retired = writer.connection, old.name, retired_name(old.name)
    for handles in removal.communities_by_analysis(connection, name).values():
        _move(writer, handles, name, retired)
    if old.scope.loaded:
        _move(writer, read_handles(connection, old.scope), name, retired)
    _move_links(writer, old, name, retired)

    def rename() -> None:
        writer.run(statement("catalog.rename_network"), {"network": name, "to": retired, "status": "dropping"})
        writer.run(statement("catalog.rename_network"), {"network": new.name, "to": name, "status": "arriving"})

    writer.atomically(rename)
    _arrive(writer, replace(new, scope=replace(new.scope, network=name)))


def _arrive(writer: Writer, network: NetworkRecord) -> None:
    waiting = waiting_name(network.name)
    _move(writer, read_handles(writer.connection, Scope(waiting)), waiting, network.name)
    _move_links(writer, network, waiting, network.name)
    catalog.save_network(writer, network, status="ready")


def _move_links(writer: Writer, record: NetworkRecord, network: str, to: str) -> None:
    if record.scope.derived:
        holders = read_link_holders(writer.connection, network)
        writer.drain(
            "Replacing the network", statement("attached/derived.move_held"), {"network": network, "to": to}, holders
        )


def _move(writer: Writer, handles: AnyArray, network: str, to: str) -> None:
    text, names = statement("write.move_nodes"), {"network": network, "to": to}
    writer.write("Replacing the network", text, len(handles), lambda rows: {**names, "nodes": handles[rows].tolist()})
