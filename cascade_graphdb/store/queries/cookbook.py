"""Fitting a cookbook query to a stored analysis, and to the nodes that the user means."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...errors import NotFoundError, UsageError
from ...formats import plain_integer
from ...model.statements import MarkNames, quote, statement
from .. import catalog
from ..driver.connection import Connection
from ..read.nodes import name_of
from ..read.selection import link_filter, node_filter
from ..scope import Scope
from . import answers
from .recipes import Recipe, recipe, with_example
from .via import needs_via, written_for_via


def ask(connection: Connection, name: str, given: dict[str, Any]) -> pd.DataFrame:
    text, values = _fitted(connection, name, given)
    if missing := [key for key, value in values.items() if value is None]:
        raise UsageError(f"query {name} needs " + " and ".join(f"--param {key}=..." for key in missing) + ".")
    frame = answers.ask(connection, text, values)
    nameless = [column for column in frame if column.endswith("name") and frame[column].isna().all()]
    return frame.drop(columns=nameless)


def show(connection: Connection, name: str, given: dict[str, Any]) -> str:
    """Return the text to paste. With no analysis to fit it to, that is the file as it is written."""
    if given.get("network") is None and len(_ready_names(connection)) != 1:
        return recipe(name).text
    return with_example(*_fitted(connection, name, given))


def first_try(connection: Connection, network: str) -> str:
    """Return a short query to start from, in the network's own names."""
    query = Recipe("first-try", "", {}, " ".join(statement("cookbook.first_try").split()))
    return query.written_for(catalog.ready_network(connection, network).scope, MarkNames.of("assigned_iter"), {})


def _fitted(connection: Connection, name: str, given: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    chosen = recipe(name)
    values = chosen.checked({key: value for key, value in given.items() if value is not None})
    network = catalog.ready_network(connection, values["network"] or _only_network(connection))
    analysis = catalog.pick_analysis(connection, network.name, values["analysis"])
    catalog.refuse_if_updating(analysis)
    values.update(analysis.parameters)
    if values.get("other_analysis") is not None:
        catalog.refuse_if_updating(catalog.pick_analysis(connection, network.name, values["other_analysis"]))
    if values.get("community") is not None:
        found = connection.read(statement("cookbook.community"), values)
        if not found or found[0]["iteration"] > len(analysis.history):
            raise NotFoundError(
                f"analysis {analysis.name!r} has no community {values['community']}. `query largest` lists some."
            )
    if needs_via(chosen):
        return written_for_via(connection, chosen, network.scope), values
    labels = {}
    for key in ("node", "other_node"):
        if values.get(key) is not None:
            labels[key], values[key] = _find_node(connection, network.scope, values[key])
    scope = network.scope
    filters = f"{node_filter(connection, scope, 'a', 'b')} {link_filter(connection, scope)}" if scope.filtered else ""
    return chosen.written_for(scope, analysis.marks, labels, filters.strip()), values


def _ready_names(connection: Connection) -> list[str]:
    return [network.name for network in catalog.networks(connection) if network.status == "ready"]


def _only_network(connection: Connection) -> str:
    names = _ready_names(connection)
    if not names:
        raise NotFoundError("no network is stored yet. `run FILE` adds one.")
    if len(names) > 1:
        raise UsageError(f"there are the networks {catalog.listing(names)}. Pick one with --network.")
    return names[0]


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
