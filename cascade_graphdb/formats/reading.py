"""One door for every kind of input."""

import os
from importlib import import_module
from typing import Any, Unpack

from .. import progress
from ..errors import InputError, UsageError
from ..model.graph import Graph
from ..model.options import ReadingKeywords
from .catalogue import DELIMITED, FORMATS, MATRIX, Format, detect_format, named_format, suffix_of
from .cells import counted
from .edges.ids.spelling import doubt_spellings, fold_graph
from .options import ReadOptions
from .sources import Source, open_source


def read_graph(data: Any, **keywords: Unpack[ReadingKeywords]) -> Graph:
    """Read a network as an undirected simple graph.

    What is left out is worked out from the data. A doubt gets a notice, and what can't be settled an `InputError`.

    Parameters
    ----------
    data : path, DataFrame, networkx graph, matrix, iterable of pairs or Graph
        The network. The path "-" is standard input.
    **keywords
        How to read it. Each mirrors a flag that `load --help` explains. `source`, `target`, `weight` and `project`
        give a column by its name, or by its position from 1. `nodes` is a table of names and attributes, as a path or a
        DataFrame.

    Returns
    -------
    Graph
        The network without its loops, and with each edge once.

    Examples
    --------
    >>> read_graph([("a", "b"), ("b", "c"), ("b", "a")])
    <Graph of 3 nodes and 2 edges>
    """
    return read_with(data, ReadOptions(keywords))


def read_with(data: Any, options: ReadOptions) -> Graph:
    if isinstance(data, Graph):
        options.refuse_two_mode("this is a Graph")
        if options.combine not in (None, "max"):
            raise UsageError("a Graph has each edge once already. Pass `combine` where the Graph is made.")
        graph = data
    elif isinstance(data, str | os.PathLike):
        with open_source(data) as file:
            graph = _read_file(file, options.format, options)
        progress.info(f"Read {file.name} ({graph.reading.format}): {_summary(graph)}")
        _say_combined(graph, options.combine)
    else:
        from .edges.objects import read_object

        graph = read_object(data, options)
        progress.info(f"Read the {graph.reading.format}: {_summary(graph)}")
        _say_combined(graph, options.combine)
    if options.fold_names:
        graph = fold_graph(graph, options.combine)
    elif graph is not data:
        doubt_spellings(graph)
    if options.nodes is not None:
        from .nodes.joining import add_nodes

        graph = add_nodes(graph, options.nodes, options.encoding, fold_names=options.fold_names)
    return graph


def _read_file(file: Source, format_name: str | None, options: ReadOptions) -> Graph:
    format = _recognised(file, options) if format_name is None else named_format(format_name)
    if format is MATRIX and (detected := detect_format(file.content, file.file_name)).two_mode:
        format = detected
    if format.module is None:
        verb = "is" if format_name else "looks like"
        raise InputError(f"{file.name} {verb} {format.title}, which can't be read. {format.advice}")
    if options.sheet is not None and not format.sheets:
        raise UsageError(f"{file.name} is not a spreadsheet. Leave --sheet out.")
    if not format.two_mode:
        options.refuse_two_mode(f"{file.name} is {format.title}")
    return import_module(f".{format.module}", __package__).read(file if format.streams else file.whole(), options)


def _recognised(file: Source, options: ReadOptions) -> Format:
    detected = detect_format(file.content, file.file_name)
    for format in FORMATS if detected is DELIMITED else ():
        module, _, judge = (format.judge or "").partition(":")
        if judge and getattr(import_module(f".{module}", __package__), judge)(file, options):
            if suffix_of(file.file_name) not in format.suffixes:
                progress.notice(
                    f"{file.name} was read as {format.title}, where a line lists a node's neighbours. "
                    "Pass --format edgelist if each line is one edge."
                )
            return format
    return detected


def _say_combined(graph: Graph, combine: str | None) -> None:
    reading = graph.reading
    rows = graph.edge_count + reading.repeats + reading.reversed
    # The way back with the same weight loses nothing, and is how some files spell an undirected edge.
    repeated = reading.repeats + reading.lopsided
    if combine is None and 10 * repeated > rows:
        kept = "counts once" if graph.weights is None else "keeps its largest weight"
        other = "--combine count weighs it by its rows" if graph.weights is None else "--combine sum adds them up"
        progress.notice(f"{repeated:,} of {rows:,} rows repeat an edge, which {kept}. {other}.")
    elif combine == "sum" and graph.weights is None:
        progress.notice("There are no weights for --combine sum to add. --combine count weighs an edge by its rows.")
    elif combine in ("sum", "count") and reading.reversed == graph.edge_count > 0 and not reading.lopsided:
        progress.notice(
            f"Every edge is given in both directions, and --combine {combine} takes in both. "
            "That doubles all weights, which changes no community."
        )


def _summary(graph: Graph) -> str:
    reading = graph.reading
    folded = [
        (reading.loops, "loop", "dropped"),
        (reading.repeats, "repeat", "merged"),
        (reading.reversed, "pair", "given in both directions folded"),
    ]
    edges = counted(graph.edge_count, "edge" if graph.weights is None else "weighted edge")
    parts = [f"{counted(count, noun)} {fate}" for count, noun, fate in folded if count]
    return "; ".join([f"{counted(graph.node_count, 'node')}, {edges}", *parts]) + "."
