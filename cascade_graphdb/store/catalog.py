"""The records of what is stored: networks, analyses and their iterations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from types import EllipsisType
from typing import Any

from ..detectors.choosing import function_digests, stored_settings
from ..errors import ConflictError, NotFoundError, UsageError
from ..measures.significance import Totals
from ..model.settings import Settings
from ..model.statements import MarkNames, quote, statement, statements
from ..model.summary import Iteration, Summary
from .driver.connection import Connection
from .locking.writer import Writer
from .scope import DERIVED_TYPE, OPTIONAL, Scope

_LONGEST_NAME = 200
_LARGE = 30_000
_TRADING = "is being replaced by `run --restart`. If that was cut off, `run` or `update` finishes it."


@dataclass(frozen=True)
class NetworkRecord:
    scope: Scope
    status: str
    """`ready`, or else `loading`, `dropping`, `leaving` or `arriving`, in which it is out of view."""
    nodes: int = 0
    edges: int = 0
    weighted: bool = False
    attributes: tuple[str, ...] = ()
    """The node properties that came from the file."""
    tally: int | None = field(default=None, compare=False)
    """What `tally` gave when the edges of a large attached network were counted."""
    timeline: str | None = None
    """If `timeline` fills the network: its settings and the digests of its windows, as JSON."""

    @property
    def large(self) -> bool:
        """Whether a visit to every edge takes long enough to notice."""
        return self.nodes + self.edges > _LARGE

    @property
    def name(self) -> str:
        return self.scope.network

    def info(self) -> dict[str, Any]:
        scope = self.scope
        types = scope.named_types
        named = {"labels": scope.labels, "types": types, "id_properties": scope.id_properties, **scope.choices}
        plain = {name: list(value) if isinstance(value, tuple) else value for name, value in named.items()}
        return {"network": self.name, "kind": scope.kind, "nodes": self.nodes, "edges": self.edges, **plain}

    def properties(self) -> dict[str, Any]:
        values = {**asdict(self.scope), **{each.name: getattr(self, each.name) for each in fields(self)[1:]}}
        values |= dict.fromkeys(OPTIONAL) | self.scope.choices | {"types": self.scope.named_types}
        return {name: value for name, value in values.items() if name != "network"}

    @classmethod
    def from_properties(cls, stored: dict[str, Any]) -> NetworkRecord:
        labels, types, ids = (tuple(stored[name]) for name in ("labels", "types", "id_properties"))
        counts = stored["status"], stored["nodes"], stored["edges"], stored["weighted"]
        choices: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in stored.items()
            if name in OPTIONAL
        }
        scope = Scope(stored["name"], stored["kind"], labels, types, ids, **choices)
        return cls(scope, *counts, tuple(stored["attributes"]), stored.get("tally"), stored.get("timeline"))


@dataclass(frozen=True)
class AnalysisRecord:
    network: str
    name: str
    settings: Settings
    totals: Totals
    history: tuple[Iteration, ...]
    status: str
    edge_property: str
    nodes: int
    edges: int
    assignable_edges: int
    fingerprint: str
    revision: str
    """Changes whenever a finished iteration does, which is how a reader knows that it saw one state."""
    highest_id: int = 0
    """The highest community id that was ever given."""
    retired_id: int = 0
    """Ids up to this one may have stood for communities of an earlier graph, and are never given again."""
    drift: int = 0
    """About how many edges have moved since the resolutions were chosen."""
    status_after_update: str | None = None
    dropping: bool = False
    marked_to: int | None = None
    """The last iteration that can have marks, while that is known."""
    functions: str | None = None
    """The digests of the user's own detectors, joined by commas, stage by stage."""
    format: int = 1
    """The property names of the formats up to this one are ours, unless a community says otherwise."""
    first_revision: int | None = None
    last_revision: int | None = None
    """The numbers of the revisions that count. An analysis has none until its run has ended, or if it is older."""
    recorded_memberships: int | None = None
    """How many there were at the last revision."""
    behind: bool | None = None
    """Whether an update has changed the network's edges, and passed this analysis by."""
    restart: str | None = None
    """How far a restart's result has come in taking this place: `leaving`, `arriving` or `renaming`."""

    @property
    def trading(self) -> bool:
        """Whether only a part of its communities bear its name."""
        return self.restart in ("leaving", "arriving")

    @property
    def marks(self) -> MarkNames:
        return MarkNames.of(self.edge_property)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"network": self.network, "analysis": self.name}

    @property
    def subject(self) -> str:
        return f"Analysis {self.name!r} of network {self.network!r}"

    def other_functions(self, settings: Settings) -> list[str]:
        """Return the stages for which `settings` hold another function than the one that made this analysis."""
        pairs = zip(settings.stages, (self.functions or "").split(","), function_digests(settings), strict=False)
        return [stage.name for stage, stored, given in pairs if stored and given and stored != given]

    def summary(self, *, out_of_date: bool = False) -> Summary:
        status = "dropping" if self.dropping else self.status
        figures = self.nodes, self.edges, self.assignable_edges, self.edge_property
        return Summary(
            self.network, self.name, status, *figures, self.settings, self.history, self._warnings(out_of_date)
        )

    def _warnings(self, out_of_date: bool) -> tuple[str, ...]:
        subject, done = self.subject, len(self.history)
        if self.dropping:
            return (f"{subject} is being dropped. If that was cut off, the same `drop` finishes it.",)
        unfinished = {
            "running": f"iteration {done + 1} is being written, or was cut off. `run` goes on.",
            "paused": f"it is paused {f'after iteration {done}' if done else 'at its start'}. `run` goes on.",
            "updating": "it is in the middle of an update. If that was cut off, the same `update` finishes it.",
        }
        if self.trading:
            return (f"{subject} {_TRADING}",)
        said = [f"{subject} is unfinished: {unfinished[self.status]}"] if self.status in unfinished else []
        if out_of_date:
            said.append(f"{subject} is out of date: the network has changed since. `update` brings it in line.")
        return tuple(said)

    def properties(self) -> dict[str, Any]:
        unused = dict.fromkeys(self.settings.values)
        totals = {f"total_{name}": value for name, value in self.totals._asdict().items()}
        return {**unused, **self.settings.to_dict(), **totals, **{name: getattr(self, name) for name in _PLAIN}}

    @classmethod
    def from_properties(cls, stored: dict[str, Any], iterations: list[dict[str, Any]]) -> AnalysisRecord:
        history = [Iteration(**{name: each.get(name) for name in _ITERATION}) for each in iterations]  # type: ignore[arg-type]
        return cls(
            stored["network"],
            stored["name"],
            stored_settings(stored),
            Totals(*(stored[f"total_{name}"] for name in Totals._fields)),
            tuple(sorted(history, key=lambda iteration: iteration.number)),
            **{name: stored[name] for name in _PLAIN if name in stored},
        )


