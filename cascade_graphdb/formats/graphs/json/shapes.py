"""Which kind of JSON a file is, going by its shape."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

import pandas as pd

from ....errors import InputError
from ....model.graph import Graph
from ...edges.objects import read_frame
from ...options import ReadOptions
from ...sources import Source
from ..document import Document
from . import elements, node_link
from .parsing import json_values

_NEO4J = "Neo4j's JSON"


def read(source: Source, options: ReadOptions) -> Graph:
    document = Document(source, options, "node-link JSON", ("--source", "--target"))
    values = json_values(document)
    head = list(islice(values, 2))
    if len(head) > 1 and any(map(elements.holds_elements, head)):
        return _read_neo4j(document, _from_line_one(document, head, values))
    data = [*head, *values] if len(head) > 1 else head[0]
    timed = options.time is not None and isinstance(data, list) and _is_table(data)
    lists = None if timed else node_link.find_lists(document, data)
    if lists and not _are_from_neo4j(*lists, options):
        return node_link.read_lists(document, data, *lists)
    rows = data if isinstance(data, list) else [data]
    if elements.holds_elements(rows):
        return _read_neo4j(document, _numbered(document, rows))
    if isinstance(data, list) and _is_table(data):
        return read_frame(pd.DataFrame(data, dtype=object), options, source.name, "JSON table", from_file=True)
    raise InputError(
        f"{document.name} is JSON, but has no list of 'links' or 'edges', and none of Neo4j's relationships. "
        "Save it as networkx's node_link_data does, or save its edges as CSV."
    )


def _read_neo4j(document: Document, rows: Iterable[Any]) -> Graph:
    if document.options.source is not None or document.options.target is not None:
        raise InputError(f"{document.name} is {_NEO4J}, which names its own ends. Leave --source and --target out.")
    document.format = _NEO4J
    return elements.read_rows(document, rows)


def _from_line_one(document: Document, head: list[Any], rest: Iterator[Any]) -> Iterator[Any]:
    """Yield the values that were looked at ahead, each at its own line, and then the rest."""
    second_line, document.line = document.line, 1
    yield head[0]
    document.line = second_line
    yield from chain(head[1:], rest)


def _numbered(document: Document, rows: list[Any]) -> Iterator[Any]:
    number = 1
    document.locate = lambda: f"row {number}"
    for number, row in enumerate(rows, 1):  # noqa: B007
        yield row


def _are_from_neo4j(nodes: list[dict[str, Any]], links: list[dict[str, Any]], options: ReadOptions) -> bool:
    """Tell relationships under `edges`, and whole nodes in columns called `source` and `target`, from links."""
    if not links:
        return False
    if elements.is_relationship(links[0]):
        return not options.ends_given and not node_link.names_ends(links[0])
    return not nodes and elements.holds_elements(links[0])


def _is_table(rows: list[Any]) -> bool:
    """Say whether the rows hold plain values under the same few names, as from `RETURN a.name, b.name`."""
    first = rows[0] if rows else None
    return isinstance(first, dict) and len(first) > 1 and all(_is_record(row, first) for row in rows)


def _is_record(row: Any, first: dict[str, Any]) -> bool:
    return (
        isinstance(row, dict)
        and row.keys() == first.keys()
        and not any(isinstance(value, dict | list) for value in row.values())
    )
