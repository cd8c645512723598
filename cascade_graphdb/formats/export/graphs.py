"""The marked graph as GraphML or GEXF. Both are streamed, since a tree of a million edges takes gigabytes."""

import json
import math
from collections.abc import Iterator
from itertools import islice, repeat
from typing import Any, NamedTuple

from ...measures.communities import Findings
from ..cells import NOT_XML, shown
from .marked import TREE_LISTS, Attributes, edge_attributes, node_attributes
from .targets import Target

_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_ID_LISTS = ("communities", "assigned_communities", *TREE_LISTS)
_CYTOSCAPE_COLUMNS = ("name", "shared name", "selected", "suid")
_GEPHI_LOOKS = ("x", "y", "z", "xpos", "ypos", "size", "color", "r", "g", "b", "d3")
_LINES_AT_ONCE = 20_000


class _Column(NamedTuple):
    """An attribute, with its name and its values escaped."""

    name: str
    type: str
    texts: list[str | None]


def graph_pieces(findings: Findings, target: Target) -> Iterator[bytes]:
    graph = findings.graph
    ids = [_escaped(str(each), target) for each in graph.node_ids.tolist()]
    taken = ("id", "label", *(_CYTOSCAPE_COLUMNS if target.format == "graphml" else ()))
    nodes = _columns(node_attributes(findings, taken), target)
    edges = _columns(edge_attributes(findings), target)
    # A name goes out as the label. Cytoscape would write it over the id.
    names = nodes.pop("name").texts if "name" in nodes else [None] * len(ids)
    labels = [each if name is None else name for each, name in zip(ids, names, strict=True)]
    pairs = zip(graph.edges.sources.tolist(), graph.edges.targets.tolist(), strict=True)
    ends = (f'source="{ids[first]}" target="{ids[second]}"' for first, second in pairs)
    lines = (_graphml if target.format == "graphml" else _gexf)(ids, labels, ends, nodes, edges)
    while piece := "".join(islice(lines, _LINES_AT_ONCE)):
        yield piece.encode()


def _graphml(
    ids: list[str], labels: list[str], ends: Iterator[str], nodes: dict[str, _Column], edges: dict[str, _Column]
) -> Iterator[str]:
    # Gephi knows the label and the weight by their keys, and takes the keys d3 and d7 for labels too.
    node_keys = {"label": _Column("label", "string", list(labels))}
    node_keys |= {f"node_{place}": column for place, column in enumerate(nodes.values())}
    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for owner, columns in ("node", node_keys), ("edge", edges):
        for key, column in columns.items():
            # Gephi turns such a key for nodes into their looks, and keeps one for all as a column.
            domain = "all" if column.name.lower() in _GEPHI_LOOKS else owner
            yield f'<key id="{key}" for="{domain}" attr.name="{column.name}" attr.type="{column.type}"/>\n'
    yield '<graph id="G" edgedefault="undirected">\n'
    form = '<data key="{}">{}</data>'
    for each, data in zip(ids, _data(node_keys, form), strict=False):
        yield f'<node id="{each}">{data}</node>\n'
    for pair, data in zip(ends, _data(edges, form), strict=False):
        yield f"<edge {pair}>{data}</edge>\n"
    yield "</graph>\n</graphml>\n"


def _gexf(
    ids: list[str], labels: list[str], ends: Iterator[str], nodes: dict[str, _Column], edges: dict[str, _Column]
) -> Iterator[str]:
    node_keys = {f"node_{place}": column for place, column in enumerate(nodes.values())}
    weights = edges.pop("weight").texts if "weight" in edges else repeat(None)
    yield _DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield '<graph mode="static" defaultedgetype="undirected">\n'
    for owner, columns in ("node", node_keys), ("edge", edges):
        yield f'<attributes class="{owner}" mode="static">\n'
        for key, column in columns.items():
            yield f'<attribute id="{key}" title="{column.name}" type="{column.type}"/>\n'
        yield "</attributes>\n"
    form = '<attvalue for="{}" value="{}"/>'
    yield "<nodes>\n"
    for each, label, data in zip(ids, labels, _data(node_keys, form), strict=False):
        yield f'<node id="{each}" label="{label}"><attvalues>{data}</attvalues></node>\n'
    yield "</nodes>\n<edges>\n"
    for number, (pair, weight, data) in enumerate(zip(ends, weights, _data(edges, form), strict=False)):
        weighted = "" if weight is None else f' weight="{weight}"'
        yield f'<edge id="{number}" {pair}{weighted}>{data and f"<attvalues>{data}</attvalues>"}</edge>\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def _data(columns: dict[str, _Column], form: str) -> Iterator[str]:
    """Yield the values of each node or edge as elements, without end if there are no columns."""
    rows = zip(*(column.texts for column in columns.values()), strict=True) if columns else repeat(())
    for row in rows:
        yield "".join([form.format(key, text) for key, text in zip(columns, row, strict=True) if text is not None])


def _columns(attributes: Attributes, target: Target) -> dict[str, _Column]:
    """Give each attribute that has a value the narrowest type that holds all of them. Lists become text."""
    columns = {}
    for name, values in attributes.items():
        if name in _ID_LISTS:
            values = [",".join(map(str, ids)) if ids else None for ids in values]
        kinds = set(map(type, values)) - {type(None)}
        if kinds == {int, float} and all(abs(value) < 2**53 for value in values if type(value) is int):
            kinds = {float}
        if kinds:
            kind = (
                {bool: "boolean", int: "long", float: "double"}.get(kinds.pop(), "string")
                if len(kinds) == 1
                else "string"
            )
            texts = [None if value is None else _text(value, target) for value in values]
            columns[name] = _Column(_escaped(name, target), kind, texts)
    return columns


def _text(value: Any, target: Target) -> str:
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return repr(value)
    return _escaped(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str), target)


def _escaped(text: str, target: Target) -> str:
    if NOT_XML.search(text):
        raise target.refusal(f"{shown(text)} has a control character, which XML can't hold", "Use CSV or Parquet")
    return text.translate(_ESCAPES)
