"""How good the significant communities are on the reference networks."""

import numpy as np
import pytest

import cascade_graphdb as cg
from cascade_graphdb.measures.communities import Findings
from cascade_graphdb.measures.significance import Totals
from cascade_graphdb.model.graph import Graph
from tests.data import reference

from .shuffling import shuffled

VARIANTS = ["nmi_lfk", "nmi_max"]


@pytest.fixture(scope="module")
def planted():
    paths = sorted(reference("planted").glob("*.edges.txt.gz"))
    return [(cg.read_graph(path), path.with_name(path.name.replace(".edges.", ".cmty."))) for path in paths]


@pytest.fixture(scope="module")
def dblp():
    return cg.read_graph(reference("networks/com-dblp.ungraph.txt.gz"))


# The floors are what the rule reaches. `make bench` shows how little more any subset could.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("detector", "one_pass", "whole", "floor"),
    [("lca", [0.36, 0.22], [0.33, 0.09], [0.705, 0.47]), ("gce", [0.82, 0.70], [0.61, 0.42], [0.845, 0.695])],
)
def test_planted_networks(planted, detector, one_pass, whole, floor):
    tables = [cg.cascade(graph, detector).score(truth)[VARIANTS].iloc[[0, -2, -1]] for graph, truth in planted]
    means = np.mean(tables, axis=0)
    assert means[:2] == pytest.approx(np.array([one_pass, whole]), abs=0.005)
    assert (means[2] >= floor).all()


@pytest.mark.slow
def test_shuffled_networks_have_next_to_none(planted):
    for seed, (graph, _) in enumerate(planted):
        mixed = shuffled(graph, seed)
        assert np.array_equal(mixed.edges.degrees(), graph.edges.degrees())
        assert np.isin(mixed.edges.keys(), graph.edges.keys()).mean() < 0.02
        for detector in ("lca", "gce", "cpa"):
            assert cg.cascade(mixed, detector).score()["coverage"].iloc[-1] < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("detector", ["lca", "gce"])
def test_dblp_is_no_worse_than_one_pass(dblp, detector):
    table = cg.cascade(dblp, detector).score(reference("networks/com-dblp.all.cmty.txt.gz"))[VARIANTS]
    assert (table.iloc[-1] >= table.iloc[0]).all()


@pytest.mark.slow
def test_dblp_as_the_paper_has_it(dblp):
    table = cg.cascade(dblp, preset="paper").score(reference("networks/com-dblp.all.cmty.txt.gz"))
    assert table["nmi_lfk"].iloc[[0, 7]].round(3).tolist() == [0.194, 0.191]


@pytest.mark.slow
def test_a_small_change_alters_few_verdicts(dblp):
    random, before = np.random.default_rng(0), cg.cascade(dblp)
    kept = dblp.edges.select(random.permutation(dblp.edge_count)[100:])
    ends = np.hstack([[kept.sources, kept.targets], random.integers(dblp.node_count, size=(2, 100))])
    graph = Graph.from_positions(dblp.node_ids, *ends)
    found = cg.cascade(graph, resolutions=before.iterations["resolution"]).findings
    after = Findings.describe(graph, found.cover, found.ids, found.iterations, Totals.of(dblp))
    old, new = (
        set(zip(map(tuple, each.cover.members.to_lists()), each.table.surprise, each.table.significant, strict=True))
        for each in (before.findings, after)
    )
    assert len(new - old) < 0.02 * len(new)
