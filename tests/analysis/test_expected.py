"""The exact counts of the reference networks, in memory."""

import pytest

import cascade_graphdb as cg
from tests.data import PAPER_NETWORKS, assert_expected, expected_iterations, reference


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("network", [*PAPER_NETWORKS, "com-dblp.ungraph"])
def test_lca(network, preset):
    result = cg.cascade(reference(f"networks/{network}.txt.gz"), preset=preset)
    assert_expected(result.iterations, expected_iterations(network, "lca", preset))


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("network", PAPER_NETWORKS)
def test_cpa(network, preset):
    rows = expected_iterations(network, "cpa", preset)
    ratio = float(rows[0]["extensive_ratio"])
    result = cg.cascade(reference(f"networks/{network}.txt.gz"), "cpa", preset=preset, extensive_ratio=ratio)
    assert_expected(result.iterations, rows)


@pytest.mark.parametrize(("detector", "assignable"), [("cpa", 3721), ("gce", 6296)])
def test_assignable_edges_are_those_of_table_s1(detector, assignable):
    assert cg.cascade(reference("networks/Protein.txt.gz"), detector).summary.assignable_edges == assignable
