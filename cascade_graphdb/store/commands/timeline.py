"""Beginning a timeline's network, and finding out where a stored one goes on."""

from __future__ import annotations

import hashlib
import json
from typing import Any

import pandas as pd

from ... import progress
from ...errors import ConflictError
from ...model.graph import Graph
from ...model.options import flag
from ...timed.edges import TimedEdges
from ...timed.settings import TimelineSettings
from ...timed.windows import Window, cut
from .. import catalog
from ..catalog import NetworkRecord
from ..driver.connection import Connection
from ..read.fingerprint import fingerprint
from ..read.snapshot import read_snapshot
from ..schema.upgrade import writing
from ..write import removal, replacing
from ..write.storable import storable
from .load import write_network

_DIGITS = 8


class Plan:
    """A timeline's windows. Its network records a digest of each, so that other data is told from the same."""

    def __init__(self, edges: TimedEdges, settings: TimelineSettings) -> None:
        self._edges, self.settings = edges, settings
        self.windows = cut(edges, settings)
        self._digests = ""
        with (
            progress.reporting(heard := progress.Recorder()),
            progress.task("Cutting windows", len(self.windows)) as advance,
        ):
            for window in self.windows:
                content = window.tag + fingerprint(self.graph(window), weighted=True)
                self._digests += hashlib.sha256(content.encode()).hexdigest()[:_DIGITS]
                advance(1)
        for text in heard.notices[:1]:
            progress.notice(text)

    def graph(self, window: Window) -> Graph:
        return storable(self._edges.graph(window.start, window.end))

    @property
    def record(self) -> str:
        return json.dumps({**self.settings.stored(), "digests": self._digests})

    def progress_of(self, connection: Connection, network: NetworkRecord, tag: str | None) -> tuple[int, bool]:
        """Return how many windows a network has whole, and whether it has the next in part. `tag` is its last one."""
        if network.timeline is None:
            raise _refusal(network.name, "is not a timeline")
        stored = json.loads(network.timeline)
        if names := self.settings.differences(stored):
            flags = " and ".join(_as_flag(name, stored[name]) for name in names)
            raise _refusal(network.name, f"is a timeline {flags}", "Give the same to go on, or pick")
        if tag is None:
            return 0, False
        tags, other = [window.tag for window in self.windows], f"is a timeline of other data than {self._edges.origin}"
        if tag not in tags:
            raise _refusal(network.name, f"{other}, which has no window {tag!r}")
        last = tags.index(tag)
        for number in range(last + 1):
            part = slice(number * _DIGITS, (number + 1) * _DIGITS)
            if stored["digests"][part] != self._digests[part]:
                if number == last and _has_grown(connection, network, self.graph(self.windows[last])):
                    return last, True
                raise _refusal(network.name, f"{other}: the window {tags[number]!r} differs")
        return last + 1, False


def begin(connection: Connection, name: str, graph: Graph, record: str, *, replace: bool, force: bool) -> None:
    """Store the first window as a network, which comes into view together with its record."""
    with writing(connection, name) as writer:
        old = replacing.current_network(writer, name, force=force)
        if old is None:
            catalog.save_network(writer, write_network(writer, name, graph), status="ready", timeline=record)
            return
        if not replace:
            raise _refusal(name, "is stored already")
        if not force:
            removal.refuse_tied_network(connection, old)
        new = write_network(writer, replacing.waiting_name(name), graph)
        replacing.take_place(writer, old, catalog.save_network(writer, new, timeline=record), force=force)


def save_record(connection: Connection, name: str, record: str) -> None:
    with writing(connection, name) as writer:
        catalog.save_network(writer, catalog.ready_network(connection, name), timeline=record)


def _has_grown(connection: Connection, network: NetworkRecord, graph: Graph) -> bool:
    """Say whether the graph has every edge of the network, with at least its weight."""
    old = read_snapshot(connection, network, weights=True).graph
    if not old.edge_count:
        return True
    before, after = (each.to_pandas().astype({"source": object, "target": object}) for each in (old, graph))
    both = pd.merge(before, after, "left", on=["source", "target"], suffixes=("", "_now"))
    return bool((both["weight_now"] >= both["weight"]).all())


def _as_flag(name: str, value: Any) -> str:
    return f"with {flag(name)}" + ("" if value is True else f" {value}") if value else f"without {flag(name)}"


def _refusal(name: str, reason: str, pick: str = "Pick") -> ConflictError:
    return ConflictError(
        f"network {name!r} {reason}. {pick} another name with --network, or start over with --replace."
    )
