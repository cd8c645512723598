"""The weight of an edge that is given several times."""

import numpy as np
from numpy.typing import NDArray


def combined(
    edges: NDArray[np.integer], weights: NDArray[np.float64] | None, combine: str
) -> NDArray[np.float64] | None:
    """Return a weight for each edge, given each row's edge and weight. The order of the rows never matters.

    Every edge has a row. A weight that is NaN is missing, and an edge has none if all its rows lack one.

    >>> [combined(np.array([0, 1, 0]), np.array([2, np.nan, 3]), how).tolist() for how in ("max", "sum", "count")]
    [[3.0, nan], [5.0, nan], [2.0, 1.0]]
    """
    if combine == "count":
        return np.bincount(edges).astype(np.float64)
    if weights is None:
        return None
    largest = np.full(edges.max(initial=-1) + 1, np.nan)
    np.fmax.at(largest, edges, weights)
    if combine == "max":
        return largest
    # Floating point makes a sum depend on the order of its terms.
    ascending = np.argsort(weights)[: np.count_nonzero(~np.isnan(weights))]
    return np.where(np.isnan(largest), np.nan, np.bincount(edges[ascending], weights[ascending], len(largest)))
