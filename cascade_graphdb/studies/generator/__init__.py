"""Benchmark networks with planted, overlapping communities."""

import os

import numpy as np

from ... import progress
from ...errors import UsageError
from ...model.cover import Groups
from ...model.graph import EdgeList, Graph, Int32Array, Int64Array, edges_of_keys, run_starts
from .laws import draw_degrees, draw_sizes
from .planted import Planted, file_names
from .recipe import Recipe
from .seating import draw_homes, fit, split
from .wiring import inner_edges, outer_edges

__all__ = ["Planted", "generate"]

_ATTEMPTS = 5
_DRAWS = 20


def generate(
    nodes: int = 5000,
    average_degree: float = 20,
    max_degree: int = 50,
    mixing: float = 0.1,
    degree_exponent: float = 2,
    size_exponent: float = 1.5,
    min_size: int = 10,
    max_size: int = 200,
    overlap: float = 0.1,
    memberships: int = 2,
    seed: int = 0,
    *,
    output: str | os.PathLike[str] | None = None,
) -> Planted:
    """Make a network whose degrees and community sizes follow power laws, and whose communities are known.

    Parameters
    ----------
    nodes : int, default 5000
        How many nodes. Their ids count from 0.
    average_degree : float, default 20
        The mean degree. The lowest follows from it and the highest.
    max_degree : int, default 50
        The highest degree.
    mixing : float, default 0.1
        The share of each node's edges that lead outside all its communities. It splits the rest evenly among them.
    degree_exponent, size_exponent : float, default 2 and 1.5
        The exponents of the power laws of degrees and of community sizes.
    min_size, max_size : int, default 10 and 200
        The smallest and the largest community.
    overlap : float, default 0.1
        The share of nodes that are in several communities. The others are in one.
    memberships : int, default 2
        How many communities each of those is in, at most 50.
    seed : int, default 0
        The same seed gives the same network, with the same version of NumPy.
    output : str or path, optional
        Also write the network to OUTPUT.edges.txt and OUTPUT.cmty.txt.

    Returns
    -------
    Planted
        The `graph`, its `communities`, and the `mixing` that was reached.

    References
    ----------
    Lancichinetti and Fortunato, Phys. Rev. E 80, 016118 (2009).

    Examples
    --------
    >>> planted = generate(nodes=1000, overlap=0.2, seed=1)
    >>> planted.graph.node_count, sum(map(len, planted.communities)), round(planted.mixing, 2)
    (1000, 1200, 0.1)
    """
    laws = degree_exponent, size_exponent, min_size, max_size
    recipe = Recipe(nodes, average_degree, max_degree, mixing, *laws, overlap, memberships, seed)
    if output is not None:
        file_names(output)
    planted = _plant(recipe, np.random.default_rng(recipe.seed))
    if output is not None:
        planted.write(output)
    return planted


def _plant(recipe: Recipe, random: np.random.Generator) -> Planted:
    count, several = recipe.nodes, recipe.overlapping_nodes
    width = recipe.memberships if several else 1
    degrees = draw_degrees(recipe, random)
    outer = (recipe.mixing * degrees + random.random(count)).astype(np.int64)
    inner = degrees - outer

    sizes, homes = _communities(recipe, inner, width, random)
    table, alone = homes[: several * width].reshape(several, width), homes[several * width :]
    rooms = sizes[table] - 1
    shared, single = np.split(fit(inner, np.concatenate([rooms.sum(axis=1), sizes[alone] - 1]), random), [several])
    nodes = np.concatenate([np.repeat(shared, width), single])
    shares = np.concatenate([split(inner[shared], rooms, random).ravel(), inner[single]])

    homes_of = np.empty((count, width), np.int32)
    homes_of[shared], homes_of[single] = table, alone[:, None]
    between = outer_edges(outer, homes_of, random)
    keys = np.concatenate([between, *inner_edges(nodes, homes, shares, sizes, random)])
    keys.sort()
    # Two nodes that share two communities may have been joined in both.
    edges = edges_of_keys(count, keys[run_starts(keys)])
    mixing = _reached(degrees, outer, edges, edges_of_keys(count, between))
    return Planted(Graph(np.arange(count), edges), Groups.of_pairs(len(sizes), homes, nodes), mixing, recipe)


def _communities(
    recipe: Recipe, inner: Int64Array, width: int, random: np.random.Generator
) -> tuple[Int64Array, Int32Array]:
    """Return the size of each community, and the community of each membership."""
    several = recipe.overlapping_nodes
    even_shares = np.concatenate([((inner[:several, None] + np.arange(width)) // width).ravel(), inner[several:]])
    for _ in range(_ATTEMPTS):
        for _ in range(_DRAWS):
            sizes, grown = draw_sizes(recipe, even_shares, random)
            # More edges would leave a community of over half the nodes than the others can take.
            if not recipe.mixing or 2 * sizes[0] <= recipe.nodes:
                break
        # Each community must find its members among distinct nodes, of which only some can be used again.
        usable = recipe.nodes + several * np.minimum(np.arange(len(sizes)), width - 1)
        homes = draw_homes(sizes, several, width, random) if (np.cumsum(sizes) <= usable).all() else None
        if homes is not None:
            if grown > max(len(sizes) // 4, 2):
                progress.notice(
                    f"{grown:,} of {len(sizes):,} communities had to grow to hold their members' edges, so their sizes "
                    "depart from the power law. Raise --min-size, or lower the degrees."
                )
            return sizes, homes
    raise UsageError(
        f"the communities are too few for a node to be in {width}. Raise --nodes, or lower --max-size or --memberships."
    )


def _reached(wanted: Int64Array, wanted_outer: Int64Array, edges: EdgeList, between: EdgeList) -> float:
    """Return the mixing, and object where the communities had no room for the edges that were asked for."""
    degrees, outer = edges.degrees(), between.degrees()
    mixing = float(np.sum(outer / np.maximum(degrees, 1)) / max(int(np.count_nonzero(degrees)), 1))
    lost, outer_lost = 1 - degrees.sum() / wanted.sum(), 1 - (outer.sum() + 2) / (wanted_outer.sum() + 2)
    if lost > 0.03 or outer_lost > 0.05:
        advice = (
            "lower --max-size or --mixing" if outer_lost > lost else "--min-size, or lower --max-degree or --overlap"
        )
        text = (
            f"{lost:.0%} of the edges find no place, which leaves a mixing of {mixing:.2f}. Raise --nodes or {advice}."
        )
        if lost > 0.1 or outer_lost > 0.25:
            raise UsageError(text)
        progress.notice(text)
    return mixing
