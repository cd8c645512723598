"""Which columns hold the two ends, judged by the graph that they give, where no name or flag tells."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from enum import Enum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ...cells import is_missing, number
from .headings import is_time

MAX_COLUMNS = 8
"""How far to the right the ends are looked for."""

_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?"
_DATE = re.compile(
    r"(?:[0-9]{4}([-/.])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-/. ])(?:[0-9]{1,2}|[A-Za-z]{3})\2(?:[0-9]{2}){1,2})"
    rf"(?:[T ,]+{_CLOCK}.*)?|{_CLOCK}(?: ?[AaPp][Mm])?"
)
_UNIX_TIMES = [(6e8 * unit, 2.2e9 * unit) for unit in (1, 1e3, 1e6, 1e9)]
_ALIKE = 0.3
"""The likeness from which two columns may well hold one set of nodes."""


class Sign(Enum):
    """Why a column may hold no end. The value says so in a message."""

    DATE = "holds dates or times"
    CLOCK = "looks like times"
    COUNTER = "counts the rows"
    CONSTANT = "never changes"
    SORTED = "runs in order, as times do"
    NUMBERS = "holds numbers unlike the nodes"
    LABELS = "looks like types of edge"


class Verdict(NamedTuple):
    """Other ends than those that stand first."""

    ends: tuple[int, int]
    plain: bool
    """Whether they are plainly the right ones, and not merely plausible."""
    reason: str


class _Column:
    def __init__(self, heading: str, cells: list[str]) -> None:
        self.heading = heading
        self.cells = [cell.removesuffix(".0") for cell in cells]
        self.uses = Counter(filter(None, self.cells))

    @cached_property
    def numbers(self) -> list[float]:
        """The values in the order of the rows, or none if some are text."""
        values = {cell: number(cell) for cell in self.uses if not is_missing(cell)}
        if None in values.values():
            return []
        return [value for cell in self.cells if (value := values.get(cell)) is not None]

    @cached_property
    def whole(self) -> bool:
        return bool(self.numbers) and all(map(float.is_integer, self.numbers))

    @cached_property
    def span(self) -> tuple[float, float] | None:
        """The range of the middle four fifths of many distinct integers."""
        values = sorted(set(self.numbers))
        return (values[len(values) // 10], values[-len(values) // 10]) if self.whole and len(values) >= 50 else None

    @property
    def recurs(self) -> bool:
        return max(self.uses.values()) > 1

    @cached_property
    def sign(self) -> Sign | None:
        if is_time(self.heading) or all(_DATE.fullmatch(cell[:60]) for cell in self.uses):
            return Sign.DATE
        if len(self.uses) == 1:
            return Sign.CONSTANT
        if not self.numbers:
            return None
        steps = [after - before for before, after in pairwise(self.numbers)] or [0]
        if self.numbers[0] in (0, 1) and set(steps[:100]) == {1} and min(steps) > 0:
            return Sign.COUNTER
        low, high = min(self.numbers), max(self.numbers)
        ticks = self.whole and len(self.uses) > 2 and math.gcd(*map(int, steps)) >= 10
        if ticks or any(first <= low and high <= last for first, last in _UNIX_TIMES):
            return Sign.CLOCK
        rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
        return Sign.SORTED if 9 * min(rises, falls) <= max(rises, falls) else Sign.NUMBERS


class _Pair:
    """Two columns, taken as the ends."""

    def __init__(self, first: _Column, second: _Column) -> None:
        self.first, self.second = first, second
        self.rows = len(first.cells)
        self.shared = first.uses.keys() & second.uses.keys()
        self.loops = sum(one == other != "" for one, other in zip(first.cells, second.cells, strict=True))
        self.chance_loops = sum(first.uses[name] * second.uses[name] for name in self.shared) / self.rows

    @cached_property
    def likeness(self) -> float:
        """From 0 to 1: the share of the names that stand on both sides, or of the range that both sides cover.

        The range tells where the nodes are so many that a sample meets few of them twice.
        """
        share = len(self.shared) / len(self.first.uses.keys() | self.second.uses.keys())
        if not self.first.span or not self.second.span:
            return share
        lows, highs = zip(self.first.span, self.second.span, strict=True)
        return max(share, (min(highs) - max(lows)) / (max(highs) - min(lows)))

    @property
    def coincides(self) -> bool:
        """Whether the sides are equal about as often as unrelated numbers are. Ends rarely are."""
        return 0 < self.loops <= 3 * self.chance_loops + 3


def other_ends(
    rows: Sequence[Sequence[str]], headings: Mapping[int, str], ends: tuple[int, int], measures: Sequence[int] = ()
) -> Verdict | None:
    """Look for two columns that make a better network than `ends`.

    `rows` are the first ones and some from all over the table, in order. `headings` has the columns to choose from,
    and `measures` those that are called like amounts.

    >>> other_ends([["1", "a", "b"], ["2", "b", "c"]], dict.fromkeys(range(3), ""), (0, 1))
    Verdict(ends=(1, 2), plain=True, reason='column 1 counts the rows')
    """
    if len(headings) < 3 or len(rows) < 2:
        return None
    every = {
        place: _Column(heading, [row[place] if place < len(row) else "" for row in rows])
        for place, heading in headings.items()
        if place < MAX_COLUMNS
    }
    columns = {place: column for place, column in every.items() if column.uses}
    if not columns.keys() >= set(ends):
        return None
    usual, doubt = _Pair(columns[ends[0]], columns[ends[1]]), None
    for pair in ((first, second) for second in columns for first in columns if first < second):
        dropped = [place for place in ends if place not in pair]
        passed = [place for place in columns if place < pair[1] and place not in pair]
        if not dropped or pair[1] in measures or not set(dropped) <= set(passed):
            continue
        other = _Pair(columns[pair[0]], columns[pair[1]])
        signs = {place: columns[place].sign or _between(columns, place, other) for place in passed}
        if None in signs.values() or (len(passed) > 1 and Sign.NUMBERS in signs.values()):
            continue
        # Between two ends, a column that counts is an end itself, as the children of a tree are.
        if any(sign is Sign.COUNTER and place > pair[0] for place, sign in signs.items()):
            continue
        reasons = {place: sign for place in dropped if (sign := signs[place])}
        plain = [_is_plain(columns[place], sign, usual, other) for place, sign in reasons.items()]
        if None not in plain:
            reason = " and ".join(f"column {place + 1} {sign.value}" for place, sign in reasons.items())
            if all(plain):
                return Verdict(pair, True, reason)
            doubt = doubt or Verdict(pair, False, reason)
    return doubt


def _between(columns: Mapping[int, _Column], place: int, other: _Pair) -> Sign | None:
    """Recognise the middle of `a knows b`."""
    if list(columns) != [0, 1, 2] or place != 1 or columns[1].heading or other.likeness < _ALIKE / 3:
        return None
    return Sign.LABELS if len(columns[1].uses) <= len(other.second.uses) else None


def _is_plain(column: _Column, sign: Sign, usual: _Pair, other: _Pair) -> bool | None:
    """Say whether `other` is plainly better than the pair that has this column; None if it is not even plausible."""
    first, second = other.first, other.second
    if any(end.sign is Sign.DATE or (end.numbers and not end.whole) for end in (first, second)):
        return None
    if first.whole and second.whole and column.numbers and sign is not Sign.DATE:
        return _is_plain_among_numbers(sign, usual, other)
    if usual.shared:
        return None
    if other.shared:
        return True if 2 * other.loops < other.rows else None
    if second.whole and not first.whole:
        return False if sign in (Sign.DATE, Sign.CLOCK) else None
    if sign is Sign.CONSTANT:
        return first.recurs and len(second.uses) > 1
    if sign is Sign.COUNTER:
        return other.rows > 2 and not first.whole and len(second.uses) > 1
    return True if sign in (Sign.DATE, Sign.CLOCK) else None


def _is_plain_among_numbers(sign: Sign, usual: _Pair, other: _Pair) -> bool | None:
    """The third of three integers is usually a weight, so it takes more to show that it is an end."""
    if other.rows < 3 or 4 * other.loops > other.rows:
        return None
    if other.likeness < _ALIKE:
        return False if sign is Sign.CLOCK and not usual.likeness and len(other.second.uses) > 10 else None
    if other.chance_loops >= 7 and not other.loops and usual.loops:
        return sign is not Sign.NUMBERS
    if other.likeness <= 1.2 * usual.likeness:
        return False if sign is Sign.COUNTER and other.rows >= 10 else None
    if sign in (Sign.SORTED, Sign.NUMBERS):
        if other.rows < 10:
            return None
        return sign is Sign.SORTED and other.rows >= 20 and other.likeness >= 3 * usual.likeness and not other.coincides
    if sign is Sign.CONSTANT and not other.first.recurs:
        return False
    return other.likeness >= 1.5 * usual.likeness and (len(other.shared) >= 10 or not other.coincides)
