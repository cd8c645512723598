"""Tables whose two columns hold two kinds of node, such as customers and products."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ... import progress
from ...model.graph import AnyArray, FloatArray, Graph, Reading, factorize, id_array, id_order
from ...model.projection import MAX_DEGREE, left_out_notice, project
from ..cells import shown
from ..options import ReadOptions
from .splitting import all_integers


class Side(NamedTuple):
    """One column: its distinct ids, and each row's position among them."""

    ids: AnyArray
    rows: AnyArray

    @classmethod
    def of(cls, column: AnyArray) -> "Side":
        rows, ids = factorize(column)
        return cls(ids, rows.astype(np.int64, copy=False))

    def spellings(self) -> list[str]:
        return list(map(str, self.ids.tolist()))


def two_mode_graph(
    sides: Sequence[Side],
    headings: Sequence[str],
    weights: FloatArray | None,
    format: str,
    options: ReadOptions,
    *,
    from_file: bool = True,
) -> Graph:
    """Return the graph of both sides or, under `project`, the links within the first."""
    first, second = sides
    if options.project is not None:
        if weights is not None and options.time is None:
            progress.notice("The rows' weights are not used: with --project, a link weighs what its ends share.")
        if from_file and first.ids.dtype == object and (integers := all_integers(first.spellings())) is not None:
            first = first._replace(ids=integers)
        if options.time is not None:
            # A timeline makes the links itself, window by window.
            progress.record(hubs=second.ids)
            graph = Graph.from_positions(first.ids, first.rows[:0], first.rows[:0], format=format)
            progress.record(rows=(id_array(first.ids), first.rows, second.rows, weights))
            return graph
        return _projected(first, second, format, options)
    if set(first.spellings()).isdisjoint(second.spellings()):
        ids = [*first.ids.tolist(), *second.ids.tolist()]
        return _joined(ids, sides, weights, format, options)
    left, right = side_prefixes(headings)
    progress.info(f"Some ids stand in both columns, so the nodes are called {left}... and {right}...")
    return prefixed_graph(sides, (left, right), weights, format, options)


def side_prefixes(headings: Sequence[str]) -> list[str]:
    return [f"{heading}:" for heading in headings] if len(set(headings) - {""}) == 2 else ["L", "R"]


def prefixed_graph(
    sides: Sequence[Side], prefixes: Sequence[str], weights: FloatArray | None, format: str, options: ReadOptions
) -> Graph:
    """Return the graph of both sides, with each side's prefix before its ids."""
    ids = [prefix + text for prefix, side in zip(prefixes, sides, strict=True) for text in side.spellings()]
    return _joined(ids, sides, weights, format, options)


def _joined(
    ids: list[Any], sides: Sequence[Side], weights: FloatArray | None, format: str, options: ReadOptions
) -> Graph:
    sources, targets = sides[0].rows, sides[1].rows + len(sides[0].ids)
    return Graph.from_positions(ids, sources, targets, weights=weights, format=format, combine=options.combine)


def _projected(members: Side, hubs: Side, format: str, options: ReadOptions) -> Graph:
    ids = id_array(members.ids)
    order = id_order(ids)
    min_shared, max_degree = options.min_shared or 1, options.max_via_degree or MAX_DEGREE
    links = project(np.argsort(order)[members.rows], hubs.rows, len(ids), min_shared=min_shared, max_degree=max_degree)
    if links.left_out:
        progress.notice(left_out_notice(links.left_out, lambda hub: shown(hubs.ids[hub]), max_degree))
    elif len(ids) and not len(links.weights):
        way_on = "Lower --min-shared" if min_shared > 1 else "Check the columns that --source and --target choose"
        progress.notice(f"No two nodes share enough to be linked. {way_on}.")
    return Graph(ids[order], links.edges, links.weights, reading=Reading(f"projected {format}"))
