"""Node-link JSON, as networkx, d3 and Cytoscape write it. networkx reads only its own, and must be told the keys."""

import json
import re
from typing import Any

from ...errors import InputError
from ...model.graph import Graph
from ..cells import shown
from ..options import ReadOptions
from ..sources import Source
from .building import GraphBuilder
from .document import MAX_DEPTH, TOO_DEEP, Document

_END_KEYS = [("source", "target"), ("Source", "Target"), ("from", "to"), ("src", "dst")]
_ID_KEYS = ("id", "Id", "ID", "key")
_NAME_KEYS = ("name", "label")
_WRAPPERS = ("data", "attributes", "metadata")
_GOES_ON = re.compile(r"[,\]}]")


def read(source: Source, options: ReadOptions) -> Graph:
    document = Document(source, options, "node-link JSON", ("--source", "--target"))
    data = _parse(document)
    nodes, links = _lists(document, data)
    ends = _end_keys(document, links[0] if links else {})
    end_key = next((key for key in _ID_KEYS + _NAME_KEYS if any(key in node for node in nodes)), None)
    # Early networkx wrote the graph's attributes as a list, and always gave ends as positions.
    early = isinstance(data, dict) and data.get("graph") == []
    ids, id_key, by_position = _identify(nodes, links, ends, end_key, early)
    builder = GraphBuilder(document)
    kind, number = "node", 0
    document.locate = lambda: f"{kind} {number + 1}"
    if by_position and id_key and any(type(node.get(id_key)) is int for node in nodes):
        document.doubt("positions", "the links were read as positions in the list of nodes, not as their ids.")
    for number, node in enumerate(nodes):
        if _is_too_deep(node):
            raise document.error(TOO_DEEP)
        if id_key in _ID_KEYS:
            node.pop(id_key, None)
        builder.add_node(ids[number], node)
    kind = "link"
    for number, link in enumerate(links):  # noqa: B007
        pair = [_end(link.pop(key, None), end_key) for key in ends]
        if not by_position:
            builder.add_edge(_id(pair[0]), _id(pair[1]), link)
        elif outside := [end for end in pair if not 0 <= end < len(ids)]:
            document.reject(f"{shown(outside[0])} is neither a node's id nor its position, from 0, in the list")
        else:
            builder.add_edge(ids[pair[0]], ids[pair[1]], link)
    return builder.finish()


def _parse(document: Document) -> Any:
    text = document.text()
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        document.line = error.lineno
        at_end = error.msg != "Extra data" and not _GOES_ON.search(text, error.pos)
        if at_end or error.msg.startswith("Unterminated"):
            raise document.incomplete("its JSON is never closed") from None
        fault = error.msg.removesuffix(" at")
        raise document.error(
            f"broken JSON at column {error.colno}: {fault[0].lower()}{fault[1:]}. Fix it, or save the file again."
        ) from None
    except RecursionError:
        raise InputError(f"{document.name} is {TOO_DEEP}") from None
    except ValueError:
        raise InputError(f"{document.name} holds a number of thousands of digits. Put it in quotes.") from None


def _lists(document: Document, data: Any) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Find the nodes and the links, each as a flat mapping."""
    for wrapper in ("elements", "graph"):
        if isinstance(data, dict) and "nodes" not in data and isinstance(data.get(wrapper), dict | list):
            data = data[wrapper] or data
    if isinstance(data, list) and all(isinstance(item, dict) for item in data):
        items = [_flat(item) for item in data]
        keys = {str(document.options.source), *(source for source, _ in _END_KEYS)}
        is_link = [item.get("group") != "nodes" and not keys.isdisjoint(item) for item in items]
        if any(is_link):
            pairs = list(zip(items, is_link, strict=True))
            return [item for item, link in pairs if not link], [item for item, link in pairs if link]
    if isinstance(data, dict):
        nodes = data.get("nodes", data.get("vertices", []))
        if isinstance(nodes, dict):
            nodes = [{**(node if isinstance(node, dict) else {}), "id": key} for key, node in nodes.items()]
        found = [data[key] for key in ("links", "edges") if isinstance(data.get(key), list)]
        if found and isinstance(nodes, list):
            return (
                [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes],
                [_link(link) for links in found for link in links],
            )
    raise InputError(
        f"{document.name} is JSON, but has no list of 'links' or 'edges'. "
        "Save it as networkx's node_link_data does, or save its edges as CSV."
    )


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """Lift the values that Cytoscape and others keep one level down."""
    for wrapper in _WRAPPERS:
        if isinstance(item.get(wrapper), dict):
            inner = item.pop(wrapper)
            item = {**inner, **item}
    return item


def _link(link: Any) -> dict[str, Any]:
    if isinstance(link, list) and len(link) in (2, 3):
        return dict(zip(("source", "target", "weight"), link, strict=False))
    return _flat(link) if isinstance(link, dict) else {}


def _end_keys(document: Document, link: dict[str, Any]) -> tuple[str, str]:
    usual = next((pair for pair in _END_KEYS if pair[0] in link), _END_KEYS[0])
    asked = document.options.source, document.options.target
    source, target = (key if flag is None else str(flag) for flag, key in zip(asked, usual, strict=True))
    if link and (source == target or (source not in link and target not in link) or _lacks(link, asked)):
        raise InputError(
            f"{document.name}: a link has {', '.join(map(shown, list(link)[:12]))}, not both {shown(source)} and "
            f"{shown(target)}. Give --source and --target the keys of its two ends."
        )
    return source, target


def _lacks(link: dict[str, Any], keys: tuple[Any, Any]) -> bool:
    return any(key is not None and str(key) not in link for key in keys)


def _identify(
    nodes: list[dict[str, Any]], links: list[dict[str, Any]], ends: tuple[str, str], key: str | None, early: bool
) -> tuple[list[str | None], str | None, bool]:
    """Return the nodes' ids, the key that holds them, and whether links give positions in the list instead."""
    ids = [_id(node.get(key)) for node in nodes] if key else []
    places: list[str | None] = [str(place) for place in range(len(nodes))]
    values = (_end(link.get(end), key) for link in links for end in ends)
    numbers = {value if type(value) is int else None for value in values}
    if None in numbers or not nodes:
        return ids or places, key, False
    named = set(map(str, numbers)) & set(ids)
    in_range = all(0 <= (number or 0) < len(nodes) for number in numbers)
    if key in _ID_KEYS:
        if (len(named) == len(numbers) and not (early and in_range)) or (named and not in_range):
            return ids, key, False
        if None not in ids and len(set(ids)) == len(ids):
            return ids, key, True
    elif named and not in_range:
        return ids, key, False
    return places, None, True


def _end(value: Any, id_key: str | None) -> Any:
    """d3 replaces the ends of a link with the nodes themselves."""
    return value.get(id_key if id_key in _ID_KEYS else "index", value.get(id_key)) if isinstance(value, dict) else value


def _id(value: Any) -> str | None:
    if type(value) is int:
        return str(value)
    if value is None or _is_too_deep(value):
        return None
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.encode(errors="backslashreplace").decode()


def _is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(MAX_DEPTH):
        level = [each for each in level if isinstance(each, list | dict)]
        if not level:
            return False
        level = [child for each in level for child in (each.values() if isinstance(each, dict) else each)]
    return True
