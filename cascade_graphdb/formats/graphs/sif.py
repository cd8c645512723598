"""Cytoscape's simple interaction format, which neither networkx nor SciPy reads: a node, a kind of tie, its targets."""

import re

from ...errors import UsageError
from ...model.graph import Graph
from ..cells import shown
from ..decoding import preview
from ..options import ReadOptions
from ..sources import Source
from .building import GraphBuilder
from .document import Document

_HEADER = re.compile(r"(?:source|from|node|participant|protein|gene)[ _]?(?:node|1|a)?", re.IGNORECASE)
_KIND_HEADER = re.compile(r"(?:interaction|relation(?:ship)?|edge|sign)?[ _]?(?:type)?", re.IGNORECASE)


def read(source: Source, options: ReadOptions) -> Graph:
    document = Document(source, options, "SIF", ("--delimiter", "--header", "--no-header", "--skip-rows"))
    if options.weight is not None:
        raise UsageError(f"--weight does not apply to {source.name}: SIF has no weights. Leave it out.")
    # As in Cytoscape, names may hold spaces once the file has a tab.
    separator = options.separator or ("\t" if _has_tabs(source) else " ")
    builder = GraphBuilder(document, lists_nodes=False)
    first = True
    for line in document.lines():
        if document.line <= options.skip_rows or line.startswith("# "):
            continue
        cells = [cell.strip() for cell in line.split(None if separator == " " else separator)]
        while cells and not cells[-1]:
            cells.pop()
        if not cells:
            continue
        if first:
            first = False
            if _is_header(document, cells):
                continue
        if len(cells) == 1:
            if len(line.split()) > 2 or line.count(",") > 1 or line.count(";") > 1:
                document.doubt("lone", f"{shown(cells[0])} was read as one node. If it is an edge, see --delimiter.")
            builder.add_node(cells[0], {})
        elif len(cells) == 2:
            document.reject(
                "two cells, where SIF has a source, a kind and a target (for pairs, pass --format edgelist)"
            )
        else:
            for target in filter(None, cells[2:]):
                builder.add_edge(cells[0], target, {})
    return builder.finish()


def _has_tabs(source: Source) -> bool:
    text = preview(source.content)
    if any("\t" in line.strip() for line in text.split("\n")):
        return True
    return "\t" not in text and b"\t" in source.content and b"\0" not in source.content


def _is_header(document: Document, cells: list[str]) -> bool:
    header = document.options.header
    if header is None:
        header = len(cells) > 2 and bool(_HEADER.fullmatch(cells[0]) and _KIND_HEADER.fullmatch(cells[1]))
        if header:
            document.doubt("header", "the line was taken as a header. Pass --no-header if it is an edge.")
    if header and len(cells) > 3:
        raise document.error("this table has more columns than SIF. Pass --format edgelist --source 1 --target 3.")
    return header
