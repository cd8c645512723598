"""The exact counts of the reference networks, in memory."""

import pytest

import cascade_graphdb as cg
from tests.data import PAPER_NETWORKS, assert_expected, expected_iterations, reference


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("network", [*PAPER_NETWORKS, "com-dblp.ungraph"])
def test_lca(network, preset):
    result = cg.cascade(reference(f"networks/{network}.txt.gz"), preset=preset)
    assert_expected(result.iterations, expected_iterations(network, "lca", preset))
