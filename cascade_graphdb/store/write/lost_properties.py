"""Telling users which of their own properties go with the communities and memberships that end."""

from typing import Any

from ... import progress
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..read.communities import community_handles
from ..read.user_properties import UserProperties, read_user_properties

_IN_FULL = 20


def announce(analysis: AnalysisRecord, lost: UserProperties, fate: str) -> None:
    """Name every community that has some. `fate` says what happens, such as "is dissolved"."""
    listed = list(lost.communities.items())
    for id, properties in listed[:_IN_FULL]:
        progress.notice(
            f"Community {id} of analysis {analysis.name!r} {fate}, and your properties with it: {_spelt(properties)}."
        )
    if more := [str(id) for id, _ in listed[_IN_FULL:]]:
        progress.notice(f"The same goes for your properties on the communities {', '.join(more)}.")
    if lost.memberships:
        first = lost.memberships[0]
        progress.notice(
            f"Analysis {analysis.name!r} loses memberships that have properties of yours, {len(lost.memberships):,} "
            f"in all, such as that of {first['node']!r:.80} in community {first['community']}: "
            f"{_spelt(first['properties'])}."
        )


def announce_cut(connection: Connection, network: NetworkRecord, analysis: AnalysisRecord, after: int) -> None:
    """Do so for the iterations after this one, which are about to be taken back."""
    handles = community_handles(connection, network.scope, analysis, after)
    announce(analysis, read_user_properties(connection, network, analysis, handles), "is removed")


def _spelt(properties: dict[str, Any]) -> str:
    return ", ".join(f"{name!r}: {value!r:.200}" for name, value in sorted(properties.items()))
