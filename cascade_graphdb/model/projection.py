"""The links between members that share a node, such as actors who share a film (Newman 2001)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import UsageError
from .graph import AnyArray, EdgeList, FloatArray, Int32Array, Int64Array
from .options import check_count

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_DEGREE = 1000
MAX_LINKS = 20_000_000
_BLOCK = 2_000_000
"""About how many pairs are held at once before `min_shared` thins them."""


class Projection(NamedTuple):
    """The links, each with its weight and the number of nodes that its ends share."""

    edges: EdgeList
    weights: FloatArray
    shared: Int32Array
    left_out: list[tuple[int, int]]
    """The number and degree of each shared node above `max_degree`, the largest first."""


def project(
    members: AnyArray, hubs: AnyArray, node_count: int, *, min_shared: int = 1, max_degree: int = MAX_DEGREE
) -> Projection:
    """Link the members that share hubs. A hub of d members adds 1 / (d - 1) to the weight of each pair of them.

    Parameters
    ----------
    members, hubs : array of int
        A member's number and a hub's for each tie, in any order. A repeated tie counts once. Hubs are numbered from 0.
    node_count : int
        The number of members, with those that have no tie.
    min_shared : int, default 1
        Leave out pairs that share fewer hubs.
    max_degree : int, default 1000
        Leave out hubs that have more members.

    Returns
    -------
    Projection
        Its weights do not depend, to the last bit, on the order of the ties or the numbers of the hubs.

    Raises
    ------
    UsageError
        If there would be over 20 million links. They are counted before they are held.

    Examples
    --------
    >>> links = project([0, 1, 2, 0, 1], [0, 0, 0, 1, 1], 3)
    >>> links.shared.tolist(), links.weights.tolist()
    ([2, 1, 1], [1.5, 0.5, 0.5])
    """
    from scipy.sparse import csr_array

    check_count("min_shared", min_shared)
    check_count("max_via_degree", max_degree, 2)
    members, hubs = np.asarray(members, np.int32), np.asarray(hubs, np.int32)
    shape = int(hubs.max(initial=-1)) + 1, node_count
    of_hubs = csr_array((np.ones(len(hubs), np.bool_), (hubs, members)), shape=shape)
    degrees = np.diff(of_hubs.indptr).astype(np.int64)
    # Each weight is summed in this order, in which only equal terms can change places.
    by_degree = np.argsort(-degrees, kind="stable")
    large = by_degree[degrees[by_degree] > max_degree]
    kept = by_degree[len(large) : np.count_nonzero(degrees > 1)]
    of_hubs, sizes = of_hubs[kept], degrees[kept]

    if most_links(sizes, max_degree) > MAX_LINKS:
        count = 0
        for sources, _, _ in _blocks(of_hubs, sizes, min_shared):
            count += len(sources)
            if count > MAX_LINKS:
                raise UsageError(
                    f"that would make over {MAX_LINKS:,} links, as shared nodes have up to {sizes[0]:,} neighbours. "
                    f"Pass a --max-via-degree below that, or a --min-shared above {min_shared}."
                )
    nothing = np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.complex128)
    sources, targets, sums = map(np.concatenate, zip(nothing, *_blocks(of_hubs, sizes, min_shared), strict=True))
    left_out = list(zip(large.tolist(), degrees[large].tolist(), strict=True))
    return Projection(EdgeList(node_count, sources, targets), sums.real.copy(), sums.imag.astype(np.int32), left_out)


def most_links(degrees: AnyArray, max_degree: int = MAX_DEGREE) -> int:
    """Return the most links that hubs of these degrees can give. It is their count if no pair shares two hubs.

    >>> most_links([3, 2, 5000])
    4
    """
    sizes = np.asarray(degrees, np.int64)
    sizes = sizes[sizes <= max_degree]
    return int((sizes * (sizes - 1) // 2).sum())


def left_out_notice(left_out: list[tuple[int, int]], name: Callable[[int], object], max_degree: int) -> str:
    """Word what `project` left out, which must be something. `name` is asked for the largest hub alone.

    >>> print(left_out_notice([(0, 5000)], ["office"].__getitem__, 1000))
    Left out 1 shared node with over 1,000 neighbours: office (5,000). To keep it, raise --max-via-degree.
    """
    hub, degree = left_out[0]
    nodes, which, them = ("node", ":", "it") if len(left_out) == 1 else ("nodes", ". The largest is", "them")
    return (
        f"Left out {len(left_out):,} shared {nodes} with over {max_degree:,} neighbours{which} {name(hub)} "
        f"({degree:,}). To keep {them}, raise --max-via-degree."
    )


def _blocks(
    of_hubs: csr_array, sizes: Int64Array, min_shared: int
) -> Iterator[tuple[Int32Array, Int32Array, AnyArray]]:
    """Yield the links in order, for some sources at a time: their ends, and weight + shared * 1j."""
    of_members = of_hubs.T.tocsr()
    node_count = of_members.shape[0]
    able = np.flatnonzero(np.diff(of_members.indptr) >= min_shared).astype(np.int32)
    of_members = of_members[able]
    work = np.cumsum(of_members @ sizes)
    # With complex terms, one product gives both sums.
    terms = of_hubs.astype(np.complex128)
    terms.data = np.repeat(1 / (sizes - 1) + 1j, sizes)
    # A product also costs a step for each node, so smaller blocks would not take linear time.
    cuts = np.flatnonzero(np.diff(work // max(_BLOCK, node_count))) + 1
    for start, stop in zip([0, *cuts], [*cuts, len(able)], strict=True):
        block = of_members[start:stop] @ terms
        sources = np.repeat(able[start:stop], np.diff(block.indptr))
        block.data[(block.indices <= sources) | (block.data.imag < min_shared)] = 0
        block.eliminate_zeros()
        block.sort_indices()
        yield np.repeat(able[start:stop], np.diff(block.indptr)), block.indices.astype(np.int32), block.data
