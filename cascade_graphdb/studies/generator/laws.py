"""Degrees and community sizes, drawn from bounded power laws."""

import numpy as np

from ...errors import UsageError
from ...model.graph import FloatArray, Int64Array
from .recipe import Recipe


def degree_weights(recipe: Recipe) -> FloatArray:
    """Return the weights of the degrees from 1. The lowest that is used has just the weight that gives the mean."""
    degrees = np.arange(1.0, recipe.max_degree + 1)
    weights = degrees**-recipe.degree_exponent
    excess = np.cumsum((weights * (degrees - recipe.average_degree))[::-1])[::-1]
    if excess[0] > 0:
        raise UsageError(
            f"degrees from 1 to {recipe.max_degree} with exponent {recipe.degree_exponent:g} average "
            f"{np.average(degrees, weights=weights):.3g} or more. "
            "Raise --average-degree or --degree-exponent, or lower --max-degree."
        )
    lowest = np.flatnonzero(excess <= 0)[-1]
    weights[:lowest] = 0
    if excess[lowest] < 0:
        weights[lowest] = excess[lowest + 1] / (recipe.average_degree - degrees[lowest])
    return weights


def draw_degrees(recipe: Recipe, random: np.random.Generator) -> Int64Array:
    weights = degree_weights(recipe)
    counts = random.multinomial(recipe.nodes, weights / weights.sum())
    return random.permutation(np.repeat(np.arange(1, recipe.max_degree + 1), counts))


def draw_sizes(recipe: Recipe, shares: Int64Array, random: np.random.Generator) -> tuple[Int64Array, int]:
    """Return descending sizes that add up to the memberships, and how many had to grow much to hold their members.

    `shares` has, for each membership, the neighbours that the node needs in that community.
    """
    low, high, seats = recipe.min_size, recipe.largest_size, recipe.seats
    values = np.arange(low, high + 1)
    weights = (values / low) ** -recipe.size_exponent
    drawn = random.choice(values, seats // low + 1, p=weights / weights.sum())
    drawn = drawn[: np.searchsorted(np.cumsum(drawn), seats) + 1]
    drawn[-1] = max(low, seats - drawn[:-1].sum())

    counts = np.bincount(shares)
    needs = np.repeat(np.arange(len(counts)) + 1, counts)[::-1]
    kept: list[int] = []
    filled = grown = 0
    for size in sorted(drawn.tolist(), reverse=True):
        if filled >= seats:
            break
        need = min(int(needs[filled]), high)
        grown += need > 1.15 * size
        kept.append(max(size, need))
        filled += kept[-1]

    sizes = np.array(kept)
    if filled > seats and (len(sizes) - 1) * high >= seats:
        if sizes[-1] - (filled - seats) >= kept[-1] // 2 + low:
            sizes[-1] -= filled - seats
        else:
            sizes = sizes[:-1]
    while gap := seats - int(sizes.sum()):
        movable = np.flatnonzero(sizes < high if gap > 0 else sizes > low)
        sizes[random.permutation(movable)[: abs(gap)]] += np.sign(gap)
    return np.sort(sizes)[::-1], grown
