"""Dropping an analysis or a network."""

from __future__ import annotations

from .. import catalog
from ..driver.connection import Connection
from ..driver.failures import FullError
from ..locking.writer import Writer, holding_without_room
from ..runs import restarting
from ..schema import version
from ..schema.upgrade import writing
from ..write import removal, replacing


def drop(connection: Connection, network_name: str, name: str | None, *, force: bool) -> None:
    """Remove an analysis, or a whole network. It also finishes off one that is half loaded or half dropped."""
    catalog.check_name("network", network_name)
    if name is not None:
        catalog.check_name("analysis", name)
    # A lease would put our constraints into a database that we have never written to.
    if version.check_version(connection) is None and not catalog.networks(connection, network_name):
        raise catalog.no_such_network(connection, network_name)
    try:
        with writing(connection, network_name, name) as writer:
            _drop(writer, network_name, name, force)
    except FullError:
        with holding_without_room(connection, network_name) as writer:
            _drop(writer, network_name, name, force)


def _drop(writer: Writer, network_name: str, name: str | None, force: bool) -> None:
    connection = writer.connection
    if name is None:
        replacing.tidy(writer, network_name, force=force)
    network = next(iter(catalog.networks(connection, network_name)), None)
    if network is None:
        if name is not None or not removal.drop_unrecorded(writer, network_name, force=force):
            raise catalog.no_such_network(connection, network_name)
    elif name is None:
        removal.drop_network(writer, network, force=force)
    elif not removal.drop_orphans(writer, network.scope, [name], force=force):
        restarting.settle(writer, network, name, force=force, renaming=False)
        analysis = next((each for each in catalog.analyses(connection, network_name) if each.name == name), None)
        analysis = analysis or catalog.pick_analysis(connection, network_name, name)
        if not force:
            removal.refuse_tied_analysis(connection, network.scope, analysis, removal.WHOLE)
        removal.drop_analysis(writer, network.scope, analysis, force=force)
