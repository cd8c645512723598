"""Taking a format's new property names into use, without touching what users have stored under them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ... import progress
from ...errors import ConflictError
from ...measures.roles import Roles
from ...model.graph import AnyArray
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.failures import VanishedError
from ..locking.writer import Writer
from ..read.communities import community_handles, read_communities
from ..read.snapshot import read_snapshot
from ..read.user_properties import NEW_NAMES
from ..write.apply import AnalysisWriter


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


def fill_roles(writer: Writer, network: NetworkRecord, analysis: AnalysisRecord) -> None:
    """Write the roles that have no value yet.

    An analysis that can't be read now must not keep the user from `drop`, so it waits for its next `update`.
    """
    if network.status != "ready" or analysis.dropping or analysis.status == "updating":
        return
    try:
        snapshot = read_snapshot(writer.connection, network, [analysis], details=True)
        stored = read_communities(writer.connection, snapshot, analysis).finished(analysis)
        pairs = zip(stored.roles, stored.findings.own_roles, strict=True)
        filled = (
            np.where(pd.isna(old) if old.dtype == object else old < 0, new, old).astype(new.dtype) for old, new in pairs
        )
        AnalysisWriter(writer, snapshot, analysis).bring_in_line(
            stored, replace(stored.findings, given_roles=Roles._make(filled))
        )
    except (ConflictError, VanishedError) as error:
        progress.notice(f"Analysis {analysis.name!r} gets its newer properties at its next `update`: {error}")
