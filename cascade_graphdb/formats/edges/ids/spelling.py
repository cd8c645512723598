"""Ids that are one node under two spellings."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .... import progress
from ....model.graph import AnyArray, Graph
from ...cells import counted, plain_integer, shown
from .ends import Ends

_INVISIBLE = re.compile(r"[\xad\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff]")
_PANDAS_FLOAT = re.compile(r"(?:0|-?[1-9][0-9]{0,14})\.0")


def without_browser_quotes(ends: Ends, name: str) -> Ends:
    """Take off the quotes that Neo4j Browser writes around all text, within those of the CSV."""
    ids = ends.ids.tolist()
    if not all(_is_quoted(text) or plain_integer(text) is not None for text in ids):
        return ends
    if example := next(filter(_is_quoted, ids), None):
        progress.notice(
            f"{name}: every name is in triple quotes, as Neo4j Browser writes them, so {shown(example)} was read as "
            f"{shown(example[1:-1])}."
        )
    return ends.renamed([text[1:-1] if _is_quoted(text) else text for text in ids])


def _is_quoted(text: str) -> bool:
    return len(text) > 2 and text[0] == text[-1] == '"'


def without_pandas_floats(ends: Ends, name: str) -> Ends:
    """Read `2.0` as 2 where one column is all such floats and the other all integers: pandas met a gap in the first."""
    ids = ends.ids
    for floats, integers in ends.rows, ends.rows[::-1]:
        example = ids[floats[0]]
        if (
            _PANDAS_FLOAT.fullmatch(example)
            and all(map(_PANDAS_FLOAT.fullmatch, ids[np.unique(floats)]))
            and all(plain_integer(text) is not None for text in ids[np.unique(integers)])
        ):
            progress.notice(
                f"{name}: one column has all its ids as floats, as pandas writes them, so {shown(example)} was read "
                f"as {example[:-2]}."
            )
            return ends.renamed([text.removesuffix(".0") for text in ids.tolist()])
    return ends


def folded(text: str) -> str:
    r"""Return what is left of a name without its case, odd spaces, invisible characters and way of writing accents.

    >>> folded("New\xa0York "), folded("Cafe\u0301") == folded("CAF\xc9")
    ('new york', True)
    """
    return _tidied(text.casefold())


def _tidied(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def _spelling_variants(ids: Sequence[Any]) -> list[list[int]]:
    """Return the places of the ids that fold to one name, for each name that has several."""
    keys = [folded(each) if isinstance(each, str) else each for each in ids]
    if len(set(keys)) == len(keys):
        return []
    groups = defaultdict(list)
    for place, key in enumerate(keys):
        groups[key].append(place)
    return [places for places in groups.values() if len(places) > 1]


def fold_ends(ends: Ends) -> Ends:
    """Give each name's variants one spelling: a tidy one, then the commonest, then the first in order."""
    ids = ends.ids.tolist()
    if not (variants := _spelling_variants(ids)):
        return ends
    uses = ends.uses()
    for places in variants:
        best = min(places, key=lambda place: (ids[place] != _tidied(ids[place]), -uses[place], ids[place]))
        for place in places:
            ids[place] = ids[best]
    progress.info(f"Folded the spellings of {counted(len(variants), 'name')}: {_listed(ends.ids, variants)}.")
    return ends.renamed(ids)


def fold_graph(graph: Graph, combine: str | None) -> Graph:
    """Fold the names of a graph that is built already. Of each attribute, a node keeps the first value that it has."""
    ends = Ends(graph.node_ids, np.array(graph.edges[1:]), graph.weights)
    if graph.node_ids.dtype != object or (new := fold_ends(ends)) is ends:
        return graph
    attributes = graph.attributes
    if attributes is not None:
        # Folded ids keep the order in which their first spellings stood.
        keys = [folded(each) if isinstance(each, str) else each for each in graph.node_ids.tolist()]
        places = Ends(graph.node_ids, np.arange(len(keys)), None).renamed(keys).rows
        attributes = attributes.groupby(places).first()
    combine = "sum" if combine == "count" else combine
    merged = Graph.from_positions(new.ids, *new.rows, weights=new.weights, attributes=attributes, combine=combine)
    before, after = graph.reading, merged.reading
    repeats = before.repeats + after.repeats + after.reversed
    return replace(merged, reading=replace(before, loops=before.loops + after.loops, repeats=repeats))


def doubt_spellings(graph: Graph) -> None:
    """Point out the nodes that --fold-names would make one."""
    if graph.node_ids.dtype == object and (variants := _spelling_variants(graph.node_ids.tolist())):
        progress.notice(
            f"{counted(sum(map(len, variants)), 'node')} differ from another only in case, spaces or invisibly: "
            f"{_listed(graph.node_ids, variants)}. They were kept as spelt. Pass --fold-names to make "
            f"{len(variants):,} of them."
        )


def _listed(ids: AnyArray, variants: list[list[int]]) -> str:
    pairs = sorted(sorted(ids[places])[:2] for places in variants)
    return "; ".join(" and ".join(map(_exactly, pair)) for pair in pairs[:3]) + ("; ..." if pairs[3:] else "")


def _exactly(text: str) -> str:
    """Show a name so that an accent which is a character of its own can be seen."""
    return shown(text) if unicodedata.is_normalized("NFC", text) else ascii(text[:40])
