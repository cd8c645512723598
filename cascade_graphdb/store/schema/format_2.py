"""From format 1 to 2: every community gets its caption and top members, and every membership its strength and flag."""

from dataclasses import replace

from ... import progress
from ...errors import ConflictError
from ...measures.roles import OF_COMMUNITIES, OF_MEMBERSHIPS
from ...model.graph import AnyArray
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.failures import VanishedError
from ..locking.writer import Writer
from ..read.communities import community_handles, read_communities
from ..read.snapshot import read_snapshot
from ..write.apply import AnalysisWriter


def apply(writer: Writer) -> None:
    """An analysis that can't be read now must not keep the user from `drop`, so it waits for its next `update`."""
    connection = writer.connection
    for network in catalog.networks(connection):
        for analysis in catalog.analyses(connection, network.name):
            if analysis.format < 2:
                _set_aside(writer, network, analysis)
                analysis = replace(analysis, format=2)
                catalog.save_analysis(writer, replace(analysis, format=1), analysis, cutting=True)
            if network.status != "ready" or analysis.dropping or analysis.status == "updating":
                continue
            try:
                snapshot = read_snapshot(connection, network, [analysis], details=True)
                stored = read_communities(connection, snapshot, analysis).finished(analysis)
                AnalysisWriter(writer, snapshot, analysis).bring_in_line(stored, stored.findings)
            except (ConflictError, VanishedError) as error:
                progress.notice(f"Analysis {analysis.name!r} gets its captions at its next `update`: {error}")


def _set_aside(writer: Writer, network: NetworkRecord, analysis: AnalysisRecord) -> None:
    """Record which of the new names the user has taken. Until the analysis's `format` is 2, we write none of them."""
    handles = community_handles(writer.connection, network.scope, analysis)
    names = {**analysis.parameters, "of_communities": list(OF_COMMUNITIES), "of_memberships": list(OF_MEMBERSHIPS)}

    def columns(rows: AnyArray) -> dict:
        return {**names, "communities": handles[rows].tolist()}

    found = writer.write(
        "Checking communities", network.scope.statement("user_properties.set_aside"), len(handles), columns
    )
    if ids := sorted(filter(None, map(int, found.tolist()))):
        progress.notice(
            f"Analysis {analysis.name!r} of network {network.name!r}: you have your own `caption`, `top_members`, "
            f"`strength` or `primary` at community {', '.join(map(str, ids[:20]))}{', ...' * (len(ids) > 20)}. "
            "Yours stay, and ours of the same name are not written there until you remove them and run `update`."
        )
