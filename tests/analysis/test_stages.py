"""Mixed cascades, the rule on sizes, and the user's own detector."""

from functools import partial
from itertools import groupby
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.detectors.custom import detect
from tests.data import BOWTIE, assert_same, clustered, node_sets
from tests.detectors.graphs import pairs_of, small_graphs
from tests.detectors.own_detectors import largest_clique


def unassigned(result):
    return result.edges[result.edges["assigned_iter"].isna()][["source", "target"]]


@pytest.mark.parametrize(("first", "cap"), [("cpa", None), ("gce", None), ("gce", 1), ("lca", 2)])
def test_the_next_stage_takes_over_what_one_leaves(first, cap):
    second = "gce" if first == "lca" else "lca"
    graph = clustered(1, 300)
    mixed = cg.cascade(graph, f"{first}:{cap},{second}" if cap else f"{first},{second}", min_density=0)
    head = cg.cascade(graph, first, iterations=cap, min_density=0)
    tail = cg.cascade(unassigned(head), second, min_density=0)
    assert node_sets(mixed) == sorted(node_sets(head) + node_sets(tail))
    assert mixed.iterations["detector"].tolist() == [first] * len(head.iterations) + [second] * len(tail.iterations)


def test_resolutions_find_their_stages():
    result = cg.cascade(clustered(1), "cpa,lca", min_density=0)
    assert [name for name, _ in groupby(result.iterations["detector"])] == ["cpa", "lca"]
    resolutions = result.iterations["resolution"].tolist()
    for given_as in (resolutions, zip(result.iterations["detector"], resolutions, strict=True)):
        assert_same(cg.cascade(clustered(1), "cpa,lca", resolutions=given_as, min_density=0), result)


def test_min_size_cv_decides_whether_to_cascade():
    whole = cg.cascade(clustered(1))
    spread = whole.iterations["size_cv"][0]
    stopped = cg.cascade(clustered(1), min_size_cv=spread + 0.01)
    assert (len(stopped.iterations), stopped.status) == (1, "complete")
    assert_same(cg.cascade(clustered(1), min_size_cv=spread), whole)


def test_remaining_edges_as_two_shares():
    edges = [*BOWTIE, ("e", "f"), ("x", "y"), ("p", "q"), ("q", "r")]
    counts = {name: cg.cascade(edges, name).summary.assignable_edges for name in ("cpa", "gce", "lca", "cpa,gce")}
    assert counts == {"cpa": 6, "gce": 7, "lca": 9, "cpa,gce": 7}
    last = cg.cascade(edges, "cpa").iterations.iloc[-1]
    assert (last["remaining_share"], last["remaining_assignable_share"]) == (0.4, 0)


def test_a_networkx_method_agrees_with_ours():
    theirs = cg.cascade(clustered(1), partial(nx.community.k_clique_communities, k=4), iterations=1)
    assert node_sets(theirs) == node_sets(cg.cascade(clustered(1), "cpa", k=4, iterations=1))


def test_a_cdlib_result_and_what_it_claims():
    seen = []

    def detector(graph):
        seen.append(sorted(graph))
        graph.clear()
        return SimpleNamespace(communities=[["a", "b", "c", "d"], ["d", "c", "b", "a"], ["e"], []])

    result = cg.cascade(BOWTIE, detector)
    assert (node_sets(result), result.communities["edges"].tolist()) == ([["a", "b", "c", "d"]], [4])
    assert (result.status, seen) == ("complete", [list("abcde"), list("cde")])


def test_by_name_capped_and_mixed():
    by_name = cg.cascade(clustered(1), "tests.detectors.own_detectors:largest_clique:2,lca")
    assert by_name.iterations["detector"].tolist()[1:3] == ["tests.detectors.own_detectors:largest_clique", "lca"]
    assert len(cg.cascade(clustered(1), [largest_clique, "lca"]).iterations) > len(by_name.iterations)


@pytest.mark.parametrize(
    ("detector", "message"),
    [
        (lambda graph: 1 / 0, "raised ZeroDivisionError"),
        (lambda graph: ({1 / 0} for _ in graph), "raised ZeroDivisionError"),
        (lambda graph: [{"a", "z"}], "returned 'z', which is no node"),
        (lambda graph: [[["a"], "b"]], "which is no node"),
        (lambda graph: None, "returned None"),
        (lambda graph: dict.fromkeys(graph, 0), "returned a dict"),
        (lambda graph: ["abc"], "a list of single values"),
    ],
)
def test_a_faulty_detector_is_named(detector, message):
    with pytest.raises(cg.DetectorError, match=message):
        cg.cascade(BOWTIE, detector)


@pytest.mark.parametrize("name", ["no_such_module:f", "math:absent", "math:pi"])
def test_a_name_that_is_no_function(name):
    with pytest.raises(cg.UsageError, match=name):
        cg.cascade(BOWTIE, name)


@given(small_graphs(), st.data())
def test_an_own_detectors_community_claims_the_edges_between_its_members(edges, data):
    nodes = st.sampled_from(range(edges.node_count)) if edges.node_count else st.nothing()
    groups = data.draw(st.lists(st.sets(nodes), max_size=5))
    plain = [[n for n, ends in enumerate(pairs_of(edges)) if set(ends) <= set(group)] for group in groups]
    cover = detect(lambda graph: groups, "given", np.arange(edges.node_count), edges).cover
    expected = {(tuple(sorted(group)), tuple(claims)) for group, claims in zip(groups, plain, strict=True) if claims}
    found = zip(cover.members.to_lists(), cover.claims.to_lists(), strict=True)
    assert sorted((tuple(members), tuple(claims)) for members, claims in found) == sorted(expected)
