"""Whether the two columns of a table hold one set of nodes or two."""

from collections.abc import Sequence

import numpy as np

from .... import progress
from ....model.graph import AnyArray, Graph
from ...cells import counted, shown
from ..layout.column_roles import numbered_pair, role_pair
from ..layout.headings import kind_of, typed
from .ends import Ends

_FEWEST_ROWS = 10


def side_names(headings: Sequence[str]) -> list[str]:
    """Return what to call each side: its id space, or else its heading."""
    return [each.space or each.name for each in map(typed, headings)]


def names_two_kinds(headings: Sequence[str]) -> bool:
    kinds = set(map(kind_of, headings))
    return len(kinds - {None}) == 2


def is_two_mode(ends: Ends, headings: Sequence[str]) -> bool:
    """Say whether the headings leave no doubt: two id spaces, or two kinds of thing that are each numbered."""
    spaces = {typed(heading).space for heading in headings}
    return len(spaces) == 2 or (spaces == {""} and ends.ids.dtype != object and names_two_kinds(headings))


def on_both_sides(ends: Ends) -> AnyArray:
    """Return the ids that stand in both columns."""
    return ends.ids[(ends.uses(0) > 0) & (ends.uses(1) > 0)]


def doubt_one_set(ends: Ends, graph: Graph, headings: Sequence[str], name: str) -> None:
    """Point out columns that were read as one set of nodes, and look like two."""
    if names_two_kinds(headings):
        sign = f"{shown(headings[0])} and {shown(headings[1])} sound like two kinds of node"
    elif ends.ids.dtype != object and not _names_one_kind(headings) and _are_numbered_apart(ends, graph):
        sign = "the two columns look numbered each on its own"
    else:
        return
    if len(shared := on_both_sides(ends)):
        progress.notice(
            f"{name}: {sign}, but an id in both was read as one node ({counted(len(shared), 'id')}, such as "
            f"{shown(min(shared, key=str))}). Pass --two-mode to keep them apart, or --no-two-mode if that is right."
        )


def _names_one_kind(headings: Sequence[str]) -> bool:
    if role_pair(headings) or numbered_pair(headings, any_noun=True):
        return True
    return bool(headings) and (headings[0] == headings[1] or kind_of(headings[0]) == kind_of(headings[1]) is not None)


def _are_numbered_apart(ends: Ends, graph: Graph) -> bool:
    """Say whether equal numbers on the two sides behave as if they had nothing to do with each other.

    Then rows such as `7 7`, and pairs in both directions, come about by chance. In one set of nodes they are either
    avoided or far commoner.
    """
    rows, reading = ends.rows.shape[1], graph.reading
    if rows < _FEWEST_ROWS:
        return False
    uses = ends.uses(0), ends.uses(1)
    chance = float(uses[0] @ uses[1]) / rows * (graph.edge_count + reading.reversed + reading.loops) / rows
    loops = len(np.unique(ends.rows[0][ends.rows[0] == ends.rows[1]])) if reading.loops else 0
    if reading.reversed > 1.5 * chance**2 + 2 or loops > 3 * chance + 3 or (chance >= 5 and 4 * loops < chance):
        return False
    rising = np.count_nonzero(ends.ids[ends.rows[0]] < ends.ids[ends.rows[1]])
    if not loops and rising in (0, rows):
        return False
    small, large = sorted((ends.ids[side > 0] for side in uses), key=np.max)
    if 5 * np.count_nonzero(large > small.max()) >= len(large) and (loops or rows >= 2 * _FEWEST_ROWS):
        return True
    return loops > 1 and all(side.min() in (0, 1) and 10 * len(side) >= 9 * side.max() for side in (small, large))
