"""The weights that an analysis uses."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..detectors.registry import is_refined, reads_weights
from ..errors import InputError
from ..measures.significance import Totals
from ..model.graph import AnyArray, FloatArray, Graph
from ..model.settings import Settings

_BITS = 30
_OCTAVES = 100
"""How far a weight may lie from the median, in powers of two, so that no product or sum of weights overflows."""


def used_weights(graph: Graph, settings: Settings) -> FloatArray | None:
    """Return a weight for each edge, of which 0 means absent, or None where the analysis is an unweighted one.

    They are scaled so that the median is between 1 and 2, and rounded so that the user's unit leaves no trace.

    >>> from cascade_graphdb.detectors.choosing import chosen_settings
    >>> path = Graph.from_ends([1, 2, 3, 4], [2, 3, 4, 5], weights=[0.1, 0.2, 0.3, 0])
    >>> used_weights(path, chosen_settings({"weighted": True})).tolist()
    [0.5, 1.0, 1.5, 0.0]
    """
    if not reads_weights(settings) or not graph.edge_count:
        return None
    if graph.weights is None or np.isnan(graph.weights).all():
        if settings.weighted:
            raise InputError(
                "--weighted needs weights, and this network has none. "
                "Name their column with --weight, count repeated edges with --combine count, or leave --weighted out."
            )
        return None
    refuse_bad(graph, graph.weights, asked=bool(settings.weighted))
    weights, present = np.zeros(graph.edge_count), graph.weights > 0
    if present.any():
        weights[present] = _without_unit(graph.weights[present])
    return None if (weights == 1).all() else weights


def present_part(graph: Graph, weights: AnyArray | None) -> Graph:
    """Return the graph without the edges whose `used_weights` are 0."""
    if weights is None or weights.all():
        return graph
    present = np.flatnonzero(weights)
    return replace(graph, edges=graph.edges.select(present), weights=weights[present])


def damped(weights: FloatArray) -> FloatArray:
    """Return ln(1 + w / median w) of positive weights, at a mean of 1. Seeds use these, since counts have a long tail.

    >>> damped(np.array([1.0, 1.0, 7.0])).tolist()
    [0.6, 0.6, 1.8]
    """
    logs = np.log1p(weights / np.median(weights))
    return np.maximum((logs / np.sort(logs).mean()).round(6), 1e-6)


def judged_part(graph: Graph, settings: Settings) -> Graph:
    """Return the graph against which communities are judged. Refined ones do not see the edges of weight 0."""
    refined = is_refined(settings) and reads_weights(settings) and graph.weights is not None
    return present_part(graph, np.asarray(graph.weights != 0)) if refined else graph


def totals_of(graph: Graph, settings: Settings) -> Totals:
    return Totals.of(judged_part(graph, settings))


def _without_unit(weights: FloatArray) -> FloatArray:
    """Divide by the least weight, which keeps most counts exact, and then by a power of two."""
    fractions, exponents = np.frexp(weights)
    fractions, carried = np.frexp(fractions / np.frexp(weights.min())[0])
    fractions, rounded_up = np.frexp(np.rint(np.ldexp(fractions, _BITS)))
    exponents += carried + rounded_up
    middle = np.partition(exponents, len(exponents) // 2)[len(exponents) // 2]
    return np.ldexp(fractions, np.clip(exponents - middle, -_OCTAVES, _OCTAVES) + 1)


def refuse_bad(graph: Graph, weights: FloatArray, *, asked: bool) -> None:
    bad = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))
    if len(bad):
        first = bad[0]
        source, target = graph.node_ids[[graph.edges.sources[first], graph.edges.targets[first]]].tolist()
        has = "no weight" if np.isnan(weights[first]) else f"the weight {weights[first]:g}"
        more = f", and is one of {len(bad):,} whose weight can't be used" if len(bad) > 1 else ""
        raise InputError(
            f"the edge between {source!r:.60} and {target!r:.60} has {has}{more}. Give every edge a finite weight "
            f"of 0 or more, or {'run without --weighted' if asked else 'run with --no-weighted'}."
        )
