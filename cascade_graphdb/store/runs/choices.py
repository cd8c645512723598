"""Which analysis a run means, whether its settings fit the stored ones, and where it is done."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ... import progress
from ...analysis.detecting.sharding import shard_count
from ...detectors.choosing import analysis_name
from ...detectors.registry import DEFAULT
from ...detectors.runtime.workers import Workers
from ...errors import ConflictError
from ...model.options import flag
from ...model.settings import Settings
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..read.region import has_regions


def default_name(connection: Connection, network: str, given: dict[str, Any]) -> str:
    refine, levels = given.get("refine"), bool(given.get("levels")) or given.get("max_size") not in (None, "auto")
    if given.get("detector") is not None:
        return analysis_name(given["detector"], refine, levels)
    stored = [analysis for analysis in catalog.analyses(connection, network) if not analysis.dropping]
    if (
        len(stored) == 1
        and (not refine or _same_under_refine(stored[0].settings))
        and (stored[0].settings.levels or not levels)
    ):
        return stored[0].name
    return analysis_name(DEFAULT, refine, levels)


def _same_under_refine(settings: Settings) -> bool:
    return replace(settings, values={**settings.values, "refine": True}).to_dict() == settings.to_dict()


def refuse_other_settings(analysis: AnalysisRecord, settings: Settings) -> None:
    stored, wanted = analysis.settings.to_dict(), settings.to_dict()
    for name in wanted | stored:
        old, new = stored.get(name), wanted.get(name)
        if old != new:
            now = "without it" if new is None else f"with {_spelt(name, new)}" if isinstance(new, bool) else new
            raise ConflictError(
                f"analysis {analysis.name!r} of network {analysis.network!r} was run with {_spelt(name, old)}, "
                f"not {now}. Pass --restart to run it afresh, or --analysis NAME to keep both."
            )
    if others := analysis.other_functions(settings):
        raise ConflictError(
            f"analysis {analysis.name!r} of network {analysis.network!r} was run with another function called "
            f"{others[0]}, or with other arguments to it. "
            "Pass --restart to run it afresh, or --analysis NAME to keep both."
        )


def _spelt(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return flag(name if value else f"no_{name}")
    return f"no {flag(name)}" if value is None else f"{flag(name)} {value}"


def goes_to_workers(
    connection: Connection, network: NetworkRecord, settings: Settings, workers: Workers, limit: int | None
) -> bool:
    """Say whether the shards, if there are any, are pulled and written by a cluster. The result is the same."""
    if shard_count(settings) == 1 or not network.edges:
        return False
    obstacles = {
        "there is no --scheduler": workers.cluster is None,
        "--iterations is given": limit is not None,
        "the network is filtered, derived, or has several labels or no --id-property": not has_regions(network.scope),
        "the workers can't use a driver of your own": connection.credentials is None,
    }
    for reason in [reason for reason, holds in obstacles.items() if holds][:1]:
        progress.notice(f"This process holds the whole network and works on each shard in turn, since {reason}.")
    return not any(obstacles.values())
