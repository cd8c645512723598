"""Cells that list several nodes, as in `a,b;c;d`."""

import re
from collections import Counter
from itertools import chain, islice

import numpy as np

from .... import progress
from ....errors import InputError
from ....model.graph import factorize
from ...cells import counted, shown
from .ends import Ends

MAX_EDGES = 20_000_000
"""How many more edges than rows the lists may give."""

_BRACKETED = re.compile(r"\[(.*)\]|\{(.*)\}", re.DOTALL)
_SAMPLE = 2000


def parts(cell: str, separator: str) -> list[str]:
    """Return the names in a cell, which may be written as Python and Cypher write a list.

    >>> parts("b; c;", ";"), parts("['b', 'c, d']", ",")
    (['b', 'c'], ['b', 'c, d'])
    """
    if not (bracketed := _BRACKETED.fullmatch(cell)):
        pieces = cell.split(None if separator == " " else separator)
        return list(filter(None, map(str.strip, pieces)))
    mark = re.escape(separator)
    items = re.findall(
        rf"""\s*+(?:'([^']*+)'|"([^"]*+)"|((?s:.*?)))(?:{mark}|\Z)""", bracketed[1] or bracketed[2] or ""
    )
    return list(filter(None, ("".join(item).strip() for item in items)))


def split_ends(ends: Ends, separator: str, name: str) -> Ends:
    """Link each name in a row's source with each in its target. All get the row's weight."""
    lists = [parts(each, separator) if isinstance(each, str) else [each] for each in ends.ids.tolist()]
    lengths = np.fromiter(map(len, lists), np.int64, len(lists))
    if lengths.max(initial=0) < 2:
        progress.notice(f"{name}: no end holds several names parted by {shown(separator)}. Check --split.")
    members, ids = factorize(np.fromiter(chain.from_iterable(lists), object, lengths.sum()))
    sources, targets = ends.rows
    sizes = lengths[sources] * lengths[targets]
    if sizes.sum() > len(sizes) + MAX_EDGES:
        raise InputError(
            f"{name}: --split would make {sizes.sum():,} edges of {counted(len(sizes), 'row')}, and the limit is "
            f"{MAX_EDGES:,} more than the rows. Remove the rows with the longest lists."
        )
    if not len(ids):
        raise InputError(f"{name} has no names left after --split. Give it another separator.")
    row = np.repeat(np.arange(len(sizes)), sizes)
    left, right = np.divmod(np.arange(len(row)) - (np.cumsum(sizes) - sizes)[row], lengths[targets[row]])
    starts = np.cumsum(lengths) - lengths
    rows = members[np.array([starts[sources[row]] + left, starts[targets[row]] + right])]
    return Ends(ids, rows, None if ends.weights is None else ends.weights[row])


def doubt_lists(ends: Ends, name: str) -> None:
    """Point out nodes that look like lists of other nodes."""
    texts = [each for each in ends.ids.tolist() if isinstance(each, str)]
    joined = "".join(texts)
    for separator in filter(joined.__contains__, ";|,"):
        cells = list(islice((text for text in texts if separator in text), _SAMPLE))
        lists = {cell: names for cell in cells if len(names := parts(cell, separator)) > 1}
        uses = Counter(chain.from_iterable(lists.values()))
        known = len(uses.keys() & texts)
        # Commas stand in names too, and so do the other marks in ids of a fixed number of fields.
        if separator == ",":
            likely = 2 * known > len(uses) or any(map(_BRACKETED.fullmatch, lists))
        else:
            likely = known > 0 or (len(set(map(len, lists.values()))) > 1 and max(uses.values()) > 1)
        if likely:
            progress.notice(
                f"{name}: {shown(min(lists))} was read as one node. If such cells list several, "
                f"pass --split '{separator}'."
            )
            return
