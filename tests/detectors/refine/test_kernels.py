from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.detectors.refine import merges, moves, rates, rims, rows
from cascade_graphdb.detectors.refine.rows import MOST
from cascade_graphdb.model.cover import Groups
from tests.detectors.graphs import pairs_of

from . import plain
from .scenes import homes_of, scenes

few = settings(max_examples=60)


def close(values):
    return pytest.approx(np.array(values, float), rel=1e-7, abs=1e-6)


def flagged(flags):
    return set(np.flatnonzero(flags).tolist())


def everyone(scene):
    return np.ones(len(scene.rows), bool)


def fitted(scene, fixed=0):
    members, expected = scene.members(), scene.rates * scene.each(plain.chance)
    figures = scene.rates, scene.background, scene.volumes(), scene.each(plain.reach), expected
    return merges.Fitted(
        scene.rows, members.offsets, members.items, *figures, fixed, float(scene.network.arcs.degrees.sum())
    )


@few
@given(scenes())
def test_members_and_totals(scene):
    communities, totals = scene.communities(), np.zeros((len(scene.rates), 4))
    rows.add_totals(scene.rows, scene.network.arcs.degrees, everyone(scene), totals)
    squares = scene.each(lambda *community: sum(share**2 for share in plain.shares(*community)))
    assert totals == close(np.column_stack([scene.members().sizes, scene.volumes(), squares, scene.each(plain.reach)]))
    assert rows.members_of(scene.rows, everyone(scene), totals[:, 0]).to_lists() == list(map(sorted, communities))
    for community, members in enumerate(communities):
        rows.keep_members(scene.rows, np.arange(len(communities)) == community, nodes := everyone(scene))
        assert flagged(nodes) == members


@few
@given(scenes(), st.integers(1, MOST))
def test_planting_fills_the_room_in_turn(scene, room):
    first, seeds = len(scene.rates), scene.members()
    rows.plant(scene.rows, seeds.offsets, seeds.items, first, room)
    added = [{first + each for each in sorted(own)[: max(room - len(own), 0)]} for own in scene.homes]
    assert homes_of(scene.rows) == [own | more for own, more in zip(scene.homes, added, strict=True)]


@few
@given(scenes())
def test_renaming_drops_and_joins(scene):
    new = scene.random.integers(-1, len(scene.rates), len(scene.rates))
    rows.rename(scene.rows, everyone(scene), new)
    assert homes_of(scene.rows) == [{new[each] for each in own} - {-1} for own in scene.homes]


@given(st.lists(st.lists(st.integers(0, 2 * MOST), unique=True, max_size=MOST), max_size=12))
def test_a_new_choice_takes_the_place_of_the_least_voted(rounds):
    choices, votes, ballot = np.full((1, MOST), -1, np.int32), np.zeros((1, MOST), np.int32), [[-1, 0]] * MOST
    for chosen in rounds:
        row = rows.empty_rows(1)
        row[0, : len(chosen) + 1] = [len(chosen), *chosen]
        rows.vote(row, choices, votes)
        for community in chosen:
            known = [line for line in ballot if line[0] == community]
            line = known[0] if known else min(ballot, key=lambda line: line[1])
            ballot[ballot.index(line)] = [community, line[1] + 1 if known else 1]
    assert np.column_stack([choices[0], votes[0]]).tolist() == ballot


@few
@given(scenes())
def test_edges_are_shared_out_by_rate(scene):
    given = scene.network.arcs, scene.rows, scene.rates, scene.background
    parts = [rates.explained(*given, everyone(scene), *lane) for lane in scene.ranges(len(scene.graph))]
    sums, left = plain.explained(scene.graph, scene.homes, scene.rates, scene.background)
    assert sum(parts) == close(sums)
    assert scene.graph.size("weight") - sum(parts)[:, 0].sum() == pytest.approx(left, abs=1e-6)
    wanted = np.arange(len(scene.rates)) % 2 == 0
    rows.keep_members(scene.rows, wanted, nodes := everyone(scene))
    assert rates.explained(*given, nodes, 0, len(scene.graph))[wanted] == close(np.array(sums)[wanted])


@few
@given(scenes())
def test_coincidences_of_outer_edges(scene):
    count, lanes = len(scene.rates), scene.ranges(len(scene.graph))
    found = sum(rates.coincidences(scene.network.arcs, scene.rows, count, *lane) for lane in lanes)
    assert found == close(plain.coincidences(scene.graph, scene.homes, count))


