"""Searches of unknown length, run in short slices and held to a budget that does not depend on the machine."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ... import progress
from ...errors import BudgetError
from .workers import Range, Workers

SLICE_STEPS = 30_000_000
"""A kernel returns soon after this many steps, so that Ctrl-C is heard."""


class Budget(NamedTuple):
    """A step reads one neighbour or one word of a set. `size` is the bytes of the cliques that are kept."""

    steps: int
    size: int

    def __str__(self) -> str:
        return f"{self.steps:,} steps and {self.size / 1e6:,.0f} MB of cliques"


@dataclass
class Meter:
    """What a search has spent."""

    budget: Budget
    steps: int = 0
    size: int = 0

    @property
    def patience(self) -> int:
        """The steps of one slice."""
        return min(SLICE_STEPS, self.budget.steps // 16 + 1)

    def charge(self, steps: int, size: int = 0) -> None:
        self.steps += steps
        self.size += size
        if self.steps > self.budget.steps or self.size > self.budget.size:
            raise BudgetError(
                f"this network's cliques can't be listed within the budget of {self.budget}. "
                "Use --detector lca, or --detector cpa with a small fixed --k."
            )


class Slice(NamedTuple):
    """What one call found and spent. It stopped before `item`, or within it if there is a `bookmark`."""

    found: Any
    steps: int
    size: int
    item: int
    bookmark: Any = None


def in_slices(
    search: Callable[..., Slice],
    ranges: Sequence[Range],
    shared: tuple,
    meter: Meter,
    workers: Workers,
    title: str,
    *,
    spread: bool = False,
) -> Iterator[tuple[int, Any]]:
    """Call `search(*shared, bookmark, start, stop)` until the ranges are done. Yield each `start` and what was found.

    A stable sort by `start` puts the findings in the order of one unbroken search. `spread` is that of
    `Workers.sharing`.
    """
    tasks: list[tuple[Any, int, int]] = [(None, start, stop) for start, stop in ranges if start < stop]
    with (
        progress.task(title, sum(stop - start for start, stop in ranges)) as advance,
        workers.sharing(search, shared, spread=spread) as run,
    ):
        while tasks:
            rest = []
            for (_, start, stop), result in zip(tasks, run(tasks), strict=True):
                meter.charge(result.steps, result.size)
                advance(result.item - start)
                yield start, result.found
                middle = (result.item + stop + 1) // 2
                rest += [(result.bookmark, result.item, middle), (None, middle, stop)]
            tasks = [task for task in rest if task[1] < task[2]]


def in_order(findings: Iterator[tuple[int, Any]]) -> list[Any]:
    """Return all that `in_slices` finds, in the order of one unbroken search."""
    return [found for _, found in sorted(findings, key=lambda finding: finding[0])]
