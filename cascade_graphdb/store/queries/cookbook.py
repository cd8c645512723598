"""Fitting a cookbook query to a stored analysis, and to the nodes that the user means."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from ... import progress
from ...errors import NotFoundError, UsageError
from ...formats import plain_integer
from ...model.options import check_level
from ...model.statements import MarkNames, quote, statement
from .. import catalog
from ..catalog import AnalysisRecord, NetworkRecord
from ..driver.connection import Connection
from ..history.reading import span_of
from ..read.nodes import name_of
from ..read.selection import link_filter, node_filter
from ..read.user_properties import newer_names
from ..scope import Scope
from . import answers, older_formats, state
from .recipes import COMMUNITIES, Recipe, recipe, with_example
from .via import needs_via, written_for_via

_ABOUT_ANALYSES = re.compile(r"IN_COMMUNITY|Cascade(Community|Iteration)|assigned_(iter|communit)")


class _Fitted(NamedTuple):
    network: NetworkRecord
    analyses: list[AnalysisRecord]
    values: dict[str, Any]
    labels: dict[str, str]
    """The label of each node parameter."""


def ask(connection: Connection, name: str, given: dict[str, Any]) -> pd.DataFrame:
    chosen = recipe(name)
    fitted = _fitted(connection, chosen, given)
    network, analysis, values = fitted.network, fitted.analyses[0], fitted.values
    if missing := [key for key, value in values.items() if value is None]:
        raise UsageError(f"query {name} needs " + " and ".join(f"--param {key}=..." for key in missing) + ".")
    chosen = replace(chosen, text=older_formats.with_own_levels(chosen.at_level(values.get("level")).text))
    values = values | {"newer": newer_names(analysis)}
    if members := older_formats.lacking_importance(connection, analysis, chosen.text, values.get("community")):
        values["importance"] = older_formats.importance_of(connection, network, analysis, members)
        chosen = replace(chosen, text=older_formats.with_given_importance(chosen.text))
    if older_formats.lacks_what_is_asked(connection, chosen.text):
        node = None
        if "node" in values:
            finding = replace(chosen, text=statement("cookbook.handle"))
            node = connection.read(_text(connection, finding, fitted), values)[0]["handle"]
        values = values | older_formats.worked_out(connection, network, chosen.text, values, node)
        chosen = replace(chosen, text=older_formats.rewritten(chosen.text))
    frame = answers.ask(connection, _text(connection, chosen, fitted), values)
    for each in fitted.analyses:
        state.summary_of(connection, network, each).announced().noted_on(frame)
    nameless = [column for column in frame if column.endswith("name") and frame[column].isna().all()]
    return frame.drop(columns=nameless)


def ask_own(connection: Connection, text: str, given: dict[str, Any]) -> pd.DataFrame:
    """Run the user's Cypher. If it reads analyses, warn of those that it names, or of all where it names none."""
    frame = answers.ask(connection, text, given)
    if not _ABOUT_ANALYSES.search(text):
        return frame
    names = [value for value in given.values() if isinstance(value, str)]

    def named(records: list[Any]) -> list[Any]:
        spelt = [each for each in records if each.name in names or any(f"{q}{each.name}{q}" in text for q in "'\"")]
        return spelt or records

    for network in named(catalog.networks(connection)):
        for analysis in named(catalog.analyses(connection, network.name)) if network.name.isprintable() else ():
            state.summary_of(connection, network, analysis).announced().noted_on(frame)
    return frame


def show(connection: Connection, name: str, given: dict[str, Any]) -> str:
    """Return the text to paste. With no analysis to fit it to, that is the file as it is written."""
    if given.get("network") is None and len(_ready_names(connection)) != 1:
        return recipe(name).at_level(given.get("level")).text
    chosen = recipe(name)
    fitted = _fitted(connection, chosen, given)
    if older_formats.lacks_what_is_asked(connection, chosen.text):
        progress.notice(
            "The database is in format 1, so this text finds no caption, strength or home in it. "
            "`query` works them out, and any write, such as `update`, stores them."
        )
    if older_formats.lacking_importance(connection, fitted.analyses[0], chosen.text, fitted.values.get("community")):
        progress.notice("Our importance is not stored at this community, so this text lacks it. `query` works it out.")
    return with_example(_text(connection, chosen.at_level(fitted.values.get("level")), fitted), fitted.values)


def first_try(connection: Connection, network: str) -> str:
    """Return a short query to start from, in the network's own names."""
    query = Recipe("first-try", "", {}, " ".join(statement("cookbook.first_try").split()))
    return query.written_for(catalog.ready_network(connection, network).scope, MarkNames.of("assigned_iter"), {})