_PLAIN = [each.name for each in fields(AnalysisRecord)[5:]]
_ITERATION = [each.name for each in fields(Iteration) if each.compare]


def check_name(kind: str, name: object) -> str:
    if not isinstance(name, str) or not name.strip() or not name.isprintable() or len(name) > _LONGEST_NAME:
        raise UsageError(f"{name!r} can't be a name. Give --{kind} 1 to {_LONGEST_NAME} printable characters.")
    return name


def networks(connection: Connection, name: str | EllipsisType = ...) -> list[NetworkRecord]:
    """Return every network, or the one named, whatever its status. None names no network."""
    records = connection.read(statement("catalog.networks"), _named(name))
    found = [NetworkRecord.from_properties(record["network"]) for record in records]
    return [replace(each, scope=with_present_types(connection, each.scope)) for each in found]


def with_present_types(connection: Connection, scope: Scope) -> Scope:
    """Give a scope that takes every type those that the database has now."""
    if not scope.every_type:
        return scope
    present = set(connection.read(statements("schema/schema")["types"])[0]["names"])
    return replace(scope, types=tuple(sorted(present - {DERIVED_TYPE, "IN_COMMUNITY"})))


def analyses(
    connection: Connection, network: str | EllipsisType = ..., *, hidden: bool = False
) -> list[AnalysisRecord]:
    """Return every analysis, or those of one network, including any that are half dropped.

    `hidden` adds those that stand beside an analysis while it is restarted.
    """
    records = connection.read(statement("catalog.analyses"), _named(network))
    found = [AnalysisRecord.from_properties(*record) for record in records]
    return [each for each in found if hidden or each.name.isprintable()]


def _named(network: str | EllipsisType) -> dict[str, Any]:
    return {"every": network is ..., "network": None if network is ... else network}


def ready_network(connection: Connection, name: str) -> NetworkRecord:
    for network in networks(connection, name):
        if network.status == "ready":
            return network
        making = "load" if network.scope.loaded else "attach"
        command = {"loading": making, "dropping": "drop"}.get(network.status, "--replace")
        state = "is being dropped, and is not whole" if network.status == "dropping" else "is not whole"
        raise NotFoundError(f"network {name!r} {state}: its `{command}` has not ended. Run that command again.")
    raise no_such_network(connection, name)


