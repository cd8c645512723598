"""Each step's change, against the whole length worked out afresh, and the options of the search."""

from copy import deepcopy
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cascade_graphdb as cg
from cascade_graphdb.detectors.refine import community, steps
from cascade_graphdb.detectors.refine.search import Search
from cascade_graphdb.detectors.refine.seeds import cliques, heavy_groups
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.detectors.structures.ranked_graph import ranked_graph_of
from cascade_graphdb.model.cover import Groups

from .plain import communities_of, length

SEEDS = st.integers(0, 2**30)
BLOCKS = [range(0, 8), range(8, 16), range(16, 24), range(24, 32)]


def ranked(graph, weights=None):
    return ranked_graph_of(cg.read_graph(graph).edges, weights, Workers(1))


def scene(seed, weighted=False, later=False, **options):
    """Return a search whose background stays, the model that it started from, and what draws groups for it.

    It starts badly: with a block in halves, two blocks as one, and some nodes at random.
    """
    draws = np.random.default_rng(seed)
    graph = nx.planted_partition_graph(4, 8, draws.uniform(0.6, 1), draws.uniform(0.02, 0.1), seed=seed)
    graph.add_edges_from([*nx.cycle_graph(32).edges, *((32, node) for node in range(0, 32, 1 + seed % 3))])
    graph = ranked(graph, draws.integers(1, 6, graph.size()).astype(float) if weighted else None)

    def groups(*sets):
        return graph.inward(Groups.of(list(map(list, sets))))

    earlier = groups(range(24), range(20, 30)) if later else None
    search = Search(graph, earlier, later=earlier is not None, hosts=earlier, **options)
    search.fit_background = lambda: None
    start = deepcopy(search.model)
    search.plant(groups(range(5), range(3, 8), range(8, 24), draws.choice(33, 6, replace=False)))
    return search, start, lambda: groups(*BLOCKS, *(draws.choice(33, 5, replace=False) for _ in range(3)))


@settings(max_examples=40)
@given(SEEDS, st.booleans(), st.booleans(), st.permutations(["add", "move", "merge", "split"]))
def test_a_step_saves_what_the_whole_length_loses(seed, weighted, later, order):
    search, start, seeds = scene(seed, weighted, later)
    for name in order:
        before = length(start, communities_of(search))
        saved = search.add(seeds(), seed % 3) if name == "add" else getattr(search, name)()
        assert saved >= 0
        assert before - length(start, communities_of(search)) == pytest.approx(saved, abs=1e-6)


@pytest.mark.parametrize(("name", "change"), [("merge", -1), ("split", 1), ("move", -1), ("add", 1)])
def test_the_scene_calls_for_every_kind_of_step(name, change):
    search, _, seeds = scene(1)
    count = len(search)
    assert (search.add(seeds(), 0) if name == "add" else getattr(search, name)()) > 0
    assert np.sign(len(search) - count) == change


@settings(max_examples=12)
@given(SEEDS, st.booleans(), st.booleans())
def test_a_node_that_joins_or_leaves_saves_what_the_whole_length_loses(seed, weighted, later):
    search, start, _ = scene(seed, weighted, later)
    model, hand, found = search.model, community.hand_for(search.model), communities_of(search)
    table, row, before = (
        steps.Table(search.members.offsets, search.members.items, search.figures),
        2,
        length(start, found),
    )
    steps.shift(model, hand, table, row, -1)
    assert length(start, found[:row] + found[row + 1 :]) - before == pytest.approx(table.figures[row, steps.SAVING])
    size = community.take(hand, table.offsets, table.items, row)
    for node in range(33):
        given = size, 0, community.sums_of(model, hand, size), steps.fit_of(table, row), node
        after = length(start, [*found[:row], (found[row][0] ^ {node}, *found[row][1:]), *found[row + 1 :]])
        if after < np.inf and (not later or node in search.hosts[0]):
            assert before - after == pytest.approx(community.move_saving(model, hand, *given), abs=1e-6)


@settings(max_examples=12)
@given(SEEDS, st.booleans())
def test_evidence_is_the_length_saved_at_the_strict_prices(seed, weighted):
    search, start, _ = scene(seed, weighted)
    background, found = start.prices.background, communities_of(search)
    strict = start._replace(prices=start.prices._replace(home=0, member=0, toll=background - 1 - np.log(background)))
    without = np.array([length(strict, found[:row] + found[row + 1 :]) for row in range(len(found))])
    assert search.evidence(np.arange(len(found))) == pytest.approx(without - length(strict, found))


@settings(max_examples=25)
@given(SEEDS)
def test_a_fixed_node_keeps_its_memberships(seed):
    freedom = np.where(np.random.default_rng(seed).random(33) < 0.15, steps.FIXED, steps.FREE)
    search, _, seeds = scene(seed, freedom=freedom)

    def fixed_members():
        return sorted(
            filter(None, ([n for n in each if freedom[n] == steps.FIXED] for each in search.members.to_lists()))
        )

    before = fixed_members()
    search.add(seeds(), 2)
    search.settle(3)
    assert fixed_members() == before


@settings(max_examples=25)
@given(SEEDS, st.integers(3, 9))
def test_no_community_passes_the_cap(seed, most):
    search, _, seeds = scene(seed, most=most)
    search.add(seeds(), 4)
    search.settle(3)
    assert search.members.sizes.max(initial=0) <= most


def test_a_warm_start_from_the_answer_stays_there():
    graph = ranked(nx.ring_of_cliques(6, 6))
    answer, search = graph.inward(Groups.of([range(first, first + 6) for first in range(0, 36, 6)])), Search(graph)
    search.plant(answer)
    search.settle(3)
    assert sorted(search.members.to_lists()) == sorted(answer.to_lists())


@settings(max_examples=30)
@given(SEEDS, st.floats(0.02, 0.3))
def test_seeds_are_cliques_and_the_best_is_the_one_that_was_hidden(seed, density):
    graph = nx.compose(nx.gnp_random_graph(60, density, seed=seed), nx.cycle_graph(60))
    graph.add_edges_from(combinations(range(0, 60, 5), 2))
    search = Search(ours := ranked(graph))
    found = ours.outward(cliques(ours, search.model)).to_lists()
    assert all(graph.has_edge(*pair) for each in found for pair in combinations(each, 2))
    assert len(set(found[0]) & set(range(0, 60, 5))) >= 10


def test_a_ring_of_the_heaviest_edges_is_a_seed():
    graph = nx.compose(nx.gnm_random_graph(100, 300, seed=1), nx.cycle_graph(7))
    heavy = [
        max(edge) < 7 and nx.cycle_graph(7).has_edge(*edge)
        for edge in zip(*cg.read_graph(graph).edges[1:], strict=True)
    ]
    ours = ranked(graph, np.where(heavy, 50.0, 1.0))
    assert list(range(7)) in ours.outward(heavy_groups(ours)).to_lists()
