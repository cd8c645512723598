"""The properties that `attach` is told of: whether the graph has them, and which one shows a node."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence

from ... import progress
from ...errors import NotFoundError, UsageError
from ...model.statements import quote
from ..catalog import listing
from ..driver.connection import Connection
from .survey import Kind, has_property, sample_properties

NAME_PROPERTIES = ("name", "title", "label")

_TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?\*/|(?P<token>'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|(?:`[^`]*`)+|\$?\w+|\S)""", re.DOTALL
)


def per_label(flag: str, labels: Sequence[str], given: Sequence[str]) -> dict[str, str]:
    """Read each of `P` and `L.P`. The second kind wins for its label."""
    own, general = {}, []
    for text in given:
        if label := max((label for label in labels if text.startswith(f"{label}.")), key=len, default=None):
            own[label] = text.removeprefix(f"{label}.")
        else:
            general.append(text)
    if len(set(general)) > 1:
        raise UsageError(f"{flag} names several properties for all labels. Write each as LABEL.PROPERTY.")
    chosen = {**(dict.fromkeys(labels, general[0]) if general else {}), **own}
    for name in chosen.values():
        quote(name)
    return chosen


def choose_names(
    connection: Connection, labels: Sequence[str], given: Sequence[str], stored: Sequence[str]
) -> tuple[str, ...]:
    """Return `Scope.name_properties`. A label that is given none keeps its stored one, or else takes the default."""
    flag = "--name-property"
    chosen, named = per_label(flag, labels, stored), per_label(flag, labels, given)
    for name in dict.fromkeys(named.values()):
        meant = [label for label in named if named[label] == name]
        # A bare `P` is for those of the labels that have it.
        for owners in [meant] if name in given else [[label] for label in meant]:
            check_properties(connection, flag, "nodes", owners, [name])
        chosen |= {label: name for label in meant if has_property(connection, "nodes", [label], name)}
    names = {label: chosen.get(label) or _default_name(connection, label) for label in labels}
    return tuple(f"{label}.{name}" for label, name in names.items() if name != "name")


def _default_name(connection: Connection, label: str) -> str:
    present = {each.name for each in sample_properties(connection, "nodes", label)}
    return next((name for name in NAME_PROPERTIES if name in present), "name")


def properties_in(condition: str, variable: str) -> list[str]:
    """Return the properties of `variable` that a Cypher condition reads. None are sure if it binds that name anew.

    >>> properties_in("n.born.year > 1 AND n.`a b` = 'n.text' AND n['c'] = m.n.d // n.e", "n")
    ['born', 'a b', 'c']
    >>> properties_in("any(n IN [{x: 1}] WHERE n.x = 1)", "n")
    []
    """
    tokens = ["", *filter(None, _TOKEN.findall(condition)), "", "", ""]
    found = []
    for before, token, after, name, last in zip(*(tokens[start:] for start in range(5)), strict=False):
        if token.strip("`") != variable or before == ".":
            continue
        if before in ("(", "[", ",") and after.upper() == "IN":
            return []
        if after == "." and re.match(r"`.|\w", name):
            found.append(name[1:-1].replace("``", "`") if name[0] == "`" else name)
        elif (after, last) == ("[", "]") and name[0] in "'\"":
            found.append(name[1:-1])
    return [name for name in dict.fromkeys(found) if name and "\\" not in name]


def check_properties(
    connection: Connection, flag: str, kind: Kind, owners: Sequence[str], properties: Iterable[str], condition: str = ""
) -> None:
    """Refuse a property that no node of these labels has, or no relationship of these types.

    One that a `condition` asks to be absent may well be so far, and gets only a notice, unless another is spelt alike.
    """
    for name in properties:
        if has_property(connection, kind, owners, name):
            continue
        present = {each.name for owner in owners for each in sample_properties(connection, kind, owner)}
        if kind == "relationships":
            present = {each for each in present if not each.startswith(("assigned_iter", "assigned_communit"))}
        known = f"They have {listing(list(present), 40)}." if present else "They have no properties."
        text = f"{flag} names the property {name!r}, which none of the {listing(owners)} {kind} has. {known}"
        guess = did_you_mean(name, present)
        if guess or not re.search(rf"\b{re.escape(name)}[`'\"\]]*\s+(?i:IS\s+NULL)\b", condition):
            raise NotFoundError(text + guess)
        progress.notice(text)


def did_you_mean(name: str, present: Iterable[str]) -> str:
    """Return a sentence, after a space, that offers the nearest name. It is empty if none is near."""
    by_lower = {each.lower(): each for each in sorted(present)}
    close = difflib.get_close_matches(name.lower(), by_lower, 1)
    return f" Did you mean {by_lower[close[0]]!r}?" if close else ""
