"""How a file is read, put together from the facts that the readers record."""

import re
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from .. import progress
from ..errors import CascadeError
from ..model.graph import Graph
from ..model.options import ReadingKeywords, declared, flag
from .reading import read_graph

FIRST_EDGES = 5

_QUOTED_OR_FLAG = re.compile(r"""(?<!\w)'(?:[^'\\]|\\.){0,200}'|"(?:[^"\\]|\\.){0,200}"|(--[a-z][a-z-]*)""")


def inspect(data: Any, **keywords: Unpack[ReadingKeywords]) -> dict[str, Any]:
    """Say how a network is read, so that you can check before a long run. It needs no database.

    Parameters
    ----------
    data : path, or anything else that `read_graph` takes
        The network. What `read_graph` refuses is refused here too.
    **keywords
        How to read it, as for `read_graph`.

    Returns
    -------
    dict
        `file`, `format`, `compression`, `encoding`, `separator`, `sheet` and `header_line`, each None where it does
        not apply; `columns` with their roles; `first_edges`; the counts `nodes`, `edges` and `lone_nodes`;
        `weighted`; `node_attributes`; what was `dropped`; `notes`; and `doubts`, each with its `text` and `flags`.

    Examples
    --------
    >>> import cascade_graphdb as cg
    >>> found = cg.inspect([("b", "a"), ("a", "b"), ("c", "c")])
    >>> found["edges"], found["first_edges"][0], found["dropped"]["loops"]
    (1, {'source': 'b', 'target': 'a'}, 1)
    """
    heard = progress.Recorder()
    nodes = keywords.pop("nodes", None)
    try:
        with progress.reporting(heard):
            graph = read_graph(data, **keywords)
            # The table of nodes has an encoding and a compression of its own.
            facts, reading = dict(heard.facts), graph.reading
            if nodes is not None:
                graph = read_graph(
                    graph, nodes=nodes, encoding=keywords.get("encoding"), fold_names=keywords.get("fold_names", False)
                )
    except CascadeError:
        for text in heard.notices:
            progress.notice(text)
        raise
    header = facts.get("header")
    return {
        "file": facts.get("file"),
        "format": reading.format,
        "compression": ", ".join(facts.get("compression", ())) or None,
        **{name: facts.get(name) for name in ("encoding", "separator", "sheet")},
        "header_line": header.line if header else None,
        "columns": _columns(facts),
        "first_edges": _first_edges(facts, graph),
        "nodes": graph.node_count,
        "edges": graph.edge_count,
        "lone_nodes": int(np.count_nonzero(graph.edges.degrees() == 0)),
        "weighted": graph.weights is not None,
        "node_attributes": [] if graph.attributes is None else list(map(str, graph.attributes.columns)),
        "dropped": {
            **{name: getattr(reading, name) for name in ("loops", "repeats", "reversed")},
            "bad_lines": facts.get("bad_lines", 0),
        },
        "notes": [text for text in heard.infos if not text.startswith("Read ")],
        "doubts": [{"text": text, "flags": _flags(text)} for text in heard.notices],
    }


def _columns(facts: Mapping[str, Any]) -> list[dict[str, Any]]:
    if "columns" not in facts:
        return []
    if "frame" in facts:
        frame = facts["frame"]
        names = [name if isinstance(name, str) else "" for name in frame.columns]
        cells = [str(value) for row in frame.head(1).astype(object).to_numpy() for value in row]
    else:
        names, cells = facts["header"].cells if facts["header"] else [], facts["first_row"].cells
    roles = dict(zip(facts["columns"], ("source", "target", "weight"), strict=False))
    headings, examples = ({place: text for place, text in enumerate(texts) if text} for texts in (names, cells))
    return [
        {"column": place + 1, "name": headings.get(place), "role": roles.get(place), "example": examples.get(place)}
        for place in sorted({*headings, *examples, *roles} - {None})
    ]


def _first_edges(facts: Mapping[str, Any], graph: Graph) -> list[dict[str, Any]]:
    """Return the first rows as they were read. Links that were derived have no rows, and come in the graph's order."""
    ids, sources, targets, weights = facts.get("rows") or (graph.node_ids, *graph.edges[1:], graph.weights)
    columns = {
        role: ids[np.asarray(ends[:FIRST_EDGES], np.intp)].tolist()
        for role, ends in (("source", sources), ("target", targets))
    }
    if weights is not None:
        columns["weight"] = [None if np.isnan(each) else float(each) for each in weights[:FIRST_EDGES]]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _flags(text: str) -> list[str]:
    """Return the reading flags that a notice names, outside the values that it quotes."""
    known = {flag(prefix + name) for name in declared(ReadingKeywords) for prefix in ("", "no_")}
    return [each for each in dict.fromkeys(_QUOTED_OR_FLAG.findall(text)) if each in known]