def _fitted(connection: Connection, chosen: Recipe, given: dict[str, Any]) -> _Fitted:
    values = chosen.checked({key: value for key, value in given.items() if value is not None})
    network = catalog.ready_network(connection, values["network"] or _only_network(connection))
    analysis = catalog.pick_analysis(connection, network.name, values["analysis"])
    values.update(analysis.parameters)
    analyses = [analysis]
    if values.get("other_analysis") not in (None, analysis.name):
        analyses.append(catalog.pick_analysis(connection, network.name, values["other_analysis"]))
    for each in analyses:
        catalog.refuse_if_updating(each)
    finished = list(range(0 if analysis.status == "complete" else 1, len(analysis.history) + 1))
    if level := values.get("level"):
        asked = {**analysis.parameters, "finished": finished, "newer": newer_names(analysis)}
        present = connection.read(older_formats.with_own_levels(statement("cookbook.levels")), asked)
        check_level(level, (each for (each,) in present))
    for id in (values[key] for key in COMMUNITIES if values.get(key) is not None):
        found = connection.read(statement("cookbook.community"), {**values, "community": id})
        if (not found or found[0]["iteration"] not in finished) and not _has_past(connection, chosen, analysis, id):
            way_on = " ".join(analysis.summary().warnings) or "`query largest` lists some."
            raise NotFoundError(f"analysis {analysis.name!r} has no community {id}. {way_on}")
    if values.get("other_community") is not None and values["other_community"] == values["community"]:
        raise UsageError("--param community and --param other_community are the same. Give two different ones.")
    labels = {}
    for key in ("node", "other_node"):
        if values.get(key) is not None and chosen.reads_history:
            values[key] = _find_past_node(connection, chosen, network.scope, values)
        elif values.get(key) is not None:
            labels[key], values[key] = _find_node(connection, network.scope, values[key])
    return _Fitted(network, analyses, values, labels)


def _text(connection: Connection, chosen: Recipe, fitted: _Fitted) -> str:
    scope = fitted.network.scope
    if needs_via(chosen):
        return written_for_via(connection, chosen, scope)
    filters = f"{node_filter(connection, scope, 'a', 'b')} {link_filter(connection, scope)}" if scope.filtered else ""
    return chosen.written_for(scope, fitted.analyses[0].marks, fitted.labels, filters.strip())


def _ready_names(connection: Connection) -> list[str]:
    return [network.name for network in catalog.networks(connection) if network.status == "ready"]


def _only_network(connection: Connection) -> str:
    names = _ready_names(connection)
    if not names:
        raise NotFoundError("no network is stored yet. `run FILE` adds one.")
    if len(names) > 1:
        raise UsageError(f"there are the networks {catalog.listing(names)}. Pick one with --network.")
    return names[0]


def _has_past(connection: Connection, chosen: Recipe, analysis: AnalysisRecord, id: int) -> bool:
    text = statement("cookbook.past_community", revisions=statement("history.of_analysis"))
    return chosen.reads_history and bool(connection.read(text, {**span_of(analysis), "community": id}))


def _find_past_node(connection: Connection, chosen: Recipe, scope: Scope, values: dict[str, Any]) -> Any:
    """Return a node's id as the history has it. One that has been deleted is known only by that."""
    if not scope.keyed:
        raise UsageError(
            f"network {scope.network!r} has no node ids, so its history holds only counts and captions. "
            "`attach` it with --id-property to keep the members."
        )

    def recorded(*ids: Any) -> list[Any]:
        return [id for id in ids if id is not None and connection.read(chosen.text, {**values, "node": id})]

    given = values["node"]
    try:
        label, id = _find_node(connection, scope, given)
    except NotFoundError:
        number = plain_integer(str(given))
        if found := recorded(*([str(given), number] if isinstance(given, str) else [number, str(given)])):
            return found[0]
        raise
    # Where labels share ids, every id begins with its label.
    return f"{label}:{id}" if len(scope.labels) > 1 and recorded(f"{label}:{id}") else id


def _find_node(connection: Connection, scope: Scope, given: Any) -> tuple[str, Any]:
    """Return the label and id of the node with this id, spelt as a number or as text, or else with this name."""
    text = str(given)
    found = []
    for label in scope.labels:
        spellings = dict.fromkeys([text, text.removeprefix(f"{label}:")] if len(scope.labels) > 1 else [text])
        ids = [*spellings, *(number for number in map(plain_integer, spellings) if number is not None)]
        query = scope.statement(f"cookbook.{scope.kind}_by_id", label=quote(label), value=scope.only(label).value("n"))
        found += [(label, row["id"]) for row in connection.read(query, {**scope.parameters, "values": ids})]
    found = (
        [each for each in found if each[1] == given] if len({label for label, _ in found}) == 1 < len(found) else found
    )
    for label in () if found else scope.labels:
        part = scope.only(label)
        query = part.statement("cookbook.by_name", value=part.value("n"), shown=name_of(scope, "n"))
        names = [text] if (number := plain_integer(text)) is None else [text, number]
        found += [(label, row["id"]) for row in connection.read(query, {**scope.parameters, "names": names})]
    if not found:
        raise NotFoundError(f"network {scope.network!r} has no node with the id or name {text!r}. Check its spelling.")
    if len(found) > 1:
        shown = [f"{label}:{id}" if len(scope.labels) > 1 else str(id) for label, id in found]
        raise UsageError(f"several nodes go by {text!r}. Give one of their ids, such as {catalog.listing(shown)}.")
    return found[0]
