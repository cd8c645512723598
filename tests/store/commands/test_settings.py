"""What an analysis remembers of its settings and of the user's functions."""

from functools import partial

import pytest

import cascade_graphdb as cg
from tests.data import BOWTIE, clustered, node_sets

LEFT, RIGHT = ("a", "b", "c"), ("c", "d", "e")


def fixed(graph, nodes):
    return [set(nodes) & set(graph)]


def closure(nodes):
    def detector(graph):
        return fixed(graph, nodes)

    return detector


MAKERS = {
    "partial": lambda nodes: partial(fixed, nodes=nodes),
    "closure": closure,
    "default": lambda nodes: lambda graph, nodes=nodes: fixed(graph, nodes),
    "lambda": lambda nodes: (
        (lambda graph: fixed(graph, LEFT)) if nodes == LEFT else (lambda graph: fixed(graph, RIGHT))
    ),
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_two_functions_of_one_name_are_told_apart(db, name, make):
    network = db.load(BOWTIE, name)
    analysis = network.run(make(LEFT), iterations=1).summary.analysis
    with pytest.raises(cg.ConflictError, match=r"another function.*--restart"):
        network.run(make(RIGHT))
    assert network.update(detector=make(RIGHT)).skipped == [analysis]
    assert node_sets(network.run(make(LEFT))) == [list(LEFT)]
    assert node_sets(network.run(make(RIGHT), restart=True)) == [list(RIGHT)]


def test_two_of_one_name_in_a_list_are_two_stages(db, name):
    network, detectors = db.load(BOWTIE, name), [closure(LEFT), closure(RIGHT)]
    first, second = network.run(detectors).iterations["detector"]
    assert second == f"{first}<2>"
    network.update(detector=detectors)
    assert node_sets(network.result()) == [list(LEFT), list(RIGHT)]


@pytest.mark.parametrize("count", [1, 2])
def test_what_the_first_release_stored_goes_on(db, cypher, name, count):
    network, detectors = db.load(BOWTIE, name), [partial(fixed, nodes=LEFT), partial(fixed, nodes=RIGHT)][:count]
    network.run(detectors, iterations=1)
    stored = ",".join([f"{__name__}:fixed"] * count)
    cypher("MATCH (a:CascadeAnalysis {network: $n}) SET a.detector = $d REMOVE a.functions", n=name, d=stored)
    assert len(network.run(detectors).communities) == count
    assert network.info()["analyses"] == [stored]


@pytest.mark.parametrize(
    ("detector", "setting", "value"), [("lca", "threshold", 0.4), ("cpa", "k", 4), ("lca", "min_size_cv", 9.0)]
)
def test_auto_unsets_a_stored_setting(db, cli, name, detector, setting, value):
    network, flag = db.load(clustered(1), name), "--" + setting.replace("_", "-")
    network.run(detector, **{setting: value})
    assert "not without it" in cli("run", name, flag, "auto", status=1).stderr
    assert "or auto" in cli("run", name, flag, "some", status=2).stderr
    cli("run", name, flag, "auto", "--restart")
    assert network.show().settings == cg.cascade(clustered(1), detector, **{setting: "auto"}).summary.settings
    assert getattr(network.show().settings, setting) is None
