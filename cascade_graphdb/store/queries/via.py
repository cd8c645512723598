"""Fitting a cookbook query on shared nodes, which its file writes for accounts that used devices."""

import re

from ...errors import UsageError
from ...model.projection import MAX_DEGREE
from ...model.statements import quote, statement
from ..driver.connection import Connection
from ..read.properties import per_label
from ..read.selection import link_filter, node_filter
from ..scope import Scope
from .recipes import Recipe


def needs_via(recipe: Recipe) -> bool:
    return "(via:Device)" in recipe.text


def written_for_via(connection: Connection, recipe: Recipe, scope: Scope) -> str:
    """Put in the labels, types, filters and limit that the network's links were derived with."""
    if not scope.via:
        raise UsageError(
            f"query {recipe.name} needs a network that was attached with --via, and {scope.network!r} has no shared "
            "nodes. `query community-edges` shows what holds its communities together."
        )
    labels, types, via = ("|".join(map(quote, names)) for names in (scope.labels, scope.via_types, scope.via))
    filters = f"{node_filter(connection, scope, 'n')} {link_filter(connection, scope)}"
    chosen = per_label("--name-property", scope.labels + scope.via, scope.name_properties)
    shown = [statement("scope.by_property", node="via", property=quote(chosen.get(each, "name"))) for each in scope.via]
    own = {
        "via.name": ", ".join(dict.fromkeys(shown)),
        ":USED": f":{types}",
        ":Device": f":{via}",
        ":Account)": f":{labels}) {filters}".rstrip(),
        "<= 1000": f"<= {int(scope.max_via_degree or MAX_DEGREE)}",
    }
    return re.sub("|".join(map(re.escape, own)), lambda found: own[found[0]], recipe.text)
