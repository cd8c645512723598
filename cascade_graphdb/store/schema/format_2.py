"""From format 1 to 2: every community gets its caption and top members, and every membership its strength and flag."""

from .. import catalog
from ..locking.writer import Writer
from ..read.user_properties import NEW_NAMES
from .new_names import fill_roles, take_new_names


def apply(writer: Writer) -> None:
    """All roles are written together, so the names of later formats are taken now too."""
    for network in catalog.networks(writer.connection):
        for analysis in catalog.analyses(writer.connection, network.name):
            for format in NEW_NAMES:
                analysis = take_new_names(writer, network, analysis, format)
            fill_roles(writer, network, analysis)