def no_such_network(connection: Connection, name: str) -> NotFoundError:
    others = [network.name for network in networks(connection) if network.status == "ready"]
    known = f"There {'is' if len(others) == 1 else 'are'} {listing(others)}." if others else "None is stored yet."
    return NotFoundError(f"there is no network {name!r}. {known} `load` or `attach` adds one.")


def pick_analysis(connection: Connection, network: str, name: str | None, *, dropping: bool = False) -> AnalysisRecord:
    """Return the analysis named, or the network's only one. One that is half dropped is refused, unless `dropping`."""
    every = analyses(connection, network)
    stored = [analysis for analysis in every if not analysis.dropping]
    fitting = [analysis for analysis in stored if name in (None, analysis.name)]
    if len(fitting) == 1:
        if not dropping:
            refuse_if_trading(fitting[0])
        return fitting[0]
    for analysis in [] if fitting else every:
        if name in (None, analysis.name):
            if dropping:
                return analysis
            raise NotFoundError(
                f"analysis {analysis.name!r} of network {network!r} is being dropped. "
                "If that was cut off, the same `drop` finishes it, and `run` makes it anew."
            )
    if not stored:
        raise NotFoundError(f"network {network!r} has no analysis yet. `run` makes one.")
    names = listing([analysis.name for analysis in stored])
    if name is None:
        raise UsageError(f"network {network!r} has the analyses {names}. Pick one with --analysis.")
    raise NotFoundError(f"network {network!r} has no analysis {name!r}. It has {names}.")


def refuse_if_trading(analysis: AnalysisRecord) -> None:
    if analysis.trading:
        raise ConflictError(f"analysis {analysis.name!r} of network {analysis.network!r} {_TRADING}")


def refuse_if_updating(analysis: AnalysisRecord) -> None:
    if analysis.status == "updating":
        raise ConflictError(
            f"analysis {analysis.name!r} of network {analysis.network!r} is in the middle of an update. "
            "Wait for it, or run the same `update` again to finish it."
        )


def listing(names: Sequence[str], most: int = 20) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(repr, sorted(names)[:most])) + more


def tally(connection: Connection, scope: Scope) -> int:
    """Count the ends of the relationships that the edges could come from, by the server's totals. It takes no time."""
    types = [(f":{quote(each)}", "") for each in scope.via_types or scope.named_types]
    if scope.edges_query is not None or scope.every_type:
        types = [("", ""), (":IN_COMMUNITY", "-"), (f":{DERIVED_TYPE}", "-")]
    parts = (
        statement("state.tally_part", label=quote(label), type=type, sign=sign)
        for label in scope.labels
        for type, sign in types
    )
    return int(connection.read(statement("state.tally", counts=" UNION ALL ".join(parts)))[0]["tally"])


def save_network(writer: Writer, network: NetworkRecord, **changes: Any) -> NetworkRecord:
    network = replace(network, **changes)
    if network.large and not network.scope.loaded and network.status != "dropping":
        network = replace(network, tally=tally(writer.connection, network.scope))
    writer.run(statement("catalog.save_network"), {"network": network.name, "properties": network.properties()})
    return network


def save_analysis(
    writer: Writer, before: AnalysisRecord | None, after: AnalysisRecord, *, cutting: bool = False
) -> AnalysisRecord:
    """Write what differs between two states of an analysis and of its iterations, in one transaction.

    Marks may follow any state that is not at rest, unless it is saved in `cutting` the analysis back.
    """
    if after != before and not cutting:
        after = replace(after, marked_to=len(after.history) if after.status in ("paused", "complete") else None)
    old, old_history = ({}, ()) if before is None else (before.properties(), before.history)
    changed = {name: value for name, value in after.properties().items() if old.get(name) != value}
    iterations = [
        {name: getattr(each, name) for name in _ITERATION} for each in after.history if each not in old_history
    ]

    def work() -> None:
        writer.run(statement("catalog.save_analysis"), {**after.parameters, "properties": changed})
        if len(after.history) < len(old_history):
            writer.run(statement("catalog.delete_iterations"), {**after.parameters, "after": len(after.history)})
        if iterations:
            writer.run(statement("catalog.save_iterations"), {**after.parameters, "iterations": iterations})

    if before is None or changed or after.history != old_history:
        writer.atomically(work)
    return after
