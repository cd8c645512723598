"""Which `attach` commands make sense for a database."""

from __future__ import annotations

import re
import shlex
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple

from ...model.statements import quote, statement
from ..driver.connection import Connection
from ..read import survey
from ..read.properties import NAME_PROPERTIES

_TYPES_SAMPLED = 30
_SUGGESTED = 5
_ID = re.compile(r"(?i:(.*_)?(id|uu?id|key|code|email))|.*[a-z](Id|ID)")
_WEIGHT = re.compile(r"weight|strength|count|quantity|amount|score|rating|similarity", re.IGNORECASE)


@dataclass(frozen=True)
class Suggestion:
    """A network that the database could give.

    Attributes
    ----------
    description : str
        What its edges mean.
    arguments : dict
        The keyword arguments of `Database.attach`.
    """

    description: str
    arguments: dict[str, Any]

    @property
    def command(self) -> str:
        """The same as a command, quoted for a POSIX shell."""
        flags = {key: value for key, value in self.arguments.items() if key != "name"}
        return shlex.join(["cascade-graphdb", "attach", self.arguments["name"], *_flags(flags)])


@dataclass(frozen=True)
class Advice:
    """What a database holds, apart from what we wrote, and the networks that it could give.

    Attributes
    ----------
    labels, types : dict
        The number of nodes of each label and of relationships of each type, the largest first.
    suggestions : list of Suggestion
        A few networks, the most promising first. Each has a `description`, a `command`, and the `arguments` of
        `Database.attach`.
    """

    labels: dict[str, int]
    types: dict[str, int]
    suggestions: list[Suggestion]


class _Choice(NamedTuple):
    label: str
    types: tuple[str, ...]
    via: tuple[str, ...] = ()


def advise(connection: Connection, name: str | None) -> Advice:
    labels, types = survey.label_counts(connection), survey.type_counts(connection)
    node_arguments = cache(partial(_node_arguments, connection))
    suggestions = []
    for label, chosen, via in _choices(connection, labels, types):
        words = [label, "via", *via] if via else [label, *chosen]
        called = name or "-".join(re.findall(r"[^\W_]+", " ".join(words).lower()))[:60] or "network"
        arguments: dict[str, Any] = {"name": called, "label": label, "type": list(chosen)}
        if via:
            description = f"{label} nodes that share {' or '.join(via)} nodes, by {' or '.join(chosen)}"
            arguments |= {"via": list(via), **node_arguments(label)}
        else:
            description = f"{label} nodes that are linked by {chosen[0]}"
            arguments |= node_arguments(label) | _weight_argument(connection, chosen[0])
        suggestions.append(Suggestion(description, arguments))
    return Advice(labels, types, suggestions)


def why_no_edge(connection: Connection, labels: Sequence[str], types: Sequence[str]) -> str:
    """Return what to try where no relationship of the types joins two nodes of the labels, or "" for no idea."""
    text = statement("attached/survey.shared_labels", labels=survey.either(labels), types=survey.either(types))
    found = [label for label, _ in connection.read(text, {"sample": survey.SAMPLE})]
    nodes = " or ".join(labels)
    unlinked = f"{nodes} and {nodes} are not linked by {' or '.join(types)}"
    if via := next((label for label in found if label not in survey.OUR_LABELS and label not in labels), None):
        return f"{unlinked}, but share {via}: try `--via {shlex.quote(via)}`."
    for choice in _choices(connection, survey.label_counts(connection), survey.type_counts(connection), labels):
        if (set(choice.types), choice.via) != (set(types), ()):
            return f"{unlinked}: try `{shlex.join(_flags({'type': choice.types, 'via': choice.via}))}`."
    return ""


def _flags(arguments: dict[str, Any]) -> Iterator[str]:
    for key, values in arguments.items():
        for value in [values] if isinstance(values, str) else values:
            yield from (f"--{key.replace('_', '-')}", value)


def _choices(
    connection: Connection, labels: dict[str, int], types: dict[str, int], only: Sequence[str] = ()
) -> list[_Choice]:
    """Return the best few selections. Of those through the same shared label, only the best type's is kept."""
    scores: dict[_Choice, float] = defaultdict(float)
    for type, count in islice(types.items(), _TYPES_SAMPLED):
        for choice, share in _choices_of_type(connection, labels, type):
            if not only or choice.label in only:
                scores[choice] += share * count
    best: dict[tuple[Any, ...], _Choice] = {}
    for choice in sorted(scores, key=lambda choice: (-scores[choice], choice)):
        best.setdefault((choice.label, choice.via, choice.via or choice.types), choice)
    chosen = list(best.values())[:_SUGGESTED]
    # Accounts may share a device, a card or an address: a ring shows best in all of them at once.
    together = [each for each in chosen if each.via and each.label == chosen[0].label]
    if len(together) > 1:
        all_types = tuple(dict.fromkeys(each.types[0] for each in together))
        chosen.append(_Choice(chosen[0].label, all_types, tuple(each.via[0] for each in together)))
    return chosen


def _choices_of_type(connection: Connection, labels: dict[str, int], type: str) -> Iterator[tuple[_Choice, float]]:
    """Yield each selection that a sample of the type supports, with its share of the sample, less for a poor one."""
    rows = connection.read(statement("attached/survey.ends", type=quote(type)), {"sample": survey.SAMPLE})
    sampled = sum(row["count"] for row in rows)
    for row in rows:
        starts, ends = ([label for label in labels if label in row[side]] for side in ("starts", "ends"))
        share = row["count"] / sampled
        if common := [label for label in starts if label in ends]:
            yield _Choice(common[0], (type,)), share
        elif starts and ends:
            # Where each node has one such relationship, the communities are just the shared nodes again.
            share *= 1 if min(row["leaving"], row["arriving"]) > 1 else 0.1
            if row["arriving"] > 1:
                yield _Choice(starts[0], (type,), (ends[0],)), share
            if row["leaving"] > 1:
                yield _Choice(ends[0], (type,), (starts[0],)), share / 2


def _node_arguments(connection: Connection, label: str) -> dict[str, str]:
    """Return the id and name properties that a sample suggests, where the defaults would find none."""
    sample = [each for each in survey.sample_properties(connection, "nodes", label) if "\\" not in each.name]
    names = [each.name for each in sample if each.name in NAME_PROPERTIES]
    others = [each.name for each in sample if each.texts and each.name.lower().endswith(("name", "title"))]
    arguments = {}
    if not survey.unique_properties(connection, label):
        distinct = [each for each in sample if each.different == each.sampled]
        ids = sorted((each.name for each in distinct if _ID.fullmatch(each.name)), key=len)
        # Names that differ in a sample may well repeat beyond it.
        ids += [each.name for each in distinct if each.name in names + others and each.sampled < survey.SAMPLE]
        if ids:
            arguments["id_property"] = ids[0]
    if others and not names:
        arguments["name_property"] = others[0]
    return arguments


def _weight_argument(connection: Connection, type: str) -> dict[str, str]:
    sample = survey.sample_properties(connection, "relationships", type)
    weights = [each.name for each in sample if each.positive == each.sampled and _WEIGHT.search(each.name)]
    return {"weight_property": weights[0]} if weights and "weight" not in weights else {}
