"""Taking a format's new property names into use, without touching what users have stored under them."""

from dataclasses import replace

from ... import progress
from ...model.graph import AnyArray
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..locking.writer import Writer
from ..read.communities import community_handles
from ..read.user_properties import NEW_NAMES


def take_new_names(writer: Writer, network: NetworkRecord, analysis: AnalysisRecord, format: int) -> AnalysisRecord:
    """Record where the user has taken those names, and only then give the analysis the format that writes them."""
    if analysis.format >= format:
        return analysis
    handles, (own, of_members) = community_handles(writer.connection, network.scope, analysis), NEW_NAMES[format]
    names = {**analysis.parameters, "of_communities": list(own), "of_memberships": list(of_members)}

    def columns(rows: AnyArray) -> dict:
        return {**names, "communities": handles[rows].tolist()}

    text = network.scope.statement("user_properties.set_aside")
    found = writer.write("Checking communities", text, len(handles), columns)
    if ids := sorted(filter(None, map(int, found.tolist()))):
        *others, last = (f"`{name}`" for name in own + of_members)
        progress.notice(
            f"Analysis {analysis.name!r} of network {network.name!r}: you have your own {', '.join(others)} or {last} "
            f"at community {', '.join(map(str, ids[:20]))}{', ...' * (len(ids) > 20)}. "
            "Yours stay, and ours of the same name are not written there until you remove them and run `update`."
        )
    return catalog.save_analysis(writer, analysis, replace(analysis, format=format), cutting=True)
