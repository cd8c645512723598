"""APOC's CSV of a whole graph: the rows of nodes, then those of relationships, each with columns of their own."""

from itertools import islice
from typing import Any

from ....errors import InputError
from ....model.graph import Graph
from ...edges.delimited import rows_under
from ...edges.layout.headings import typed
from ...options import ReadOptions
from ...sources import Source
from ..building import GraphBuilder, with_caption
from ..document import Document
from ..values import guessed

_HEADER = r"^(?>.*?\b_id\b)(?>.*?\b_start\b)(?>.*?\b_end\b)"


def read(source: Source, options: ReadOptions) -> Graph:
    document = Document(source, options, "APOC's CSV", ("--delimiter", "--skip-rows", "--header"))
    rows = rows_under(_HEADER, document.text(), source.name, options)
    names = [typed(cell).name for row in islice(rows, 1) for cell in row.cells]
    if not {"_id", "_start", "_end"} <= set(names):
        raise InputError(f"{source.name} has no columns _id, _start and _end. Pass --delimiter, or --format edgelist.")
    node, start, end = map(names.index, ("_id", "_start", "_end"))
    builder = GraphBuilder(document)
    for row in rows:
        document.line = row.line
        if row.width > len(names):
            document.reject(f"{row.width} cells, where the table has {len(names)} columns")
        elif row.cell(start) or row.cell(end):
            builder.add_edge(row.cell(start), row.cell(end), _values(names[start:], row.cells[start:]))
        elif row.cell(node) != "_id":
            values = {key: guessed(text) for key, text in _values(names[:start], row.cells).items()}
            if labels := row.cell(names.index("_labels")) if "_labels" in names else "":
                values.setdefault("labels", labels.strip(":").split(":"))
            builder.add_node(row.cell(node), with_caption(values))
    return builder.finish()


def _values(names: list[str], cells: list[str]) -> dict[str, Any]:
    ours = ("_id", "_labels", "_start", "_end", "_type", "")
    return {name: cell for name, cell in zip(names, cells, strict=False) if cell and name not in ours}
