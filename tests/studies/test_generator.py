import gzip
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.stats import ks_2samp

import cascade_graphdb as cg
from cascade_graphdb.studies.generator.matching import fill_dense, match_stubs
from tests.data import reference

PLANTED = [(mu, tau, f) for mu in (0.1, 0.6) for tau, f in [(1.5, 0.1), (1.5, 0.5), (1.5, 0.9), (3, 0.1), (3, 0.9)]]


def plain_figures(graph, communities):
    """Each node's degree, mixing and memberships, worked out with sets."""
    network = graph.to_networkx()
    homes = {node: set() for node in network}
    for number, community in enumerate(communities):
        for node in community:
            homes[node].add(number)
    mixing = [np.mean([homes[a].isdisjoint(homes[b]) for b in network[a]]) for a in network if network[a]]
    return np.array([d for _, d in network.degree]), np.array(mixing), np.array([len(h) for h in homes.values()])


def fitted_exponent(values, low, high):
    values, support = values[values >= low], np.arange(low, high + 1.0)
    mean_log = np.log(values).mean()
    return minimize_scalar(lambda t: t * mean_log + np.log((support**-t).sum()), bounds=(0, 8)).x


def original(mu, tau, f):
    name = f"planted/mu{mu}-tau{tau}-f{f}"
    with gzip.open(reference(f"{name}.cmty.txt.gz"), "rt") as file:
        return cg.read_graph(reference(f"{name}.edges.txt.gz")), [set(map(int, line.split())) for line in file]


@pytest.mark.parametrize(
    ("mixing", "overlap", "memberships"), [(0, 0, 2), (0.1, 0.1, 2), (0.3, 0.5, 5), (0.6, 1, 2), (1, 0.3, 1)]
)
def test_it_reaches_what_was_asked(mixing, overlap, memberships):
    planted = cg.generate(2000, mixing=mixing, overlap=overlap, memberships=memberships)
    degrees, mixings, counts = plain_figures(planted.graph, planted.communities)
    assert degrees.mean() == pytest.approx(20, rel=0.03)
    assert 45 < degrees.max() <= 50
    assert mixings.mean() == pytest.approx(mixing, abs=0.01)
    assert mixings.mean() == pytest.approx(planted.mixing)
    assert mixings.std() < 0.035
    several = round(2000 * overlap)
    assert sorted(counts) == [1] * (2000 - several) + [memberships] * several
    assert 10 <= planted.members.sizes.min() <= planted.members.sizes.max() <= 200


@pytest.mark.parametrize(("degree_exponent", "size_exponent"), [(2, 1.5), (3, 1), (1.5, 3)])
def test_degrees_and_sizes_follow_their_power_laws(degree_exponent, size_exponent):
    planted = cg.generate(40_000, mixing=0.4, degree_exponent=degree_exponent, size_exponent=size_exponent)
    assert fitted_exponent(planted.graph.edges.degrees(), 16, 50) == pytest.approx(degree_exponent, abs=0.08)
    assert fitted_exponent(planted.members.sizes, 10, 200) == pytest.approx(size_exponent, abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(("mu", "tau", "f"), PLANTED)
def test_it_is_like_the_original_generator(mu, tau, f):
    graph, communities = original(mu, tau, f)
    planted = cg.generate(mixing=mu, size_exponent=tau, overlap=f)
    theirs, ours = plain_figures(graph, communities), plain_figures(planted.graph, planted.communities)
    assert ks_2samp(theirs[0], ours[0]).statistic < 0.05
    assert ks_2samp([len(each) for each in communities], planted.members.sizes).statistic < 0.15
    assert ours[1].mean() == pytest.approx(theirs[1].mean(), abs=0.005)
    assert ours[1].std() == pytest.approx(theirs[1].std(), abs=0.008)
    assert sorted(ours[2]) == sorted(theirs[2])


@pytest.mark.parametrize("detector", ["lca", "gce"])
@pytest.mark.parametrize("points", [PLANTED[3:7], pytest.param(PLANTED, marks=pytest.mark.slow)])
def test_detectors_score_as_on_the_originals(detector, points):
    def scores(graph, communities):
        found = cg.measures.compare(cg.cascade(graph, detector, iterations=1), communities, graph.node_ids, omega=False)
        return found["nmi_lfk"], found["nmi_max"]

    ours = [cg.generate(mixing=mu, size_exponent=tau, overlap=f) for mu, tau, f in points]
    gaps = np.array([scores(each.graph, each.communities) for each in ours]) - [scores(*original(*p)) for p in points]
    assert np.abs(gaps.mean(axis=0)).max() < 0.04
    assert np.abs(gaps).max() < 0.2


def test_few_large_communities_leave_the_small_ones_and_the_mixing():
    networks = [cg.generate(1000, max_size=1000, mixing=0.6, seed=seed) for seed in range(20)]
    sizes = np.concatenate([each.members.sizes for each in networks])
    assert np.mean(sizes < 20) == pytest.approx(0.33, abs=0.1)
    assert [each.mixing for each in networks] == pytest.approx([0.6] * 20, abs=0.03)


def test_the_seed_decides():
    first, again, other = (cg.generate(500, seed=seed) for seed in (1, 1, 2))
    assert first.graph.to_pandas().equals(again.graph.to_pandas())
    assert first.communities == again.communities != other.communities


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"nodes": 20, "min_size": 20, "max_size": 20, "mixing": 0.5}, "no edge can leave"),
        ({"nodes": 20, "min_size": 20, "max_size": 20, "mixing": 0.5, "average_degree": 4, "max_degree": 8}, "leave"),
        ({"nodes": 40}, "--max-degree 50"),
        ({"max_size": 30}, "45 neighbours in a community"),
        ({"average_degree": 60}, "above --max-degree"),
        ({"average_degree": 1.5}, "average 2.77 or more"),
        ({"min_size": 300}, "above --max-size"),
        ({"min_size": 70, "max_size": 70}, "add up to 5,500"),
        ({"nodes": 100, "memberships": 30, "overlap": 0.01}, "30 communities"),
        ({"nodes": 300, "min_size": 150, "max_size": 200, "overlap": 1, "mixing": 0.9, "memberships": 3}, "no place"),
        ({"nodes": 300, "memberships": 50, "overlap": 1, "min_size": 290, "max_size": 299}, "--nodes"),
        ({"nodes": 10**9}, "Lower --nodes"),
        ({"nodes": 10**400}, "--nodes"),
        ({"mixing": float("nan")}, "--mixing"),
        ({"overlap": 1.5}, "--overlap"),
        ({"seed": -1}, "--seed"),
        ({"nodes": 100.5}, "whole number"),
        ({"nodes": "many"}, "whole number"),
    ],
)
def test_the_impossible_is_refused(asked, words):
    with pytest.raises(cg.UsageError, match=re.escape(words)):
        cg.generate(**asked)


