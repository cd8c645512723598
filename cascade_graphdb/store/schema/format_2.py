"""From format 1 to 2: every community gets its caption and top members, and every membership its strength and flag."""

from ... import progress
from ...errors import ConflictError
from .. import catalog
from ..driver.failures import VanishedError
from ..locking.writer import Writer
from ..read.communities import read_communities
from ..read.snapshot import read_snapshot
from ..write.apply import AnalysisWriter
from .new_names import take_new_names


def apply(writer: Writer) -> None:
    """An analysis that can't be read now must not keep the user from `drop`, so it waits for its next `update`."""
    connection = writer.connection
    for network in catalog.networks(connection):
        for analysis in catalog.analyses(connection, network.name):
            analysis = take_new_names(writer, network, analysis, 2)
            if network.status != "ready" or analysis.dropping or analysis.status == "updating":
                continue
            try:
                snapshot = read_snapshot(connection, network, [analysis], details=True)
                stored = read_communities(connection, snapshot, analysis).finished(analysis)
                AnalysisWriter(writer, snapshot, analysis).bring_in_line(stored, stored.findings)
            except (ConflictError, VanishedError) as error:
                progress.notice(f"Analysis {analysis.name!r} gets its captions at its next `update`: {error}")
