"""Puts the page together from its template, scripts, charts and data."""

from __future__ import annotations

import base64
import hashlib
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from jinja2 import Environment, StrictUndefined

from ..measures.roles import IN_CAPTION
from . import charts
from .history import History, pack_history
from .packing import pack
from .palette import ITERATION_COLOURS, MADE_BY_LEVELS, iteration_colour
from .prose import headline, sentences
from .snippets import fetching_code

if TYPE_CHECKING:
    from ..measures.communities import Findings
    from ..model.summary import Summary

_FOLDER = Path(__file__).parent
_LIBRARY = "vendor/cytoscape-3.35.1.min.js"
_OWN_SCRIPTS = [
    f"assets/{name}.js"
    for name in (
        "data",
        "layout",
        "view",
        "trail",
        "search",
        "map",
        "drawing",
        "table",
        "detail",
        "bands",
        "history",
        "start",
    )
]


def render(findings: Findings, summary: Summary, history: History | None = None) -> str:
    """Return the report as HTML."""
    packed = pack(findings)
    past = pack_history(history, findings, levels=summary.settings.levels) if history else ""
    scripts = [_read(_LIBRARY), "\n".join(map(_read, _OWN_SCRIPTS))] if packed.communities or past else []
    significant = findings.iterations[findings.table["significant"].to_numpy()]
    drawn = {
        "remaining": lambda axes: charts.draw_remaining(axes, summary),
        "sizes": lambda axes: charts.draw_sizes(axes, findings),
        "overlap": lambda axes: charts.draw_overlap(axes, findings),
    }
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(count="{:,}".format, share="{:.1%}".format, colour=iteration_colour)
    return environment.from_string(_read("assets/page.html")).render(
        summary=summary,
        answer=headline(findings, summary),
        cut=findings.is_cut,
        weighted=findings.weighted and findings.graph.weights is not None,
        story=sentences(findings, summary),
        iterations=summary.to_dict()["iterations"],
        significant=np.bincount(significant, minlength=len(summary.history) + 1).tolist(),
        charts={name: charts.inline_svg(draw) for name, draw in drawn.items() if len(findings.table)},
        found=len(findings.table),
        packed=packed,
        history=past,
        settings={
            "colours": [MADE_BY_LEVELS, *ITERATION_COLOURS],
            "inCaption": IN_CAPTION,
            "levels": summary.settings.levels,
            "code": fetching_code(summary),
        },
        style=_read("assets/page.css"),
        scripts=scripts,
        allowed_scripts=" ".join(map(_fingerprint, scripts)) or "'none'",
    )


def _read(name: str) -> str:
    return (_FOLDER / name).read_text("utf-8")


def _fingerprint(script: str) -> str:
    """Return what a Content-Security-Policy needs to allow this script and no other."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
