"""JSON, JSON lines, and what Python prints: lists of communities, mappings, and records."""

import ast
import json
import re
import warnings
from typing import Any, NamedTuple

from ...errors import InputError
from ..edges.layout.column_roles import simplified
from .headed import COMMUNITIES_WORDS, COMMUNITY_WORDS, MEMBERS_WORDS, NODE_WORDS
from .lists import bracketed, plain
from .matching import Nodes

MAX_PRINTED = 1 << 20
"""The longest text that is read as Python's, whose parser takes some hundred times that in memory."""
MAX_KEYS = 200

_OPENS_JSON = re.compile(r"""\s*(?:\[\s*(?:[\[{(]|frozenset\()|\{\s*(?:"[^"\n]*"|'[^'\n]*'|[0-9]+)\s*:|[\[{]\s*\n)""")
_CALLS = re.compile(r"(?<=[\s\[{(,:])(?:frozenset|np\.(?:u?int[0-9]+|str_))(?=\()")
_BLANKS = re.compile(r"[\s,]*")
_WRAPPERS = [*COMMUNITIES_WORDS, "community", "cover", "partition", "membership", "labels", "nodes", "records", "data"]


class Document(NamedTuple):
    rows: list[list[Any]]
    shape: str
    """`communities` where the document says so, `records` under a header, `keyed` lines, or other `lines`."""


def read_document(text: str, name: str, nodes: Nodes) -> Document | None:
    """Return None for a text that is neither JSON nor Python's."""
    first = text.lstrip()[: 1 << 12].partition("\n")[0]
    if not first.startswith(("[", "{")) or any(first.split(mark)[0] in nodes.spelt for mark in ("\t", ",", ";", None)):
        return None
    try:
        try:
            return _shaped(_json(text), name, nodes)
        except json.JSONDecodeError as error:
            if (value := _printed(text)) is not None:
                return _shaped(value, name, nodes)
            if not _OPENS_JSON.match(text) and bracketed(first) is not None:
                return None
            fault = error.msg.removesuffix(" at")
            raise InputError(
                f"{name}, line {error.lineno}: broken JSON at column {error.colno}: {fault[0].lower()}{fault[1:]}. "
                "Fix it, or save the file again."
            ) from None
    except RecursionError:
        raise InputError(f"{name} is nested too deeply. Give a list of communities, each a list of nodes.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name} holds a number of thousands of digits. Put it in quotes.") from None


def _json(text: str) -> Any:
    """Return the one value, or the list of them if there are several."""
    decoder, values, position = json.JSONDecoder(strict=False), [], len(text) - len(text.lstrip())
    while position < len(text):
        value, position = decoder.raw_decode(text, position)
        values.append(value)
        position = _BLANKS.match(text, position).end()  # type: ignore[union-attr]
    return values[0] if len(values) == 1 else values


def _printed(text: str) -> Any:
    if len(text) > MAX_PRINTED:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            return _as_json(ast.literal_eval(_CALLS.sub("", text.strip()))) if _OPENS_JSON.match(text) else None
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_json(each) for key, each in value.items()}
    if isinstance(value, set):
        value = sorted(value, key=str)
    return list(map(_as_json, value)) if isinstance(value, list | tuple) else value


def _shaped(value: Any, name: str, nodes: Nodes, says_so: bool = False) -> Document:
    if isinstance(value, dict):
        return _of_mapping(value, name, nodes)
    if all(isinstance(each, dict) for each in value):
        return _of_records(value)
    if all(isinstance(each, list) for each in value):
        rows = [[cell for item in each for cell in _cells(item)] for each in value]
        return Document(rows, "communities" if says_so else "lines")
    if any(isinstance(each, list | dict) for each in value):
        raise InputError(f"{name} mixes lists with other values. Give a list of communities, each a list of nodes.")
    return Document([_cells(value)], "lines")


def _of_mapping(mapping: dict[Any, Any], name: str, nodes: Nodes) -> Document:
    inner = {simplified(str(key)): each for key, each in mapping.items() if isinstance(each, list | dict)}
    if _is_columns(inner):
        columns = [list(each.values()) if isinstance(each, dict) else each for each in inner.values()]
        return Document([list(inner), *([*map(plain, row)] for row in zip(*columns, strict=True))], "records")
    if "members" in inner and _members(mapping) is not None:
        return _of_records([mapping])
    mostly_nodes = 2 * nodes.count(map(plain, mapping)) > len(mapping) > 1
    # Among lists of nodes, `data` or `groups` is the name of one more community.
    for word in () if mostly_nodes or (len(mapping) > 1 and all(map(_is_flat, mapping.values()))) else _WRAPPERS:
        if word in inner:
            return _shaped(inner[word], name, nodes, word in COMMUNITIES_WORDS)
    if mapping and all(isinstance(each, dict) for each in mapping.values()):
        return _of_records([{"node": key, **each} for key, each in mapping.items()])
    return Document([[plain(key), *_cells(each)] for key, each in mapping.items()], "keyed")


def _is_columns(inner: dict[str, Any]) -> bool:
    """pandas saves a table as a column under each heading."""
    node = next((word for word in NODE_WORDS if word in inner), None)
    named = node is not None and any(word in inner for word in COMMUNITY_WORDS if word != node)
    return named and len(set(map(len, inner.values()))) == 1


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(each, list | dict) for each in value)


def _of_records(records: list[dict[Any, Any]]) -> Document:
    members = list(map(_members, records))
    if None not in members:
        return Document(list(map(_cells, members)), "communities")
    keys = list(dict.fromkeys(key for record in records for key in record))[:MAX_KEYS]
    return Document([[*map(str, keys)], *([plain(record.get(key)) for key in keys] for record in records)], "records")


def _members(record: dict[Any, Any]) -> list[Any] | None:
    lists = {simplified(str(key)): each for key, each in record.items() if isinstance(each, list)}
    return next((lists[word] for word in MEMBERS_WORDS if word in lists), None)


def _cells(value: Any) -> list[Any]:
    """Return a value, or those of a list, as cells. An object stands for the node that it names."""
    cells = []
    for each in value if isinstance(value, list) else [value]:
        if isinstance(each, dict):
            each = next((each[word] for word in NODE_WORDS if word in each), each)
        if (cell := plain(each)) != "":
            cells.append(cell)
    return cells
