"""A refined cascade that follows its graph."""

from dataclasses import replace

import numpy as np

import cascade_graphdb as cg
from cascade_graphdb.analysis.detecting.revision import revised_cascade
from cascade_graphdb.analysis.succession import predecessors
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.measures import nmi_max
from cascade_graphdb.model.cover import Refined


def test_a_network_grown_by_updates_is_as_good_as_a_fresh_run_and_keeps_its_ids():
    planted = cg.generate(600, max_size=50, mixing=0.3, overlap=0.3)
    graph, shuffled = planted.graph, np.random.default_rng(0).permutation(planted.graph.edge_count)
    cuts = np.linspace(0.8 * graph.edge_count, graph.edge_count, 21).round().astype(int)
    parts = (replace(graph, edges=graph.edges.select(np.sort(shuffled[:cut]))) for cut in cuts)
    first = cg.cascade(next(parts), "auto")
    found = Refined(first.findings.cover.members, first.findings.iterations, first.communities["evidence"].to_numpy())
    history, original = first.summary.history, np.ones(len(found.members), np.bool_)
    with Workers(None, None) as workers:
        for part, added in zip(parts, np.split(shuffled, cuts)[1:-1], strict=True):
            touched = graph.edges.select(np.sort(added)).degrees() > 0
            state = revised_cascade(part, first.summary.settings, workers, history, found, touched)
            before = predecessors(found.members, found.members.sizes, state.members(), len(touched))
            original, found, history = np.append(original, False)[before], state.refined(), state.history
    fresh = nmi_max(cg.cascade(graph, "auto"), planted.communities)
    assert nmi_max(found.members.to_lists(graph.node_ids), planted.communities) >= fresh - 0.03
    assert original.sum() >= 0.9 * len(first.communities)
