"""Weighted clique expansion against its plain version."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb.detectors import gce
from cascade_graphdb.detectors.gce import expansion
from cascade_graphdb.detectors.runtime.workers import Workers
from tests.detectors.graphs import FineWorkers, pairs_of, weighted_graphs

from .plain import plain_gce


@given(weighted_graphs(), st.sampled_from([0.7, 1.0, 1.3]), st.sampled_from([0.6, 1.0]), st.booleans())
def test_small_graphs_whole_and_in_slices_on_several_threads(graph, alpha, epsilon, hold):
    edges, weights = graph
    settings = {"k": 3, "alpha": alpha, "phi": 0.75, "epsilon": epsilon, "hold": hold}
    expected = plain_gce(pairs_of(edges), **settings, small=12, weights=weights.tolist())
    for workers, steps in (Workers(1), expansion._SLICE), (FineWorkers(3), 5):
        with workers, pytest.MonkeyPatch.context() as patch:
            patch.setattr(gce, "_SMALL", 12)
            patch.setattr(expansion, "_SLICE", steps)
            found = gce.detect(edges, **settings, workers=workers, weights=weights)
        assert (found and (*(groups.to_lists() for groups in found.cover), found.resolution)) == expected
