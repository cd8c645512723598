"""The weights that a cascade uses, and the settings that ask for them."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import cascade_graphdb as cg
from cascade_graphdb.analysis.weights import used_weights
from cascade_graphdb.detectors.choosing import chosen_settings
from cascade_graphdb.detectors.entry import Weights
from cascade_graphdb.detectors.registry import DETECTORS
from tests.data import clustered

HALVES = [(a, b, 10 if (a < 7) == (b < 7) else 0.1) for a, b in combinations(range(1, 13), 2)]
GRAPH = cg.read_graph(clustered(1))
WEIGHTS = np.random.default_rng(0).lognormal(size=GRAPH.edge_count)


def answer(graph, detector, weights, weighted=True):
    result = cg.cascade(replace(graph, weights=weights), detector, weighted=weighted)
    return result.to_sets(), [(each.resolution, each.assigned_edges) for each in result.summary.history]


@pytest.mark.parametrize("detector", ["lca", "gce"])
def test_the_unit_does_not_matter_and_equal_weights_are_none(detector):
    plain, weighted = answer(GRAPH, detector, None, None), answer(GRAPH, detector, WEIGHTS)
    assert weighted == answer(GRAPH, detector, WEIGHTS * 1000) == answer(GRAPH, detector, WEIGHTS * 3e-200) != plain
    assert plain == answer(GRAPH, detector, np.full(GRAPH.edge_count, 0.3)) == answer(GRAPH, detector, WEIGHTS, None)


@pytest.mark.parametrize("detector", ["lca", "gce"])
def test_an_edge_of_weight_zero_is_absent(detector):
    kept = np.flatnonzero(WEIGHTS > 0.4)
    part = replace(GRAPH, edges=GRAPH.edges.select(kept))
    assert answer(GRAPH, detector, WEIGHTS * (WEIGHTS > 0.4)) == answer(part, detector, WEIGHTS[kept])
    summary = cg.cascade([(1, 2, 1), (2, 3, 1), (1, 3, 1), (3, 4, 0)], detector, weighted=True).summary
    assert (summary.assignable_edges, summary.history[-1].remaining_edges) == (3, 1)


def test_a_function_sees_the_weights_only_when_asked():
    seen = []

    def watching(graph):
        seen.append({weight for *_, weight in graph.edges(data="weight")})
        return []

    cg.cascade(HALVES, watching)
    cg.cascade(HALVES, watching, weighted=True)
    assert seen == [{None}, {1, 100}]


@pytest.mark.parametrize(
    ("weight", "fault"), [(np.nan, "no weight"), (-2, "the weight -2"), (np.inf, "the weight inf")]
)
def test_a_bad_weight_is_refused_by_name(monkeypatch, weight, fault):
    graph = cg.Graph.from_ends(["a", "b"], ["b", "c"], weights=[1, weight])
    with pytest.raises(cg.InputError, match=f"between 'b' and 'c' has {fault}.*without --weighted"):
        cg.cascade(graph, weighted=True)
    monkeypatch.setitem(DETECTORS, "lca", replace(DETECTORS["lca"], weights=Weights.BY_DEFAULT))
    with pytest.raises(cg.InputError, match="--no-weighted"):
        cg.cascade(graph)
    assert used_weights(graph, chosen_settings({"weighted": False})) is None
    assert used_weights(GRAPH, chosen_settings({})) is None


def test_weights_need_a_network_that_has_some_and_a_stage_that_uses_them():
    with pytest.raises(cg.InputError, match="this network has none"):
        cg.cascade([(1, 2)], weighted=True)
    with pytest.raises(cg.UsageError, match="CPA can't use weights"):
        cg.cascade(HALVES, "cpa", weighted=True)
    assert chosen_settings({"detector": "cpa", "weighted": True, "refine": True}).name == "cpa-refined"
    assert chosen_settings({"detector": "cpa:1,lca", "weighted": True}).weighted


def test_a_switch_that_changes_nothing_leaves_no_trace():
    unset = chosen_settings({})
    assert chosen_settings({"weighted": False, "refine": False}) == unset
    assert not {"weighted", "refine"} & unset.to_dict().keys()


def test_a_held_threshold_outlasts_the_first_uneven_weight():
    star = [(0, leaf, 1) for leaf in range(1, 5)]
    found = cg.cascade([*star, (8, 9, 2)], weighted=True, resolutions=[1 / 3])
    assert found.to_sets() == [{0, 1, 2, 3, 4}]
