"""An analysis for people to look at: figures, and one HTML page that needs nothing else."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from ..errors import UsageError
from ..formats.export.targets import Target, deliver, export_target

if TYPE_CHECKING:
    from ..measures.communities import Findings
    from ..model.summary import Summary
    from .history import History


def report_target(path: str | os.PathLike[str]) -> Target:
    """Settle where a report would go, and refuse a place where it can't."""
    given = os.fsdecode(path)
    if given != "-" and not given.lower().endswith((".html", ".htm")):
        raise UsageError(f"a report is an HTML page, so {given!r} can't be its name. Give one that ends in .html.")
    # Any format of plain text is checked in the same way.
    return export_target(given, format="json")._replace(format="html")


def write_report(target: Target, findings: Findings, summary: Summary, history: History | None = None) -> None:
    """Write the page, whole or not at all."""
    from .page import render

    deliver(target, [render(findings, summary, history).encode()])
