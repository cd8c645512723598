"""From format 2 to 3: every community gets the level 0 and its evidence, and every membership its importance."""

from ...model.graph import AnyArray
from ...model.statements import statement
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..locking.writer import Writer
from ..read.communities import community_handles
from .new_names import fill_roles, take_new_names


def apply(writer: Writer) -> None:
    for network in catalog.networks(writer.connection):
        for analysis in catalog.analyses(writer.connection, network.name):
            analysis = take_new_names(writer, network, analysis, 3)
            _fill(writer, network, analysis)
            fill_roles(writer, network, analysis)


def _fill(writer: Writer, network: NetworkRecord, analysis: AnalysisRecord) -> None:
    handles = community_handles(writer.connection, network.scope, analysis)

    def columns(rows: AnyArray) -> dict:
        return {**analysis.parameters, "communities": handles[rows].tolist()}

    text = network.scope.statement(
        "user_properties.fill_format_3", old_evidence=statement("user_properties.old_evidence")
    )
    writer.write("Rewriting communities", text, len(handles), columns)
