"""Every detector through Neo4j, and several analyses side by side."""

import json

import pytest

import cascade_graphdb as cg
from tests.data import BOWTIE, assert_same, clustered
from tests.database.support import assert_stored, error_line, in_process, write_edges
from tests.detectors.own_detectors import failing_on, largest_clique


def test_side_by_side_and_one_iteration_at_a_time(db, cypher, name):
    network = db.load(clustered(1), name=name)
    marks = {"lca": "", "cpa": "_cpa", "gce": "_gce", "gce:1,lca": "_gce_1_lca", "cpa,lca": "_cpa_lca"}
    for detector, suffix in marks.items():
        for limit in range(1, 4):
            assert_same(network.run(detector, iterations=limit), cg.cascade(clustered(1), detector, iterations=limit))
        assert network.run(detector).edge_property == f"assigned_iter{suffix}"
    for detector in marks:
        assert_stored(cypher, name, cg.cascade(clustered(1), detector))
        assert_same(network.result(detector), cg.cascade(clustered(1), detector))
    with pytest.raises(cg.UsageError, match="--analysis"):
        network.show()


def test_names_that_come_to_the_same_property(db, name):
    network = db.load(BOWTIE, name=name)
    marks = [network.run(analysis=analysis).edge_property for analysis in ("first", "a b", "a`b", "a_b_2")]
    assert marks == ["assigned_iter", "assigned_iter_a_b", "assigned_iter_a_b_2", "assigned_iter_a_b_2_2"]
    network.drop("first")
    assert network.run(analysis="a b", restart=True).edge_property == "assigned_iter_a_b"
    assert network.run(analysis="last").edge_property == "assigned_iter"


def test_one_query_gives_a_communitys_edges_even_the_shared_ones(db, cypher, name):
    found = db.load(clustered(1), name=name).run("gce").findings
    assert found.marks().shared
    rows = cypher(
        """MATCH (c:CascadeCommunity {network: $n})<-[:IN_COMMUNITY]-(a)-[r:LINK]->(b)
        WHERE c.id IN coalesce(r.assigned_communities, [r.assigned_community])
        RETURN c.id, a.id, b.id ORDER BY c.id, a.id, b.id""",
        n=name,
    )
    ends = found.graph.to_pandas().to_numpy().tolist()
    claims = zip(found.ids, found.cover.claims.to_lists(), strict=True)
    assert rows == [[community, *ends[edge]] for community, edges in claims for edge in edges]


@pytest.mark.parametrize("failure", [lambda graph: 1 / 0, lambda graph: [{"stranger", 1}]])
def test_a_failing_detector_leaves_the_finished_iterations_whole(db, name, failure):
    network, detector = db.load(clustered(1), name=name), failing_on(3, failure)
    with pytest.raises(cg.DetectorError):
        network.run(detector)
    assert network.result().memberships.equals(cg.cascade(clustered(1), largest_clique, iterations=2).memberships)
    assert network.run(detector).memberships.equals(cg.cascade(clustered(1), largest_clique).memberships)


def test_a_detector_that_fails_at_once_leaves_no_analysis(db, name):
    network = db.load(BOWTIE, name=name)
    with pytest.raises(cg.DetectorError):
        network.run(lambda graph: 1 / 0)
    assert network.run().edge_property == "assigned_iter"
    assert network.info()["analyses"] == ["lca"]


@pytest.mark.slow
def test_a_name_from_the_database_is_never_imported(environment, name, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import pathlib\npathlib.Path('imported').touch()\nprint('hello')\n"
        "def find(graph):\n    print('again')\n    return [min(map(sorted, graph.edges))]\n"
    )
    write_edges(tmp_path / f"{name}.csv", BOWTIE)

    def command(*arguments, status=0):
        return in_process(environment, *arguments, status=status, cwd=tmp_path)

    command("run", f"{name}.csv", "--detector", "mine:find", "--iterations", 2)
    (tmp_path / "imported").unlink()
    assert "--detector mine:find" in error_line(command("run", name, status=2))
    assert json.loads(command("update", name, "--json").stdout)["skipped"] == ["mine:find"]
    assert not (tmp_path / "imported").exists()
    assert len(json.loads(command("run", name, "--detector", "mine:find", "--json").stdout)["iterations"]) == 6


@pytest.mark.slow
def test_run_and_update_with_a_scheduler(environment, cypher, name, tmp_path):
    file = write_edges(tmp_path / f"{name}.csv", clustered(1, 6000).edges)
    in_process(environment, "run", file, "--scheduler", "local")
    printed = json.loads(in_process(environment, "update", name, "--retune", "--scheduler", "local", "--json").stdout)
    assert printed["analyses"][0]["marks"] == 0
    assert_stored(cypher, name, cg.cascade(file))