def test_a_tight_fit_gets_notices(caplog):
    planted = cg.generate(2000, average_degree=40, size_exponent=3)
    assert "depart from the power law" in caplog.text
    assert f"find no place, which leaves a mixing of {planted.mixing:.2f}" in caplog.text


@pytest.mark.slow
@settings(max_examples=250)
@given(st.data())
def test_any_wish_is_met_or_refused(data):
    nodes = data.draw(st.integers(2, 200))
    max_degree, min_size = data.draw(st.integers(1, nodes // 3 + 1)), data.draw(st.integers(2, nodes // 3 + 2))
    shares = st.sampled_from([0, 0.1, 0.5, 1])
    asked = {
        "average_degree": max(1, max_degree * data.draw(st.sampled_from([0.4, 0.7, 1]))),
        "max_size": min_size + data.draw(st.integers(0, nodes)),
        "mixing": data.draw(shares),
        "overlap": data.draw(shares),
        "memberships": data.draw(st.integers(1, 4)),
        "size_exponent": data.draw(st.sampled_from([0, 1, 3])),
    }
    try:
        planted = cg.generate(nodes, max_degree=max_degree, min_size=min_size, **asked)
    except cg.UsageError:
        return
    edges, sizes = planted.graph.edges, planted.members.sizes
    assert (edges.sources < edges.targets).all()
    assert (np.diff(edges.keys()) > 0).all()
    assert edges.degrees().max() <= max_degree
    assert min_size <= sizes.min() <= sizes.max() <= asked["max_size"]
    _, mixings, counts = plain_figures(planted.graph, planted.communities)
    several = round(nodes * asked["overlap"])
    assert sorted(counts) == [1] * (nodes - several) + [asked["memberships"]] * several
    assert planted.mixing == pytest.approx(mixings.mean())


@given(st.lists(st.integers(2, 25), min_size=1, max_size=4), st.floats(0.1, 1), st.integers(0, 99))
def test_degrees_that_some_graph_has_are_wired(sizes, density, seed):
    random, sizes = np.random.default_rng(seed), np.array(sorted(sizes, reverse=True))
    halves = [np.triu(random.random((size, size)) < density, 1) for size in sizes]
    degrees = np.concatenate([np.sort((half | half.T).sum(axis=0))[::-1] for half in halves])
    bounds, left = np.concatenate([[0], np.cumsum(sizes)]), degrees.copy()
    keys = fill_dense(left, bounds[:-1], sizes, random)
    keys = match_stubs(np.repeat(np.arange(len(left)), left), keys, bounds, random, 2000)
    ends = keys >> 31, keys & 2**31 - 1
    assert len(set(keys.tolist())) == len(keys)
    assert np.array_equal(*(np.searchsorted(bounds, end, side="right") for end in ends))
    assert np.bincount(np.concatenate(ends), minlength=len(degrees)).tolist() == degrees.tolist()


def test_the_files_hold_the_network(tmp_path):
    planted = cg.generate(1200, output=tmp_path / "lf0.5")
    pairs = planted.graph.to_pandas().to_numpy().tolist()
    assert (tmp_path / "lf0.5.edges.txt").read_text() == "".join(f"{a} {b}\n" for a, b in pairs)
    lines = (tmp_path / "lf0.5.cmty.txt").read_text().splitlines()
    assert lines == [" ".join(map(str, sorted(each))) for each in planted.communities]


def test_a_failed_write_leaves_the_old_files(tmp_path, monkeypatch):
    cg.generate(300, output=tmp_path / "lf")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    other = cg.generate(400)

    def lines(numbers, line_ends):
        yield b"1 2\n"
        if numbers is other.members.items:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("cascade_graphdb.studies.generator.planted._lines", lines)
    with pytest.raises(cg.OutputError, match="No space"):
        other.write(tmp_path / "lf")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_generating_imports_nothing_heavy():
    heavy = "{'numba', 'pandas', 'scipy', 'matplotlib', 'neo4j'}"
    code = f"import sys, cascade_graphdb as cg; cg.generate(300); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
