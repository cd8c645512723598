"""One colour for each iteration, the same in every figure and report. They stay apart for colour-blind readers."""

ITERATION_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#5C4B8A")
"""The first six are from Okabe and Ito's palette. The last stands for every later iteration too."""

UNASSIGNED = "#B8B8B8"
MADE_BY_LEVELS = "#64748B"


def iteration_colour(iteration: int) -> str:
    """Return the colour of an iteration, counted from 1. 0 stands for what no iteration claimed.

    >>> iteration_colour(1), iteration_colour(0), iteration_colour(7) == iteration_colour(70)
    ('#0072B2', '#B8B8B8', True)
    """
    return ITERATION_COLOURS[min(iteration, len(ITERATION_COLOURS)) - 1] if iteration > 0 else UNASSIGNED
