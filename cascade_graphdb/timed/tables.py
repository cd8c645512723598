"""Timed edges from a file or a DataFrame, by way of the readers of tables."""

from typing import Any

import numpy as np
import pandas as pd

from .. import progress
from ..errors import InputError
from ..formats.cells import counted, shown
from ..formats.nodes.joining import add_nodes
from ..formats.options import ReadOptions
from ..formats.reading import read_with
from ..model.options import Column, ReadingKeywords
from ..model.projection import MAX_DEGREE
from .edges import Rows, Sharing


def read_rows(data: Any, time: Column, keywords: ReadingKeywords) -> Rows:
    """Read a table as `read_graph` does, and keep each row apart, with the cell of its time."""
    options = ReadOptions(keywords)
    options.time = time
    # Repeats are expected here, so they get no notice. `add_nodes` would replace the facts that are recorded.
    table_of_nodes = options.nodes
    vars(options).update(combine="count", nodes=None)
    heard = progress.Recorder()
    try:
        with progress.reporting(heard):
            graph = read_with(data, options)
    finally:
        for text in heard.notices:
            progress.notice(text)
    facts = heard.facts
    if "times" not in facts:
        raise InputError(
            f"{facts.get('file', 'the data')} ({graph.reading.format}) is not a table, so --time has no column. "
            "Give one with a source, a target and a time in each row."
        )
    origin, noun, lines, cells = facts["times"]
    ids, sources, targets, numbers = facts["rows"]
    numbers = numbers.astype(np.intp)
    for text in (text for text in heard.infos if not text.startswith("Read ")):
        progress.info(text)
    progress.info(f"Read {origin} ({graph.reading.format}): {counted(len(ids), 'node')}, {counted(len(lines), 'row')}.")
    attributes = sharing = None
    if table_of_nodes is not None:
        graph = add_nodes(graph, table_of_nodes, options.encoding, fold_names=options.fold_names)
        known = {node: number for number, node in enumerate(graph.node_ids.tolist())}
        attributes = None if graph.attributes is None else graph.attributes.iloc[[known[each] for each in ids.tolist()]]
    if options.project is not None:
        hubs = facts["hubs"]
        sharing = Sharing(options.min_shared or 1, options.max_via_degree or MAX_DEGREE, lambda hub: shown(hubs[hub]))
    return Rows(
        origin,
        ids,
        attributes,
        np.asarray(sources),
        np.asarray(targets),
        None if facts["weights"] is None else facts["weights"][numbers],
        (cells if isinstance(cells, pd.Series) else pd.Series(cells, dtype=object)).iloc[numbers],
        lambda row: f"{origin}, {noun} {lines[numbers[row]]}",
        sharing,
    )
