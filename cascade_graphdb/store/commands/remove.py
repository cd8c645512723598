"""Dropping an analysis or a network."""

from __future__ import annotations

from .. import catalog
from ..driver.connection import Connection
from ..schema import version
from ..schema.upgrade import writing
from ..write import removal


def drop(connection: Connection, network_name: str, name: str | None, *, force: bool) -> None:
    """Remove an analysis, or a whole network. It also finishes off one that is half loaded or half dropped."""
    # A lease would put our constraints into a database that we have never written to.
    if version.check_version(connection) is None and not catalog.networks(connection, network_name):
        raise catalog.no_such_network(connection, network_name)
    with writing(connection, network_name, name) as writer:
        networks = catalog.networks(connection, network_name)
        if not networks:
            raise catalog.no_such_network(connection, network_name)
        if name is None:
            removal.drop_network(writer, networks[0], force=force)
            return
        analysis = next((each for each in catalog.analyses(connection, network_name) if each.name == name), None)
        analysis = analysis or catalog.pick_analysis(connection, network_name, name)
        if not force:
            removal.refuse_tied_analysis(connection, networks[0].scope, analysis, removal.WHOLE)
        removal.drop_analysis(writer, networks[0].scope, analysis, force=force)
