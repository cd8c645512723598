"""The report of a stored analysis, and the Cypher that it gives."""

import json

import pytest

import cascade_graphdb as cg
from tests.data import BOWTIE, clustered
from tests.database.support import create_graph
from tests.report.support import code_for, two_scales


def assert_fetches_each_community(driver, network, analysis, folder):
    network.report(folder / "report.html", analysis)
    html, found = (folder / "report.html").read_text("utf-8"), network.result(analysis).findings
    ends = found.graph.to_pandas().to_numpy().tolist()
    assert len(found.ids)
    for community, claims in zip(found.ids, found.shown_edges().to_lists(), strict=True):
        records = driver.execute_query(code_for(html, community)).records
        assert sorted(sorted([a["id"], b["id"]]) for a, _, b in records) == [ends[edge] for edge in claims]


def test_the_command(cli, db, name, tmp_path):
    network, file = db.load(BOWTIE, name=name), tmp_path / "found.html"
    network.run()
    assert json.loads(cli("report", name, "-o", file, "--json").stdout) == {"network": name, "output": str(file)}
    assert f"Communities of {name}" in file.read_text("utf-8")
    assert cli("report", name, "-o", "-").stdout_bytes == file.read_bytes()
    network.run("cpa")
    assert "--analysis" in cli("report", name, "-o", file, status=2).stderr
    network.rewind(0, analysis="cpa")
    cli("report", name, "-o", file, "--analysis", "cpa")
    assert "There is no community" in file.read_text("utf-8")


def test_the_path_is_checked_before_the_analysis_is_read(db, name, tmp_path):
    with pytest.raises(cg.OutputError, match="folder does not exist"):
        db.load(BOWTIE, name=name).report(tmp_path / "absent" / "found.html")


@pytest.mark.every_server
def test_cypher_for_a_second_analysis_with_shared_edges(db, driver, name, tmp_path):
    network = db.load(clustered(1, 45), name=name)
    network.run()
    assert network.run("gce").findings.marks().shared
    assert_fetches_each_community(driver, network, "gce", tmp_path)


def test_cypher_for_a_group_of_communities_fetches_the_edges_between_them_too(db, driver, name, tmp_path):
    network = db.load(graph := two_scales(), name=name)
    result = network.run("auto", levels=True)
    network.report(tmp_path / "report.html")
    html = (tmp_path / "report.html").read_text("utf-8")
    assert result.communities["level"].max() == 1
    for community, members in zip(result.communities["community"], result.to_sets(), strict=True):
        assert len(driver.execute_query(code_for(html, community)).records) == graph.subgraph(members).size()


@pytest.mark.parametrize("odd", ["a`b'c\"{d} $x </script> {{id}} é² 日本", "\\u0027 \\\\u0060 \\' \\"])
@pytest.mark.every_server
def test_cypher_keeps_names_as_text(db, driver, name, tmp_path, odd):
    network = db.load(BOWTIE, name=name + odd)
    network.run()
    network.run(analysis=odd)
    assert_fetches_each_community(driver, network, odd, tmp_path)


@pytest.mark.every_server
def test_cypher_for_attached_networks_that_share_their_nodes(db, driver, cypher, name, tmp_path):
    create_graph(cypher, name, BOWTIE, type=name)
    cypher(f"MATCH (a:{name})-[:{name}]->(b) CREATE (b)-[:{name}Other]->(a)")
    networks = [db.attach(type, name, type, "id") for type in (name, f"{name}Other")]
    for network in networks:
        network.run()
    for network in networks:
        assert_fetches_each_community(driver, network, None, tmp_path)


def test_cypher_for_a_network_of_every_type_with_levels(db, driver, cypher, name, tmp_path):
    create_graph(cypher, name, [*clustered(1, 45).edges, (1, 1), (100, 101), (101, 102)], type=name)
    network = db.attach(name, name, id_property="id")
    assert (network.run("auto", max_size=5).communities["iteration"] == 0).any()
    assert_fetches_each_community(driver, network, None, tmp_path)
    network.drop()
