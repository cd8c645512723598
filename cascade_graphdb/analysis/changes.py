"""What an update did, or would do."""

from dataclasses import dataclass, field
from typing import Any

from ..model.summary import Summary
from .events import Event


@dataclass(frozen=True)
class AnalysisChanges:
    """What became of one analysis's communities, as lists of ids."""

    summary: Summary
    born: list[int]
    changed: list[int]
    """Those that kept their id with other members, or in another iteration or level."""
    dissolved: list[int]
    unchanged: int
    marks: int
    """The number of relationships whose marks changed."""
    retune_advised: bool
    dissolved_properties: dict[int, dict[str, Any]] = field(default_factory=dict)
    """The user's own properties on the dissolved communities, by id."""
    membership_properties: list[dict[str, Any]] = field(default_factory=list)
    """The memberships that end with `properties` of the user's, each with its `community` and `node`."""
    revision: int | None = None
    """The number of the revision that the update adds. One that has nothing to do adds none."""
    events: list[Event] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        own = {name: value for name, value in vars(self).items() if name != "summary"}
        return {**self.summary.to_dict(), **own, "events": [vars(each) for each in self.events]}


@dataclass(frozen=True)
class Changes:
    """The outcome of `update`. The counts of edges are those of `add` and `remove`, or of derived links."""

    network: str
    dry_run: bool
    added_edges: int
    removed_edges: int
    analyses: dict[str, AnalysisChanges]
    skipped: list[str]
    """The analyses by a detector of the user's that was not named again."""
    reweighted_edges: int = 0
    """The edges that were there already, and took another weight."""

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "analyses": [each.to_dict() for each in self.analyses.values()]}
