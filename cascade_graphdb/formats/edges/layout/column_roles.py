"""Which columns hold an edge's source, target and weight, going by their names and the user's flags."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations, takewhile
from typing import NamedTuple

from .... import progress
from ....errors import InputError, UsageError
from ....model.options import Column
from ...cells import counted, shown
from ...options import ReadOptions
from .end_columns import other_ends
from .headings import bare, expression, is_detail, is_relationship, kind_of, simplified, typed

_ROLE_PAIRS = [
    pair.split("/")
    for pair in re.split(
        r"\s+",
        "source/target from/to src/dst src/dest src/tgt src/trg src/target source/destination source/dest source/sink "
        "origin/destination origin/dest start/end startid/endid sender/receiver sender/recipient head/tail ego/alter "
        "parent/child citing/cited follower/followee follower/followed caller/callee subject/object bait/prey "
        "quelle/ziel von/nach source/cible origen/destino origem/destino",
    )
]
_FILLER = "(?:node|vertex|id|name|label|user)*"
_NUMBERED = [("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("u", "v"), ("x", "y"), ("one", "two")]
_NOUN = re.compile(
    "(?:node|vertex|id|name|label|user|person|people|friend|contact|member|author|coauthor|actor|character|player|"
    "team|protein|gene|interactor|official|symbol|preferred|item|entity|word|page|paper|account|employee|manager|"
    "customer|product|company|city|country|airport|station|species|neighbou?r|col|column|var|field|numeric)+"
)
_IDENTIFIER = re.compile(r"\w*(?:name|title)|(?:element|uu|user|node)?id|label|key|email|code|symbol")
_WEIGHTS = ["weight", "weights", "edgeweight", "gewicht", "poids", "peso"]
_LIKELY_WEIGHTS = ["combinedscore", "value", "strength", "score", "count", "w"]
_ROW_NUMBERS = re.compile(r"|unnamed0|index|id|edgeid|edge|row|no")


class Columns(NamedTuple):
    """Positions from 0. The column that `project` names is the source."""

    source: int
    target: int
    weight: int | None = None
    time: int | None = None


def role_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """Find columns named for the two roles.

    >>> role_pair(["weight", "ToNodeId", "FromNodeId"])
    (2, 1)
    """
    types = [typed(name).type for name in names[:200]]
    if "start_id" in types and "end_id" in types:
        return types.index("start_id"), types.index("end_id")
    keys = [simplified(typed(name).name or name) for name in names[:200]]
    for candidates in (keys, [re.sub(f"^{_FILLER}|{_FILLER}$", "", key) for key in keys]):
        for first, second in _ROLE_PAIRS:
            if first in candidates and second in candidates:
                return candidates.index(first), candidates.index(second)
    return None


def numbered_pair(names: Sequence[str], *, any_noun: bool = False) -> tuple[int, int] | None:
    """Find columns named as the first and second of a kind, such as `protein1` and `protein2`."""
    keys = [simplified(name) for name in names[:200]]
    for place, key in enumerate(keys):
        for first, second in _NUMBERED:
            stem = key.removesuffix(first)
            if stem != key and stem + second in keys and (any_noun or _NOUN.fullmatch(stem)):
                return place, keys.index(stem + second)
        if key.startswith(("source", "from")):
            partner = re.sub("^from", "to", re.sub("^source", "target", key))
            if partner in keys:
                return place, keys.index(partner)
    return None


def returned_pair(names: Sequence[str]) -> tuple[int, int] | None:
    """Find the two nodes among the columns that a Cypher query returned.

    >>> returned_pair(["p.name", "p.born", "type(r)", "m.title"])
    (0, 3)
    """
    nodes: dict[str, int] = {}
    for place, (variable, asked) in enumerate(takewhile(bool, map(expression, names[:200]))):  # type: ignore[misc]
        if not is_relationship(variable) and _IDENTIFIER.fullmatch(simplified(asked)):
            nodes.setdefault(variable, place)
    places = list(nodes.values())
    return (places[0], places[1]) if len(places) > 1 else None


def named_pair(names: Sequence[str]) -> tuple[int, int] | None:
    return role_pair(names) or numbered_pair(names) or returned_pair(names)


def is_column_word(name: str) -> bool:
    """Say whether a cell is the sort of word that heads a column of nodes."""
    key = simplified(name)
    return bool(_NOUN.fullmatch(key[:60])) or any(key in pair for pair in _ROLE_PAIRS)


def is_position(column: Column) -> bool:
    return not isinstance(column, str) or bool(re.fullmatch(r"-?[0-9]{1,9}", column))


def find_name(names: Sequence[str], wanted: str) -> int | None:
    """Find a column by its exact name, or else regardless of case, punctuation and type."""
    if wanted in names:
        return names.index(wanted)
    key = simplified(wanted)
    for spellings in names, map(bare, names):
        if key and key in (keys := list(map(simplified, spellings))):
            return keys.index(key)
    return None


def likely_weight(names: Sequence[str], taken: Sequence[int | None]) -> int | None:
    """Find a column such as `score`, which is the weight if it holds numbers."""
    return _first_named(names, _LIKELY_WEIGHTS, taken)


def choose_columns(
    names: Sequence[str] | None,
    width: int,
    name: str,
    options: ReadOptions,
    blank: Sequence[int] = (),
    sample: Sequence[Sequence[str]] = (),
) -> Columns:
    """Choose by flag, then by name, then by a `sample` of the rows, then by position among those not `blank`.

    `names` is None with no header.
    """
    given = {role: _resolve(role, column, names, width, name) for role, column in options.columns.items()}
    if (projected := given.pop("project", None)) is not None:
        others = {given[role] for role in ("source", "target") if role in given} - {projected}
        if len(others) > 1 or (options.ends_given and given["source"] == given["target"]):
            raise UsageError("--source and --target must be two columns, and --project one of them. Check the three.")
        timed = {role: place for role, place in given.items() if role == "time"}
        given = {"source": projected, **dict(zip(["target"], others, strict=False)), **timed}
    for first, second in combinations(given, 2):
        if given[first] == given[second]:
            raise UsageError(f"--{first} and --{second} are the same column. Give two different ones.")
    headings = names or []
    taken = list(given.values())
    weight = given["weight"] if "weight" in given else _first_named(headings, _WEIGHTS, taken)
    pair = named_pair(headings) or ()
    free = [place for place in range(width) if place not in taken and place != weight and place not in blank]
    if not pair and headings and len(free) > 2 and _ROW_NUMBERS.fullmatch(simplified(headings[free[0]])):
        del free[0]
    nouns = [place for place in free if headings and is_column_word(headings[place])]
    if len(nouns) != 2 and headings and any(is_detail(headings[place]) for place in free[:2]):
        nouns = [place for place in free if kind_of(headings[place])]
    ends = {role: given[role] for role in ("source", "target") if role in given}
    spare = [place for place in dict.fromkeys([*pair, *(nouns if len(nouns) == 2 else ()), *free]) if place in free]
    for role in ("source", "target"):
        if role not in ends:
            if not spare:
                raise InputError(f"{name} has no column for the {role}. An edge needs --source and --target.")
            ends[role] = spare.pop(0)
    source, target = ends["source"], ends["target"]
    time = given.pop("time", None)
    if not pair and given.keys() <= {"weight"} and not (headings and _are_nouns(headings[source], headings[target])):
        if headings:
            _refuse_node_table(headings, name)
        choices = {place: headings[place] if headings else "" for place in free}
        if judged := judged_ends(sample, choices, (source, target), name):
            return Columns(*judged, weight, time)
    if headings and not options.ends_given and (projected is None or "target" not in given):
        _check_guess(headings, source, target, bool(pair), bool(spare), name)
    return Columns(source, target, weight, time)


def judged_ends(
    sample: Sequence[Sequence[str]], headings: Mapping[int, str], ends: tuple[int, int], name: str
) -> tuple[int, int] | None:
    """Return the ends with a notice, if the rows speak for others than `ends` or raise a doubt."""
    measures = [place for place, heading in headings.items() if likely_weight([heading], ()) is not None]
    verdict = other_ends(sample, headings, ends, measures)
    if verdict is None:
        return None
    taken, other = (verdict.ends, ends) if verdict.plain else (ends, verdict.ends)
    first, second = (f"{place + 1} ({shown(headings[place])})" if headings[place] else place + 1 for place in taken)
    progress.notice(
        f"{name}: edges were read from columns {first} and {second}, {'since' if verdict.plain else 'though'} "
        f"{verdict.reason}. Pass --source {other[0] + 1} --target {other[1] + 1} if those are the ends."
    )
    return taken


def _are_nouns(*headings: str) -> bool:
    return all(kind_of(heading) for heading in headings)


def _refuse_node_table(names: Sequence[str], name: str) -> None:
    keys = [simplified(heading) for heading in names[:2]]
    if keys in (["id", "label"], ["id", "name"], ["id", "labels"]) or any(typed(each).type == "id" for each in names):
        raise InputError(f"{name} looks like a table of nodes. Give the table of edges, or pass --source and --target.")


def _check_guess(names: Sequence[str], source: int, target: int, named: bool, had_choice: bool, name: str) -> None:
    keys = [simplified(heading) for heading in names]
    if not named:
        _refuse_node_table(names, name)
    repeated = named and (keys.count(keys[source]) > 1 or keys.count(keys[target]) > 1)
    if repeated or (had_choice and not named):
        progress.notice(
            f"{name}: edges were read from column {source + 1} ({shown(names[source])}) to column {target + 1} "
            f"({shown(names[target])}). Pass --source and --target to choose others."
        )


def _first_named(names: Sequence[str], wanted: Sequence[str], taken: Sequence[int | None]) -> int | None:
    places = (find_name(names, word) for word in wanted)
    return next((place for place in places if place is not None and place not in taken), None)


def _resolve(role: str, column: Column, names: Sequence[str] | None, width: int, name: str) -> int:
    if is_position(column):
        if not 1 <= int(column) <= width:
            raise InputError(f"{name} has {counted(width, 'column')}, so --{role} can't be {column}. Count from 1.")
        return int(column) - 1
    if names is None:
        raise InputError(f"{name} has no header with {shown(column)} in it. Give --{role} a position, from 1.")
    place = find_name(names, str(column))
    if place is None:
        listed = ", ".join(map(shown, names[:12]))
        raise InputError(f"{name} has no column {shown(column)}. Give --{role} one of {listed}, or a position.")
    return place
