"""The last step for every table: from its rows' ends to a graph of one kind of node or of two."""

from collections.abc import Sequence

import numpy as np

from ... import progress
from ...model.graph import Graph
from ..cells import shown
from ..options import ReadOptions
from .ids.ends import Ends
from .ids.lists import doubt_lists, split_ends
from .ids.sides import doubt_one_set, is_two_mode, on_both_sides, side_names
from .ids.spelling import fold_ends
from .two_mode import Side, prefixed_graph, side_prefixes, two_mode_graph


def table_graph(
    ends: Ends,
    headings: Sequence[str],
    name: str,
    format: str,
    options: ReadOptions,
    *,
    from_file: bool = True,
    prefixes: tuple[str, str] | None = None,
) -> Graph:
    """Return the graph. `headings` are those of the two ends, or none. `prefixes` keep the two sides apart."""
    if options.time is not None:
        # In place of its weight, each edge carries the number of its row, by which a timeline finds its time.
        progress.record(weights=ends.weights)
        ends = ends._replace(weights=np.arange(ends.rows.shape[1], dtype=np.float64))
    if ends.ids.dtype == object:
        if options.split is None:
            doubt_lists(ends, name)
        else:
            ends = split_ends(ends, options.split, name)
        if options.fold_names:
            ends = fold_ends(ends)
        if from_file:
            ends = ends.as_in_a_file()
    if prefixes:
        return prefixed_graph(_sides(ends), prefixes, ends.weights, format, options)
    plain = is_two_mode(ends, headings)
    if plain and options.two_mode is False:
        left, right = side_prefixes(side_names(headings))
        progress.info(f"{name}: ids were read as spelt, not as {left}... and {right}..., which would keep them apart.")
    if plain and options.two_mode is None and len(on_both_sides(ends)):
        progress.notice(
            f"{name}: {shown(headings[0])} and {shown(headings[1])} are two kinds of node, so their ids were kept "
            "apart. Pass --no-two-mode if an id means the same node in both, or --project to link one kind."
        )
    elif not options.two_mode:
        graph = Graph.from_positions(ends.ids, *ends.rows, weights=ends.weights, format=format, combine=options.combine)
        if options.two_mode is None and not plain:
            doubt_one_set(ends, graph, headings, name)
        return graph
    return two_mode_graph(_sides(ends), side_names(headings), ends.weights, format, options, from_file=from_file)


def _sides(ends: Ends) -> list[Side]:
    return [Side(ends.ids[side.ids], side.rows) for side in map(Side.of, ends.rows)]
