import copy
import math
from collections import Counter
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.measures.comparing import agreement, census, matching
from cascade_graphdb.model.cover import Groups
from tests.data import BOWTIE, PAPER_NETWORKS, reference

from . import plain

SCORES = [cg.measures.nmi_lfk, cg.measures.nmi_max, cg.measures.omega, cg.measures.average_f1]
X, Y = [{1, 2, 3}, {3, 4, 5}], [{1, 2, 3}, {4, 5, 6}, {6, 7}]


@st.composite
def two_covers(draw):
    count = draw(st.integers(1, 40))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = st.lists(st.integers(1, count) | st.integers(1, min(count, 3)), max_size=9)
    first, second = ([set(random.permutation(count)[:size].tolist()) for size in draw(sizes)] for _ in range(2))
    return first, second + first[: draw(st.integers(0, 2))], set(range(count))


def test_a_case_solved_by_hand():
    values = [score(X, Y, nodes=range(1, 9)) for score in SCORES]
    assert values == pytest.approx([0.486022, 0.409280, 0.5, (5 / 6 + 5 / 9) / 2], abs=1e-6)


@settings(max_examples=150, deadline=None)
@given(two_covers(), st.sampled_from([0, 1, 100]), st.sampled_from([5, 10_000]))
def test_scores_agree_with_the_plain_ones(covers, listed, block):
    first, second, nodes = covers
    with (
        patch.multiple(agreement, _PAIRS_PER_MEMBERSHIP=listed, _PAIRS_AT_ONCE=block),
        patch.object(matching, "_PAIRS_AT_ONCE", block),
    ):
        assert cg.measures.compare(first, second, nodes) == pytest.approx(plain.scores(*covers), abs=1e-9)


@settings(max_examples=100, deadline=None)
@given(two_covers(), st.sampled_from([0, 1, 3, 1000]), st.sampled_from([30, 10_000]))
def test_the_census_is_the_same_by_every_route(covers, split_cost, block):
    first, second, nodes = covers
    with patch.multiple(census, _SPLIT_COST=split_cost, _AT_ONCE=block):
        found = census.pair_census(*(Groups.of([list(each) for each in cover]) for cover in covers[:2]), len(nodes))
    assert found == Counter(a * (len(second) + 1) + b for a, b in plain.together(first, second, nodes))


def test_communities_that_share_no_node_can_count():
    first, second, nodes = [set(range(70))], [{99}], set(range(100))
    expected = plain.nmi_lfk(first, second, nodes)
    assert expected > 0.1
    assert cg.measures.nmi_lfk(first, second, nodes) == pytest.approx(expected)
    assert cg.measures.nmi_lfk(second, first, nodes) == pytest.approx(expected)


def test_omega_of_communities_with_billions_of_pairs():
    count = 200_000
    halves, alternate = [range(count // 2), range(count // 2, count)], [range(0, count, 2), range(1, count, 2)]
    assert cg.measures.omega(halves, alternate) == pytest.approx(-1 / (count - 2))


@pytest.mark.parametrize("score", SCORES)
def test_equal_and_empty_covers(score):
    assert score(X, X[::-1]) == pytest.approx(1)
    assert score([{1, 2}], [{1, 2}]) == 1
    assert score([], []) == score([set()], [], nodes=range(5)) == 1
    assert score(X, []) == score([], X) == 0


@pytest.mark.parametrize("score", SCORES)
def test_covers_come_in_any_shape_and_stay_as_they_were(score):
    first, second = copy.deepcopy((X, Y))
    expected = score(first, second)
    assert (first, second) == (X, Y)
    assert expected == pytest.approx(score(X, Y, nodes=range(7, 0, -1)))
    assert expected == pytest.approx(score(([*each, *each] for each in X), [np.array([*each]) for each in Y]))
    names = {1: "a", 2: (0, 1), 3: 2**70, 4: "4", 5: 4, 6: -1, 7: 0.5}
    assert expected == pytest.approx(score(*([map(names.get, each) for each in cover] for cover in (X, Y))))
    assert score(cg.cascade(BOWTIE), [set("abc"), set("cde")]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("first", "nodes", "message"),
    [
        ("truth.txt", None, "not str"),
        ({1: 0, 2: 0}, None, "not dict"),
        ([1, 2, 3], None, "holds 1"),
        (["abc"], None, "holds 'abc'"),
        ([[[1], [2]]], None, "can't be in a set"),
        (X, 8, "nodes is 8"),
        (X, range(5), "holds 5, which is not among the nodes"),
    ],
)
def test_what_is_no_cover_is_refused(first, nodes, message):
    with pytest.raises(cg.UsageError, match=message):
        cg.measures.nmi_lfk(first, Y, nodes)


def test_statistics_by_eye():
    found = cg.measures.statistics([set("abc"), set("cd")], cg.read_graph(BOWTIE))
    sizes = {"communities": 2, "min_size": 2, "median_size": 2.5, "mean_size": 2.5, "max_size": 3, "size_cv": 0.2}
    shares = {"coverage": 0.8, "overlap": 0.2, "mean_membership": 1.25, "mixing": 0.75 / 5, "member_mixing": 0.75 / 4}
    assert found == pytest.approx(sizes | shares)
    assert cg.measures.statistics(cg.cascade(BOWTIE))["mixing"] == 0
    assert "mixing" not in cg.measures.statistics(X)
    empty = cg.measures.statistics([], nodes=range(3))
    assert (empty["communities"], empty["coverage"], empty["max_size"]) == (0, 0, 0)
    assert math.isnan(empty["size_cv"])


# Mixing, c_v and mean membership of the first pass.
TABLE_S6 = {
    "lca": [
        [0.08, 0.23, 0.12, 0.05, 0.08, 0.08, 0.12, 0.25],
        [0.74, 2.42, 0.89, 5.51, 0.78, 0.48, 0.70, 0.91],
        [2.96, 2.85, 1.69, 1.94, 2.13, 1.28, 1.80, 2.84],
    ],
    "cpa": [
        [0.05, 0.12, 0.06, 0.00, 0.02, 0.01, 0.07, 0.22],
        [0.56, 1.11, 0.43, 0.73, 1.16, 0.33, 0.83, 1.27],
        [1.69, 1.47, 1.13, 1.24, 1.15, 1.15, 1.15, 1.49],
    ],
}


@pytest.mark.parametrize("detector", TABLE_S6)
@pytest.mark.parametrize("network", PAPER_NETWORKS)
def test_table_s6(network, detector):
    options = {"extensive_ratio": {"Internet": 0.25, "Protein": 0.3}.get(network, 0.5)} if detector == "cpa" else {}
    result = cg.cascade(reference(f"networks/{network}.txt.gz"), detector, preset="paper", iterations=1, **options)
    found = cg.measures.statistics(result)
    # The paper divides the sizes' variance by one less than their count.
    size_cv = found["size_cv"] * math.sqrt(found["communities"] / (found["communities"] - 1))
    expected = [row[PAPER_NETWORKS.index(network)] for row in TABLE_S6[detector]]
    assert [found["mixing"], size_cv, found["mean_membership"]] == pytest.approx(expected, abs=0.0051)
