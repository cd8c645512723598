"""A refined cascade that follows its graph."""

import cascade_graphdb as cg
from benchmarks.updates import grown
from cascade_graphdb.measures import nmi_max


def test_a_network_grown_by_updates_is_as_good_as_a_fresh_run_and_keeps_its_ids():
    planted = cg.generate(600, max_size=50, mixing=0.3, overlap=0.3)
    communities, kept = grown(planted.graph)
    fresh = cg.cascade(planted.graph, "auto")
    assert nmi_max(communities, planted.communities) >= nmi_max(fresh, planted.communities) - 0.03
    assert kept >= 0.9