@pytest.mark.parametrize("noise", [np.empty(0), moves.GUMBEL], ids=["best", "at random"])
@few
@given(scene=scenes())
def test_each_node_chooses_as_the_model_says(noise, scene):
    random, count = scene.random, len(scene.graph)
    model = moves.Model(
        lifts=scene.rates / scene.background,
        sizes=scene.members().sizes.astype(float),
        volumes=scene.volumes(),
        expectation=scene.background / (2 * scene.graph.size("weight")),
        priors=np.log(random.dirichlet(np.ones(MOST + 1))),
        reluctance=random.choice([0, 0, 0.1]),
        fixed=int(random.choice([0, random.integers(len(scene.rates) + 1)])),
        noise=noise,
        salt=int(random.integers(1000)),
        memberships=float(scene.members().sizes.sum()),
    )
    new, awake, moved = scene.rows.copy(), random.random(count) < 0.8, np.zeros(count, bool)
    lanes = scene.ranges(count)
    for lane in random.permutation(lanes).tolist():
        moves.sweep(scene.network.arcs, scene.rows, new, model, awake, moved, *lane)
    expected = plain.sweep(scene.graph, scene.homes, model, awake, lanes)
    assert homes_of(new) == expected
    assert flagged(moved) == {node for node in scene.graph if expected[node] != scene.homes[node]}
    assert homes_of(scene.rows) == scene.homes
    assert all(plain.members(homes_of(new), each) == plain.members(scene.homes, each) for each in range(model.fixed))


def test_the_noise_draws_in_proportion_to_the_likelihoods():
    likelihoods = np.array([0.6, 0.3, 0.1])
    jolts = [[moves._jolt(moves.GUMBEL, 1, node, choice) for choice in (-1, 0, MOST + 1)] for node in range(5000)]
    assert np.bincount(np.argmax(np.log(likelihoods) + jolts, axis=1)) / 5000 == pytest.approx(likelihoods, abs=0.02)


@few
@given(scenes())
def test_a_move_wakes_the_neighbours(scene):
    moved, awake = scene.random.random((2, len(scene.graph))) < 0.15
    expected = flagged(awake).union(flagged(moved), *(scene.graph[node] for node in flagged(moved)))
    moves.wake(scene.network.arcs, moved, awake)
    assert flagged(awake) == expected


@few
@given(scenes())
def test_partners_are_the_two_most_tied(scene):
    fixed = int(scene.random.integers(len(scene.rates) // 2 + 1))
    given, asking = fitted(scene, fixed), np.flatnonzero(scene.members().sizes)
    for start, stop in scene.ranges(len(asking)):
        found, weights = merges.partners(scene.network.arcs, given, asking, start, stop)
        for community, partners, tied in zip(asking[start:stop].tolist(), found.tolist(), weights, strict=True):
            ties = plain.ties(scene.graph, scene.homes, community, fixed)
            expected = [ties[each] * given.volumes[each] ** 0.5 if each >= 0 else 0 for each in partners]
            assert tied[:, 0].tolist() == pytest.approx(expected)
            # Equal ties may fall either way, so compare their strengths.
            assert [ties[each] for each in partners if each >= 0] == pytest.approx(sorted(ties.values())[::-1][:2])
            assert partners[0] != partners[1] or partners == [-1, -1]


@few
@given(scenes())
def test_a_merge_gains_what_the_likelihood_says(scene):
    pairs = np.array(list(combinations(np.flatnonzero(scene.members().sizes), 2)), np.int64).reshape(-1, 2)
    pairs, given = scene.random.permutation(pairs)[:6], fitted(scene)
    for start, stop in scene.ranges(len(pairs)):
        model = scene.graph, scene.homes, scene.rates, scene.background
        expected = [plain.merged(*model, *pair) for pair in pairs[start:stop].tolist()]
        assert merges.gains(scene.network.arcs, given, pairs, start, stop) == close(expected)


@given(st.lists(st.lists(st.integers(0, 9), min_size=2, max_size=2, unique=True)))
def test_each_community_merges_once(pairs):
    new, into = np.arange(10), {}
    merges.match(np.array(pairs, np.int64).reshape(-1, 2), new)
    for first, second in pairs:
        if first not in into and second not in into:
            into[first] = into[second] = first
    assert new.tolist() == [into.get(each, each) for each in range(10)]


@given(scenes())
def test_rims_lose_hangers_on_and_gain_the_tied(scene):
    homeless, members, arcs = scene.rows[:, 0] == 0, scene.members(), scene.network.arcs
    parts = [rims.rimmed(arcs, len(arcs.neighbours), members, homeless, *each) for each in scene.ranges(len(members))]
    expected = [plain.rimmed(scene.graph, each, flagged(homeless)) for each in scene.communities()]
    assert Groups.concatenate(parts).to_lists() == expected


@few
@given(scenes())
def test_echoes_have_most_of_their_edges_held(scene):
    pairs, members, random = pairs_of(scene.network.edges), scene.members(), scene.random
    held, original = random.random(len(pairs)) < 0.2, random.random(len(members)) < 0.2
    order = random.permutation(len(members))
    expected = plain.originals(pairs, scene.communities(), order.tolist(), flagged(held), flagged(original))
    rims.mark_originals(scene.network.arcs, members.offsets, members.items, order, held, original)
    assert (flagged(original), flagged(held)) == expected
