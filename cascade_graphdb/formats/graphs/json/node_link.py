"""Node-link JSON, as networkx, d3 and Cytoscape write it. networkx reads only its own, and must be told the keys."""

from collections.abc import Iterable
from typing import Any

from ....errors import InputError
from ....model.graph import Graph
from ...cells import shown
from ..building import GraphBuilder
from ..document import TOO_DEEP, Document
from .parsing import id_text, is_too_deep

_END_KEYS = [("source", "target"), ("Source", "Target"), ("from", "to"), ("src", "dst")]
_ID_KEYS = ("id", "Id", "ID", "key")
_NAME_KEYS = ("name", "label")
_WRAPPERS = ("data", "attributes", "metadata")


def read_lists(document: Document, data: Any, nodes: list[dict[str, Any]], links: list[dict[str, Any]]) -> Graph:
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
        if is_too_deep(node):
            raise document.error(TOO_DEEP)
        if id_key in _ID_KEYS:
            node.pop(id_key, None)
        builder.add_node(ids[number], node)
    kind = "link"
    for number, link in enumerate(links):  # noqa: B007
        pair = [_end(link.pop(key, None), end_key) for key in ends]
        if not by_position:
            builder.add_edge(id_text(pair[0]), id_text(pair[1]), link)
        elif outside := [end for end in pair if not 0 <= end < len(ids)]:
            document.reject(f"{shown(outside[0])} is neither a node's id nor its position, from 0, in the list")
        else:
            builder.add_edge(ids[pair[0]], ids[pair[1]], link)
    return builder.finish()


def names_ends(link: dict[str, Any]) -> bool:
    return any(source in link for source, _ in _END_KEYS)


def find_lists(document: Document, data: Any) -> tuple[list[dict[str, Any]], list[dict[str, Any]]] | None:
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
        if isinstance(nodes, list):
            nodes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
            if found:
                return nodes, [_link(link) for links in found for link in links]
            if _are_lists(data.get("adjacency")) and len(data["adjacency"]) == len(nodes):
                return nodes, _neighbours(zip((node.get("id") for node in nodes), data["adjacency"], strict=True))
        if _is_adjacency(data):
            return [{"id": node} for node in data], _neighbours((node, _texts(ends)) for node, ends in data.items())
    return None


def _are_lists(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, list) for item in value)


def _is_adjacency(data: dict[str, Any]) -> bool:
    """Say whether each key holds its neighbours, most of which are keys too, as from networkx's `to_dict_of_lists`."""
    if not all(isinstance(ends, list | dict) for ends in data.values()):
        return False
    neighbours = {None if isinstance(end, list | dict) else str(end) for ends in data.values() for end in ends}
    return None not in neighbours and 2 * len(neighbours & data.keys()) > len(neighbours)


def _texts(ends: list[Any] | dict[str, Any]) -> list[dict[str, Any]]:
    """Return neighbours with ids as text, like the keys. In a mapping, each has its edge's weight or attributes."""
    if isinstance(ends, list):
        return [{"id": str(end)} for end in ends]
    return [{**(edge if isinstance(edge, dict) else {"weight": edge}), "id": end} for end, edge in ends.items()]


def _neighbours(lists: Iterable[tuple[Any, list[Any]]]) -> list[dict[str, Any]]:
    return [
        {**end, "source": node, "target": end.get("id")} if isinstance(end, dict) else {"source": node, "target": end}
        for node, ends in lists
        for end in ends
    ]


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
    ids = [id_text(node.get(key)) for node in nodes] if key else []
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
