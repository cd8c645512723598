"""Asking for the communities as they were, and forgetting the oldest revisions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...analysis.events import casts_of, in_order
from ...errors import UsageError
from .. import catalog
from ..driver.connection import Connection
from ..history import reading, recording
from ..read.communities import read_result
from ..schema.upgrade import writing
from ..write import removal


def memberships_at(connection: Connection, network_name: str, name: str | None, number: int) -> pd.DataFrame:
    network = catalog.ready_network(connection, network_name)
    analysis = catalog.pick_analysis(connection, network_name, name)
    reading.check_revision(analysis, number)
    if not network.scope.keyed:
        raise UsageError(
            f"network {network_name!r} has no node ids, so its history holds only counts and captions. "
            "`attach` it with --id-property to keep the members."
        )
    if analysis.last_revision is not None:
        return reading.memberships_of(reading.casts_at(connection, analysis, int(number)))
    found = read_result(connection, network_name, analysis.name).findings
    return reading.memberships_of(casts_of(found, np.arange(len(found.ids)), found.roles.captions))


def forget_before(connection: Connection, network_name: str, name: str | None, number: int, *, force: bool) -> None:
    """Make a revision the first. It gets its members before the earlier ones go, so a kill loses nothing."""
    catalog.ready_network(connection, network_name)
    name = catalog.pick_analysis(connection, network_name, name).name
    with writing(connection, network_name, name) as writer:
        analysis = catalog.pick_analysis(connection, network_name, name)
        number = max(number, analysis.first_revision or 0)
        reading.check_revision(analysis, number)
        if not force:
            removal.refuse_tied_history(connection, reading.span_of(analysis, first=number))
        if number > (analysis.first_revision or 0):
            if (casts := reading.casts_at(connection, analysis, number)) is not None:
                start = recording.packed((id, cast.level, in_order(cast.members)) for id, cast in casts.items())
                recording.write_start(writer, analysis, number, start)
            analysis = catalog.save_analysis(writer, analysis, replace(analysis, first_revision=number), cutting=True)
        recording.forget(writer, reading.span_of(analysis))
