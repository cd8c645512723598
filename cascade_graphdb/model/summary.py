"""An analysis in a few figures: what `run` and `show` print."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, Self

from .. import progress

if TYPE_CHECKING:
    import pandas as pd

    from .settings import Settings

_COLUMNS = {
    "iteration": "int64",
    "detector": "object",
    "resolution": "float64",
    "communities": "int64",
    "assigned_edges": "int64",
    "remaining_edges": "int64",
    "remaining_share": "float64",
    "remaining_assignable_share": "float64",
    "memberships": "int64",
    "size_cv": "float64",
    "partition_density": "float64",
}
_SHOWN: dict[str, Any] = {
    "iteration": str,
    "detector": str,
    "resolution": "{:.3g}".format,
    **dict.fromkeys(["communities", "assigned_edges", "remaining_edges"], "{:,}".format),
    "remaining_share": "{:.1%}".format,
}


@dataclass(frozen=True)
class Iteration:
    """What one pass of a detector did."""

    number: int
    detector: str
    resolution: float | None
    communities: int = 0
    memberships: int = 0
    assigned_edges: int = 0
    remaining_edges: int = 0
    size_cv: float = 0.0
    partition_density: float | None = None
    seconds: float | None = field(default=None, compare=False)
    """The time that detection took. It is not stored."""
    clumping: float | None = None
    """A figure that the refinement of format 2 measured and stored. Nothing uses it now."""


@dataclass(frozen=True)
class Listed:
    """A community in a list. Its caption is the `name` that a user gave it, if any."""

    community: int
    caption: str | None
    iteration: int
    size: int
    significant: bool


@dataclass(frozen=True)
class Branch:
    """A community near the top of a tree, with the number of its children."""

    community: int
    caption: str | None
    level: int
    size: int
    significant: bool
    parent: int | None
    children: int


@dataclass(frozen=True)
class Overview:
    """What an analysis found: how many communities, how many nodes are in one, and the largest."""

    communities: int
    significant: int
    covered_nodes: int
    largest: tuple[Listed, ...]
    advice: str | None = None
    """Why the answer is poor and what to try, if it is."""
    within: int = 0
    """How many of the communities are tight groups within others."""
    levels: dict[int, int] = field(default_factory=dict, hash=False)
    """In an analysis with levels, the communities of each. The figures above are those of the cascade alone."""
    top: tuple[Branch, ...] = ()
    """The largest communities that have no parent, each followed by its largest children."""


def counted_apart(communities: int, within: int) -> str:
    """Say how many communities there are, of which so many are `within` others.

    >>> counted_apart(51, 6), counted_apart(1, 0)
    ('45 communities, and 6 tight groups within them', '1 community')
    """
    outer = communities - within
    groups = f"{within:,} tight group{'s' * (within > 1)} within {'it' if outer == 1 else 'them'}"
    return f"{outer:,} communit{'y' if outer == 1 else 'ies'}" + f", and {groups}" * (within > 0)


@dataclass(frozen=True)
class Summary:
    """The state of an analysis, iteration by iteration. In memory it has no network and no edge property."""

    network: str | None
    analysis: str
    status: str
    nodes: int
    edges: int
    assignable_edges: int
    edge_property: str | None
    settings: Settings
    history: tuple[Iteration, ...]
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """Why this is not the whole answer for the network as it is now, in sentences that say what to do."""

    @property
    def iterations(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=list(_COLUMNS)).astype(_COLUMNS)

    def announced(self) -> Self:
        """Pass the warnings on as notices, and return the summary."""
        for warning in self.warnings:
            progress.notice(warning)
        return self

    def noted_on(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Add the warnings to `attrs["warnings"]` of a table that was made from the analysis, and return it."""
        frame.attrs["warnings"] = (*frame.attrs.get("warnings", ()), *self.warnings)
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        names = "network", "analysis", "status", "nodes", "edges", "assignable_edges", "edge_property"
        head = {name: getattr(self, name) for name in names}
        return {**head, "settings": self.settings.to_dict(), "iterations": self._rows(), "warnings": [*self.warnings]}

    def _repr_html_(self) -> str:
        """Return the summary as a notebook shows it. The classes keep MathJax from reading a name as a formula."""
        name = self.analysis if self.network is None else f"{self.network}, {self.analysis}"
        found = sum(each.communities for each in self.history)
        figures = f"Nodes: {self.nodes:,}. Edges: {self.edges:,}. Communities: {found:,}."
        shown = self.iterations[list(_SHOWN)].to_html(index=False, border=0, na_rep="", formatters=_SHOWN)
        head = f"<p><b>{escape(name)}</b>: {escape(self.status)}. {figures}</p>"
        head += "".join(f"<p><b>{escape(warning)}</b></p>" for warning in self.warnings)
        return f'<div class="tex2jax_ignore mathjax_ignore">{head}{shown if self.history else ""}</div>'

    def _rows(self) -> list[dict[str, Any]]:
        out_of_reach = self.edges - self.assignable_edges
        rows = []
        for each in self.history:
            values = {
                **vars(each),
                "iteration": each.number,
                "remaining_share": each.remaining_edges / max(self.edges, 1),
                "remaining_assignable_share": (each.remaining_edges - out_of_reach) / max(self.assignable_edges, 1),
            }
            rows.append({name: values[name] for name in _COLUMNS})
        return rows
